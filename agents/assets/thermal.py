"""A thermal unit."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from poolmarket.agents.assets.asset import Output, OwnDay
from poolmarket.agents.assets.heat_rates import Burner
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.base.quantities import ROUNDING, Floats, Ints, in_period, per_period, stacked
from poolmarket.market.base.record import Count, Number, Positive, Record, Series
from poolmarket.market.book.offers import ThermalOffer, cost_in_blocks
from poolmarket.market.book.thermal_terms import (
    Block,
    Blocks,
    StartStep,
    ThermalTerms,
    first_periods,
    start_costs,
    stop_costs,
)


class Quadratic(Record):
    """a + b*P + c*P^2 an hour, when on."""

    a: Series = 0.0
    """The fixed cost of an hour on."""

    b: Series = 0.0
    """The cost per MWh."""

    c: Number = 0.0
    """The cost per MW² for an hour."""

    def at(self, mw: Any, period: Ints | int | None = None) -> Any:
        return in_period(self.a, period) + in_period(self.b, period) * mw + self.c * mw**2


class Cooling(Record):
    """What a start costs on top of `start_cost`: cost * (1 - exp(-hours off / hours))."""

    cost: Number
    """The extra cost of a start from fully cold."""

    hours: Positive
    """The time constant of the cooling, in hours."""


class Thermal(Burner):
    """Its true cost is `cost`, or `blocks` or `heat_rate` with `no_load_cost`."""

    offer_type = ThermalOffer
    strategy_kinds = ("truthful", "markup", "withholding")
    alternatives = (
        (("cost", "segments"), ("blocks", "no_load_cost")),
        (("heat_rate",), ("cost", "segments")),
        (("heat_rate",), ("blocks",)),
        (("reserve_price",), ("reserve_price_share",)),
    )

    cost: Quadratic | None = None
    """The true cost of an hour on at P MW, as `{ a, b, c }`: a + b*P + c*P². With none of this,
    `blocks` and `heat_rate`, energy costs only `variable_cost`.
    """

    segments: Annotated[Count, Field(le=1000)] = 3
    """`cost` is offered in this many equal blocks, from `min_mw` to the day's largest `max_mw`.
    Each block is priced at the slope of the curve's chord across it.
    """

    blocks: Blocks | None = None
    """A piecewise linear cost in place of `cost`, as `[{ up_to_mw, price }, ...]` from 0 MW to at
    least `max_mw`. Blocks fill in order, even if their prices fall.
    """

    reserve_price_share: Number | None = None
    """In place of `reserve_price`: the reserve offer as a share of the highest block price, before
    any markup.
    """

    start_cooling: Cooling | None = None
    """A start-up cost that grows as the unit cools, as `{ cost, hours }`. On top of `start_cost`, a
    start costs exactly cost * (1 - exp(-hours off / hours)).
    """

    @model_validator(mode="after")
    def _blocks_cover_the_range(self) -> Self:
        if self.blocks:
            self._require_blocks_reach_max(self.blocks)
        return self

    @model_validator(mode="before")
    @classmethod
    def _one_fixed_cost(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("cost") is not None and "no_load_cost" in data:
            raise ValueError("cost and no_load_cost do not go together; put it in cost.a")
        return data

    def _in_money(self) -> Self:
        """The same unit with fuel, carbon and `variable_cost` added into its other costs."""
        return self.model_copy(update=self._costs_in_money(self.blocks, self.cost or Quadratic()))

    def lists(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        """Its own series, and those of its cost curve."""
        yield from super().lists()
        if self.cost:
            yield from ((f"cost.{key}", values) for key, values in self.cost.lists())

    def hourly_cost(self, mw: Floats, period: Ints | int | None = None) -> Floats:
        """The true cost of an hour on at each output.

        Where costs vary, `period` says when each output is, from 0. By default there is one a
        period.
        """
        if self._has_added_costs:
            return self._in_money().hourly_cost(mw, period)
        fixed = in_period(self.no_load_cost, period)
        if self.blocks:
            return np.asarray(fixed + cost_in_blocks(self.blocks, 0.0, mw, period))
        return np.asarray(fixed + (self.cost or Quadratic()).at(mw, period))

    def start_cost_after(self, off_hours: Floats, period: Ints | int | None = None) -> Floats:
        """The true cost of a start after each of these times off, cooling included."""
        if self._has_added_costs:
            return self._in_money().start_cost_after(off_hours, period)
        stepped, cooling = super().start_cost_after(off_hours, period), self.start_cooling
        return stepped - cooling.cost * np.expm1(-off_hours / cooling.hours) if cooling else stepped

    def capped(self, cap_mw: Floats) -> Self:
        """The same unit, with at most this capacity in each period."""
        max_mw = np.minimum(per_period(self.max_mw, len(cap_mw)), cap_mw)
        return self.model_copy(update={"max_mw": tuple(max_mw.tolist())})

    def true_costs(self, day: OwnDay, hours: float) -> dict[str, float]:
        """Running, on its exact cost curve, and starts, with which stops count."""
        if self._has_added_costs:
            return self._in_money().true_costs(day, hours)
        on = day["on"] > 0
        return {
            "running": hours * float(self.hourly_cost(day["mw"][on], np.flatnonzero(on)).sum()),
            "starts": float((start_costs(self, on, hours) + stop_costs(self, on)).sum()),
        }

    def output(self, day: OwnDay) -> Output:
        """Its schedule, and how often it starts."""
        starts = np.diff(day["on"], prepend=float(self.initially_on)) > 0
        return Output(day["mw"], starts=int(starts.sum()))

    def state_after(self, day: OwnDay, hours: float) -> dict[str, Any]:
        """How long it has been on or off, and its last output and reserve."""
        on = day["on"] > 0
        switches = np.flatnonzero(on != on[-1])
        spell_hours = hours * (len(on) - 1 - switches.max(initial=-1))
        if not switches.size and on[-1] == self.initially_on:
            spell_hours += np.inf if self.initial_hours is None else abs(self.initial_hours)
        if not on[-1]:
            off_hours = -float(spell_hours) if np.isfinite(spell_hours) else None
            return {"initial_hours": off_hours, "initial_mw": None, "initial_reserve_mw": 0.0}
        return {
            "initial_hours": float(spell_hours),
            "initial_mw": max(float(day["mw"][-1]), self.min_mw),
            "initial_reserve_mw": max(float(day["reserve_mw"][-1]), 0.0),
        }

    def offer(self, context: Context) -> ThermalOffer:
        """The truthful offer: its cost curve in blocks, and its start costs in steps."""
        if self._has_added_costs:
            return self._in_money().offer(context)
        terms = dict(self._terms(ThermalTerms, context.periods))
        blocks = self.blocks
        if blocks is None:
            blocks = self._chords(per_period(self.max_mw, context.periods).max())
            at_minimum = self.hourly_cost(np.array(self.min_mw), np.arange(context.periods))
            terms |= {"no_load_cost": at_minimum, "blocks_from_mw": self.min_mw}
        blocks = first_periods(blocks, context.periods)
        if self.reserve_price_share is not None:
            highest = stacked([block.price for block in blocks]).max(axis=0)
            terms["reserve_price"] = self.reserve_price_share * highest.squeeze()
        if self.start_cooling:
            terms["start_cost"] = self._cooling_steps(context)
        elif "start_cost" in terms:
            terms["start_cost"] = first_periods(self.start_cost, context.periods)
        return ThermalOffer(**terms, blocks=blocks)

    def _cooling_steps(self, context: Context) -> tuple[StartStep, ...]:
        """A step at each time off that the day allows, so that the offer is the exact curve."""
        within = np.arange(context.periods + 1) * context.market.period_minutes / 60
        off_hours = np.unique(np.append(within[1:], self.initial_off_hours + within))
        costs = np.round(self.start_cost_after(off_hours[:, None], np.arange(context.periods)), 6)
        if np.isinf(off_hours[-1]):  # off for very long
            off_hours[-1] = 2 * within[-1]
        differs = (np.diff(costs, axis=0, prepend=np.nan) != 0).any(axis=1)
        new = differs & (np.diff(off_hours, prepend=-1) > 1e-8)
        return tuple(
            StartStep(off_hours=hours, cost=cost.squeeze())
            for hours, cost in zip(off_hours[new], costs[new], strict=True)
        )

    def _chords(self, peak_mw: float) -> tuple[Block, ...]:
        """Equal blocks from the minimum up. With no range, one block at the tangent's slope."""
        cost = self.cost or Quadratic()
        segments = self.segments if cost.c and peak_mw > self.min_mw + ROUNDING else 1
        ends = np.linspace(self.min_mw, max(peak_mw, self.min_mw), segments + 1).tolist()
        return tuple(
            Block(up_to_mw=high, price=in_period(cost.b) + cost.c * (low + high))
            for low, high in pairwise(ends)
        )
