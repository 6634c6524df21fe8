"""Causes that arithmetic proves. Each check passes every case that has a schedule."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from poolmarket.market.base.errors import number, periods_text, some_of
from poolmarket.market.base.quantities import ROUNDING, Flags, ever, per_period
from poolmarket.market.book.order_book import THERMAL, OrderBook
from poolmarket.market.diagnosis import hints
from poolmarket.market.diagnosis.reach import Reach, reach_of
from poolmarket.market.resources import most_taken_mw, other_supply_mw
from poolmarket.market.resources.storage import fewest_machines
from poolmarket.market.resources.thermal.reserve import offline_size_mw, reach_mw
from poolmarket.market.validator.plants import water_violations
from poolmarket.market.validator.storage import plant_violations


def explain_simply(book: OrderBook) -> str | None:
    reach = reach_of(book)
    # A participant's own limits come before the system's balance.
    checks = (
        _must_run,
        _first_period,
        _final_levels,
        _fixed_storage,
        _too_little_water,
        _too_little_supply,
        _too_much_supply,
        _too_little_reserve,
    )
    return next(chain.from_iterable(check(book, reach) for check in checks), None)


def _mw(value: float) -> str:
    return f"{number(value, 5)} MW"


def _in_periods(failing: Flags, clauses: list[str], hint: str = "") -> str:
    first = int(np.argmax(failing))
    others = failing & (np.arange(failing.size) > first)
    also = f" Likewise in {periods_text(others)}." if others.any() else ""
    return f"period {first + 1}: {'; '.join(clauses)}.{also} {hint}".strip()


def _must_run(book: OrderBook, reach: Reach) -> Iterator[str]:
    fleet = reach.fleet
    for g, unit in enumerate(book.thermal):
        if not ever(unit.must_run):
            continue
        barred = ~fleet.may_run[g]
        was_on = np.append(unit.initially_on, fleet.must_run[g, :-1])
        for stop in np.flatnonzero(was_on & ~book.available[g]):
            barred[stop : stop + fleet.down_periods[g, 0]] = True
        for t in np.flatnonzero(barred & fleet.must_run[g]):
            yield (
                f"period {t + 1}: {unit.name} must run, but has not yet been off for its "
                f"min_down_hours of {number(unit.min_down_hours)}. Lower that, or drop must_run."
            )


def _first_period(book: OrderBook, reach: Reach) -> Iterator[str]:
    fleet = reach.fleet
    too_low = fleet.must_run[:, 0] & (fleet.initial_mw + fleet.ramp_up_mw < -ROUNDING)[:, 0]
    for g in np.flatnonzero(too_low):
        yield (
            f"period 1: {book.thermal[g].name} must stay on, but cannot climb from initial_mw to "
            "min_mw. Raise initial_mw or ramp_up_mw_per_hour."
        )
    for g, t in np.argwhere(reach.least_mw > fleet.min_mw + fleet.span_mw + ROUNDING):
        yield (
            f"period {t + 1}: {book.thermal[g].name} must stay on, but can only ramp down to "
            f"{_mw(reach.least_mw[g, t])}, above its max_mw. Raise ramp_down_mw_per_hour or max_mw."
        )


def _final_levels(book: OrderBook, reach: Reach) -> Iterator[str]:
    for plant in book.storage:
        idle_mwh = plant.stored_mwh(np.zeros(book.periods), book.hours)[-1]
        change_mwh = min(max(idle_mwh, plant.end_mwh), plant.end_max_mwh) - idle_mwh
        if change_mwh > 0:
            verb, other_mode, mw = "store", "generating", -plant.pump_max_mw
        else:
            verb, other_mode, mw = "release", "pumping", plant.generate_max_mw
        free = np.arange(book.periods) >= plant.periods_barred_after(other_mode, book.hours)
        most_mwh = abs(plant.stored_mwh(plant.units * mw * free, book.hours)[-1] - idle_mwh)
        advice = f"Move {plant.end_key} nearer to initial_mwh"
        if plant.leakage_per_hour:
            advice = f"Lower {plant.end_key} or leakage_per_hour"
        if abs(change_mwh) > most_mwh + ROUNDING:
            yield (
                f"storage {plant.name} must {verb} {number(abs(change_mwh))} MWh to go from "
                f"initial_mwh to {plant.end_key} by period {book.periods}, but can {verb} at most "
                f"{number(most_mwh)} MWh. {advice}."
            )


def _fixed_storage(book: OrderBook, reach: Reach) -> Iterator[str]:
    mw = np.array([per_period(plant.fixed_mw or 0.0, book.periods) for plant in book.storage])
    machines = fewest_machines(book, mw.reshape(-1, book.periods))
    for s, plant in enumerate(book.storage):
        if plant.fixed_mw is not None:
            for fault in plant_violations(plant, mw[s], machines[s], book.hours):
                yield f"a storage plant cannot follow its own fixed_mw: {fault}. Change that offer."


def _too_little_water(book: OrderBook, reach: Reach) -> Iterator[str]:
    for plant, least_mw in zip(book.renewables, book.uncurtailable_mw, strict=True):
        for fault in water_violations(plant, least_mw, book):
            yield (
                f"period {fault.period}: even at its min_mw, hydro {plant.name} {fault.message}. "
                "Give it more water, or ask less of it."
            )


def _too_little_supply(book: OrderBook, reach: Reach) -> Iterator[str]:
    movable = book.shifts.down_mw.sum(axis=0)
    supply = reach.most_mw.sum(axis=0) + other_supply_mw(book) - movable
    demand = book.firm_mw - movable - book.sheddable_mw.sum(axis=0)
    reserve = book.hard_spinning_mw
    failing = (demand > 0) & (demand + reserve > supply + ROUNDING)
    if failing.any():
        t = int(np.argmax(failing))
        plus = f" plus reserve {_mw(reserve[t])}" if reserve[t] > 0 else ""
        hard_mw = book.requirement_mw[:, t] * book.products.hard_spinning
        if plus and book.products.listed:
            plus += f" ({some_of(np.array(book.products.names)[hard_mw > 0].tolist())})"
        if movable[t] > 0:
            plus = f" (once {_mw(movable[t])} has shifted away){plus}"
        claim = f"demand {_mw(demand[t])}{plus} exceeds the {_mw(supply[t])} available"
        if demand[t] > supply[t] + ROUNDING:
            hint = hints.to_shed(book)
        else:
            hint = hints.to_lack_reserve(book, int(hard_mw.argmax()))
        yield _in_periods(failing, [claim, *reach.why_not_more(t)], hint)


def _too_much_supply(book: OrderBook, reach: Reach) -> Iterator[str]:
    taken = most_taken_mw(book)
    forced = reach.least_mw.sum(axis=0) + book.uncurtailable_mw.sum(axis=0)
    failing = forced > taken + ROUNDING
    if failing.any():
        t = int(np.argmax(failing))
        takers = "demand and pumping" if book.storage else "demand"
        claim = f"output cannot go below {_mw(forced[t])}, but {takers} can take {_mw(taken[t])}"
        if taken[t] < 0:
            claim = f"negative load injects {_mw(-taken[t])} more than {takers} can take"
        yield _in_periods(failing, [claim, *reach.why_not_less(t)], hints.TO_ABSORB)


def _too_little_reserve(book: OrderBook, reach: Reach) -> Iterator[str]:
    products = book.products
    units = book.places(THERMAL)
    for p in np.flatnonzero(~book.may_fall_short[:, 0] & book.requirement_mw.any(axis=1)).tolist():
        meets = products.meets[p]
        limit_mw = products.most_mw(meets)
        floor_mw = reach.fleet.min_mw
        if products.upward[p]:
            floor_mw = np.maximum(reach.least_mw, floor_mw)
        room_mw = np.minimum(np.maximum(reach.most_mw - floor_mw, 0), reach_mw(book)[meets].max(0))
        if (starts := products.starts_in_time[meets].any(axis=0)[:, None]).any():
            room_mw = np.maximum(room_mw, offline_size_mw(book) * starts)
        others_mw = limit_mw[units.stop :].sum()
        most = np.minimum(room_mw, limit_mw[units]).sum(axis=0) + others_mw
        failing = book.requirement_mw[p] > most + ROUNDING
        if not failing.any():
            continue
        t = int(np.argmax(failing))
        holders = "producers" if others_mw else "thermal units"
        narrowing = [
            k for k in ("zones", "providers") if getattr(products.records[p], k) is not None
        ]
        if narrowing:
            holders += f" within its {' and '.join(narrowing)}"
        limits = "reserve_max_mw"
        if np.isfinite(products.minutes[p]):
            limits += f" and {number(products.minutes[p])} minutes of ramping"
        claim = (
            f"{book.reserve_text(p)} {_mw(book.requirement_mw[p, t])} exceeds the {_mw(most[t])} "
            f"that {holders} can hold above their minimum and within {limits}"
        )
        yield _in_periods(failing, [claim, *reach.why_not_more(t)], hints.to_lack_reserve(book, p))
