"""Exact convex-hull prices, by column generation over commitments.

The master mixes, for each plant, the commitments found so far, each with a dispatch of its own.
Its value bounds the dual from above. Each plant's best response to its prices gives the dual value
at those prices, and any better commitment. Since a column brings all of a commitment's dispatches
at once, few rounds are needed, and they end at the exact optimum.
"""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from poolmarket.market.base.errors import InfeasibleError
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.model.solvers.phase import LEAST_SECONDS, OutOfTime, phase
from poolmarket.market.model.solvers.protocol import Options, Progress, relative_gap
from poolmarket.market.model.solvers.scaling import cost_unit
from poolmarket.market.pricing.convex_hull.master import Master
from poolmarket.market.pricing.protocol import Prices, Proof, prices_from

_FIRST_BOX = 0.02  # of the mean price: how far the first round may move from the relaxed prices
_WIDEST_BOX = 1e10


def convex_hull_prices(book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    search = _Search(Master(book, schedule), options)
    stopped = None
    interrupted = False
    try:
        with phase("convex hull", search.rest_of_the_time()):
            search.maximise()
            search.break_ties()
    except KeyboardInterrupt:
        stopped, interrupted = "the search for convex-hull prices was interrupted", True
    except (TimeoutError, OutOfTime):
        stopped = "time ran out in the search for convex-hull prices"
        briefly = replace(options, time_limit=LEAST_SECONDS)
        with suppress(OutOfTime), phase("convex-hull bound", briefly):
            search.bound = min(search.bound, search.master.value_without_box())
    proof = Proof(search.value, max(search.bound, search.value))
    prices = replace(prices_from(search.duals, search.master.day), proof=proof)
    if stopped is None:
        return prices
    gap = relative_gap(proof.bound, proof.value)
    reached = f"a gap of {100 * gap:.3g}%" if np.isfinite(gap) else "no bound"
    note = f"{stopped}: these are the best found, with {reached}"
    return replace(prices, notes=(note,), interrupted=interrupted)


class _Search:
    """The best prices so far, their dual value, and the bound."""

    def __init__(self, master: Master, options: Options) -> None:
        self.master = master
        self.options = options
        self.began = time.monotonic()
        start = master.relaxation(options.doing("relaxed prices").progress)
        self.duals, self.bound = start.duals, np.inf
        self.value, _ = master.respond(start, seeding=True)

    def rest_of_the_time(self) -> Options:
        """Options under which a long LP's progress still shows the best value and the bound."""
        used = time.monotonic() - self.began
        return self.options.after(used).telling(
            lambda at: Progress(used + at.seconds, self.value, self.bound, at.task)
        )

    def maximise(self) -> None:
        """Prices stay in a box around the best so far, which grows while it is all that binds."""
        day = self.master.day
        energy = day.price_map().of(self.duals)[:, : day.book.grid.size]
        width = _FIRST_BOX * max(float(np.abs(energy).mean()), 1e-3)
        widest = _WIDEST_BOX * max(cost_unit(self.master.problem.cost), 1)
        while width < widest:
            self._check_in()
            point = self.master.solve(self.duals, width)
            if not point.boxed:
                self.bound = min(self.bound, point.value)
            value, found = self.master.respond(point)
            if value > self.value or not found:
                self.value, self.duals = value, point.duals
            if not found and not point.boxed:
                return
            if not found:
                width *= 4
        raise InfeasibleError("convex-hull prices are unbounded: the case has no feasible schedule")

    def break_ties(self) -> None:
        """The master's prices nearest zero are the true ones once no plant does better at them."""
        while True:
            self._check_in()
            point = self.master.nearest_zero()
            value, found = self.master.respond(point)
            if not found:
                self.value, self.duals = value, point.duals
                return

    def _check_in(self) -> None:
        seconds = time.monotonic() - self.began
        if self.options.progress:
            self.options.progress(Progress(seconds, self.value, self.bound, "convex hull"))
        if self.options.time_limit is not None and seconds > self.options.time_limit:
            raise TimeoutError
