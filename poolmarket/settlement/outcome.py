"""Validate and settle a schedule at a rule's prices."""

from dataclasses import asdict
from typing import Any

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.market.book import OrderBook
from poolmarket.market.clearing import Cleared
from poolmarket.market.costs import offer_cost
from poolmarket.market.errors import number
from poolmarket.market.payments import pay, price_parts
from poolmarket.market.pricing import as_paid
from poolmarket.market.pricing.protocol import Prices, Proof
from poolmarket.market.response.lost_opportunity import lost_opportunity
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.protocol import relative_gap
from poolmarket.market.validator import Violation, validate
from poolmarket.settlement import notes
from poolmarket.settlement.accounts import accounts, money
from poolmarket.settlement.carried_water import net_of_carried_water


def outcome(
    case: Case,
    book: OrderBook,
    schedule: Schedule,
    rule_prices: Prices,
    cleared: Cleared | None,
    with_lost_opportunity: bool = False,
    *,
    looked_ahead: bool = False,
) -> dict[str, Any]:
    """The JSON output. `cleared` is None for a schedule that was given."""
    prices = as_paid(book, schedule, rule_prices)
    paid = pay(book, schedule, prices)
    if looked_ahead:
        paid = net_of_carried_water(book, schedule, prices, paid)
    lost = lost_opportunity(book, prices, paid) if with_lost_opportunity else None
    days, flows = schedule.quantities(book), schedule.flows_mw(book)
    cost = offer_cost(book, schedule)
    sign, objective = (1, cost) if book.market.objective == "cost" else (-1, paid.producer_benefit)
    violations = validate(book, schedule)
    status, bound, gap = "given", None, None
    if cleared:
        status = "interrupted" if prices.interrupted else cleared.status
        violations += _value_violations(sign * objective, cleared, exact=sign > 0)
        if np.isfinite(cleared.bound):
            bound = money(sign * min(cleared.bound, sign * objective))
            gap = round(relative_gap(money(objective), bound), 10)
    parts = price_parts(book, schedule, prices)
    return {
        "case": case.name,
        "status": status,
        "pricing": book.market.pricing_name,
        **({"timestamps": list(case.timestamps)} if case.timestamps else {}),
        "offer_cost": money(cost),
        "objective": money(objective),
        "bound": bound,
        "gap": gap,
        "prices": {
            "energy": book.grid.by_bus(prices.energy),
            "reserve": {"spinning": prices.reserve.tolist()},
        },
        "price_parts": {part: book.grid.by_bus(values) for part, values in parts.items()},
        **({"convex_hull": _proof(prices.proof)} if prices.proof else {}),
        "schedule": {name: {q: v.tolist() for q, v in day.items()} for name, day in days.items()},
        "flows": {b.name: mw for b, mw in zip(book.grid.branches, flows.tolist(), strict=True)},
        "unserved_mw": schedule.unserved_mw(book).tolist(),
        "reserve_short_mw": schedule.reserve_short_mw(book).tolist(),
        **accounts(case, book, days, prices, paid, lost),
        "violations": [asdict(violation) for violation in violations],
        "notes": [
            *(notes.on_gap(book, cleared.status, gap) if cleared else ()),
            *notes.on_shortage(book, schedule),
            *notes.on_angles(book, flows),
            *notes.on_lost_opportunity(book, lost),
            *prices.notes,
        ],
    }


def _proof(proof: Proof) -> dict[str, float | None]:
    if not np.isfinite(proof.bound):
        return {"value": money(proof.value), "bound": None, "gap": None}
    gap = round(relative_gap(proof.bound, proof.value), 10)
    return {"value": money(proof.value), "bound": money(proof.bound), "gap": gap}


def _value_violations(value: float, cleared: Cleared, exact: bool) -> list[Violation]:
    """Arithmetic must confirm what the solver minimised: no worse than claimed, nor than possible.

    The producers' benefit can beat its bound, by an offer too little used for the MILP to count.
    """
    slack = 0.01 + notes.SOLVER_NOISE * abs(value)
    if value <= cleared.value + slack and (value >= cleared.bound - slack or not exact):
        return []
    message = (
        f"the schedule is worth {number(abs(value), 2)}, but the solver reported "
        f"{number(abs(cleared.value), 2)}; look for very large or very small numbers in the case"
    )
    return [Violation("objective", None, None, message)]
