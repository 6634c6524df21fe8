"""Validate a redispatch, and add it to the day's outcome."""

from dataclasses import replace

import numpy as np

from poolmarket.market.clearing.fewest_moves import moved_mwh
from poolmarket.market.clearing.search import Cleared
from poolmarket.market.model.solvers.protocol import relative_gap
from poolmarket.market.money.costs import loads_cost, offer_cost
from poolmarket.market.validator import plan, validate
from poolmarket.settlement import notes
from poolmarket.settlement.binding import binding_limits, soft_overloads
from poolmarket.settlement.by_period import flows_by_name, schedule_by_name
from poolmarket.settlement.ledger import money
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.priced_day import PricedDay
from poolmarket.settlement.redispatched import Redispatched
from poolmarket.settlement.settling import value_violations


def with_redispatch(outcome: Outcome, day: PricedDay, cleared: Cleared | None) -> Outcome:
    """`day` is the redispatch, and `cleared` the solver's claim about it, if it made one."""
    book, schedule, before = day.book, day.schedule, day.day_ahead
    flows = schedule.flows_mw(book)
    binding = binding_limits(book, flows, day.prices.shadow)
    overloads, overloads_cost = soft_overloads(day.case, binding, book.hours)
    violations = validate(book, schedule, overloads_cost)
    violations += plan.violations(book, before.schedule, schedule, day.case.redispatch.commitment)
    cost = offer_cost(book, schedule)
    # Loads are firm now, but what they were awarded keeps its value.
    of_loads = loads_cost(before.book, before.schedule)
    bound = gap = None
    found = []
    status = outcome.status
    if cleared:
        violations += value_violations(cost, cleared, exact=True)
        if np.isfinite(cleared.bound):
            bound = money(min(cleared.bound, cost) + of_loads)
            gap = round(relative_gap(money(cost), money(min(cleared.bound, cost))), 10)
        found += [*notes.on_gap(book, cleared.status, gap), *cleared.notes]
        if status == "optimal":
            status = cleared.status
    found += notes.on_shortage(book, schedule)
    found += notes.on_overloads(book, overloads, overloads_cost)
    found += notes.on_angles(book, flows)
    found += day.prices.notes
    if book.extension != before.book.extension:
        found.append("the constraints of extend on a border's flow are left out")
    record = Redispatched(
        offer_cost=money(cost + of_loads),
        bound=bound,
        gap=gap,
        moved_mwh=money(moved_mwh(book, before.schedule, schedule)),
        energy_prices=book.grid.by_bus(day.prices.energy),
        reserve_prices=dict(zip(book.reserves, day.prices.reserve.tolist(), strict=True)),
        schedule=schedule_by_name(day.quantities),
        flows=flows_by_name(book, flows),
        binding=binding,
        unserved_mw=schedule.unserved_mw(book).tolist(),
        reserve_short_mw=schedule.reserve_short_mw(book).sum(axis=0).tolist(),
    )
    named = (replace(each, message=f"{each.message} (in redispatch)") for each in violations)
    return replace(
        outcome,
        status=status,
        redispatch=record,
        violations=(*outcome.violations, *named),
        notes=(*outcome.notes, *(f"in redispatch, {note}" for note in found)),
    )
