"""Count identical units instead of telling them apart, which removes their symmetry (clustering).

One unit's limits times n are a relaxation of n such units, so its bound always holds. Where ramps
cannot bind it is exact, and the counts split back into units at the same cost.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array

from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.clearing.methods.incumbent import Incumbent
from poolmarket.market.clearing.methods.restriction import with_commitment
from poolmarket.market.clearing.methods.splitting import split_counts
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.lp import fixed, solve_reduced
from poolmarket.market.model.solvers.phase import phase
from poolmarket.market.model.sparse import ABSENT, MARKET, values_at
from poolmarket.market.resources.thermal.ramps import RAMP_FAMILIES
from poolmarket.market.response.plants import grouped

_IDENTITY = {"name", "owner", "bus", "initial_mw", "initial_reserve_mw"}


def identical_groups(day: DayModel) -> list[list[int]]:
    """Units with one offer, state and node, whose ramps and blocks let them be counted."""
    book = day.book
    fleet = day.fleet
    rows = day.model.rows
    if day.model.has_scopes:  # their rows, such as an alternative's, may tell the units apart
        return []
    countable = book.available.all(axis=1) & ~fleet.free[:, 0]
    countable[day.output.unit[day.output.falls]] = False
    for family in RAMP_FAMILIES:
        countable &= (rows[family] == ABSENT).all(axis=1)
    if book.plan is not None:  # each moves from an output of its own
        countable &= (rows["thermal.balancing"] == ABSENT).all(axis=1)
    groups = defaultdict(list)
    for g in np.flatnonzero(countable).tolist():
        unit = book.thermal[g]
        terms = tuple(value for key, value in unit if key not in _IDENTITY)
        terms += (book.products.eligible[:, g].tobytes(), fleet.may_run[g].tobytes())
        groups[terms, book.grid.node[unit.bus], fleet.must_run[g].tobytes()].append(g)
    return [group for group in groups.values() if len(group) > 1]


def solve_by_counts(incumbent: Incumbent) -> None:
    """Count again whenever the answer shows that limits of the network were missing."""
    problem = None
    while incumbent.problem is not problem:
        problem = incumbent.problem
        _count(incumbent)


def _count(incumbent: Incumbent) -> None:
    day = incumbent.day
    problem = incumbent.problem
    groups = identical_groups(day)
    if not groups:
        return
    own = grouped(incumbent.owners[1], len(day.book.participants))
    shared = problem.matrix[np.flatnonzero(incumbent.owners[0] == MARKET)].tocsc()
    groups = [group for group in groups if _alike_in(shared, [own[g] for g in group])]
    if not groups:
        return
    copies = np.ones(len(day.book.participants) + 1)  # the last is the market
    for first, *others in groups:
        copies[first], copies[others] = 1 + len(others), 0
    by_row, by_column = (copies[owner] for owner in incumbent.owners)
    rows, columns = np.flatnonzero(by_row), np.flatnonzero(by_column)
    kept = problem.part(rows, columns)
    counted = replace(
        kept,
        lower=kept.lower * by_column[columns],
        upper=kept.upper * by_column[columns],
        row_lower=kept.row_lower * by_row[rows],
        row_upper=kept.row_upper * by_row[rows],
    )
    start = None
    if incumbent.x is not None:
        start = incumbent.x.copy()
        for first, *others in groups:
            start[own[first]] += sum(incumbent.x[own[g]] for g in others)
        start = start[columns]
    found = incumbent.solve(counted, whole=True, start=start, target=incumbent.target)
    x = None
    if found.x is not None:
        totals = np.zeros(problem.cost.size)
        totals[columns] = found.x
        incumbent.bound = max(incumbent.bound, found.bound)
        with phase("dispatch", incumbent.options):
            x = _by_unit(incumbent, groups, np.round(totals))
    incumbent.record(found.status, x, found.bound)


def _alike_in(market_rows: csc_array, columns_by_unit: list[Ints]) -> bool:
    """A row of the market that tells the units apart would make the counts' bound false."""
    first, *others = (market_rows[:, columns] for columns in columns_by_unit)
    return all(other.shape == first.shape and (other != first).nnz == 0 for other in others)


def _by_unit(incumbent: Incumbent, groups: list[list[int]], totals: Floats) -> Floats | None:
    """The best dispatch of the counts, split among the units; None if there is none."""
    day = incumbent.day
    problem = incumbent.problem
    counts = values_at(totals, day.commitment.on).astype(int)
    starts = values_at(totals, day.commitment.start).astype(int)
    on = counts > 0
    for group in groups:
        on[group] = split_counts(day, group, counts[group[0]], starts[group[0]])
    others = problem.integer.copy()
    for index in day.commitment:
        others[index[index != ABSENT]] = False
    return solve_reduced(
        with_commitment(incumbent, fixed(problem, others, totals), on, np.ones_like(on))
    )
