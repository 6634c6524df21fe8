"""Many days, cleared one after another."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Unpack

from poolmarket.cases.outages import outage_notes
from poolmarket.market.base.errors import (
    CaseError,
    PoolmarketError,
    log_notes,
    naming,
    require_number,
    suggest,
)
from poolmarket.market.book.settings import MOST_PERIODS
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.output.saving import store
from poolmarket.stages.options import (
    CaseLike,
    DayKeywords,
    Rule,
    RunOptions,
    takes_options,
)
from poolmarket.studies.simulate import day_files, files
from poolmarket.studies.simulate.day_files import Days, Scratch
from poolmarket.studies.simulate.result import Simulation
from poolmarket.studies.simulate.rolling.calendar import calendar
from poolmarket.studies.simulate.rolling.chain import Chain
from poolmarket.studies.simulate.rolling.window import Clearings
from poolmarket.studies.simulate.summary import Asked, summarise
from poolmarket.studies.simulate.water.targets import WATER_RULES

MOST_LOOKAHEAD_HOURS = 8784


@takes_options()
def simulate(
    case: CaseLike,
    *,
    days: int | None = None,
    lookahead_hours: float = 0,
    seed: int = 0,
    water: str = "line",
    out: str | PathLike[str] | None = None,
    pricing: Rule | None = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[DayKeywords],
) -> Simulation:
    """Clear, price and settle day after day; by default, every whole day of the case.

    Each day is cleared with `lookahead_hours` more, which are not settled. `seed` picks the wind's
    scenarios. `water` says where each window leaves the reservoirs: on the straight `"line"` to
    `final_mwh`, or as a `"plan"` of the whole case finds cheapest. Days are kept in `out` as they
    finish, and the same call resumes from them. The other options are those of `run`, for each day.
    Ctrl-C returns the finished days; an error on a later day holds them as its `simulation`.
    """
    _require_options(days, lookahead_hours, seed, water)
    options = RunOptions(progress=progress, **keywords).checked()
    [simulation] = _simulated(case, [pricing], options, days, lookahead_hours, seed, water, out)
    return simulation


def simulate_under_rules(
    case: CaseLike,
    rules: Sequence[Rule | None],
    options: RunOptions,
    *,
    days: int | None = None,
    lookahead_hours: float = 0,
    seed: int = 0,
    water: str = "line",
) -> list[Simulation]:
    """What `simulate` gives under each rule, with each day cleared once if its offers are alike.

    Ctrl-C returns the days that were finished under every rule. The notes are not logged.
    """
    require_days(case, options, days=days, lookahead_hours=lookahead_hours, seed=seed, water=water)
    return _simulated(case, rules, options, days, lookahead_hours, seed, water, None, quiet=True)


def require_days(
    case: CaseLike,
    options: RunOptions,
    *,
    days: int | None = None,
    lookahead_hours: float = 0,
    seed: int = 0,
    water: str = "line",
) -> None:
    """Refuse, without solving, a case that is too short and options that only one day takes."""
    _require_options(days, lookahead_hours, seed, water)
    for name in ("alternatives", "extend", "write_model", "method"):
        if getattr(options, name) != getattr(RunOptions, name):
            raise CaseError(
                f"{name} is for one day, and does not go with days; leave one of them out"
            )
    case = options.applied_to(case)
    with naming(case.label):
        calendar(case, None if days is None else int(days), float(lookahead_hours))


def _simulated(
    case: CaseLike,
    rules: Sequence[Rule | None],
    options: RunOptions,
    days: int | None,
    lookahead_hours: float,
    seed: int,
    water: str,
    out: str | PathLike[str] | None,
    *,
    quiet: bool = False,
) -> list[Simulation]:
    """A chain of days for each rule. They go in step, so that they can share a clearing."""
    cases = [replace(options, pricing=rule).applied_to(case) for rule in rules]
    case = cases[0]
    with naming(case.label):
        plan = calendar(case, None if days is None else int(days), float(lookahead_hours))
        ends = [window.end for window in calendar(case, None, float(lookahead_hours)).windows]
    asked = Asked(len(plan.windows), float(lookahead_hours), int(seed), water)
    scratch = None
    if out is None:
        scratch = Scratch()
        folder = scratch.folder
    else:
        folder = Path(out)
        files.require_folder(folder, case.source.files)
    days_folder = folder.absolute() / day_files.FOLDER

    def finish(ending: str | None) -> list[Simulation]:
        done = len(chains[-1].files)
        simulations = []
        for chain in chains:
            chain.keep_first(done)
            simulation = _simulation_of(chain, asked, plan.notes, ending, scratch)
            if chain.reused and out is not None:
                log_notes([f"{chain.reused:,} of these days were already in {out}"])
            if not quiet:
                log_notes(simulation.notes)
            if out is not None:
                simulation.save(days_folder.parent)
            simulations.append(simulation)
        return simulations

    with naming(case.label):
        chains = [
            Chain(each, plan.windows, days_folder, options, asked.seed, water, ends)
            for each in cases
        ]
    with store.opened(folder, "simulation", files_in=day_files.FOLDER) as kept:
        try:
            for window in plan.windows:
                clearings = Clearings()
                with naming(case.label), naming(window.label):
                    for chain in chains:
                        chain.add_day(window, kept, clearings)
        except KeyboardInterrupt:
            if not chains[-1].files:
                raise
            return finish("interrupted")
        except PoolmarketError as error:
            days_before = finish("stopped")[0] if chains[-1].files else None
            error.simulation = days_before  # type: ignore[attr-defined]
            raise
        return finish(None)


def _simulation_of(
    chain: Chain, asked: Asked, notes: Sequence[str], ending: str | None, scratch: Scratch | None
) -> Simulation:
    case = chain.case
    options = chain.options
    finished = Days(tuple(chain.files), scratch)
    notes = [*case.source.notes, *outage_notes(case), *notes, *chain.notes_on_ends()]
    if ending:
        notes.append(f"{ending} after {len(chain.files):,} of {asked.days_asked:,} days")
    summary = summarise(finished, case, asked, ending, notes)
    settings = case.market.in_full() | {"seed": asked.seed, "water": asked.water}
    settings |= {"lost_opportunity": options.lost_opportunity, **options.search_settings()}
    return Simulation(summary, settings, finished, chain.whole_case, case.source)


def _require_options(days: int | None, lookahead_hours: float, seed: int, water: str) -> None:
    require_span(days, lookahead_hours)
    require_number("seed", seed, Integral, 0, 2**64)
    if not isinstance(water, str) or water not in WATER_RULES:
        raise CaseError(f"water {water!r} is not a rule; {suggest(str(water), WATER_RULES)}")


def require_span(days: int | None, lookahead_hours: float) -> None:
    if days is not None:
        require_number("days", days, Integral, 1, MOST_PERIODS)
    require_number("lookahead_hours", lookahead_hours, Real, 0, MOST_LOOKAHEAD_HOURS)
