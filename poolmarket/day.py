"""One market day: `run` is clearing and then settlement; `settle` takes a schedule as given."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from poolmarket.arguments import (
    CaseLike,
    Rule,
    log_notes,
    require_extras,
    search_options,
    search_settings,
    with_rules,
)
from poolmarket.cases.model_file import write_model_file
from poolmarket.cases.order_book import input_notes, order_book
from poolmarket.cases.schedule_file import frame_columns, read_columns, schedule_from
from poolmarket.heuristics.method import choose
from poolmarket.heuristics.trial import run_trial
from poolmarket.market.clearing import clear, require_clearable
from poolmarket.market.clearing.alternatives import find_alternatives
from poolmarket.market.errors import naming
from poolmarket.market.pricing import rule_prices
from poolmarket.market.solver import find_solver
from poolmarket.market.solver.protocol import Progress, Solver
from poolmarket.results.result import Result
from poolmarket.settlement.market_day import MarketDay
from poolmarket.settlement.settling import outcome

if TYPE_CHECKING:
    import pandas as pd


def run(
    case: CaseLike,
    *,
    pricing: Rule | None = None,
    objective: str | None = None,
    gap: float | None = None,
    lost_opportunity: bool = False,
    alternatives: int = 0,
    alternatives_tolerance: float = 1e-4,
    time_limit: float | None = None,
    threads: int = 1,
    solver: str | Solver = "highs",
    extend: Callable[[Any], object] | None = None,
    write_model: str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    method: str = "exact",
    seed: int = 0,
    population: int | None = None,
    generations: int | None = None,
    optimum: bool = True,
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
    results = run_under_rules(
        case,
        [pricing],
        objective=objective,
        gap=gap,
        lost_opportunity=lost_opportunity,
        alternatives=alternatives,
        alternatives_tolerance=alternatives_tolerance,
        time_limit=time_limit,
        threads=threads,
        solver=solver,
        extend=extend,
        write_model=write_model,
        progress=progress,
        method=method,
        seed=seed,
        population=population,
        generations=generations,
        optimum=optimum,
    )
    return announce(next(results))


def run_under_rules(
    case: CaseLike,
    rules: Sequence[Rule | None],
    *,
    objective: str | None = None,
    gap: float | None = None,
    lost_opportunity: bool = False,
    alternatives: int = 0,
    alternatives_tolerance: float = 1e-4,
    time_limit: float | None = None,
    threads: int = 1,
    solver: str | Solver = "highs",
    extend: Callable[[Any], object] | None = None,
    write_model: str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    method: str = "exact",
    seed: int = 0,
    population: int | None = None,
    generations: int | None = None,
    optimum: bool = True,
) -> Iterator[Result]:
    """Clear once, and settle that schedule under each pricing rule."""
    require_extras(alternatives, alternatives_tolerance, lost_opportunity, extend)
    heuristic = choose(method, seed, population, generations, optimum, alternatives)
    backend = find_solver(solver)
    cases = [with_rules(case, pricing=rule, objective=objective, gap=gap) for rule in rules]
    options = search_options(cases[0].market.gap, time_limit, threads, progress)
    settings = search_settings(solver, options) | {"extended": extend is not None}
    with naming(cases[0].label):
        book = order_book(cases[0])
        if extend is not None:
            from poolmarket.market.solver.pyomo_extension import read_extension

            book = replace(book, extension=read_extension(book, extend))
        for each in cases:
            require_clearable(replace(book, market=each.market))
        if write_model is not None:
            write_model_file(book, write_model, cases[0].source.files)
        if heuristic:
            heuristic.require_case(cases[0])
        trial = run_trial(book, heuristic, backend, options) if heuristic else None
        cleared, others = trial.cleared if trial else clear(book, backend, options), None
        if alternatives and cleared.status != "interrupted":
            count, tolerance = int(alternatives), float(alternatives_tolerance)
            others = find_alternatives(book, cleared, count, tolerance, backend, options)
        notes = input_notes(cases[0], book)
        for each, data in MarketDay(book, cleared, others, options, lost_opportunity).under(cases):
            data = trial.added_to(data) if trial else data
            told = replace(data, notes=(*notes, *data.notes))
            yield Result(each, told, settings, offers=book.producers)


def settle(
    case: CaseLike,
    schedule: str | PathLike[str] | pd.DataFrame,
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
    case = with_rules(case, pricing=pricing, objective=objective)
    options = search_options(time_limit=time_limit, progress=progress)
    with naming(case.label):
        book = order_book(case)
        require_clearable(book)
    files = [Path(schedule)] if isinstance(schedule, str | PathLike) else []
    with naming(files[0] if files else "the schedule"):
        read, how = list[str](), {"sheet": sheet, "decimal": decimal}
        columns = read_columns(files[0], read, **how) if files else frame_columns(schedule)
        given, notes = schedule_from(columns, book)
        prices = rule_prices(book, given, options)
        if prices.interrupted:
            raise KeyboardInterrupt
        data = outcome(case, book, given, prices, None, lost_opportunity)
    data = replace(data, notes=(*input_notes(case, book), *read, *notes, *data.notes))
    inputs = tuple(path.absolute() for path in files)
    return announce(Result(case, data, {}, inputs, book.producers))


def announce(result: Result, label: str | None = None) -> Result:
    """Log a result's notes, and whether it has violations."""
    notes = result.notes
    if count := len(result.violations):
        notes.append(f"the schedule has {count:,} violation{'s' * (count > 1)}")
    log_notes(f"{label}: {note}" if label else note for note in notes)
    return result
