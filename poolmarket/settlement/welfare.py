"""Who gains: social welfare, split among those who pay and are paid."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from poolmarket.settlement.ledger import money


@dataclass(frozen=True)
class Welfare:
    """What each side is left with. Firm load's value is left out, so only changes have meaning."""

    consumers: float  # the value of what loads are served, less all that they pay
    producers: float  # profit
    network: float  # congestion rent
    public: float  # what the public purse collects
    operator: float  # what it keeps or, if negative, covers
    total: float

    def rows(self) -> dict[str, float]:
        """Under the keys of the JSON, with the total last."""
        return asdict(self)

    @classmethod
    def from_json(cls, data: Mapping[str, float]) -> "Welfare":
        return cls(**data)

    def plus(self, other: "Welfare") -> "Welfare":
        """Two days together."""
        more = other.rows()
        return Welfare(**{row: money(amount + more[row]) for row, amount in self.rows().items()})
