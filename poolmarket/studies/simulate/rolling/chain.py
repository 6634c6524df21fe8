"""Day after day, each beginning where the one before ended."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.cases.outages import with_outages
from poolmarket.market.base.errors import InfeasibleError, number, some_of
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.market.validator.violation import TOLERANCE
from poolmarket.output.saving import store
from poolmarket.settlement.outcome import Outcome
from poolmarket.stages.options import RunOptions
from poolmarket.studies.simulate import day_files
from poolmarket.studies.simulate.rolling.attempts import Attempts
from poolmarket.studies.simulate.rolling.calendar import Window
from poolmarket.studies.simulate.rolling.cutting import cut_case, with_keys, with_steady_offers
from poolmarket.studies.simulate.rolling.deratings import ceilings_mw, midnight_ceilings
from poolmarket.studies.simulate.rolling.playing import Handover, forced_caps_mw
from poolmarket.studies.simulate.rolling.window import (
    Clearings,
    Keys,
    OneDay,
    SettledWindow,
    reached_level,
    target_level,
)
from poolmarket.studies.simulate.summary import SimulatedDay
from poolmarket.studies.simulate.water.targets import Targets


@dataclass
class Chain:
    """A simulation under way. It holds the last midnight's state, and the days only as files."""

    case: Case
    windows: tuple[Window, ...]
    folder: Path  # of the days' files
    options: RunOptions
    seed: int  # of the weather
    water: str  # the rule for the windows' end levels
    ends: list[int]  # of all the case's windows, also those beyond the days asked for
    files: list[Path] = field(default_factory=list)  # of the finished days
    reused: int = 0
    _began: float = field(default_factory=time.monotonic)
    _state: dict[str, Keys] = field(default_factory=dict)
    _reached: list[dict[str, Keys]] = field(default_factory=list)  # the levels after each day

    def __post_init__(self) -> None:
        self._steady = with_steady_offers(with_outages(self.case, kinds=("thermal",)))
        search = self._timed("").for_solver(self._steady.market)
        self._targets = Targets(self._steady, self.ends, self.water, search)

    def add_day(self, window: Window, finished: store.Store, clearings: Clearings) -> None:
        """Settle the next day, unless it is among the `finished`."""
        settings = self.options.deciding() | self.options.search_settings()
        settings |= {"seed": self.seed, "water": self.water}
        horizon = self.windows[-1].end
        ceilings = [
            ceilings_mw(self._steady, window, horizon, self._state, needed_today=needed)
            for needed in (False, True)
        ]
        options = self._timed(f"day {window.day} of {len(self.windows)}, ")
        handover = None
        if self.case.real_time:
            handover = Handover(
                forced_caps_mw(self._steady, window.start - 1),
                midnight_ceilings(self._steady, window, horizon, self._state),
            )
        attempts = Attempts(
            self._steady, window, self._state, self.seed, self._targets, options, handover
        )
        days = attempts.in_order(ceilings)
        day = next(days)
        key = f"{window.day:04}-{day.fingerprint(settings | {'ceilings': ceilings})}"
        settled = day_files.from_saved(finished.get(key))
        if settled is None:
            best = self._settled(chain([day], days), window, options, clearings)
            if ceilings[0] != ceilings[1] and _shortage_mw(best):
                freed = self._settled(attempts.in_order(ceilings[1:]), window, options, clearings)
                best = min(best, freed, key=_shortage_mw)
            timestamps = best.outcome.timestamps if window.date else ()
            outcome = replace(best.outcome, timestamps=timestamps)
            settled = SimulatedDay(
                window.day, window.date, outcome, best.gap_money, best.net_spill_mw
            )
            finished.keep(key, day_files.to_saved(settled))
        else:
            self.reused += 1
        self._finish(day.day, settled.outcome, store.file_of(self.folder, key))

    def keep_first(self, days: int) -> None:
        """Forget the later days. No more can be added then."""
        del self.files[days:]

    def _timed(self, heading: str) -> RunOptions:
        """The options, with progress that is timed from the simulation's start."""
        progress = self.options.progress
        if progress is None:
            return self.options

        def report(at: Progress) -> None:
            progress(replace(at, seconds=time.monotonic() - self._began, task=heading + at.task))

        return replace(self.options, progress=report)

    def _settled(
        self, days: Iterator[OneDay], window: Window, options: RunOptions, clearings: Clearings
    ) -> SettledWindow:
        """The first of a window's attempts that has a schedule."""
        if options.progress:
            options.progress(Progress(0.0, np.inf, -np.inf, "starting"))
        reason = ""
        for day in days:
            try:
                return day.settled(options, clearings)
            except InfeasibleError as error:
                reason = str(error).rstrip(".")
        hint = ""
        if window.day > 1:
            hint += "; a longer look-ahead may let the day before prepare for it"
        if window.day > 1 and self.case.real_time and self.case.market.shortage == "error":
            hint += (
                "; the day begins where real time left the plants, and with "
                'market.shortage = "price" it could shed load'
            )
        if "final_mwh" in reason and window.end < self.case.periods:
            hint += "; final_mwh is this window's, and no other level was found to help"
        raise InfeasibleError(f"{reason} (periods count from the day's start{hint})")

    def _finish(self, day: Case, outcome: Outcome, path: Path) -> None:
        """Carry on from what finally ran."""
        schedule = outcome.on_network.schedule
        if real := outcome.real_time:
            from poolmarket.stages.real_time.turning_out import refined_case

            day = refined_case(day, real.intervals // day.periods)
            schedule = real.outcomes[0].schedule
        hours = day.market.period_minutes / 60
        ends = {}
        for _, asset in day.participants():
            own = {quantity: np.array(row) for quantity, row in schedule[asset.name].items()}
            self._state[asset.name] = asset.state_after(own, hours)
            ends[asset.name] = reached_level(asset, own, hours)
        self._reached.append(ends)
        self.files.append(path)

    def whole_case(self) -> Case:
        """The finished days as one horizon, which the stitched schedule fits."""
        periods = self.windows[len(self.files) - 1].midnight
        return with_keys(cut_case(self.case, 0, periods), dict(self._other_ends()))

    def notes_on_ends(self) -> Iterator[str]:
        ends = [
            f"{name} at {number(mwh, 2)} MWh"
            for name, keys in self._other_ends()
            for mwh in keys.values()
        ]
        if ends:
            stores = {plant.name: plant.end_key for plant in self.case.storage}
            asked = sorted({stores.get(name, "final_mwh") for name, _ in self._other_ends()})
            yield (
                f"the last day ends away from {' or '.join(asked)}, and profit puts no value on "
                f"the difference: {some_of(ends)}"
            )

    def _other_ends(self) -> Iterator[tuple[str, Keys]]:
        for _, asset in self.case.participants():
            asked = target_level(asset, 1.0)
            found = self._reached[len(self.files) - 1][asset.name]
            if any(abs(found[key] - asked[key]) > TOLERANCE / 2 for key in found):
                yield asset.name, found


def _shortage_mw(settled: SettledWindow) -> float:
    outcome = settled.outcome.on_network
    return round(sum(outcome.unserved_mw) + sum(outcome.reserve_short_mw), 6)
