"""`poolmarket size`: the front of daily cost against the worst deficit."""

from typing import Annotated, Any

import poolmarket
from poolmarket.cli import options as o

_MOST_VIOLATIONS = 10


def size(
    case: o.CaseName,
    points: Annotated[int, o.option("--points", "N", "On the front; default 11.")] = 11,
    without: o.Without = None,
    changes: o.Set = None,
    gap: o.Gap = None,
    time_limit: Annotated[
        float | None, o.option("--time-limit", "S", "Seconds for all the points together.")
    ] = None,
    threads: o.Threads = 1,
    solver: o.SolverName = "highs",
    method: Annotated[
        str, o.option("--method", "NAME", "exact (the default), or the heuristic moga.")
    ] = "exact",
    seed: o.HeuristicSeed = 0,
    population: Annotated[
        int | None, o.option("--population", "N", "Of moga; default 200.")
    ] = None,
    generations: Annotated[
        int | None, o.option("--generations", "N", "Of moga; default 1,000.")
    ] = None,
    no_optimum: o.NoOptimum = False,
    out: o.Out = None,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Size plants: daily cost against the worst deficit."""
    from poolmarket.cli import progress, steps
    from poolmarket.results.sizing import FILES

    opened = steps.open_case(case, changes, without, gap=gap)
    steps.require_study_places(out, FILES, opened, report)
    with progress.shown() as show:
        sizing = poolmarket.size(
            opened,
            points=points,
            time_limit=time_limit,
            threads=threads,
            solver=solver,
            progress=show,
            method=method,
            seed=seed,
            population=population,
            generations=generations,
            optimum=not no_optimum,
        )
    steps.hand_over(sizing, out, report, as_json, lambda found: _show(found.to_dict()))
    if not sizing.heuristic:
        steps.require_no_violations(sizing.violations)
    if sizing.status == "interrupted":
        steps.exit_interrupted()


def _show(data: dict[str, Any]) -> None:
    from poolmarket.cli import layout
    from poolmarket.report import sizing_tables as tables

    layout.say(f"{data['case']}: {tables.headline(data)}", "bold")
    layout.table(*tables.front(data))
    layout.table(*tables.costs(data))
    if data["components"]:
        layout.table(*tables.sizes(data))
        layout.table(*tables.components(data))
    if "heuristic" in data:
        layout.table(*tables.convergence(data["heuristic"]))
        layout.say(tables.verdict(data))
    for violation in tables.violations(data)[:_MOST_VIOLATIONS]:
        layout.say(violation)
