"""Every thermal unit's best period at given prices, all at once, with ramps left out."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from poolmarket.market.base.quantities import Flags, Floats, stacked
from poolmarket.market.book.order_book import THERMAL
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.resources.thermal.reserve import deadlines, offline_size_mw, reach_mw


class _Layer(NamedTuple):
    """One slice of each unit's room in each period."""

    product: Flags  # product x unit x period: which one fills it
    margin: Floats
    begin_mw: Floats
    width_mw: Floats


def _awards_mw(layers: list[_Layer], room_mw: Floats) -> Floats:
    filled = (each.product * np.clip(room_mw - each.begin_mw, 0, each.width_mw) for each in layers)
    return np.asarray(sum(filled))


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
        products, own = day.book.products, day.book.places(THERMAL)
        self.upward = products.upward[:, None, None]
        self.reserve_price = products.offer_price[:, own]
        self.limit_mw = products.limit_mw[:, own]
        self.total_mw = products.total_mw[own]
        self.upward_mw = np.minimum(self.total_mw, fleet.ramp_up_mw)
        self.reach_mw = reach_mw(day.book)
        self.deadlines = list(deadlines(day.book))
        self.starts_in_time = products.starts_in_time[:, :, None]
        self.offline_mw = np.minimum(self.limit_mw, offline_size_mw(day.book))
        self.by_unit = csr_array(
            (np.ones(count), (day.output.unit, np.arange(count))), shape=(len(units), count)
        )

    def best(
        self, energy: Floats, reserve: Floats
    ) -> tuple[list[Floats], list[Floats], list[Floats]]:
        """Profit, output and awards while on, for each of the three kinds of period.

        `reserve` is product x period. With several products it is a good day, not always the best.
        """
        margin = self._margin(reserve)
        up = self._layers(margin * self.upward, self.upward_mw)
        worth_mw = self._worth_mw(energy)
        beats_mw = [self._worth_mw(energy - layer.margin[self.blocks.unit]) for layer in up]
        down = []
        if not self.upward.all():
            down = self._layers(margin * ~self.upward, self.total_mw)
        # Output is also worth the downward reserve that it makes room for.
        for layer in down:
            lifted_mw = self._worth_mw(energy + layer.margin[self.blocks.unit])
            worth_mw = np.maximum(worth_mw, np.minimum(lifted_mw, layer.begin_mw + layer.width_mw))
        profits, outputs = [], []
        reserves: list[Floats] = []
        for span in self.spans:
            above = np.minimum(worth_mw, span - up[-1].begin_mw - up[-1].width_mw)
            for layer, mw in zip(up, beats_mw, strict=True):
                above = np.maximum(above, np.minimum(mw, span - layer.begin_mw))
            held = _awards_mw(up, span - above) + _awards_mw(down, above)
            earned = energy * (self.min_mw + above) + (margin * held).sum(axis=0)
            profits.append(self.hours * (earned - (self.fixed + self._cost(above))))
            outputs.append(self.min_mw + above)
            reserves.append(held)
        return profits, outputs, reserves

    def best_offline(self, reserve: Floats) -> tuple[Floats, Floats]:
        """Profit and awards while off."""
        margin = self._margin(reserve) * self.starts_in_time
        best = np.arange(len(margin))[:, None, None] == margin.argmax(axis=0)
        held = self.offline_mw * (best & (margin > 0))
        return self.hours * (margin * held).sum(axis=0), held

    def _margin(self, reserve: Floats) -> Floats:
        return np.maximum(reserve.reshape(len(self.upward), 1, -1) - self.reserve_price, 0)

    def _worth_mw(self, price: Floats) -> Floats:
        return self.by_unit @ (self.blocks.width_mw * (self.blocks.price < price))

    def _layers(self, margin: Floats, total_mw: Floats) -> list[_Layer]:
        """The awards that a unit would take if it had the room, the most profitable first."""
        layers = []
        taken_mw = np.zeros(margin.shape)
        margin = margin * (self.limit_mw > 0)
        wanted = margin > 0
        order = np.argsort(-margin, axis=0, kind="stable")
        for best in order[: max(int(wanted.sum(axis=0).max(initial=0)), 1)]:
            chosen = np.arange(len(margin))[:, None, None] == best
            begin_mw = taken_mw.sum(axis=0)
            left_mw = np.minimum(self.limit_mw, total_mw - begin_mw)
            for p, due in self.deadlines:
                in_time_mw = self.reach_mw[p] - taken_mw[due].sum(axis=0)
                left_mw[due] = np.minimum(left_mw[due], in_time_mw)
            new_mw = np.where(chosen & wanted, np.clip(left_mw, 0, self.span_mw), 0.0)
            taken_mw += new_mw
            layers.append(
                _Layer(chosen, (margin * chosen).sum(axis=0), begin_mw, new_mw.sum(axis=0))
            )
        return layers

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
