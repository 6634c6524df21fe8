"""Pumped storage and batteries."""

from typing import Any

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Floats, Ints, tidy, tidy_sum
from poolmarket.market.book.headroom import reserve_room_mw, storage_footroom_mw
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.book.order_book import STORAGE, OrderBook, column
from poolmarket.market.book.schedule import Dispatch
from poolmarket.market.model.sparse import Index, Terms, values_at
from poolmarket.market.resources.resource import Part, Resource, Stated
from poolmarket.market.resources.storage.formulation import Mode, add_storage
from poolmarket.market.resources.storage.usable import Power, stated_power, usable_power


class StoragePart(Part):
    generate: Mode
    pump: Mode
    stored_mwh: Index

    def add_limits(self) -> None:
        given = self.build.given.kinds[STORAGE] if self.build.given else None
        in_market = self.build.for_search
        power = usable_power(self.book, in_market=in_market)
        if given is not None:  # which may break the reservoir's limits
            flow_mw = np.abs(given.mw).max(axis=1, keepdims=True)
            pairs = zip(power, stated_power(self.book), strict=True)
            power = Power(*(np.minimum(mw + 2 * flow_mw, stated) for mw, stated in pairs))
        columns = add_storage(self.model, self.book, self.reserve, given, power)
        self.generate, self.pump, self.stored_mwh = columns
        self.mw = [(1, self.generate.mw), (-1, self.pump.mw)]

    def cover(self) -> Terms:
        return [*self.mw, (1, self.up)]

    def read(self, book: OrderBook, x: Floats) -> Dispatch:
        def flow_mw(mode: Mode) -> Floats:
            return np.where(values_at(x, mode.active) > 0.5, values_at(x, mode.mw), 0.0)

        net_mw = flow_mw(self.generate) - flow_mw(self.pump)
        mw = tidy(np.where(np.abs(net_mw) > ROUNDING, net_mw, 0))
        counted = values_at(x, self.generate.machines) + values_at(x, self.pump.machines)
        least_mw = np.where(
            mw > 0, column(book.storage, "generate_min_mw"), column(book.storage, "pump_min_mw")
        )
        # Without a minimum load the count is no decision, and need not be whole.
        most = np.where(least_mw > 0, np.round(counted).clip(1), np.inf)
        machines = np.minimum(fewest_machines(book, mw), most).astype(int)
        return Dispatch(mw, self.read_awards(x), {"machines": machines}, book.products.upward)

    def decisions(self, dispatch: Dispatch) -> list[tuple[Index, Any]]:
        found: list[tuple[Index, Any]] = []
        for mode, active in [(self.generate, dispatch.mw > 0), (self.pump, dispatch.mw < 0)]:
            machines = np.where(active, dispatch.decisions["machines"], 0)
            found += [(mode.active, active), (mode.machines, machines)]
        return found

    def hold_near(self, dispatch: Dispatch, epsilon_mw: float) -> None:
        self.hold_columns(self.generate.mw, dispatch.mw, epsilon_mw)
        self.hold_columns(self.pump.mw, -dispatch.mw, epsilon_mw)
        self.hold_columns(self.reserve, dispatch.awards_mw, epsilon_mw)

    def promised(self) -> dict[str, Terms]:
        return super().promised() | {"stored_mwh": [(1, self.stored_mwh)]}


class StorageResource(Resource):
    kind = STORAGE
    offer_type = StorageOffer
    part_type = StoragePart
    has_integers = True

    def offered_cost(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        generating, pumping = (column(book.storage, key) for key in ("generate_cost", "pump_cost"))
        return book.hours * (np.where(dispatch.mw > 0, generating, pumping) * np.abs(dispatch.mw))

    def capacity_mw(self, book: OrderBook) -> Floats:
        return column(book.storage, "units") * book.table(book.storage, "generate_max_mw")

    def intake_mw(self, book: OrderBook) -> Floats:
        return column(book.storage, "units") * book.table(book.storage, "pump_max_mw")

    def quantities(self, book: OrderBook, dispatch: Dispatch) -> list[dict[str, Floats]]:
        plants = zip(book.storage, dispatch.mw, dispatch.decisions["machines"], strict=True)
        return [
            {key: tidy_sum(values) for key, values in plant.water(mw, book.hours).items()}
            | {"machines": machines}
            for plant, mw, machines in plants
        ]

    def given(self, book: OrderBook, stated: Stated) -> Dispatch:
        mw = np.where(np.abs(stated("mw")) > ROUNDING, stated("mw"), 0.0)
        machines = stated("machines")
        machines = np.where(np.isnan(machines), fewest_machines(book, mw), machines)
        return Dispatch.without_reserve(book, mw, machines=machines.astype(int))

    def reserve_room_mw(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        return reserve_room_mw(book.storage, dispatch.mw, book.hours)

    def footroom_mw(self, book: OrderBook, dispatch: Dispatch) -> Floats:
        plants = zip(book.storage, dispatch.mw, strict=True)
        rows = [storage_footroom_mw(plant, mw, book.hours) for plant, mw in plants]
        return np.array(rows).reshape(dispatch.mw.shape)


def fewest_machines(book: OrderBook, storage_mw: Floats) -> Ints:
    """The fewest machines that can carry each flow."""
    each_mw = np.where(
        storage_mw > 0, column(book.storage, "generate_max_mw"), column(book.storage, "pump_max_mw")
    )
    needed = np.ceil((np.abs(storage_mw) - ROUNDING) / np.maximum(each_mw, ROUNDING))
    return np.clip(needed, 0, column(book.storage, "units")).astype(int)
