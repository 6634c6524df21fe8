"""Day after day, each beginning where the one before ended."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.cases.case import Case
from poolmarket.cases.order_book import input_notes
from poolmarket.market.base.errors import InfeasibleError, naming, number, some_of
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.market.validator.violation import TOLERANCE
from poolmarket.output.saving import store
from poolmarket.settlement.outcome import Outcome
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import book_for
from poolmarket.studies.simulate import day_files
from poolmarket.studies.simulate.rolling.calendar import Window
from poolmarket.studies.simulate.rolling.cutting import (
    cut_case,
    ready_for_outages,
    with_assets,
    with_steady_offers,
)
from poolmarket.studies.simulate.rolling.weather import (
    as_it_turned_out,
    as_known_when_bidding,
    is_drawn,
)
from poolmarket.studies.simulate.rolling.window import Keys, OneDay, reached_level, target_level
from poolmarket.studies.simulate.summary import SimulatedDay


@dataclass
class Chain:
    """A simulation under way. It holds the last midnight's state, and the days only as files."""

    case: Case
    windows: tuple[Window, ...]
    folder: Path  # of the days' files
    options: RunOptions
    seed: int  # of the weather
    files: list[Path] = field(default_factory=list)  # of the finished days
    reused: int = 0
    _began: float = field(default_factory=time.monotonic)
    _state: dict[str, Keys] = field(default_factory=dict)
    _reached: dict[str, Keys] = field(default_factory=dict)

    def run(self, finished: store.Store) -> None:
        steady = with_steady_offers(self.case)
        settings = self.options.deciding() | self.options.search_settings() | {"seed": self.seed}
        for window in self.windows:
            with naming(window.label):
                day = self._prepared(steady, window)
                key = f"{window.day:04}-{day.fingerprint(settings)}"
                settled = day_files.from_saved(finished.get(key))
                if settled is None:
                    outcome = self._settled(day, window)
                    timestamps = outcome.timestamps if window.date else ()
                    outcome = replace(outcome, timestamps=timestamps)
                    settled = SimulatedDay(window.day, window.date, outcome)
                    finished.keep(key, day_files.to_saved(settled))
                else:
                    self.reused += 1
            self._finish(day.day, settled.outcome.schedule, store.file_of(self.folder, key))

    def _prepared(self, steady: Case, window: Window) -> OneDay:
        share = min(window.end / steady.periods, 1.0)
        targets = {asset.name: target_level(asset, share) for _, asset in steady.participants()}
        case = _changed(cut_case(steady, window.start, window.end), self._state, targets)
        drawn = [asset.name for _, asset in case.participants() if is_drawn(asset)]
        day = real = as_it_turned_out(case, self.seed, window.day)
        if window.midnight < window.end:  # on its own, so that no look-ahead changes its weather
            alone = _changed(cut_case(steady, window.start, window.midnight), self._state, targets)
            day = as_it_turned_out(alone, self.seed, window.day)
        if window.end == window.midnight and window is not self.windows[-1]:
            case = ready_for_outages(case, cut_case(steady, window.end, window.end + 1))
        case = with_assets(case, as_known_when_bidding)
        book = book_for(case, self.options)
        notes = input_notes(case, book)
        if drawn:
            notes.append(f"without actual_mw, a scenario is drawn for {some_of(drawn)}")
        return OneDay(book, real, day, tuple(notes))

    def _settled(self, day: OneDay, window: Window) -> Outcome:
        def report(at: Progress) -> None:
            if self.options.progress:
                task = f"day {window.day} of {len(self.windows)}, {at.task}"
                self.options.progress(
                    replace(at, seconds=time.monotonic() - self._began, task=task)
                )

        report(Progress(0.0, np.inf, -np.inf, "starting"))
        options = replace(self.options, progress=report if self.options.progress else None)
        try:
            return day.settled(options)
        except InfeasibleError as error:
            hint = ""
            if window.day > 1:
                hint += "; a longer look-ahead may let the day before prepare for it"
            if "final_mwh" in str(error) and window.end < self.case.periods:
                hint += "; final_mwh is this window's, on the line from initial_mwh to the case's"
            message = f"{str(error).rstrip('.')} (periods count from the day's start{hint})"
            raise InfeasibleError(message) from None

    def _finish(self, day: Case, schedule: Mapping[str, Any], path: Path) -> None:
        hours = day.market.period_minutes / 60
        ends = {}
        for _, asset in day.participants():
            own = {quantity: np.array(row) for quantity, row in schedule[asset.name].items()}
            self._state[asset.name] = asset.state_after(own, hours)
            ends[asset.name] = reached_level(asset, own, hours)
        self._reached = ends
        self.files.append(path)

    def whole_case(self) -> Case:
        """The finished days as one horizon, which the stitched schedule fits."""
        periods = self.windows[len(self.files) - 1].midnight
        return _changed(cut_case(self.case, 0, periods), dict(self._other_ends()))

    def notes_on_ends(self) -> Iterator[str]:
        ends = [
            f"{name} at {number(mwh, 2)} MWh"
            for name, keys in self._other_ends()
            for mwh in keys.values()
        ]
        if ends:
            yield (
                "the last day ends away from final_mwh, and profit puts no value on the "
                f"difference: {some_of(ends)}"
            )

    def _other_ends(self) -> Iterator[tuple[str, Keys]]:
        for _, asset in self.case.participants():
            asked = target_level(asset, 1.0)
            found = self._reached[asset.name]
            if any(abs(found[key] - asked[key]) > TOLERANCE / 2 for key in found):
                yield asset.name, found


def _changed(case: Case, *changes: Mapping[str, Keys]) -> Case:
    def change(asset: Asset) -> Asset:
        keys = {key: value for by in changes for key, value in by.get(asset.name, {}).items()}
        return asset.replace(**keys) if keys else asset

    return with_assets(case, change)
