"""For thousands of decisions: guess most from prices, relax the rest, and check the guesses.

The relaxation with guesses fixed is no bound. Its duals are prices, though, and what every plant
could gain at those prices by its own relaxation, taken off its value, leaves one.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from poolmarket.market.clearing.methods.core import search_around
from poolmarket.market.clearing.methods.guess import running_shares
from poolmarket.market.clearing.methods.hunt import Hunt
from poolmarket.market.clearing.methods.restriction import relax, with_commitment
from poolmarket.market.quantities import Flags, Floats
from poolmarket.market.response.plants import Plant, split
from poolmarket.market.solver.lp import relaxed, with_slack
from poolmarket.market.solver.model import values_at

_MOST_ROUNDS = 12
_BATCH = 50  # units checked between two looks at the clock
_SLACK = 2.0  # times the highest guessed price; any price gives a valid bound
_SHARE_OF_GAP = 0.3  # that the bound may leave unclaimed


def solve_from_prices(hunt: Hunt) -> None:
    day, problem = hunt.day, relaxed(hunt.problem)
    shares, peak_price = running_shares(day, hunt.check_in)
    on, settled = shares > 0.5, (shares == 0) | (shares == 1)
    market = np.flatnonzero(hunt.owners[0] < 0)
    units = split(day, problem)[: len(on)]
    slack_price = _SLACK * peak_price * day.book.hours
    for _ in range(_MOST_ROUNDS):
        # With slack, bad guesses raise the prices instead of leaving no solution.
        elastic = with_slack(problem, market, slack_price, slack_price)
        found = relax(hunt, with_commitment(hunt, elastic, on, settled))
        if found is None:
            return
        net_cost = problem.cost - problem.matrix[market].T @ found.duals[market]
        gain, wanted = _check_guesses(hunt, units, net_cost, found.x, settled)
        hunt.record(bound=found.value - gain)
        settled &= np.abs(wanted - on) < 1e-6
        close = gain <= _SHARE_OF_GAP * max(hunt.options.gap, 1e-4) * abs(found.value)
        if found.value - problem.value(found.x) > 1e-5 * slack_price:  # some slack is in use
            slack_price *= 10 if close else 2
        elif close:
            break
    if found:
        search_around(hunt, found)


def _check_guesses(
    hunt: Hunt, units: list[Plant], net_cost: Floats, x: Floats, settled: Flags
) -> tuple[float, Floats]:
    """What the units would gain if nothing were guessed, and how far each would then be on."""
    fleet, gain, wanted = hunt.day.fleet, 0.0, x.copy()
    guessed = (settled & fleet.may_run & ~fleet.must_run & ~fleet.free).any(axis=1)

    def check(unit: Plant) -> tuple[float, Floats | None]:
        now = float(net_cost[unit.columns] @ x[unit.columns])
        # A copy, so that a thousand solvers do not stay in memory.
        best, better = replace(unit).respond(net_cost, now - 1e-7 - 1e-9 * abs(now))
        return max(now - best, 0.0), better

    chosen = [units[g] for g in np.flatnonzero(guessed)]
    with ThreadPoolExecutor(hunt.options.threads) as pool:
        for first in range(0, len(chosen), _BATCH):
            hunt.check_in()
            batch = chosen[first : first + _BATCH]
            for unit, (more, better) in zip(batch, pool.map(check, batch), strict=True):
                gain += more
                if better is not None:
                    wanted[unit.columns] = better
    return gain, values_at(wanted, hunt.day.commitment.on)
