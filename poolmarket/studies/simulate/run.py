"""Many days, cleared one after another."""

from collections.abc import Callable
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Unpack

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
    require_span(days, lookahead_hours)
    require_number("seed", seed, Integral, 0, 2**64)
    if not isinstance(water, str) or water not in WATER_RULES:
        raise CaseError(f"water {water!r} is not a rule; {suggest(str(water), WATER_RULES)}")
    options = RunOptions(pricing=pricing, progress=progress, **keywords).checked()
    case = options.applied_to(case)
    settings = {"seed": int(seed), "water": water, "lost_opportunity": options.lost_opportunity}
    settings |= options.search_settings()
    with naming(case.label):
        plan = calendar(case, None if days is None else int(days), float(lookahead_hours))
        ends = [window.end for window in calendar(case, None, float(lookahead_hours)).windows]
    scratch = None
    if out is None:
        scratch = Scratch()
        folder = scratch.folder
    else:
        folder = Path(out)
        files.require_folder(folder, case.source.files)
    days_folder = folder.absolute() / day_files.FOLDER
    chain = Chain(case, plan.windows, days_folder, options, int(seed), water, ends)

    def finish(ending: str | None) -> Simulation:
        finished = Days(tuple(chain.files), scratch)
        notes = [*case.source.notes, *plan.notes, *chain.notes_on_ends()]
        if ending:
            notes.append(f"{ending} after {len(chain.files):,} of {len(plan.windows):,} days")
        asked = Asked(len(plan.windows), float(lookahead_hours), int(seed))
        summary = summarise(finished, case, asked, ending, notes)
        used = case.market.in_full() | settings
        simulation = Simulation(summary, used, finished, chain.whole_case, case.source.files)
        if chain.reused:
            log_notes([f"{chain.reused:,} of these days were already in {out}"])
        log_notes(simulation.notes)
        if out is not None:
            simulation.save(days_folder.parent)
        return simulation

    with store.opened(folder, "simulation", files_in=day_files.FOLDER) as kept:
        try:
            with naming(case.label):
                chain.run(kept)
        except KeyboardInterrupt:
            if not chain.files:
                raise
            return finish("interrupted")
        except PoolmarketError as error:
            days_before = finish("stopped") if chain.files else None
            error.simulation = days_before  # type: ignore[attr-defined]
            raise
        return finish(None)


def require_span(days: int | None, lookahead_hours: float) -> None:
    if days is not None:
        require_number("days", days, Integral, 1, MOST_PERIODS)
    require_number("lookahead_hours", lookahead_hours, Real, 0, MOST_LOOKAHEAD_HOURS)
