"""One market day: `run` is clearing and then settlement; `settle` takes a schedule as given."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from poolmarket.cases.case import Case
from poolmarket.cases.order_book import input_notes, order_book
from poolmarket.cases.reading import load
from poolmarket.cases.schedule_file import frame_columns, read_columns, schedule_from
from poolmarket.market.clearing import clear, require_clearable
from poolmarket.market.errors import CaseError, naming
from poolmarket.market.solver import find_solver
from poolmarket.market.solver.protocol import Options, Progress, Solver
from poolmarket.results.result import Result
from poolmarket.settlement.outcome import outcome

if TYPE_CHECKING:
    import pandas as pd

CaseLike: TypeAlias = Case | str | PathLike[str]
_log = logging.getLogger("poolmarket")


def run(
    case: CaseLike,
    *,
    pricing: str | None = None,
    objective: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    solver: str | Solver = "highs",
    extend: Callable[[Any], object] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Clear, price and settle a day.

    `pricing`, `objective` and `gap` override the case's. After `time_limit` seconds of search,
    or Ctrl-C, the best schedule is returned, and `status` says so. `solver` is "highs" or any
    name Pyomo knows. `extend` is given a Pyomo model to add linear constraints to. `progress` is
    called now and then with `seconds`, `objective`, `bound` and `gap`.
    """
    results = run_under_rules(
        case,
        [pricing],
        objective=objective,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        solver=solver,
        extend=extend,
        progress=progress,
    )
    return announce(next(results))


def run_under_rules(
    case: CaseLike,
    rules: Sequence[str | None],
    *,
    objective: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    solver: str | Solver = "highs",
    extend: Callable[[Any], object] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Iterator[Result]:
    """Clear once, and settle that schedule under each pricing rule."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise CaseError(f"the time limit must be a number of seconds above 0, not {time_limit!r}")
    if not (isinstance(threads, Integral) and 1 <= threads <= 256):
        raise CaseError(f"threads must be a whole number from 1 to 256, not {threads!r}")
    backend = find_solver(solver)
    cases = [_with_rules(case, pricing=rule, objective=objective, gap=gap) for rule in rules]
    with naming(cases[0].label):
        book = order_book(cases[0])
        if extend is not None:
            from poolmarket.market.solver.pyomo_extension import read_extension

            book = replace(book, extension=read_extension(book, extend))
        books = [replace(book, market=each.market) for each in cases]
        for each_book in books:
            require_clearable(each_book)
        options = Options(book.market.gap, time_limit, int(threads), progress=progress)
        cleared = clear(book, backend, options)
        settings = {
            "solver": solver if isinstance(solver, str) else type(solver).__name__,
            "time_limit": time_limit and float(time_limit),
            "threads": int(threads),
            "extended": extend is not None,
        }
        notes = input_notes(cases[0], book)
        for each, each_book in zip(cases, books, strict=True):
            yield Result(each, outcome(each, each_book, cleared.schedule, cleared, notes), settings)


def settle(
    case: CaseLike,
    schedule: str | PathLike[str] | pd.DataFrame,
    *,
    pricing: str | None = None,
    objective: str | None = None,
) -> Result:
    """Price and settle a schedule from a CSV file or a DataFrame, and list its violations."""
    case = _with_rules(case, pricing=pricing, objective=objective)
    with naming(case.label):
        book = order_book(case)
        require_clearable(book)
    files = [Path(schedule)] if isinstance(schedule, str | PathLike) else []
    with naming(files[0] if files else "the schedule"):
        columns = read_columns(files[0]) if files else frame_columns(schedule)
        given, notes = schedule_from(columns, book)
        data = outcome(case, book, given, None, [*input_notes(case, book), *notes])
    return announce(Result(case, data, {}, tuple(path.absolute() for path in files)))


def announce(result: Result, label: str | None = None) -> Result:
    """Log what a script that only reads the tables would otherwise miss."""
    notes = result.notes
    if count := len(result.violations):
        notes.append(f"the schedule has {count:,} violation{'s' * (count > 1)}")
    for note in notes:
        _log.warning("%s", f"{label}: {note}" if label else note)
    return result


def _with_rules(case: CaseLike, **rules: Any) -> Case:
    changes = {f"market.{key}": value for key, value in rules.items() if value is not None}
    if not isinstance(case, Case | str | PathLike):
        raise CaseError(f"expected a Case, a path or a bundled name, not a {type(case).__name__}")
    if not isinstance(case, Case):
        return load(case, changes)
    return case.set_all(changes) if changes else case
