"""Choose the sizes of plants together with their schedule."""

from collections.abc import Callable, Iterator
from numbers import Integral
from typing import Unpack

from poolmarket.cases.sizing import UNITS
from poolmarket.heuristics.method import require_no_heuristic_options
from poolmarket.market.base.errors import (
    CaseError,
    TimeLimitError,
    log_notes,
    naming,
    require_number,
    suggest,
)
from poolmarket.market.model.solvers import find_solver
from poolmarket.market.model.solvers.protocol import Options, Progress, Solver
from poolmarket.market.validator.violation import TOLERANCE
from poolmarket.settlement.ledger import money
from poolmarket.settlement.notes import CAUSES
from poolmarket.stages.options import CaseLike, RunOptions, SearchKeywords, takes_options
from poolmarket.studies.sizing.exact.front import Front, undominated
from poolmarket.studies.sizing.moga.search import Moga
from poolmarket.studies.sizing.moga.trial import run_trial
from poolmarket.studies.sizing.outcome import FoundFront, Point, SizedComponent, SizingOutcome
from poolmarket.studies.sizing.result import Sizing
from poolmarket.studies.sizing.study import Size, Study, prepare

_METHODS = ("exact", "moga")


@takes_options()
def size(
    case: CaseLike,
    *,
    points: int = 11,
    progress: Callable[[Progress], None] | None = None,
    method: str = "exact",
    seed: int = 0,
    population: int | None = None,
    generations: int | None = None,
    optimum: bool = True,
    **keywords: Unpack[SearchKeywords],
) -> Sizing:
    """The front of daily cost against the worst deficit, for a case with a `[sizing]` table.

    It has up to `points` points, each proven to `gap`. After `time_limit` seconds in all, or
    Ctrl-C, the points found so far are returned, and `status` says so. `method` "moga" searches by
    that heuristic, from `seed`, with `population` members for `generations`; unless `optimum` is
    false, exact solves then measure each point's distance.
    """
    require_number("points", points, Integral, 2, 1000)
    moga = _heuristic(method, seed, optimum, population=population, generations=generations)
    asked = RunOptions(progress=progress, **keywords).checked()
    case = asked.applied_to(case)
    backend = find_solver(asked.solver)
    options = asked.for_solver(case.market)
    with naming(case.label):
        study = prepare(case)
        if moga:
            found = run_trial(study, moga, int(points), backend if optimum else None, options)
        else:
            found = _exact(study, int(points), backend, options)
    notes = [*study.notes(), *found.notes, *_notes(study, found.points)]
    log_notes(notes)
    outcome = SizingOutcome(
        case=case.name,
        method=method,
        components=tuple(map(_component, study.sizes)),
        weights=tuple(day.weight for day in study.days),
        status=found.status,
        points=tuple(found.points),
        heuristic=found.heuristic,
        notes=tuple(notes),
    )
    settings = {"points": int(points), "gap": options.gap} | asked.search_settings()
    return Sizing(case, [day.case for day in study.days], outcome, settings)


def _heuristic(method: str, seed: int, optimum: bool, **counts: int | None) -> Moga | None:
    if method not in _METHODS:
        raise CaseError(
            f"method {method!r} is not a method of sizing; {suggest(str(method), _METHODS)}"
        )
    given = {key: count for key, count in counts.items() if count is not None}
    if method == "exact":
        require_no_heuristic_options(optimum, "moga", **counts)
    return Moga(seed=seed, **given) if method == "moga" else None


def _exact(study: Study, count: int, solver: Solver, options: Options) -> FoundFront:
    found: list[Point] = []
    status = "optimal"
    notes = []
    try:
        found.extend(Front(study, solver, options, 2 * count).points(count))
    except (KeyboardInterrupt, TimeLimitError) as ending:
        if not found:
            raise
        status = "time-limit" if isinstance(ending, TimeLimitError) else "interrupted"
        notes.append(f"{CAUSES[status]} after {len(found):,} of {count:,} points")
    points = undominated(found)
    if unproven := sum(point.status != "optimal" for point in points):
        if status == "optimal":
            status = "time-limit"
        notes.append(
            f"time ran out on {unproven:,} of the points: each is the best found, and may be "
            "dominated; see its gap"
        )
    elif status == "optimal" and len(points) < count:
        notes.append(f"only {len(points):,} of the {count:,} limits on the deficit change the cost")
    return FoundFront(status, points, notes)


def _component(size: Size) -> SizedComponent:
    return SizedComponent(
        name=size.name,
        key=size.key,
        unit=UNITS[size.key],
        min=size.least,
        max=size.most,
        life_cycle_cost=money(size.life_cycle_cost),
        daily_cost=money(size.daily_cost),
    )


def _notes(study: Study, points: list[Point]) -> Iterator[str]:
    for each in study.sizes:
        largest = max(point.sizes[each.name][each.key] for point in points)
        if each.least < each.most <= largest + TOLERANCE:
            yield f"sizing.{each.key}.{each.name}.max is reached, so a higher one may do better"
    if broken := sum(bool(point.violations) for point in points):
        yield f"the schedules of {broken:,} of the points have violations"
