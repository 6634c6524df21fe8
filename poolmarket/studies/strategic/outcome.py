"""What came of a strategic study, as records. JSON is only how they are printed and saved."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple, TypeAlias, TypeVar

# By owner, a figure for each factor of the grid; None where it is not known.
ByFactor: TypeAlias = Mapping[str, list[float | None]]
Item = TypeVar("Item")


class DayFigures(NamedTuple):
    """The whole day beside its truthful run. Prices are weighted by load."""

    price: float
    truthful_price: float
    price_markup: float | None
    lerner_index: float | None
    load_payment: float
    truthful_load_payment: float
    extra_load_payment: float
    true_cost: float
    truthful_true_cost: float
    extra_true_cost: float
    hhi_capacity: float | None
    hhi_output: float | None


class PeriodFigures(NamedTuple):
    price: float
    truthful_price: float
    price_markup: float | None
    lerner_index: float | None
    hhi_capacity: float | None
    hhi_output: float | None


class OwnerFigures(NamedTuple):
    capacity_share: float | None
    output_share: float | None
    profit: float
    truthful_profit: float
    extra_profit: float
    lowest_rsi: float | None
    pivotal_periods: int


@dataclass(frozen=True)
class PowerOutcome:
    """The market power in one case."""

    case: str
    pricing: str
    summary: DayFigures
    owners: Mapping[str, OwnerFigures]
    periods: tuple[PeriodFigures, ...]
    rsi: Mapping[str, list[float | None]]  # the residual supply index, by owner and period
    pivotal: Mapping[str, list[int]]  # by owner, the periods in which it is
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        columns = zip(*self.periods, strict=True)
        return {
            "case": self.case,
            "pricing": self.pricing,
            "summary": self.summary._asdict(),
            "owners": {owner: row._asdict() for owner, row in self.owners.items()},
            "periods": dict(zip(PeriodFigures._fields, map(list, columns), strict=True)),
            "rsi": _copied(self.rsi),
            "pivotal": _copied(self.pivotal),
            "notes": list(self.notes),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "PowerOutcome":
        columns = [data["periods"][key] for key in PeriodFigures._fields]
        return cls(
            case=data["case"],
            pricing=data["pricing"],
            summary=DayFigures(**data["summary"]),
            owners={owner: OwnerFigures(**row) for owner, row in data["owners"].items()},
            periods=tuple(PeriodFigures(*row) for row in zip(*columns, strict=True)),
            rsi=_copied(data["rsi"]),
            pivotal=_copied(data["pivotal"]),
            notes=tuple(data["notes"]),
        )


@dataclass(frozen=True)
class History:
    """The factors played at each step or on each day, and what they led to."""

    price: list[float]
    load_payment: list[float]
    factor: Mapping[str, list[float]]  # by owner
    profit: Mapping[str, list[float]]

    def to_json(self) -> dict[str, Any]:
        return {
            "price": list(self.price),
            "load_payment": list(self.load_payment),
            "factor": _copied(self.factor),
            "profit": _copied(self.profit),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "History":
        return cls(data["price"], data["load_payment"], data["factor"], data["profit"])


@dataclass(frozen=True)
class Ending:
    """Where best response or learning left the owners."""

    case: str
    pricing: str
    grid: tuple[float, ...]  # the factors to choose from
    factors: Mapping[str, float]  # each owner's final one
    deviations: ByFactor  # an owner's profit, while the others keep their final factors
    market_power: PowerOutcome | None  # None after Ctrl-C
    notes: tuple[str, ...]

    @property
    def interrupted(self) -> bool:
        return self.market_power is None

    def to_json(self) -> dict[str, Any]:
        return {
            "case": self.case,
            "pricing": self.pricing,
            "interrupted": self.interrupted,
            "grid": list(self.grid),
            "factors": dict(self.factors),
            "deviations": _copied(self.deviations),
            "market_power": self.market_power.to_json() if self.market_power else None,
            "notes": list(self.notes),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Ending":
        power = data["market_power"]
        return cls(
            case=data["case"],
            pricing=data["pricing"],
            grid=tuple(data["grid"]),
            factors=dict(data["factors"]),
            deviations=_copied(data["deviations"]),
            market_power=None if data["interrupted"] else PowerOutcome.from_json(power),
            notes=tuple(data["notes"]),
        )


@dataclass(frozen=True)
class BestResponseOutcome:
    """Step 0 is the start, and each later step is one owner's move."""

    status: str  # equilibrium, cycle, round-limit or interrupted
    rounds: int
    cycle: tuple[int, ...]  # the steps that repeat for ever
    move_rounds: tuple[int, ...]  # of each step
    movers: tuple[str | None, ...]
    history: History
    ending: Ending

    @property
    def notes(self) -> tuple[str, ...]:
        return self.ending.notes

    def history_index(self) -> tuple[str, range]:
        """What the rows of the history are called, and their numbers."""
        return "step", range(len(self.movers))

    def to_json(self) -> dict[str, Any]:
        moves = {"round": list(self.move_rounds), "mover": list(self.movers)}
        return {
            "status": self.status,
            "rounds": self.rounds,
            "cycle": list(self.cycle),
            "history": moves | self.history.to_json(),
            **self.ending.to_json(),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "BestResponseOutcome":
        return cls(
            status=data["status"],
            rounds=data["rounds"],
            cycle=tuple(data["cycle"]),
            move_rounds=tuple(data["history"]["round"]),
            movers=tuple(data["history"]["mover"]),
            history=History.from_json(data["history"]),
            ending=Ending.from_json(data),
        )


@dataclass(frozen=True)
class SeedSummary:
    """One seed's favourite factors, and its means over the last tenth of the days."""

    seed: int
    price: float
    load_payment: float
    factor: dict[str, float]  # by owner
    profit: dict[str, float]


@dataclass(frozen=True)
class LearningOutcome:
    """All but `by_seed` is of the first seed."""

    method: str
    days: int  # that were played
    seed: int
    learnt: ByFactor  # the probability of playing a factor, or under Q-learning its value
    by_seed: tuple[SeedSummary, ...]
    history: History
    ending: Ending

    @property
    def notes(self) -> tuple[str, ...]:
        return self.ending.notes

    def history_index(self) -> tuple[str, range]:
        """What the rows of the history are called, and their numbers."""
        return "day", range(1, self.days + 1)

    def to_json(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "days": self.days,
            "seed": self.seed,
            "learnt": _copied(self.learnt),
            "by_seed": [asdict(summary) for summary in self.by_seed],
            "history": self.history.to_json(),
            **self.ending.to_json(),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "LearningOutcome":
        return cls(
            method=data["method"],
            days=data["days"],
            seed=data["seed"],
            learnt=_copied(data["learnt"]),
            by_seed=tuple(SeedSummary(**keys) for keys in data["by_seed"]),
            history=History.from_json(data["history"]),
            ending=Ending.from_json(data),
        )


GameOutcome: TypeAlias = BestResponseOutcome | LearningOutcome
StrategicOutcome: TypeAlias = PowerOutcome | GameOutcome


def _copied(rows: Mapping[str, Sequence[Item]]) -> dict[str, list[Item]]:
    return {name: list(row) for name, row in rows.items()}
