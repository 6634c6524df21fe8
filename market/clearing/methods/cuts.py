"""Cuts on the capacity that each period needs, by mixed-integer rounding (MIR).

The relaxation covers a peak with 4.4 large units. A schedule needs five, or four and enough small
ones, and a cut says so. A dozen of them give most of what the solver's own thousands do.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.lp import with_rows
from poolmarket.market.model.solvers.protocol import Problem
from poolmarket.market.model.sparse import ABSENT

_LEAST_MW = 0.05  # by which a cut must be broken
_LEAST_SHARE = 0.01  # of a unit: to round by less would lean on the solver's tolerances
_FROM_ABOVE = (0.5, 0.999, 0.001)  # trials: a decision above this is counted down from its limit


class Rows(NamedTuple):
    """matrix @ x >= lower"""

    matrix: csr_array
    lower: Floats

    def added_to(self, problem: Problem) -> Problem:
        return with_rows(problem, self.matrix, self.lower, np.inf)


def capacity_rows(day: DayModel, problem: Problem) -> Rows:
    """For each period: the balances and the reserve's requirements, less the units' capacity rows.

    The units' outputs and awards cancel, and their commitments remain.
    """
    products = day.book.products
    required = day.requirement.rows[products.apart(products.upward)]
    adding = np.vstack([day.network.balance, required])
    rows = np.vstack([adding, day.model.rows["thermal.capacity"]])
    member, period = np.nonzero(rows != ABSENT)
    rows, added = rows[member, period], member < len(adding)
    shape = day.book.periods, problem.row_lower.size
    signs = csr_array((np.where(added, 1.0, -1.0), (period, rows)), shape=shape)
    limits = np.where(added, problem.row_lower[rows], -problem.row_upper[rows])
    matrix = csr_array(signs @ problem.matrix)
    matrix.eliminate_zeros()
    return Rows(matrix, np.bincount(period, limits, day.book.periods).astype(float))


def broken_cuts(capacity: Rows, problem: Problem, x: Floats) -> Rows | None:
    """Rows that every schedule within the problem's bounds keeps, and x does not."""
    matrix = capacity.matrix
    cuts, lower = [], []
    for period, need_mw in enumerate(capacity.lower):
        within = slice(*matrix.indptr[period : period + 2])
        columns = matrix.indices[within]
        bounds = problem.lower[columns], problem.upper[columns]
        cut = rounded(matrix.data[within], need_mw, x[columns], *bounds, problem.integer[columns])
        if cut is not None:
            shape = 1, matrix.shape[1]
            cuts.append(csr_array((cut[0], columns, [0, columns.size]), shape=shape, copy=True))
            cuts[-1].eliminate_zeros()
            lower.append(cut[1])
    return Rows(csr_array(vstack(cuts)), np.array(lower)) if cuts else None


def rounded(
    mw: Floats, need_mw: float, x: Floats, lower: Floats, upper: Floats, integer: Flags
) -> tuple[Floats, float] | None:
    """The rounding of mw @ x >= need_mw that x breaks most, as its terms and its lower limit.

    Each variable is measured from a bound, and the row is counted in units of one size. With f the
    fraction of a unit that is needed, a whole unit is worth f, and a part of one at most f.
    """
    sizes_mw = np.unique(np.abs(mw[integer & (np.abs(x - np.round(x)) > 1e-4)]))
    sizes_mw = sizes_mw[sizes_mw > _LEAST_MW]
    if not sizes_mw.size or np.isinf(np.minimum(-lower, upper)).any():
        return None
    size_mw = np.append(sizes_mw, sizes_mw / 2)[:, None]
    best, most_mw = None, _LEAST_MW
    for share in _FROM_ABOVE:
        from_above = np.where(integer, x - lower > share * (upper - lower), upper - x < x - lower)
        bound, sign = np.where(from_above, upper, lower), np.where(from_above, -1.0, 1.0)
        units = np.where(lower == upper, 0.0, sign * mw) / size_mw
        needed = (need_mw - mw @ bound) / size_mw
        part = needed % 1
        whole = part * np.floor(units) + np.minimum(units % 1, part)
        terms = size_mw * np.where(integer, whole, np.maximum(units, 0)) * sign
        terms[np.abs(terms) < 1e-9] = 0
        limits = (size_mw * part * np.ceil(needed)).ravel() + terms @ bound
        clear = np.minimum(part, 1 - part).ravel() > _LEAST_SHARE
        broken_mw = np.where(clear, limits - terms @ x, 0)
        if broken_mw.max() > most_mw:
            worst = broken_mw.argmax()
            best, most_mw = (terms[worst], float(limits[worst])), broken_mw[worst]
    return best
