"""How a heuristic converged, in the terminal."""

from typing import Any

from poolmarket.cli import layout
from poolmarket.report import convergence

_MOST_ROWS = 8


def show(data: dict[str, Any]) -> None:
    layout.table("Convergence", *convergence.milestones(data["heuristic"], _MOST_ROWS))
    layout.say(convergence.settings(data["heuristic"]))
    layout.say(convergence.distance(data))
