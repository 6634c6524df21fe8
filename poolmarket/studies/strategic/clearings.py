"""The many clearings of one study: their options, their progress, and their notes said once."""

import math
import re
import time
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from poolmarket.cases.case import Case
from poolmarket.cases.order_book import input_notes
from poolmarket.cases.zonal import is_redispatched
from poolmarket.market.base.errors import log_notes, number
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.stages.options import CaseLike, RunOptions
from poolmarket.studies.strategic.fair_ties import FairDay, clear_fairly

_FIGURES = re.compile(r"periods? \d.*|\d[\d,.e+-]*")  # in a note
_STAGED = (
    "prices and shares are of the day-ahead market; profit, load payment and true cost include "
    "the stages after it"
)
_PACE_SECONDS = 3.0  # it takes this long to know the pace
_LONG_SECONDS = 60.0  # a longer wait earns a warning


class _Workload(NamedTuple):
    clearings: int
    what: str
    advice: str


class Clearings:
    """`case` is the study's case, with options such as `pricing` written into its `[market]`."""

    def __init__(self, case: CaseLike, options: RunOptions) -> None:
        options = options.checked()
        self.case = options.applied_to(case)
        self.settings = options.search_settings()
        self._options = options
        self.task = "clearing"  # what the progress line says
        self._progress = options.progress
        self._began = time.monotonic()
        self._count = 0
        self._unproven = 0.0
        self._input_notes: dict[str, None] = {}
        self._examples: dict[str, str] = {}
        self._times = Counter[str]()
        self._expected: _Workload | None = None
        self.interrupted = False

    def expect(self, count: int, what: str, advice: str) -> None:
        """Say that `what` may take `count` clearings. If they prove slow, warn with `advice`."""
        self._expected = _Workload(count, what, advice)

    @contextmanager
    def until_interrupted(self) -> Iterator[None]:
        """Ctrl-C ends the block, and sets `interrupted`."""
        try:
            yield
        except KeyboardInterrupt:
            if not self._count:
                raise
            self.interrupted = True

    def clear(self, case: Case, among: Collection[str] | None = None) -> FairDay:
        self._report()
        options = self._options
        if self._progress:
            options = replace(options, progress=lambda _: self._report())
        day = clear_fairly(case, options, among)
        self._count += 1
        self._unproven = max(self._unproven, day.unproven)
        self._input_notes |= dict.fromkeys(input_notes(case, day.book))
        if case.real_time or is_redispatched(case):
            self._input_notes[_STAGED] = None
        alike = {_FIGURES.sub("", note): note for note in day.notes}
        for kind, note in alike.items():
            self._examples.setdefault(kind, note)
        self._times.update(alike.keys())
        self._warn_of_wait()
        return day

    def notes(self) -> list[str]:
        """Notes that differ only in their figures are given by the first, with a count."""
        notes = list(self._input_notes)
        for kind, note in self._examples.items():
            if self._count > 1:
                note = (
                    f"in {self._times[kind]:,} of {self._count:,} sets of offers, such as: {note}"
                )
            notes.append(note)
        if self._unproven:
            notes.append(
                f"some schedules may cost up to {number(self._unproven, 2)} more than the least, "
                "and profits can be off by more than that; a gap of 0 removes this noise"
            )
        return notes

    def _warn_of_wait(self) -> None:
        seconds = time.monotonic() - self._began
        if not self._expected or seconds < _PACE_SECONDS:
            return
        count, what, advice = self._expected
        whole = seconds * count / self._count
        if whole > _LONG_SECONDS:
            self._expected = None
            wait = f"{whole / 3600:,.0f} hours" if whole > 7200 else f"{whole / 60:.0f} min"
            note = f"{what} may clear {count:,} sets of offers, about {wait} at this pace"
            log_notes([f"{note}; {advice}. Ctrl-C keeps what is done"])

    def _report(self) -> None:
        if self._progress:
            task = f"{self.task}, {self._count:,} sets of offers cleared"
            self._progress(Progress(time.monotonic() - self._began, math.inf, -math.inf, task))
