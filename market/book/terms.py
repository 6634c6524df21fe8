"""Who a participant is and what it can do: the keys that an asset and its offer share."""

from collections.abc import Iterator
from typing import Annotated, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from poolmarket.market.base.by_product import ByProduct, of_product
from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import (
    ROUNDING,
)
from poolmarket.market.base.record import (
    Capacity,
    LimitByProduct,
    NonNegative,
    Positive,
    Record,
    Series,
    SeriesByProduct,
    Text,
)

Efficiency: TypeAlias = Annotated[Positive, Field(le=1)]


class Participant(Record):
    """Anyone who buys or sells."""

    name: Text
    """The participant's name, unique in the case."""

    owner: Text | None = None
    """The company that owns it. Without one, it is its own company."""

    bus: Text = "system"
    """The bus (node) where it connects. In a case with no network, all buses are one node.
    Otherwise a line or link must reach the bus, or `islands` must list it.
    """

    @property
    def company(self) -> str:
        """The owner, which is the participant itself unless one is named."""
        return self.owner or self.name

    def _require_order(self, low: str, high: str) -> None:
        below, above = getattr(self, low), getattr(self, high)
        if below is not None and above is not None and below > above + ROUNDING:
            raise ValueError(
                f"{high} ({number(above)}) is below {low} ({number(below)}); "
                f"raise {high} or lower {low}"
            )


class RenewableTerms(Participant):
    """What a wind, solar or other renewable plant states in every offer."""

    min_mw: Capacity = 0.0
    """Output that cannot be curtailed, in MW. The plant always offers at least this much."""

    price: Series = 0.0
    """The offer price per MWh, which may be negative. It is no true cost."""


class ReserveTerms(Participant):
    """The reserve offer of a plant that holds none unless it says how much."""

    reserve_max_mw: LimitByProduct = 0.0
    """The most reserve that the whole plant offers, in MW: one number for the sum of its awards in
    each direction, or a table by product, in which a product left out is not offered. Renewables
    and imports hold upward reserve in unused capacity, so output plus reserve stays within their
    offer.
    """

    reserve_price: SeriesByProduct = 0.0
    """The reserve offer, per MW held for an hour: one for all products, or a table by product, in
    which a product left out costs 0. It needs `reserve_max_mw`.
    """

    def reserve_limit_mw(self, product: str) -> float:
        """The most that it offers of one product."""
        return float(of_product(self.reserve_max_mw, product, 0.0))

    @property
    def reserve_total_mw(self) -> float:
        """The limit on the sum of its awards in each direction."""
        if isinstance(self.reserve_max_mw, ByProduct):
            return float(sum(self.reserve_max_mw.values()))
        return self.reserve_max_mw

    @model_validator(mode="after")
    def _offers_reserve(self) -> Self:
        for key in sorted(self.model_fields_set & {"reserve_price", "reserve_hours"}):
            if "reserve_max_mw" not in self.model_fields_set:
                raise ValueError(f"{key} is set, but no reserve is offered; add reserve_max_mw")
        return self


class Shift(Record):
    """How far a load may move between the periods of a window."""

    up_mw: Capacity
    """The most that it may take above its `mw`, in MW."""

    down_mw: Capacity
    """The most that it may take below its `mw`, in MW. It never goes below 0."""

    window_hours: Positive = 24.0
    """The shifts sum to zero in each window of this many hours, rounded up to whole periods.
    Windows are counted from period 1, and the last may be short.
    """

    cost_per_mwh: NonNegative = 0.0
    """What each MWh moved away costs the load."""


class LoadTerms(Participant):
    """Demand: firm, shiftable, or worth `price` a MWh."""

    mw: Series
    """The demand, in MW. It may be negative."""

    price: Series | None = None
    """What a MWh is worth to the load, which is then served only where that pays. Without a price
    the load is firm.
    """

    shift: Shift | None = None
    """How far the operator may move a firm load in time. Without it the load stays where it is."""

    @model_validator(mode="after")
    def _may_shift(self) -> Self:
        if self.shift and self.price is not None:
            raise ValueError("shift is for a firm load; remove price or shift")
        if self.shift and np.min(self.mw) < 0:
            raise ValueError(
                "shift is for a load whose mw is never negative; make the injection another load"
            )
        return self

    def lists(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        """Each series given as a list, under its key."""
        yield from super().lists()
        if self.shift:
            yield from ((f"shift.{key}", values) for key, values in self.shift.lists())
