"""After a zonal or single-price market, the same offers are cleared on the full network."""

from dataclasses import replace

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.cases.zonal import full_network
from poolmarket.market.base.errors import InfeasibleError, TimeLimitError
from poolmarket.market.book.extension import FLOW, Extension
from poolmarket.market.book.firming import firm_at, without_shifts
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.plan import Plan
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing import clear
from poolmarket.market.clearing.fewest_moves import with_fewest_moves
from poolmarket.market.clearing.search import Cleared
from poolmarket.market.model.solvers import find_solver
from poolmarket.stages.options import RunOptions


def redispatch_book(case: Case, book: OrderBook, schedule: Schedule) -> OrderBook:
    """`book` and `schedule` are the day-ahead market's."""
    rule = case.redispatch.commitment
    plan = Plan(
        schedule.thermal_mw,
        on_least=schedule.on if rule != "free" else np.zeros_like(schedule.on),
        on_most=schedule.on if rule == "keep" else np.ones_like(schedule.on),
    )
    return replace(
        firm_at(book, schedule),
        market=book.market.replace(network="nodal", objective="cost", pricing="marginal"),
        plan=plan,
        extension=book.extension and _without_borders(book.extension),
        **full_network(case),
    )


def _without_borders(extension: Extension) -> Extension:
    """A user's row on a border's flow is a rule of the day-ahead market alone."""
    rows = (row for row in extension.rows if all(term.quantity != FLOW for term in row.terms))
    return replace(extension, rows=tuple(rows))


def redispatch(
    case: Case, book: OrderBook, schedule: Schedule, options: RunOptions
) -> tuple[OrderBook, Cleared]:
    """The book of the redispatch that follows a day-ahead schedule, and its clearing."""
    again = redispatch_book(case, book, schedule)
    solver = find_solver(options.solver)
    search = options.for_solver(again.market).telling(
        lambda at: replace(at, task=f"redispatch, {at.task}")
    )
    try:
        cleared = clear(again, solver, search)
    except InfeasibleError as error:
        raise InfeasibleError(f"redispatch has {error}{_remedies(case)}") from None
    except TimeLimitError as error:
        error.args = (f"in redispatch, {error}",)
        raise
    if cleared.status == "interrupted":
        raise KeyboardInterrupt
    return again, with_fewest_moves(again, without_shifts(book, schedule), cleared, solver, search)


def _remedies(case: Case) -> str:
    """What holds back a redispatch, and would not hold back a nodal market."""
    found = []
    if case.redispatch.commitment != "free":
        found.append('set redispatch.commitment to "free"')
    limits = (mw for unit in case.thermal for mw in (unit.balancing_up_mw, unit.balancing_down_mw))
    if any(mw is not None for mw in limits):
        found.append("raise balancing_up_mw or balancing_down_mw")
    text = f"\nTo give redispatch more room, {', or '.join(found)}." if found else ""
    if any(load.price is not None or load.shift for load in case.load):
        text += "\nIn redispatch, priced and shiftable loads are firm at their day-ahead awards."
    return text
