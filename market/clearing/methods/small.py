"""A small day, restated with better things to branch on and searched without presolve.

The restated MILP has the same dispatches at the same costs, so its bound holds for the day. Under
producer benefit a relaxation of it goes first, and is usually enough.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack

from poolmarket.market.base.quantities import Flags, Floats, Ints
from poolmarket.market.book.order_book import column
from poolmarket.market.clearing.methods.core import search_core
from poolmarket.market.clearing.methods.incumbent import Incumbent, Stop
from poolmarket.market.clearing.methods.restriction import relax_whole_day
from poolmarket.market.clearing.methods.sizes import counted_columns, size_classes, sums
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.formulation.producer_benefit import with_loose_setters
from poolmarket.market.model.solvers.lp import fixed, with_columns, with_rows
from poolmarket.market.model.solvers.protocol import Options, Problem, Solution
from poolmarket.market.model.sparse import ABSENT, values_at

# Sizes count the unit-periods whose commitment is undecided.
_FEWEST = 48  # up to this, presolve leaves little to search
SEVERAL = 400  # above this, the search here is slow to find its first schedule
_MOST = 1_500
_MOST_COLUMNS = 20_000
_ALIKE = 4  # units of one size; counting fewer costs more than it saves
_WHOLE = 1e-6


class _Machines(NamedTuple):
    """Counts of a store's machines that need not be whole, each with its mode's columns."""

    machines: Ints
    active: Ints
    mw: Ints
    max_mw: Floats  # of one machine


def is_small(day: DayModel) -> bool:
    return (
        _FEWEST < day.fleet.undecided.sum() <= _MOST
        and day.model.column_count <= _MOST_COLUMNS
        and not day.network.has_limits
    )


def solve_small(incumbent: Incumbent) -> None:
    problem = incumbent.problem
    if incumbent.day.book.market.objective != "cost":
        loose = with_loose_setters(incumbent.day, problem)
        found = _search(incumbent, loose)
        x = None if found.x is None else _completed(incumbent, loose.integer, found.x)
        incumbent.record(found.status, x, found.bound)
    elif incumbent.day.fleet.undecided.sum() > SEVERAL and (relaxed := relax_whole_day(incumbent)):
        search_core(incumbent, relaxed)
        problem = incumbent.problem
    found = _search(incumbent, problem)
    incumbent.record(found.status, found.x, found.bound)
    if incumbent.problem is problem:  # or else it has gained limits of the network
        raise Stop(found.status)


def _search(incumbent: Incumbent, problem: Problem) -> Solution:
    """Solve the problem as restated, and give the answer in its own columns."""
    day = incumbent.day
    free = _free_machines(day, problem)
    integer = problem.integer.copy()
    integer[free.machines] = False
    switches = np.append(day.commitment.start, day.commitment.stop)
    integer[switches[switches != ABSENT]] = False  # they follow from a whole commitment
    restated = _with_a_machine_while_active(replace(problem, integer=integer), free)
    by_size = counted_columns(day, size_classes(day, _ALIKE))
    totals = sums([*_storage_totals(day, restated), *by_size], problem.cost.size)
    start = None
    if incumbent.x is not None:
        start = np.append(incumbent.x, totals @ incumbent.x)
    found = incumbent.solve(
        _with_totals(restated, totals),
        whole=True,
        start=start,
        target=incumbent.target,
        presolve=False,
        small=True,
    )
    if found.x is None:
        return found
    x = found.x[: problem.cost.size].copy()
    needed = np.ceil(x[free.mw] / free.max_mw - _WHOLE).clip(1, problem.upper[free.machines])
    x[free.machines] = np.round(x[free.active]) * needed
    return replace(found, x=x)


def _completed(incumbent: Incumbent, decided: Flags, x: Floats) -> Floats | None:
    """The best solution with these decisions. It is quick, and is made even after a stop."""
    problem = incumbent.problem
    rest = replace(fixed(problem, decided, np.round(x)), integer=problem.integer)
    found = incumbent.solver.solve(rest, Options(threads=incumbent.options.threads, small=True))
    if found.status == "interrupted":
        incumbent.record(found.status, found.x)
    return found.x


def _free_machines(day: DayModel, problem: Problem) -> _Machines:
    """Four machines of 10 to 40 MW can give anything from 10 to 160 MW.

    That holds wherever a machine's maximum is at least twice its minimum.
    """
    parts = []
    for name, mode in [("generate", day.storage.generate), ("pump", day.storage.pump)]:
        min_mw = column(day.book.storage, f"{name}_min_mw")
        max_mw = column(day.book.storage, f"{name}_max_mw")
        several = values_at(problem.upper, mode.machines) > 1
        cells = several & (min_mw > 0) & (max_mw >= 2 * min_mw)
        max_mw = np.broadcast_to(max_mw, cells.shape)
        parts.append((mode.machines[cells], mode.active[cells], mode.mw[cells], max_mw[cells]))
    return _Machines(*(np.concatenate(part) for part in zip(*parts, strict=True)))


def _with_a_machine_while_active(problem: Problem, free: _Machines) -> Problem:
    """machines >= active, which keeps the minimum load of one machine."""
    size = problem.cost.size
    rows = sums(free.machines[:, None], size) - sums(free.active[:, None], size)
    return with_rows(problem, rows, 0.0, np.inf)


def _storage_totals(day: DayModel, problem: Problem) -> Ints:
    """The periods that a store pumps and generates, if it has only whole machines to do it with.

    A branch on one period just moves the pumping to a like one. A branch on the total does not.
    """
    modes = day.storage.generate, day.storage.pump
    counted = [values_at(problem.integer.astype(float), mode.machines) > 0 for mode in modes]
    stepped = np.any(counted, axis=(0, 2))
    columns = [
        np.where(whole, mode.machines, mode.active)[stepped]
        for mode, whole in zip(modes, counted, strict=True)
    ]
    return np.vstack(columns)


def _with_totals(problem: Problem, totals: csr_array) -> Problem:
    """An integer column for each of these sums."""
    count = totals.shape[0]
    if not count:
        return problem
    wider = with_columns(problem, csr_array((problem.row_lower.size, count)), 0.0, 0.0, np.inf)
    wider = replace(
        wider,
        upper=np.append(problem.upper, totals @ problem.upper),
        integer=np.append(problem.integer, np.ones(count, dtype=bool)),
    )
    return with_rows(wider, csr_array(hstack([totals, -csr_array(np.eye(count))])), 0.0, 0.0)
