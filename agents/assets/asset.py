"""What every participant in a case has in common."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self, TypeAlias

from pydantic import PlainValidator, model_validator

from poolmarket.agents.strategies import Truthful, kind_of, read_strategy
from poolmarket.agents.strategies.protocol import Context, Strategy
from poolmarket.market.base.quantities import Floats
from poolmarket.market.base.record import Record
from poolmarket.market.book.offers import Offer
from poolmarket.market.book.terms import Participant

OwnDay: TypeAlias = Mapping[str, Floats]  # one participant's schedule, by quantity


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

    def _terms(self, shared: type[Participant], periods: int) -> Mapping[str, Any]:
        """The stated keys that pass into the offer as they are, with series cut to the day."""
        series = {key: values[:periods] for key, values in self.lists()}
        stated = self.stated() | series
        return {key: value for key, value in stated.items() if key in shared.model_fields}
