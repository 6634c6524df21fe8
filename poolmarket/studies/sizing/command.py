"""`poolmarket size`: the front of daily cost against the worst deficit."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

import poolmarket
from poolmarket import flags
from poolmarket.flags import HEURISTICS, CaseFlags, OutputFlags, SearchFlags, option

if TYPE_CHECKING:
    from poolmarket.studies.sizing.result import Sizing


@dataclass(frozen=True)
class SizedCaseFlags(CaseFlags):
    # Sizing refuses real time by name, so the help does not offer it.
    real_time: Annotated[bool, Option("--real-time", hidden=True)] = False


@dataclass(frozen=True)
class FrontSearchFlags(SearchFlags):
    time_limit: Annotated[
        float | None,
        option("--time-limit", "S", "Seconds for all the points together.", flags.SEARCH),
    ] = None


def size(
    case: SizedCaseFlags,
    options: FrontSearchFlags,
    output: OutputFlags,
    points: Annotated[
        int, option("--points", "N", "The most points on the front; default 11.")
    ] = 11,
    method: Annotated[
        str, option("--method", "NAME", "exact (the default), or the heuristic moga.", HEURISTICS)
    ] = "exact",
    seed: flags.HeuristicSeed = 0,
    population: Annotated[
        int | None,
        option("--population", "N", "Members of each generation; default 200.", HEURISTICS),
    ] = None,
    generations: Annotated[
        int | None,
        option("--generations", "N", "Generations to search; default 1,000.", HEURISTICS),
    ] = None,
    no_optimum: flags.NoOptimum = False,
) -> None:
    """Size plants: daily cost against the worst deficit."""
    from poolmarket.output.terminal import delivery, progress
    from poolmarket.studies.sizing.result import FILES

    opened = case.open(**options.market())
    delivery.require_places(output, FILES, opened.source.files)
    with progress.shown() as show:
        sizing = poolmarket.size(
            opened,
            points=points,
            progress=show,
            method=method,
            seed=seed,
            population=population,
            generations=generations,
            optimum=not no_optimum,
            **options.keywords(),
        )
    delivery.hand_over(sizing, output, _show)
    if not sizing.heuristic:
        delivery.require_no_violations(sizing.violations)
    if sizing.status == "interrupted":
        delivery.exit_interrupted()


def _show(sizing: "Sizing") -> None:
    from poolmarket.output.terminal import layout
    from poolmarket.studies.sizing import tables

    outcome = sizing._outcome
    layout.say(f"{outcome.case}: {tables.headline(outcome)}", "bold")
    layout.say_changes(sizing._case.source.changes)
    layout.table(*tables.front(outcome))
    layout.table(*tables.costs(outcome))
    if outcome.components:
        layout.table(*tables.sizes(outcome))
        layout.table(*tables.components(outcome))
    if outcome.heuristic:
        layout.table(*tables.convergence(outcome.heuristic))
        layout.say(tables.verdict(outcome.heuristic, outcome.points))
    for violation in tables.first_violations(outcome):
        layout.say(violation)


COMMANDS = ((flags.PAPERS, size),)
