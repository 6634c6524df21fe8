"""Flows after the loss of a line, by line outage distribution factors (LODF)."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.network.grid import Grid

_BLOCK = 64  # lines at a time: few enough to stay in the processor's cache
_STRONG = 0.02  # smaller factors are only bounded, so that few are kept
_NONE = 1e-9  # a factor below this is rounding


class AfterOutages(NamedTuple):
    """One line, after each of the outages that may fill it."""

    line: int
    outages: Ints
    factors: Floats  # the share of each lost line's flow that this one takes over
    flow_mw: Floats  # outage x period


class _Survey(NamedTuple):
    around: Floats  # by outage: the share of a transfer between its ends that takes other lines
    strong: csr_array  # limited line x outage: the sizes of the factors from _STRONG up


class Outages:
    """`lost` are the lines whose loss is studied. `emergency_mw` is line x period."""

    def __init__(self, grid: Grid, lost: Ints, emergency_mw: Floats, limit_mw: Floats) -> None:
        self.grid = grid
        self.lost = lost
        self.emergency_mw = emergency_mw
        self._limited = np.flatnonzero(np.isfinite(emergency_mw).any(axis=1))
        self._same_limit = emergency_mw == limit_mw
        self._survey: _Survey | None = None

    def near_limits(
        self, line_mw: Floats, margin_mw: float, check_in: Callable[[], object]
    ) -> Iterator[AfterOutages]:
        """Each line that some outage may bring within the margin of its emergency limit.

        A flow is NaN where it is no separate limit: the outage changes neither it nor its limit.
        """
        if not (self.lost.size and self._limited.size):
            return
        survey = self._survey = self._survey or self._surveyed(check_in)
        lost_mw = line_mw[self.lost]
        peak_mw = np.abs(lost_mw).max(axis=1)
        room_mw = (self.emergency_mw - np.abs(line_mw))[self._limited].min(axis=1) - margin_mw
        reach_mw = survey.strong.multiply(peak_mw).max(axis=1).toarray().ravel()
        suspects = np.flatnonzero(np.maximum(reach_mw, _STRONG * peak_mw.max()) >= room_mw)
        for first in range(0, len(suspects), _BLOCK):
            check_in()
            block = suspects[first : first + _BLOCK]
            lines = self._limited[block]
            rows = self._rows(lines, survey)
            for line, room, factors in zip(lines, room_mw[block], rows, strict=True):
                matters = (np.abs(factors) * peak_mw >= room) & (self.lost != line)
                if self._same_limit[line].all():
                    matters &= factors != 0
                if matters.any():
                    chosen = factors[matters]
                    flow_mw = line_mw[line] + chosen[:, None] * lost_mw[matters]
                    flow_mw[(chosen == 0)[:, None] & self._same_limit[line]] = np.nan
                    yield AfterOutages(int(line), self.lost[matters], chosen, flow_mw)

    def _rows(self, lines: Ints, survey: _Survey) -> Floats:
        """Chosen line x outage."""
        factors = (self._lost_ends @ self.grid.shift_factors(lines).T).T / survey.around
        return np.where(np.abs(factors) < _NONE, 0.0, factors)

    @cached_property
    def _lost_ends(self) -> csr_array:
        return csr_array(self.grid.line_incidence[self.lost])

    def _surveyed(self, check_in: Callable[[], object]) -> _Survey:
        """One pass over the outages, which keeps only the few large factors."""
        around = np.empty(len(self.lost))
        strong = []
        for first in range(0, len(self.lost), _BLOCK):
            check_in()
            block = slice(first, first + _BLOCK)
            lost = self.lost[block]
            moved = self.grid.transfer_mw(self._lost_ends[block].T.toarray())
            own = lost, np.arange(len(lost))
            around[block] = 1 - moved[own]
            for line in lost[np.abs(around[block]) < _NONE]:
                raise CaseError(
                    f"security.outages: without line {self.grid.lines[line].name}, the reactances "
                    "around it cancel, so flows are undefined; leave it out of the list"
                )
            moved[own] = 0
            sizes = np.abs(moved[self._limited])
            place = np.nonzero(sizes >= _STRONG * np.abs(around[block]))
            values = sizes[place] / np.abs(around[block])[place[1]]
            strong.append(csr_array((values, place), shape=sizes.shape))
        return _Survey(around, csr_array(hstack(strong)))
