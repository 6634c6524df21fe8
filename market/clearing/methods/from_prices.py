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
from poolmarket.market.response.plants import Plant, net_costs, split, with_integers
from poolmarket.market.solver.lp import relaxed, with_slack
from poolmarket.market.solver.model import values_at
from poolmarket.market.solver.repeated import Repeated

_MOST_ROUNDS = 30
_BATCH = 50  # units checked between two looks at the clock
_SLACK = 2.0  # times the highest guessed price; any price gives a valid bound
_DEAREST_SLACK = 1e4  # times the first price of slack
_SHARE_OF_GAP = 0.3  # that the bound may leave unclaimed


def solve_from_prices(hunt: Hunt) -> None:
    day = hunt.day
    shares, peak_price = running_shares(day, hunt.check_in)
    on, settled = shares > 0.5, (shares == 0) | (shares == 1)
    units = split(day, relaxed(hunt.problem), hunt.owners, np.arange(len(on)))
    apart = with_integers(hunt.problem, hunt.owners[1])
    slack_price = _SLACK * peak_price * day.book.hours
    dearest = _DEAREST_SLACK * slack_price
    found = None
    for _ in range(_MOST_ROUNDS):
        problem, market = hunt.problem, np.flatnonzero(~np.isin(hunt.owners[0], apart))
        # With slack, bad guesses raise the prices instead of leaving no solution.
        elastic = with_slack(problem, market, slack_price, slack_price)
        found = relax(hunt, with_commitment(hunt, elastic, on, settled))
        if found is None:
            impossible = _impossible_guesses(hunt, on, settled)
            if not impossible.any():
                return
            settled[impossible] = False
            continue
        if hunt.add_broken_lines(found.x):
            continue
        net_cost = net_costs(problem, market, found.duals[market])
        gain, wanted = _check_guesses(hunt, units, net_cost, found.x, settled)
        hunt.record(bound=found.value - gain)
        settled &= np.abs(wanted - on) < 1e-6
        close = gain <= _SHARE_OF_GAP * max(hunt.options.gap, 1e-4) * abs(found.value)
        if found.value - problem.value(found.x) > 1e-5 * slack_price:  # some slack is in use
            slack_price *= 10 if close else 2
        elif close:
            break
        if slack_price > dearest:  # the day probably has no schedule, which the plain solve proves
            return
    if found:
        search_around(hunt, found)


def _impossible_guesses(hunt: Hunt, on: Flags, settled: Flags) -> Flags:
    """The units whose ramps, which the guess left out, do not let them follow it."""
    guessed = relaxed(with_commitment(hunt, hunt.problem, on, settled))
    alone = (unit.problem for unit in split(hunt.day, guessed, hunt.owners, np.arange(len(on))))
    cannot = np.array([Repeated(problem).minimise(problem.cost)[1] is None for problem in alone])
    return cannot & settled.any(axis=1)


def _check_guesses(
    hunt: Hunt, units: list[Plant], net_cost: Floats, x: Floats, settled: Flags
) -> tuple[float, Floats]:
    """What the units would gain if nothing were guessed, and how far each would then be on."""
    fleet, gain, wanted = hunt.day.fleet, 0.0, x.copy()
    guessed = (settled & fleet.undecided).any(axis=1)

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
