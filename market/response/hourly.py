"""Every thermal unit's best period at given prices, all at once, with ramps left out."""

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.quantities import Floats, stacked
from poolmarket.market.book.order_book import column, varying
from poolmarket.market.formulation.day import DayModel


class Hourly:
    def __init__(self, day: DayModel) -> None:
        fleet = day.fleet
        self.blocks = day.output
        self.hours = day.book.hours
        units = day.book.thermal
        count = len(day.output.unit)
        self.min_mw = fleet.min_mw
        self.span_mw = fleet.span_mw
        # In an ordinary period, in the first one on, and in the last.
        self.spans = [
            np.minimum(fleet.span_mw, mw) for mw in (np.inf, fleet.start_mw, fleet.stop_mw)
        ]
        at_minimum = [unit.hourly_cost(np.array(unit.min_mw)) for unit in units]
        self.fixed = stacked(at_minimum)
        self.reserve_price = varying(units, "reserve_price")
        self.reserve_mw = np.minimum(column(units, "reserve_max_mw"), fleet.ramp_up_mw)
        self.by_unit = csr_array(
            (np.ones(count), (day.output.unit, np.arange(count))), shape=(len(units), count)
        )

    def best(
        self, energy: Floats, reserve: Floats
    ) -> tuple[list[Floats], list[Floats], list[Floats]]:
        """Profit, output and reserve while on, for each of the three kinds of period."""
        blocks = self.blocks
        margin = np.maximum(reserve - self.reserve_price, 0)
        worth_mw = self.by_unit @ (blocks.width_mw * (blocks.price < energy))
        beats_reserve_mw = self.by_unit @ (
            blocks.width_mw * (blocks.price < energy - margin[blocks.unit])
        )
        profits, outputs, reserves = [], [], []
        for span in self.spans:
            above = np.minimum(np.clip(span - self.reserve_mw, beats_reserve_mw, worth_mw), span)
            held = np.minimum(span - above, self.reserve_mw) * (margin > 0)
            cost = self.fixed + self._cost(above)
            profits.append(self.hours * (energy * (self.min_mw + above) + margin * held - cost))
            outputs.append(self.min_mw + above)
            reserves.append(held)
        return profits, outputs, reserves

    def merit_price(self, demand_mw: Floats) -> Floats:
        """The average cost at full load of the last unit needed."""
        full_mw = (self.min_mw + self.span_mw).max(axis=1)
        average = (self.fixed + self._cost(self.span_mw)).max(axis=1) / np.maximum(full_mw, 1e-6)
        order = np.argsort(average, kind="stable")
        needed = np.searchsorted(np.cumsum(full_mw[order]), demand_mw)
        return average[order][np.minimum(needed, len(order) - 1)]

    def _cost(self, above_mw: Floats) -> Floats:
        blocks = self.blocks
        filled = np.clip(above_mw[blocks.unit] - blocks.begin_mw, 0, blocks.width_mw)
        return self.by_unit @ (blocks.price * filled)
