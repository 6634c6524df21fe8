"""For thousands of decisions: guess most from prices, relax the rest, and check the guesses.

With the guesses fixed, the relaxation's value is not a lower bound. But its duals are prices, and
that value less what each unit could gain at them on its own is one: the Lagrangian bound.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from poolmarket.market.base.quantities import Flags, Floats
from poolmarket.market.clearing.methods.core import search_core
from poolmarket.market.clearing.methods.guess import running_shares
from poolmarket.market.clearing.methods.incumbent import Incumbent
from poolmarket.market.clearing.methods.restriction import relax, with_commitment
from poolmarket.market.clearing.methods.tree import solve_by_tree
from poolmarket.market.clearing.methods.windows import search_windows
from poolmarket.market.model.solvers.lp import relaxed, with_slack
from poolmarket.market.model.solvers.protocol import Basis, Problem, relative_gap
from poolmarket.market.model.solvers.repeated import Repeated
from poolmarket.market.model.sparse import values_at
from poolmarket.market.response.plants import Plant, split, with_integers

_MOST_ROUNDS = 30
_BATCH = 50  # units checked between two looks at the clock
_SLACK = 2.0  # times the highest guessed price; any price gives a valid bound
_DEAREST_SLACK = 1e4  # times the first price of slack
_FEW_WRONG = 0.1  # of the open decisions: after more changes, the last basis is of no help
# The gaps that are aimed at in turn, whatever is asked, so that asking for more loses nothing.
_AIMS = (1e-3, 1e-4)
_SHARE_OF_GAP = 0.3  # which wrong guesses may take off the bound


def solve_from_prices(incumbent: Incumbent) -> None:
    _search_around_guesses(incumbent)
    solve_by_tree(incumbent)


def _search_around_guesses(incumbent: Incumbent) -> None:
    day = incumbent.day
    shares, peak_price = running_shares(day, incumbent.check_in)
    on = shares > 0.5
    settled = (shares == 0) | (shares == 1)
    units = split(day, relaxed(incumbent.problem), incumbent.owners, np.arange(len(on)))
    apart = with_integers(incumbent.problem, incumbent.owners[1])
    slack_price = _SLACK * peak_price * day.book.hours
    dearest = _DEAREST_SLACK * slack_price
    basis = None
    rounds = 0
    aims = list(_AIMS)
    while aims:
        problem = incumbent.problem
        market = np.flatnonzero(~np.isin(incumbent.owners[0], apart))
        # With slack, bad guesses raise the prices instead of leaving no solution.
        elastic = with_slack(problem, market, slack_price, slack_price)
        found = relax(incumbent, with_commitment(incumbent, elastic, on, settled), basis)
        basis = None
        if found is None:
            impossible = _impossible_guesses(incumbent, on, settled)
            if not impossible.any():
                return
            settled[impossible] = False
            continue
        if incumbent.add_broken_limits(found.x):
            basis = _after_growth(found.basis, problem, incumbent.problem)
            continue
        rounds += 1
        net_cost = problem.cost - problem.matrix[market].T @ found.duals[market]
        gain, wanted = _check_guesses(incumbent, units, net_cost, found.x, settled)
        incumbent.record(bound=found.value - gain)
        wrong = settled & (np.abs(wanted - on) >= 1e-6)
        if np.count_nonzero(wrong) < _FEW_WRONG * np.count_nonzero(~settled):
            basis = found.basis
        settled &= ~wrong
        close = gain <= _SHARE_OF_GAP * aims[0] * abs(found.value)
        short = found.value - problem.value(found.x) > 1e-5 * slack_price  # some slack is in use
        if short:
            slack_price *= 10 if close else 2
        if slack_price > dearest:  # the day probably has no schedule, which the plain solve proves
            return
        if (close and not short) or rounds >= _MOST_ROUNDS:
            aim = aims.pop(0)
            search_core(incumbent, found, aim / 10)
            search_windows(incumbent, found, aim / 10)
            if relative_gap(incumbent.value, incumbent.bound) > aim:  # better guesses will not help
                return
            basis = None if incumbent.problem is not problem else basis


def _after_growth(basis: Basis, before: Problem, after: Problem) -> Basis:
    """The slack stands after the day's own columns, in two halves, and all three have grown."""
    own, slack = np.split(basis.columns, [before.cost.size])
    columns = np.zeros(after.cost.size - before.cost.size, dtype=bool)
    rows = np.zeros(after.row_lower.size - before.row_lower.size, dtype=bool)
    under, over = np.split(slack, 2)
    return Basis(np.concatenate([own, columns, under, rows, over, rows]), basis.rows)


def _impossible_guesses(incumbent: Incumbent, on: Flags, settled: Flags) -> Flags:
    """The units whose ramps, which the guess left out, do not let them follow it."""
    guessed = relaxed(with_commitment(incumbent, incumbent.problem, on, settled))
    units = split(incumbent.day, guessed, incumbent.owners, np.arange(len(on)))
    alone = (unit.problem for unit in units)
    cannot = np.array([Repeated(problem).minimise(problem.cost)[1] is None for problem in alone])
    return cannot & settled.any(axis=1)


def _check_guesses(
    incumbent: Incumbent, units: list[Plant], net_cost: Floats, x: Floats, settled: Flags
) -> tuple[float, Floats]:
    """What the units would gain if nothing were guessed, and how far each would then be on."""
    fleet = incumbent.day.fleet
    gain = 0.0
    wanted = x.copy()
    guessed = (settled & fleet.undecided).any(axis=1)

    def check(unit: Plant) -> tuple[float, Floats | None]:
        now = float(net_cost[unit.columns] @ x[unit.columns])
        # A copy, so that a thousand solvers do not stay in memory.
        best, better = replace(unit).respond(net_cost, now - 1e-7 - 1e-9 * abs(now))
        return max(now - best, 0.0), better

    chosen = [units[g] for g in np.flatnonzero(guessed)]
    with ThreadPoolExecutor(incumbent.options.threads) as pool:
        for first in range(0, len(chosen), _BATCH):
            incumbent.check_in()
            batch = chosen[first : first + _BATCH]
            for unit, (more, better) in zip(batch, pool.map(check, batch), strict=True):
                gain += more
                if better is not None:
                    wanted[unit.columns] = better
    return gain, values_at(wanted, incumbent.day.commitment.on)
