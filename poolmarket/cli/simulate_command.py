"""The `simulate` command."""

from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import poolmarket
from poolmarket.cli import options as o
from poolmarket.market.errors import CaseError, PoolmarketError

if TYPE_CHECKING:
    from poolmarket.cases.case import Case
    from poolmarket.market.solver.protocol import Progress
    from poolmarket.results.simulation import Simulation

Days = Annotated[int | None, o.option("--days", "N", "Days to simulate; default, all the case's.")]
Lookahead = Annotated[
    float, o.option("--lookahead-hours", "H", "Clear each day with H more hours; default 0.")
]
Seed = Annotated[int, o.option("--seed", "S", "Picks the wind's scenarios; default 0.")]
Out = Annotated[Path | None, o.option("--out", "DIR", "Keep each day here, and resume from it.")]


def simulate(
    case: o.CaseName,
    days: Days = None,
    lookahead_hours: Lookahead = 0,
    seed: Seed = 0,
    day: o.Day = None,
    ignore_unsupported: o.IgnoreUnsupported = False,
    pricing: o.Pricing = None,
    objective: o.Objective = None,
    without: o.Without = None,
    changes: o.Set = None,
    gap: o.Gap = None,
    time_limit: o.TimeLimit = None,
    threads: o.Threads = 1,
    solver: o.SolverName = "highs",
    lost_opportunity: o.LostOpportunity = False,
    out: Out = None,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Clear day after day, and settle against the real wind."""
    from poolmarket.cli import progress, steps
    from poolmarket.report.writing import require_report_path
    from poolmarket.studies.simulate import require_span

    require_span(days, lookahead_hours)
    days = days or (1 if day else None)
    rules = {"pricing": pricing, "objective": objective, "gap": gap}
    keys = rules | {"day": day, "ignore_unsupported": ignore_unsupported}
    opened = _opened(case, changes, without, (days or 1) if day else None, lookahead_hours, keys)
    require_report_path(report, opened.source.files)
    try:
        with progress.shown() as show:
            simulation = poolmarket.simulate(
                opened,
                days=days,
                lookahead_hours=lookahead_hours,
                seed=seed,
                out=out,
                lost_opportunity=lost_opportunity,
                time_limit=time_limit,
                threads=threads,
                solver=solver,
                progress=lambda at: show(_without_schedule(at)),
            )
    except PoolmarketError as error:
        if before := getattr(error, "simulation", None):
            _deliver(before, out, report, as_json)
        raise
    _deliver(simulation, out, report, as_json)
    if simulation.status == "interrupted":
        hint = "The same command resumes." if out else "With --out DIR, it could resume."
        steps.exit_interrupted(hint)


def _opened(
    name: str,
    changes: list[str] | None,
    without: list[str] | None,
    dates: int | None,
    lookahead_hours: float,
    keys: dict[str, Any],
) -> Case:
    """A folder of dates gives the look-ahead's too, as far as it has them."""
    from poolmarket.cli.steps import open_case

    if dates is not None:
        # One date alone comes without the wind that blew.
        for more in range(max(math.ceil(lookahead_hours / 24), dates == 1), 0, -1):
            with suppress(CaseError):
                return open_case(name, changes, without, days=dates + more, **keys)
    return open_case(name, changes, without, days=dates or 1, **keys)


def _without_schedule(at: Progress) -> Progress:
    """The progress line must not promise that Ctrl-C keeps a half-solved day."""
    gap = f" (gap {100 * at.gap:.3g}%)" if math.isfinite(at.gap) else ""
    return type(at)(at.seconds, math.inf, -math.inf, at.task + gap)


def _deliver(simulation: Simulation, out: Path | None, report: Path | None, as_json: bool) -> None:
    from poolmarket.cli import simulation_view, steps

    steps.hand_over(simulation, out, report, as_json, simulation_view.show, saved=True)
