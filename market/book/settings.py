"""The market's rules: how it clears, prices and settles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, NoReturn, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import (
    Alternatives,
    Capacity,
    Count,
    NonNegative,
    Number,
    Positive,
    Record,
)

PRICING_RULES = (
    "highest-offer",
    "marginal",
    "relaxed",
    "convex-hull",
    "average-incremental",
    "pay-as-bid",
)
MOST_PERIODS = 200_000  # a leap year of 5-minute periods is 105,408


@dataclass(frozen=True)
class ExternalRule:
    """The mark that a script's pricing rule leaves in a saved case."""

    name: str

    def __call__(self, day: object) -> NoReturn:
        raise CaseError(
            f"market.pricing {self.name} came from a script, and a case file holds no code; "
            "pass it again from Python, or choose a built-in rule"
        )


def name_of(code: object) -> str:
    """What to call a user's function or object."""
    return str(getattr(code, "name", None) or getattr(code, "__name__", type(code).__name__))


def _pricing_rule(rule: Any) -> Any:
    if isinstance(rule, type):
        raise ValueError(f"is a class; pass an instance, {rule.__name__}()")
    if isinstance(rule, dict) and rule.get("kind") == "external":
        return ExternalRule(str(rule.get("name")))
    if callable(rule) and name_of(rule) in PRICING_RULES:
        raise ValueError(f"of your own is named {name_of(rule)}, like a built-in rule; rename it")
    if isinstance(rule, str) and "," in rule:
        raise ValueError(f"takes one rule, not {rule!r}; for several, use compare")
    if not callable(rule) and not (isinstance(rule, str) and rule in PRICING_RULES):
        raise ValueError(f"{rule!r} is not a pricing rule; {suggest(str(rule), PRICING_RULES)}")
    return rule


class Market(Record):
    """The `[market]` table."""

    period_minutes: Annotated[Positive, Field(le=1440)] = 60.0
    """The length of a period, in minutes: at most 1,440."""

    periods: Annotated[Count, Field(le=MOST_PERIODS)] | None = None
    """The number of periods. The default is the length of the lists; a smaller number takes the
    first so many. Required where no series is a list.
    """

    objective: Literal["cost", "producer-benefit"] = "cost"
    """What the clearing aims at: the least offered cost, or the most benefit to producers."""

    pricing: Annotated[str | Callable[[Any], Any], PlainValidator(_pricing_rule)] = "marginal"
    """The pricing rule: `"marginal"`, `"highest-offer"`, `"relaxed"`, `"convex-hull"`,
    `"average-incremental"` or `"pay-as-bid"`. In Python it may be a function of your own.
    """

    network: Literal["nodal", "zonal", "single"] = "nodal"
    """What the day-ahead market sees of the network: every line (`"nodal"`), each `[[zone]]` as one
    node with borders between them (`"zonal"`), or one node with no limits (`"single"`). The last
    two are followed by redispatch on the full network.
    """

    border_share: NonNegative = 0.7
    """In a zonal market with no `[[border]]`, each border's limit as a share of the limits of the
    lines and links that cross it.
    """

    clearing: Literal["deterministic", "stochastic"] = "deterministic"
    """`"stochastic"` chooses the day-ahead schedule with the least expected cost in real time, over
    the renewables' scenarios. It needs a nodal market, and implies `[real_time]`.
    """

    make_whole: Literal["day", "none"] = "day"
    """Whether a producer whose income over the day falls short of its offered cost is paid the
    difference (uplift).
    """

    shortage: Literal["error", "price"] = "error"
    """What happens when firm load cannot be served. `"error"` explains why and stops; `"price"`
    sheds load at `price_cap`.
    """

    price_cap: Number = 10_000.0
    """The highest price, per MWh: prices are clipped to it. It is also the value of lost load
    (VOLL) when load is shed.
    """

    price_floor: Number = -500.0
    """The lowest price, per MWh: prices are clipped to it."""

    gap: Annotated[NonNegative, Field(lt=1)] = 1e-4
    """The relative optimality gap (MIP gap) to prove. 0 asks for the optimum."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.price_floor > self.price_cap:
            raise ValueError(
                f"price_floor {self.price_floor:g} is above price_cap {self.price_cap:g}; "
                "lower the floor or raise the cap"
            )
        for key, needed in [("network", "nodal"), ("objective", "cost")]:
            if self.clearing == "stochastic" and getattr(self, key) != needed:
                raise ValueError(
                    f'clearing "stochastic" does not work with {key} "{getattr(self, key)}"; set '
                    f'{key} to "{needed}", or clearing to "deterministic"'
                )
        return self

    @property
    def pricing_name(self) -> str:
        """The name of the pricing rule, whether it is built in or a user's own."""
        return self.pricing if isinstance(self.pricing, str) else name_of(self.pricing)

    def in_full(self) -> dict[str, Any]:
        """Every key with its value or default, as plain data."""
        return dict(self) | {"pricing": self.pricing_name}


class Redispatch(Record):
    """The `[redispatch]` table, which a nodal market ignores."""

    settlement: Literal["cost", "price"] = "cost"
    """What a producer gets for being moved: the change in its offered cost (`"cost"`), or the
    change in its energy and reserve at the new marginal prices, if that is more (`"price"`).
    """

    commitment: Literal["free", "add", "keep"] = "free"
    """Whether thermal units may start and stop (`"free"`), only start (`"add"`), or neither
    (`"keep"`). A unit with no minimum and no fixed cost is always at hand.
    """


class Reserve(Record):
    """The `[reserve]` table: the spinning requirement."""

    alternatives: ClassVar[Alternatives] = ((("mw",), ("share_of_demand",)),)

    mw: Capacity | None = None
    """The spinning reserve requirement, in MW. Give this or `share_of_demand`."""

    share_of_demand: NonNegative | None = None
    """The requirement as a share of the net load that has no price."""

    shortage_price: NonNegative | None = None
    """The cost of each MW of reserve that is missing for an hour. Without it the requirement is
    hard.
    """

    pricing: Literal["pay-as-bid"] | None = None
    """`"pay-as-bid"` pays each unit its own reserve offer. Without it, reserve is priced by the
    same rule as energy.
    """

    @model_validator(mode="after")
    def _has_requirement(self) -> Self:
        if self.mw is None and self.share_of_demand is None:
            raise ValueError("the requirement is missing; add mw or share_of_demand")
        return self


class Imbalance(Record):
    """The `[imbalance]` table: multiples of the energy price."""

    surplus_factor: Number = 0.5
    """Output above what was sold is paid this multiple of the energy price. At a negative price it
    bears the same penalty as at a positive price of that size.
    """

    shortfall_factor: Number = 1.5
    """Output below what was sold is charged this multiple of the energy price. At a negative price
    it bears the same penalty as at a positive price of that size.
    """

    def surplus_price(self, price: Floats) -> Floats:
        """What a MWh of surplus earns."""
        return price * np.where(price < 0, 2 - self.surplus_factor, self.surplus_factor)

    def shortfall_price(self, price: Floats) -> Floats:
        """What a MWh of shortfall costs."""
        return price * np.where(price < 0, 2 - self.shortfall_factor, self.shortfall_factor)
