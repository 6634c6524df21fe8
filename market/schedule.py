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
    reserve_mw: Floats  # of thermal units
    renewable_mw: Floats
    storage_mw: Floats  # generation less pumping
    machines: Ints  # running, in the mode that the sign of storage_mw gives
    load_mw: Floats  # served
    link_mw: Floats
    plant_reserve_mw: Floats  # of renewables, then storage
    own_values: Floats = field(default_factory=lambda: np.zeros(0))  # of an extension's variables

    @property
    def producer_mw(self) -> Floats:
        return np.vstack([self.thermal_mw, self.renewable_mw, self.storage_mw])

    @property
    def producer_reserve_mw(self) -> Floats:
        return np.vstack([self.reserve_mw, self.plant_reserve_mw])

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
        return _beyond_rounding(book.reserve_mw - self.producer_reserve_mw.sum(axis=0))

    def quantities(self, book: OrderBook) -> dict[str, dict[str, Floats]]:
        """The same numbers by participant's name, then by quantity."""
        every_mw = np.vstack([self.producer_mw, self.load_mw])
        found = {p.name: {"mw": mw} for p, mw in zip(book.participants, every_mw, strict=True)}
        for offers, quantity, values in [
            (book.thermal, "on", self.on.astype(int)),
            (book.thermal, "reserve_mw", self.reserve_mw),
            (book.renewables, "offered_mw", book.offered_mw),
        ]:
            for offer, row in zip(offers, values, strict=True):
                found[offer.name][quantity] = row
        for farm, mw in zip(book.renewables, self.renewable_mw, strict=True):
            if farm.inflow_mw is not None:
                level = farm.stored_mwh(mw, book.hours)
                spilled_mw = (farm.water_mwh(mw, book.hours) - level) / book.hours
                found[farm.name] |= _rounded({"stored_mwh": level, "spilled_mw": spilled_mw})
        for store, mw, running in zip(book.storage, self.storage_mw, self.machines, strict=True):
            found[store.name] |= _rounded(store.water(mw, book.hours)) | {"machines": running}
        for plant, held_mw in zip(book.plants, self.plant_reserve_mw, strict=True):
            if plant.reserve_max_mw or held_mw.any():
                found[plant.name]["reserve_mw"] = held_mw
        return found


def fewest_machines(book: OrderBook, storage_mw: Floats) -> Ints:
    """The fewest machines that can carry each flow."""
    each_mw = np.where(
        storage_mw > 0, column(book.storage, "generate_max_mw"), column(book.storage, "pump_max_mw")
    )
    needed = np.ceil((np.abs(storage_mw) - ROUNDING) / np.maximum(each_mw, ROUNDING))
    return np.clip(needed, 0, column(book.storage, "units")).astype(int)


def _rounded(quantities: dict[str, Floats]) -> dict[str, Floats]:
    return {key: np.round(values, 7) + 0.0 for key, values in quantities.items()}


def _beyond_rounding(mw: Floats) -> Floats:
    return tidy(np.where(mw > ROUNDING, mw, 0.0))
