"""The market's rules: how it clears, prices and settles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NoReturn, Self

from pydantic import Field, PlainValidator, model_validator

from poolmarket.market.errors import CaseError, suggest
from poolmarket.market.record import Capacity, Count, NonNegative, Number, Positive, Record

PRICING_RULES = (
    *("highest-offer", "marginal", "relaxed"),
    *("convex-hull", "average-incremental", "pay-as-bid"),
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
    periods: Annotated[Count, Field(le=MOST_PERIODS)] | None = None
    objective: Literal["cost", "producer-benefit"] = "cost"
    pricing: Annotated[str | Callable[[Any], Any], PlainValidator(_pricing_rule)] = "marginal"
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

    @property
    def pricing_name(self) -> str:
        return self.pricing if isinstance(self.pricing, str) else name_of(self.pricing)

    def in_full(self) -> dict[str, Any]:
        """Every key with its value or default, as plain data."""
        return dict(self) | {"pricing": self.pricing_name}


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
