"""The `[[reserve]]` and `[[zone]]` tables."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import ConfigDict, Field, PlainValidator, TypeAdapter, model_validator

from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import ROUNDING, per_period
from poolmarket.market.base.record import Capacity, NonNegative, Positive, Record, Text
from poolmarket.market.book.settings import Reserve

SPINNING = "spinning"  # the product of a case's [reserve] table


class Zone(Record):
    """A group of buses."""

    name: Text
    """The zone's name, unique among zones."""

    buses: tuple[Text, ...]
    """Its buses. A bus is in one zone at most."""


class DemandStep(Record):
    """Reserve from the end of the step before up to `up_to_mw`, which is worth one price."""

    up_to_mw: Capacity
    """Where the step ends, in MW counted from 0."""

    price: NonNegative
    """The cost of each MW of the step that is missing for an hour."""


class ReserveProduct(Reserve):
    """One of several `[[reserve]]` tables."""

    alternatives = (
        (("mw",), ("share_of_demand",)),
        (("demand_curve",), ("mw",)),
        (("demand_curve",), ("share_of_demand",)),
        (("demand_curve",), ("shortage_price",)),
    )

    name: Text
    """The product's name, unique among products."""

    mw: Capacity | None = None
    """The requirement, in MW. Give this, `share_of_demand` or `demand_curve`."""

    share_of_demand: NonNegative | None = None
    """The requirement as a share of the net load that has no price, in the product's zones."""

    direction: Literal["up", "down"] = "up"
    """Whether a provider stands ready to raise its output or to lower it."""

    demand_curve: Annotated[tuple[DemandStep, ...], Field(min_length=1)] | None = None
    """An operating reserve demand curve (ORDC), as `[{ up_to_mw, price }, ...]` with falling
    prices. The last `up_to_mw` is the requirement, and each missing MW costs the price of its step.
    """

    minutes: Positive | None = None
    """The time within which it must be delivered, so that a thermal unit's ramp limits its award.
    Without it there is no such limit.
    """

    zones: Annotated[tuple[Text, ...], Field(min_length=1)] | None = None
    """The zones in which it must be held. Without them it may be held anywhere."""

    providers: tuple[Text, ...] | None = None
    """Who may hold it, by name, owner, technology or kind. Without this, all who offer reserve."""

    offline: bool = False
    """Whether thermal units that are off may hold it too (non-spinning reserve), if their
    `start_minutes` are within its `minutes`. Only for an upward product with `minutes`.
    """

    counts_towards: tuple[Text, ...] = ()
    """Other products whose requirements its awards also meet (a cascade). They must share its
    direction and cover its zones. It does not count towards what they count towards.
    """

    real_time: bool = False
    """Whether it is bought again in real time. It needs `shortage_price` or `demand_curve`."""

    @classmethod
    def kept_beside(cls, key: str, stated: Mapping[str, Any]) -> dict[str, Any]:
        """A shortage price takes the place of a curve's prices, but not of its requirement."""
        curve = stated.get("demand_curve")
        if key != "shortage_price" or not isinstance(curve, list | tuple) or not curve:
            return {}
        last = curve[-1]
        return {"mw": dict(last).get("up_to_mw")} if isinstance(last, dict | Record) else {}

    @model_validator(mode="after")
    def _has_requirement(self) -> Self:
        if self.mw is None and self.share_of_demand is None and self.demand_curve is None:
            raise ValueError("the requirement is missing; add mw, share_of_demand or demand_curve")
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.name == "file":
            raise ValueError("the name is taken, since a table with file is a series; rename it")
        if self.offline and self.direction == "down":
            raise ValueError("offline is for an upward product; remove offline or direction")
        if self.offline and self.minutes is None:
            raise ValueError("offline needs minutes, the time in which a unit must start; add it")
        if self.real_time and self.shortage_price is None and self.demand_curve is None:
            raise ValueError("real_time needs shortage_price or demand_curve; add one")
        periods = min((len(values) for _, values in self.lists()), default=1)
        for before, after in pairwise(self.demand_curve or ()):
            if after.price > before.price:
                raise ValueError(
                    f"demand_curve must fall in price, but {number(after.price)} follows "
                    f"{number(before.price)}; list the dearest step first"
                )
            low, high = per_period(before.up_to_mw, periods), per_period(after.up_to_mw, periods)
            if (falls := np.flatnonzero(high < low - ROUNDING)).size:
                t = falls[0]
                when = f" in period {t + 1}" if periods > 1 else ""
                raise ValueError(
                    f"demand_curve must rise in up_to_mw, but {number(high[t])} follows "
                    f"{number(low[t])}{when}; give each step's end, counted from 0 MW"
                )
        return self


def as_product(name: str, reserve: Reserve) -> ReserveProduct:
    """A `[reserve]` table is a product with every other key at its default."""
    if isinstance(reserve, ReserveProduct):
        return reserve
    return ReserveProduct.model_construct(name=name, **reserve.stated())


_LISTED = TypeAdapter(tuple[ReserveProduct, ...], config=ConfigDict(defer_build=True))


def _one_or_several(value: Any) -> Any:
    if isinstance(value, ReserveProduct):
        return (value,)
    if isinstance(value, list | tuple):
        return _LISTED.validate_python(value) or None
    for key in value if isinstance(value, dict) else ():
        if key in ReserveProduct.model_fields and key not in Reserve.model_fields:
            raise ValueError(
                f"{key} is a key of named products, and [reserve] is plain spinning reserve; "
                "write [[reserve]], with a name"
            )
    return None if value is None else Reserve.model_validate(value)


Reserves: TypeAlias = Annotated[
    Reserve | tuple[ReserveProduct, ...] | None, PlainValidator(_one_or_several)
]


def by_name(reserves: Reserves) -> dict[str, Reserve]:
    """A case's products, in the order of their names; none if it buys no reserve."""
    if isinstance(reserves, tuple):
        return {product.name: product for product in sorted(reserves, key=lambda p: p.name)}
    return {SPINNING: reserves} if reserves else {}
