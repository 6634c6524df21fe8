"""One market day: `run` is clearing and then settlement; `settle` takes a schedule as given."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from poolmarket.cases.case import Case, overridden
from poolmarket.cases.formats.mps import write_model_file
from poolmarket.cases.formats.schedule_file import frame_columns, read_columns, schedule_from
from poolmarket.cases.order_book import input_notes
from poolmarket.cases.zonal import is_redispatched
from poolmarket.market.base.errors import counted, log_notes, naming
from poolmarket.market.clearing import require_clearable
from poolmarket.market.model.solvers.phase import OutOfTime, phase
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.market.pricing import OF_THE_OFFERS
from poolmarket.settlement.outcome import Outcome
from poolmarket.stages.options import CaseLike, Rule, RunKeywords, RunOptions, takes_options
from poolmarket.stages.stage import LOST_OPPORTUNITY, Stage, book_for
from poolmarket.studies.day.result import Result

if TYPE_CHECKING:
    import pandas as pd


@takes_options()
def run(
    case: CaseLike,
    *,
    pricing: Rule | None = None,
    write_model: str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[RunKeywords],
) -> Result:
    """Clear, price and settle a day.

    `pricing` (a rule's name, or a function of your own), `objective` and `gap` override the case's.
    `alternatives` settles up to that many other commitments within the tolerance, a share of the
    least cost. After `time_limit` seconds of search, or Ctrl-C, the best schedule is returned, and
    `status` says so. `solver` is "highs" or any name Pyomo knows. `extend` is given a Pyomo model
    to add linear constraints to. `progress` is called now and then with how the search stands.
    `write_model` names an MPS file to write the whole MILP to, before it is solved.
    `method` "ga" or "tlbo" searches by that heuristic, from `seed`, with `population` members for
    `generations`; unless `optimum` is false, the exact solve then measures its distance.
    """
    options = RunOptions(write_model=write_model, progress=progress, **keywords).checked()
    return announce(next(run_under_rules(case, [pricing], options)))


def run_under_rules(
    case: CaseLike, rules: Sequence[Rule | None], options: RunOptions
) -> Iterator[Result]:
    """Clear once, and settle that schedule under each pricing rule."""
    cases = [replace(options, pricing=rule).applied_to(case) for rule in rules]
    settings = options.search_settings() | {"extended": options.extend is not None}
    with naming(cases[0].label):
        book = book_for(cases[0], options)
        for other in cases[1:]:
            require_clearable(replace(book, market=other.market))
        if options.write_model is not None:
            write_model_file(book, options.write_model, cases[0].source.files)
        stage = Stage.clear(book, options, case=cases[0])
        notes = input_notes(cases[0], book)
        for settled_case, outcome in _under_each(stage, cases):
            outcome = replace(outcome, notes=(*notes, *outcome.notes))
            yield Result(settled_case, outcome, settings, offers=book.producers)


def _under_each(stage: Stage, cases: Sequence[Case]) -> Iterator[tuple[Case, Outcome]]:
    """Ctrl-C ends the list, but never leaves it empty."""
    if stage.interrupted:
        yield _after_interrupt(stage, cases[0])
        return
    for case in cases:
        try:
            stage = stage.with_later_stages(case)  # once, since no rule changes them
            outcome = _settled(stage.under_rule_of(case).priced(), case)
        except KeyboardInterrupt:
            if case is not cases[0]:
                raise
            case, outcome = _after_interrupt(replace(stage, alternatives=None), case)
        yield case, outcome
        if outcome.status == "interrupted":
            return


def _settled(stage: Stage, case: Case) -> Outcome:
    """If lost opportunity takes too long, the rest of the money still stands."""
    try:
        return stage.settle(case)
    except OutOfTime as error:
        if error.task != LOST_OPPORTUNITY:
            raise
    outcome = stage.without_lost_opportunity().settle(case)
    status = "time-limit" if outcome.status == "optimal" else outcome.status
    note = "time ran out, so lost opportunity is left out; raise the time limit to get it"
    return replace(outcome, status=status, notes=(*outcome.notes, note))


def _after_interrupt(stage: Stage, case: Case) -> tuple[Case, Outcome]:
    """Leave out whatever needs a further search, and say so."""
    notes = []
    if stage.options.lost_opportunity:
        notes.append("interrupted, so lost opportunity is left out")
    if (case.real_time or is_redispatched(case)) and stage.later is None:
        notes.append("interrupted, so the day is settled as if it ended with the day-ahead market")
        stage = stage.without_later_stages()
    if case.market.pricing in OF_THE_OFFERS:
        notes.append(f"interrupted, so prices are marginal and not {case.market.pricing_name}")
        case = overridden(case, {"market.pricing": "marginal"})
    outcome = stage.without_lost_opportunity().under_rule_of(case).settle(case)
    return case, replace(outcome, status="interrupted", notes=(*outcome.notes, *notes))


def settle(
    case: CaseLike,
    schedule: "str | PathLike[str] | pd.DataFrame",
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    pricing: Rule | None = None,
    objective: str | None = None,
    lost_opportunity: bool = False,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Price and settle a schedule from CSV, xlsx or a DataFrame, and list its violations."""
    options = RunOptions(
        pricing=pricing,
        objective=objective,
        lost_opportunity=lost_opportunity,
        time_limit=time_limit,
        progress=progress,
    ).checked()
    case = options.applied_to(case)
    with naming(case.label):
        book = book_for(case, options)
    file = Path(schedule) if isinstance(schedule, str | PathLike) else None
    notes = input_notes(case, book)
    with naming(file or "the schedule"):
        if file:
            columns = read_columns(file, case, notes, sheet=sheet, decimal=decimal)
        else:
            columns = frame_columns(schedule, case, notes)
        with phase("flows", options.for_solver(book.market)):
            given, filled_in = schedule_from(columns, book)
        outcome = _settled(Stage(book, given, options).priced().finished(), case)
    outcome = replace(outcome, notes=(*notes, *filled_in, *outcome.notes))
    inputs = (file.absolute(),) if file else ()
    return announce(Result(case, outcome, {}, inputs, book.producers))


def announce(result: Result, label: str | None = None) -> Result:
    """Log a result's notes, and whether it has violations."""
    notes = result.notes
    if result.violations:
        notes.append(f"the schedule has {counted(len(result.violations), 'violation')}")
    log_notes(f"{label}: {note}" if label else note for note in notes)
    return result
