"""How far the figures of a day move across its alternatives, as records."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Generic, TypeVar

End = TypeVar("End", float, list[float])


@dataclass(frozen=True)
class Span(Generic[End]):
    min: End
    max: End


@dataclass(frozen=True)
class Ranges:
    """How far each figure moves across schedules of nearly the same cost."""

    asked: int
    tolerance: float
    complete: bool  # there are no more such schedules
    offer_costs: list[float]  # of those found
    amounts: Mapping[str, Mapping[str, Span[float]]]  # as in Outcome.amounts
    prices: Mapping[str, Mapping[str, Span[list[float]]]]  # as in Outcome.prices

    @property
    def found(self) -> int:
        return len(self.offer_costs)

    @property
    def benefit(self) -> Mapping[str, Span[float]]:
        return self.amounts["benefit"]

    def benefit_end(self, kind: str, end: str) -> float | None:
        """The "min" or the "max" of a kind's benefit; None if the run has no such kind."""
        return getattr(self.benefit[kind], end) if kind in self.benefit else None

    def to_json(self) -> dict[str, Any]:
        amounts = {figure: _spans_json(spans) for figure, spans in self.amounts.items()}
        return {
            "asked": self.asked,
            "found": self.found,
            "tolerance": self.tolerance,
            "complete": self.complete,
            "offer_costs": list(self.offer_costs),
            "profit": amounts.pop("profit"),
            "prices": {product: _spans_json(spans) for product, spans in self.prices.items()},
            **amounts,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Ranges":
        figures = ["profit", "benefit", "profit_by_owner", "ledger"]
        if "welfare" in data:  # formats 1 and 2 kept too little of the alternatives to give it
            figures.append("welfare")
        return cls(
            asked=data["asked"],
            tolerance=data["tolerance"],
            complete=data["complete"],
            offer_costs=data["offer_costs"],
            amounts={figure: _spans(data[figure]) for figure in figures},
            prices={product: _spans(spans) for product, spans in data["prices"].items()},
        )


def _spans_json(spans: Mapping[str, Span[End]]) -> dict[str, Any]:
    return {name: asdict(span) for name, span in spans.items()}


def _spans(data: Mapping[str, Any]) -> dict[str, Span[Any]]:
    return {name: Span(**ends) for name, ends in data.items()}
