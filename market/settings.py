"""The market's rules: how it clears, prices and settles."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from poolmarket.market.errors import suggest
from poolmarket.market.record import Capacity, Count, NonNegative, Number, Positive, Record

PRICING_RULES = ("highest-offer", "marginal")
_UNSUPPORTED_RULES = ("relaxed", "convex-hull", "average-incremental", "pay-as-bid")
MOST_PERIODS = 200_000  # a leap year of 5-minute periods is 105,408


def _pricing_rule(name: Any) -> str:
    if name in _UNSUPPORTED_RULES:
        raise ValueError(f"{name!r} is not supported yet; use {' or '.join(PRICING_RULES)}")
    if name not in PRICING_RULES:
        raise ValueError(f"{name!r} is not a pricing rule; {suggest(str(name), PRICING_RULES)}")
    return str(name)


class Market(Record):
    """The `[market]` table."""

    period_minutes: Annotated[Positive, Field(le=1440)] = 60.0
    periods: Annotated[Count, Field(le=MOST_PERIODS)] | None = None
    objective: Literal["cost", "producer-benefit"] = "cost"
    pricing: Annotated[str, PlainValidator(_pricing_rule)] = "marginal"
    make_whole: Literal["day", "none"] = "day"
    shortage: Literal["error", "price"] = "error"
    price_cap: Number = 10_000.0
    price_floor: Number = -500.0
    gap: Annotated[NonNegative, Field(lt=1)] = 1e-4

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.price_floor > self.price_cap:
            raise ValueError(
                f"price_floor {self.price_floor:g} is above price_cap {self.price_cap:g}; "
                "lower the floor or raise the cap"
            )
        return self


class Reserve(Record):
    """The `[reserve]` table: the spinning requirement."""

    alternatives = ((("mw",), ("share_of_demand",)),)

    mw: Capacity | None = None
    share_of_demand: NonNegative | None = None
    shortage_price: NonNegative | None = None
    pricing: Literal["pay-as-bid"] | None = None

    @model_validator(mode="after")
    def _has_requirement(self) -> Self:
        if self.mw is None and self.share_of_demand is None:
            raise ValueError("the requirement is missing; add mw or share_of_demand")
        return self


class Imbalance(Record):
    """The `[imbalance]` table: multiples of the energy price."""

    surplus_factor: Number = 0.5
    shortfall_factor: Number = 1.5
