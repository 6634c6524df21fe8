"""What every participant in a case has in common."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np
from pydantic import PlainValidator, model_validator

from poolmarket.agents.strategies import Truthful, kind_of, read_strategy
from poolmarket.agents.strategies.protocol import Context, Strategy
from poolmarket.market.base.by_product import ByProduct, for_each_product
from poolmarket.market.base.quantities import Floats, per_period
from poolmarket.market.base.record import Record, Text
from poolmarket.market.book.offers import Offer
from poolmarket.market.book.terms import Participant

OwnDay: TypeAlias = Mapping[str, Floats]  # one participant's schedule, by quantity


class Output(NamedTuple):
    """What a producer finally makes of its schedule."""

    delivered_mw: Floats
    curtailed_mw: Floats | float = 0.0
    starts: int = 0


class Asset(Participant):
    """A participant as its owner knows it."""

    offer_type: ClassVar[type[Participant]]
    strategy_kinds: ClassVar[tuple[str, ...]] = ("truthful",)

    strategy: Annotated[Strategy, PlainValidator(read_strategy)] = Truthful()
    """How its true costs become an offer: the name of a kind, or a table such as `{ kind =
    "markup", factor = 1.2 }`. In Python it may be an object of your own.
    """

    @model_validator(mode="after")
    def _strategy_fits(self) -> Self:
        kind = kind_of(self.strategy)
        if kind not in (*self.strategy_kinds, "external", None):
            choices = " or ".join(self.strategy_kinds)
            raise ValueError(
                f"strategy {kind!r} is not for this kind of participant; use {choices}"
            )
        return self

    def lists(self) -> Iterator[tuple[str, tuple[float, ...]]]:
        """Its own series, and those of a built-in strategy."""
        yield from super().lists()
        if isinstance(self.strategy, Record) and kind_of(self.strategy):
            yield from ((f"strategy.{key}", values) for key, values in self.strategy.lists())

    def offer(self, context: Context) -> Offer:
        """The truthful offer: a strategy's starting point."""
        raise NotImplementedError

    def true_costs(self, day: OwnDay, hours: float) -> dict[str, float]:
        """What a schedule really costs it, in named parts. `hours` is the length of a period."""
        raise NotImplementedError(f"{type(self).__name__} {self.name!r} states no true cost")

    def state_after(self, day: OwnDay, hours: float) -> dict[str, Any]:
        """The keys with which it begins the day after this schedule."""
        raise NotImplementedError(f"{type(self).__name__} {self.name!r} states no next day")

    def technology_or(self, kind: str) -> str:
        """Its technology, or else its kind."""
        return getattr(self, "technology", None) or kind

    def rated_mw(self, periods: int) -> float:
        """The capacity in its capacity factor: its largest `max_mw`, or 0 if it has none."""
        return float(per_period(getattr(self, "max_mw", 0.0), periods).max())

    def output(self, day: OwnDay) -> Output:
        """By default, all that it is scheduled to generate."""
        return Output(np.maximum(day["mw"], 0))

    def emissions_t(self, day: OwnDay, hours: float) -> Floats:
        """The tonnes of CO₂ in each period: by default, none."""
        return np.zeros(len(day["mw"]))

    def co2_t(self, day: OwnDay, hours: float) -> float:
        """What a schedule emits, in tonnes."""
        return float(self.emissions_t(day, hours).sum())

    def carbon_cost(self, day: OwnDay, hours: float) -> float:
        """The part of its true cost that pays for carbon: by default, none."""
        return 0.0

    def _terms(self, shared: type[Participant], periods: int) -> Mapping[str, Any]:
        """The stated keys that pass into the offer as they are, with series cut to the day."""
        series = {key: values[:periods] for key, values in self.lists()}
        stated = self.stated() | series
        if isinstance(prices := stated.get("reserve_price"), ByProduct):
            stated["reserve_price"] = for_each_product(
                prices, lambda own: own[:periods] if isinstance(own, tuple) else own
            )
        return {key: value for key, value in stated.items() if key in shared.model_fields}


class Producer(Asset):
    """Any participant but a load."""

    technology: Text | None = None
    """A label of your choice, such as `coal` or `battery`, by which statistics are grouped. The
    default is its kind. It changes no offer.
    """
