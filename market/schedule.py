"""Who produces and consumes what in each period."""

from dataclasses import dataclass, field

import numpy as np

from poolmarket.market.book import OrderBook, column
from poolmarket.market.quantities import ROUNDING, Flags, Floats, Ints, tidy


@dataclass(frozen=True)
class Schedule:
    """Arrays of participant x period, in the order of the book."""

    on: Flags
    thermal_mw: Floats
    reserve_mw: Floats
    renewable_mw: Floats
    storage_mw: Floats  # generation less pumping
    machines: Ints  # running, in the mode that the sign of storage_mw gives
    load_mw: Floats  # served
    link_mw: Floats
    own_values: Floats = field(default_factory=lambda: np.zeros(0))  # of an extension's variables

    @property
    def producer_mw(self) -> Floats:
        return np.vstack([self.thermal_mw, self.renewable_mw, self.storage_mw])

    def injected_mw(self, book: OrderBook) -> Floats:
        """Output less load: node x period."""
        return book.grid.by_node(book.participants, np.vstack([self.producer_mw, -self.load_mw]))

    def flows_mw(self, book: OrderBook) -> Floats:
        """On lines, then on links."""
        return tidy(book.grid.flows_mw(self.injected_mw(book), self.link_mw))

    def unserved_mw(self, book: OrderBook) -> Floats:
        """Firm load shed in each period."""
        return _beyond_rounding(np.sum((book.load_mw - self.load_mw)[book.firm], axis=0))

    def reserve_short_mw(self, book: OrderBook) -> Floats:
        return _beyond_rounding(book.reserve_mw - self.reserve_mw.sum(axis=0))

    def stored_mwh(self, book: OrderBook) -> Floats:
        """Each plant's level at each period's end."""
        plants = zip(book.storage, self.storage_mw, strict=True)
        levels = [plant.stored_mwh(mw, book.hours) for plant, mw in plants]
        return np.array(levels).reshape(self.storage_mw.shape)

    def quantities(self, book: OrderBook) -> dict[str, dict[str, Floats]]:
        """The same numbers by participant's name, then by quantity."""
        every_mw = np.vstack([self.producer_mw, self.load_mw])
        found = {p.name: {"mw": mw} for p, mw in zip(book.participants, every_mw, strict=True)}
        for offers, quantity, values in [
            (book.thermal, "on", self.on.astype(int)),
            (book.thermal, "reserve_mw", self.reserve_mw),
            (book.renewables, "offered_mw", book.offered_mw),
            (book.storage, "stored_mwh", np.round(self.stored_mwh(book), 7) + 0.0),
            (book.storage, "machines", self.machines),
        ]:
            for offer, row in zip(offers, values, strict=True):
                found[offer.name][quantity] = row
        return found


def fewest_machines(book: OrderBook, storage_mw: Floats) -> Ints:
    """The fewest machines that can carry each flow."""
    each_mw = np.where(
        storage_mw > 0, column(book.storage, "generate_max_mw"), column(book.storage, "pump_max_mw")
    )
    needed = np.ceil((np.abs(storage_mw) - ROUNDING) / np.maximum(each_mw, ROUNDING))
    return np.clip(needed, 0, column(book.storage, "units")).astype(int)


def _beyond_rounding(mw: Floats) -> Floats:
    return tidy(np.where(mw > ROUNDING, mw, 0.0))
