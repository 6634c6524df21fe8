"""What holds each producer back in one period of the closest schedule: its bus, and why."""

from collections.abc import Iterator

import numpy as np

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import Flags, in_period
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.order_book import RENEWABLE, THERMAL, OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.resources.thermal.reserve import reach_mw

_NEAR_MW = 1e-4
_RAMPS = ("ramp_up_mw_per_hour", "ramp_down_mw_per_hour")


def _near(value: float, limit: float | None) -> bool:
    return limit is not None and abs(value - limit) <= _NEAR_MW


def against_more(book: OrderBook, schedule: Schedule, t: int) -> Iterator[tuple[str, str]]:
    """Why there is no more supply or reserve. Units at their full size go without saying."""
    for s, plant in enumerate(book.storage):
        mw = schedule.storage_mw[s, t]
        if mw < 0:
            yield (
                plant.bus,
                f"{plant.name} pumps {number(-mw, 3)} MW ({plant.end_key}, reservoir limits)",
            )
        elif mw < plant.units * plant.generate_max_mw - _NEAR_MW:
            yield (
                plant.bus,
                f"{plant.name} generates only {number(mw, 3)} MW (stored energy, machine limits)",
            )
    for i, farm in enumerate(book.renewables):
        carried = schedule.renewable_mw[i, t] + schedule.kinds[RENEWABLE].reserve_mw[i, t]
        keys = [key for key in ("energy_budget_mwh", "inflow_mw") if key in farm.stated()]
        if keys and carried < book.offered_mw[i, t] - _NEAR_MW:
            cause = f"its water: {', '.join(keys)}"
            yield farm.bus, f"{farm.name} carries only {number(carried, 3)} MW ({cause})"
    max_mw = book.table(book.thermal, "max_mw")[:, t]
    reserve_mw = schedule.kinds[THERMAL].reserve_mw[:, t]
    for g in np.argsort([-unit.peak_mw for unit in book.thermal], kind="stable"):
        unit = book.thermal[g]
        on = schedule.on[g]
        carried = schedule.thermal_mw[g, t] + reserve_mw[g]
        if not book.available[g, t]:
            yield unit.bus, f"{unit.name} is out (max_mw)"
        elif not on[t]:
            yield unit.bus, f"{unit.name} is off ({_why_off(unit, book.hours)})"
        elif carried < unit.peak_mw - _NEAR_MW:
            cause = _why_low(unit, on, t, carried, reserve_mw[g], max_mw[g])
            yield unit.bus, f"{unit.name} carries only {number(carried, 3)} MW ({cause})"


def against_reserve(book: OrderBook, schedule: Schedule, p: int, t: int) -> Iterator[str]:
    """Why there is no more of one reserve product."""
    products = book.products
    if not products.listed:
        yield from (text for _, text in against_more(book, schedule, t))
        return
    meets = products.meets[p]
    same_way = products.upward == products.upward[p]
    ramp_mw = reach_mw(book)[p]
    held_mw = schedule.awards_mw[:, :, t]
    for i in np.argsort(-held_mw[meets].sum(axis=0), kind="stable").tolist():
        offer = book.producers[i]
        most_mw = products.most_mw(meets)[i, 0]
        if not most_mw:
            continue
        own_mw = held_mw[meets, i].sum()
        is_unit = i < len(book.thermal)
        due_mw = held_mw[same_way & (products.minutes <= products.minutes[p]), i].sum()
        if is_unit and not book.available[i, t]:
            cause = "it is out"
        elif _near(own_mw, most_mw) or _near(held_mw[same_way, i].sum(), products.total_mw[i, 0]):
            cause = "reserve_max_mw"
        elif is_unit and not schedule.on[i, t]:
            cause = f"it is off: {_why_off(book.thermal[i], book.hours)}"
        elif is_unit and _near(due_mw, ramp_mw[i, 0]):
            cause = f"its ramp in {number(products.minutes[p])} minutes"
        else:
            side = "above" if products.upward[p] else "below"
            cause = f"no more room {side} its {number(schedule.producer_mw[i, t], 3)} MW"
        yield f"{offer.name} holds {number(own_mw, 3)} MW ({cause})"


def against_less(book: OrderBook, schedule: Schedule, t: int) -> Iterator[tuple[str, str]]:
    """Why there is no less supply."""
    for s, plant in enumerate(book.storage):
        mw = schedule.storage_mw[s, t]
        if mw > 0:
            yield (
                plant.bus,
                f"{plant.name} generates {number(mw, 3)} MW ({plant.end_key}, reservoir limits)",
            )
        elif -mw < plant.units * plant.pump_max_mw - _NEAR_MW:
            yield (
                plant.bus,
                f"{plant.name} pumps only {number(-mw, 3)} MW (room to store, machine limits)",
            )
    for g in np.argsort(-schedule.thermal_mw[:, t], kind="stable"):
        unit = book.thermal[g]
        mw = schedule.thermal_mw[g, t]
        if mw > 0:
            causes = ["min_mw" if _near(mw, unit.min_mw) else "its ramps"]
            if in_period(unit.must_run, int(t)):
                causes.append("must_run")
            else:
                causes += _minimum_times(unit, book.hours)
            yield unit.bus, f"{unit.name} runs at {number(mw, 3)} MW ({', '.join(causes)})"
    for farm, mw in zip(book.renewables, book.uncurtailable_mw[:, t], strict=True):
        if mw > 0:
            yield farm.bus, f"{farm.name} cannot be curtailed below {number(mw, 3)} MW"


def _minimum_times(unit: ThermalOffer, hours: float) -> list[str]:
    times = {key: getattr(unit, key) for key in ("min_up_hours", "min_down_hours")}
    return [f"{key} {number(time)}" for key, time in times.items() if time > hours]


def _why_off(unit: ThermalOffer, hours: float) -> str:
    causes = [f"min_mw {number(unit.min_mw)}"] if unit.min_mw else []
    ramps = [f"{key} {number(getattr(unit, key))}" for key in _RAMPS if key in unit.stated()]
    causes += ramps
    if ramps and unit.initial_mw is not None:
        causes.append(f"initial_mw {number(unit.initial_mw)}")
    return ", ".join(causes + _minimum_times(unit, hours)) or "its state before the day"


def _why_low(
    unit: ThermalOffer, on: Flags, t: int, carried: float, reserve_mw: float, max_mw: float
) -> str:
    started = not (on[t - 1] if t else unit.initially_on)
    stopping = t + 1 < len(on) and not on[t + 1]
    ramps = [k for k in _RAMPS if k in unit.stated()]
    causes = {
        "max_mw": _near(carried, max_mw),
        "start_max_mw": started and _near(carried, unit.start_max_mw),
        "stop_max_mw": stopping and _near(carried, unit.stop_max_mw),
        "reserve_max_mw": _near(reserve_mw, unit.reserve_total_mw),
    }
    binding = [key for key, binds in causes.items() if binds]
    return ", ".join(binding or ramps) or "no more is needed of it"
