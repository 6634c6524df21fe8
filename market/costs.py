"""What a schedule costs as offered, by plain arithmetic."""

import numpy as np

from poolmarket.market.book import OrderBook, column
from poolmarket.market.limits import ThermalTerms
from poolmarket.market.quantities import Flags, Floats
from poolmarket.market.schedule import Schedule


def start_costs(unit: ThermalTerms, on: Flags, hours: float) -> Floats:
    """What a unit pays for starting, in each period."""
    running = np.flatnonzero(on)
    off_hours = (running - np.append(-1, running[:-1]) - 1) * float(hours)
    off_hours[:1] += unit.initial_off_hours
    costs = np.zeros(len(on))
    costs[running] = unit.start_cost_after(off_hours) * (off_hours > 0)
    return costs


def energy_offer_costs(book: OrderBook, schedule: Schedule) -> Floats:
    """The offered cost of energy, no-load and starts: producer x period."""
    thermal = [
        book.hours * unit.hourly_cost(mw) * on + start_costs(unit, on, book.hours)
        for unit, on, mw in zip(book.thermal, schedule.on, schedule.thermal_mw, strict=True)
    ]
    farms = book.renewable_price * schedule.renewable_mw
    storage = column(book.storage, "cost_per_mwh") * np.abs(schedule.storage_mw)
    return np.vstack([*thermal, book.hours * farms, book.hours * storage])


def reserve_offer_costs(book: OrderBook, schedule: Schedule) -> Floats:
    """Each producer's reserve offer times its award."""
    awarded = book.reserve_price * schedule.producer_reserve_mw
    return book.hours * np.sum(awarded, axis=1)


def offer_cost(book: OrderBook, schedule: Schedule) -> float:
    """All offers and shortages, less the value of the priced load served."""
    hourly = (
        book.market.price_cap * schedule.unserved_mw(book).sum()
        + (book.reserve.shortage_price or 0.0) * schedule.reserve_short_mw(book).sum()
        - (column(book.loads, "price", 0.0) * schedule.load_mw).sum()
    )
    offered = energy_offer_costs(book, schedule).sum() + reserve_offer_costs(book, schedule).sum()
    return float(offered + book.hours * hourly)
