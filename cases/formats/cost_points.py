"""Cost curves that other tools state as points."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any


def blocks_through(points: Sequence[tuple[float, float]]) -> dict[str, Any]:
    """Blocks from 0 MW through each (MW, hourly cost). A lone point is offered at its average."""
    first_mw, first_cost = points[0]
    blocks = [
        {"up_to_mw": mw, "price": (cost - cost_before) / (mw - mw_before)}
        for (mw_before, cost_before), (mw, cost) in pairwise(points)
    ]
    if not blocks:
        blocks = [{"up_to_mw": first_mw, "price": first_cost / first_mw if first_mw else 0.0}]
    return {"no_load_cost": first_cost - blocks[0]["price"] * first_mw, "blocks": blocks}
