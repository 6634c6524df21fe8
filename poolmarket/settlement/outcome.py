"""Validate, price and settle a schedule, and say all that a reader should know about it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.market.book import OrderBook
from poolmarket.market.clearing import Cleared
from poolmarket.market.costs import offer_cost
from poolmarket.market.errors import number, periods_text
from poolmarket.market.payments import pay, producer_benefit
from poolmarket.market.pricing import find_prices
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.protocol import relative_gap
from poolmarket.market.validator import Violation, validate
from poolmarket.settlement.accounts import accounts, money

_SOLVER_NOISE = 1e-6  # relative: how far a MILP's value can be from that of its exact schedule


def outcome(
    case: Case, book: OrderBook, schedule: Schedule, cleared: Cleared | None, notes: list[str]
) -> dict[str, Any]:
    """The JSON output. `cleared` is None for a schedule that was given."""
    prices = find_prices(book, schedule)
    paid = pay(book, schedule, prices)
    days = schedule.quantities(book)
    cost = offer_cost(book, schedule)
    least_cost = book.market.objective == "cost"
    objective = cost if least_cost else producer_benefit(book, schedule, paid)
    violations = validate(book, schedule)
    bound = gap = None
    if cleared:
        sign = 1 if least_cost else -1
        violations += _value_violations(
            sign * objective, sign * cleared.objective, sign * cleared.bound, least_cost
        )
        if np.isfinite(cleared.bound):
            bound = money(sign * min(sign * cleared.bound, sign * objective))
            gap = round(relative_gap(money(objective), bound), 10)
    status = cleared.status if cleared else "given"
    return {
        "case": case.name,
        "status": status,
        "pricing": book.market.pricing,
        "offer_cost": money(cost),
        "objective": money(objective),
        "bound": bound,
        "gap": gap,
        "prices": {
            "energy": {bus: prices.energy.tolist() for bus in book.buses},
            "reserve": {"spinning": prices.reserve.tolist()},
        },
        "schedule": {name: {q: v.tolist() for q, v in day.items()} for name, day in days.items()},
        "flows": {},
        "unserved_mw": schedule.unserved_mw(book).tolist(),
        "reserve_short_mw": schedule.reserve_short_mw(book).tolist(),
        **accounts(case, book, days, prices, paid),
        "violations": [asdict(violation) for violation in violations],
        "notes": [
            *notes,
            *_gap_notes(book, status, gap),
            *_shortages(book, schedule),
            *prices.notes,
        ],
    }


def _value_violations(value: float, claimed: float, bound: float, exact: bool) -> list[Violation]:
    """Arithmetic must confirm what the solver minimised: no worse than claimed, nor than possible.

    The producers' benefit can beat its bound, by an offer too little used for the MILP to count.
    """
    slack = 0.01 + _SOLVER_NOISE * abs(value)
    if value <= claimed + slack and (value >= bound - slack or not exact):
        return []
    message = (
        f"the schedule is worth {number(abs(value), 2)}, but the solver reported "
        f"{number(abs(claimed), 2)}; look for very large or very small numbers in the case"
    )
    return [Violation("objective", None, None, message)]


def _gap_notes(book: OrderBook, status: str, gap: float | None) -> list[str]:
    causes = {"time-limit": "time ran out", "interrupted": "the search was interrupted"}
    missed = gap is None or gap > book.market.gap + _SOLVER_NOISE
    if status == "given" or (status == "optimal" and not missed):
        return []
    reached = "no bound" if gap is None else f"a gap of {100 * gap:.3g}%"
    return [
        f"{causes.get(status, 'the solver stopped')}: this is the best schedule found, with "
        f"{reached} where {100 * book.market.gap:.3g}% was asked"
    ]


def _shortages(book: OrderBook, schedule: Schedule) -> list[str]:
    shed, short = schedule.unserved_mw(book), schedule.reserve_short_mw(book)
    notes = []
    if shed.any():
        notes.append(
            f"{number(shed.sum() * book.hours, 3)} MWh of load is shed, in {periods_text(shed)}"
        )
    if short.any():
        notes.append(
            f"reserve is up to {number(short.max(), 3)} MW short, in {periods_text(short)}"
        )
    return notes
