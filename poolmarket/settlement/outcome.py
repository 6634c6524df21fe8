"""What came of one day, as records. JSON is only how they are printed and saved."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from poolmarket.market.pricing.setters.setter import Setter, Setters
from poolmarket.market.validator.violation import Violation
from poolmarket.settlement.binding import Binding
from poolmarket.settlement.by_period import ByPeriod as ByPeriod
from poolmarket.settlement.by_period import copied, flat, nested
from poolmarket.settlement.ledger import Transfer, money
from poolmarket.settlement.real_time import RealTimeResult
from poolmarket.settlement.redispatched import Redispatched
from poolmarket.settlement.spans import Ranges
from poolmarket.settlement.spans import Span as Span
from poolmarket.settlement.statement import Statement
from poolmarket.settlement.statistics import Statistics


@dataclass(frozen=True)
class HullProof:
    """The dual value that convex-hull prices reach, and how near that is to the best."""

    value: float
    bound: float | None
    gap: float | None


@dataclass(frozen=True)
class StochasticCosts:
    """Expected offer costs over the scenarios, with real time knowing its whole day."""

    expected_cost: float  # of this schedule
    bound: float | None
    gap: float | None
    deterministic_cost: float  # of the ordinary schedule
    perfect_cost: float | None  # of the day-ahead market, if it knew the outcome


@dataclass(frozen=True)
class HeuristicSearch:
    """How a heuristic fared, and how far it ended from the optimum."""

    method: str
    seed: int
    population: int
    generations: int
    evaluations: int
    ending: str  # generations, time-limit or interrupted
    objectives: list[float]  # the best so far, by generation
    feasible: list[bool]
    proof: str  # skipped, or how the exact solve ended
    optimum: float | None
    distance: float | None

    def to_json(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "seed": self.seed,
            "settings": {"population": self.population, "generations": self.generations},
            "evaluations": self.evaluations,
            "ending": self.ending,
            "convergence": {"objective": list(self.objectives), "feasible": list(self.feasible)},
            "proof": self.proof,
            "optimum": self.optimum,
            "distance": self.distance,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "HeuristicSearch":
        keys = dict(data)
        settings = keys.pop("settings")
        curve = keys.pop("convergence")
        return cls(**keys, **settings, objectives=curve["objective"], feasible=curve["feasible"])


@dataclass(frozen=True)
class Outcome:
    """docs/reference/commands.md says what each field means, under its key in the JSON."""

    case: str
    status: str
    pricing: str
    timestamps: tuple[str, ...]
    offer_cost: float
    objective: float
    bound: float | None
    gap: float | None
    energy_prices: ByPeriod  # by bus
    reserve_prices: ByPeriod  # by product
    price_parts: Mapping[str, ByPeriod]
    schedule: Mapping[str, ByPeriod]  # by participant, then by quantity
    flows: ByPeriod
    unserved_mw: list[float]
    reserve_short_mw: list[float]
    transfers: tuple[Transfer, ...]
    statement: Statement  # pivots of the transfers, stored so that saved tables never change
    statistics: Statistics
    price_setters: Setters | None  # None under a rule that has none
    violations: tuple[Violation, ...]
    notes: tuple[str, ...]
    convex_hull: HullProof | None = None
    alternatives: Ranges | None = None
    heuristic: HeuristicSearch | None = None
    redispatch: Redispatched | None = None
    stochastic: StochasticCosts | None = None
    binding: tuple[Binding, ...] | None = None  # None in a result that was saved without them
    # By [[reserve]] product: its requirement_mw, awarded_mw and short_mw.
    reserves: Mapping[str, ByPeriod] = field(default_factory=dict)
    real_time: RealTimeResult | None = None

    @property
    def periods(self) -> int:
        return len(self.unserved_mw)

    @property
    def prices(self) -> dict[str, ByPeriod]:
        return {"energy": self.energy_prices, "reserve": self.reserve_prices}

    @property
    def shortages(self) -> dict[str, list[float]]:
        return {"unserved_mw": self.unserved_mw, "reserve_short_mw": self.reserve_short_mw}

    @property
    def has_real_time(self) -> bool:
        return self.real_time is not None

    @property
    def final_offer_cost(self) -> float:
        """Of what finally ran."""
        return self.real_time.offer_cost if self.real_time else self.on_network.offer_cost

    def unserved_mwh(self, hours: float) -> float:
        """The load that is finally shed. `hours` is the length of a period."""
        if self.real_time:
            return self.real_time.unserved_mwh
        return money(hours * sum(self.on_network.unserved_mw))

    def amounts(self) -> dict[str, Mapping[str, float]]:
        """The statement's. With alternatives each has its ranges, so older ones lack welfare."""
        amounts = self.statement.amounts()
        if self.alternatives and "welfare" not in self.alternatives.amounts:
            del amounts["welfare"]
        return amounts

    @property
    def on_network(self) -> "Outcome":
        """With the redispatch's schedule, prices and flows in place of the day-ahead market's."""
        if self.redispatch is None:
            return self
        own = {key: value for key, value in vars(self.redispatch).items() if key != "moved_mwh"}
        return replace(self, **own, price_parts={}, price_setters=None, redispatch=None)

    @property
    def gap_money(self) -> float | None:
        """From the objective to its bound, in the redispatch if there is one."""
        if after := self.redispatch:
            return None if after.bound is None else abs(after.offer_cost - after.bound)
        return None if self.bound is None else abs(self.objective - self.bound)

    def quantity(self, key: str) -> dict[str, list[float]]:
        """One quantity of the schedule, for everyone who has it."""
        return {name: own[key] for name, own in self.schedule.items() if key in own}

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints. It shares nothing with the record."""
        data: dict[str, Any] = {"case": self.case, "status": self.status, "pricing": self.pricing}
        if self.timestamps:
            data["timestamps"] = list(self.timestamps)
        data |= {
            "offer_cost": self.offer_cost,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "prices": {product: copied(rows) for product, rows in self.prices.items()},
            "price_parts": {part: copied(rows) for part, rows in self.price_parts.items()},
        }
        if self.convex_hull:
            data["convex_hull"] = asdict(self.convex_hull)
        data |= {
            "schedule": {name: nested(own) for name, own in self.schedule.items()},
            "flows": copied(self.flows),
            "binding": None if self.binding is None else [b.to_json() for b in self.binding],
            **copied(self.shortages),
            **self.statement.to_json(),
            **self.statistics.to_json(),
            "price_setters": _setters_json(self.price_setters),
            "violations": [asdict(violation) for violation in self.violations],
            "notes": list(self.notes),
        }
        if self.reserves:
            data["reserves"] = {name: copied(own) for name, own in self.reserves.items()}
        if self.real_time:
            data["real_time"] = self.real_time.to_json()
        if self.alternatives:
            data["alternatives"] = self.alternatives.to_json()
        if self.stochastic:
            data["stochastic"] = asdict(self.stochastic)
        if self.redispatch:
            data["redispatch"] = self.redispatch.to_json()
        if self.heuristic:
            data["heuristic"] = self.heuristic.to_json()
        return data

    def to_saved(self) -> dict[str, Any]:
        """The JSON plus the transfers, which `from_saved` reads."""
        return self.to_json() | {"transfers": [each.to_json() for each in self.transfers]}

    @classmethod
    def from_saved(cls, data: Mapping[str, Any]) -> "Outcome":
        """Read what `to_saved` wrote. An older format must be migrated first."""
        hull, ranges, search = map(data.get, ("convex_hull", "alternatives", "heuristic"))
        real_time = data.get("real_time")
        return cls(
            case=data["case"],
            status=data["status"],
            pricing=data["pricing"],
            timestamps=tuple(data.get("timestamps", ())),
            offer_cost=data["offer_cost"],
            objective=data["objective"],
            bound=data["bound"],
            gap=data["gap"],
            energy_prices=data["prices"]["energy"],
            reserve_prices=data["prices"]["reserve"],
            price_parts=data["price_parts"],
            schedule={name: flat(own) for name, own in data["schedule"].items()},
            reserves=data.get("reserves", {}),
            flows=data["flows"],
            binding=_binding(data.get("binding")),
            unserved_mw=data["unserved_mw"],
            reserve_short_mw=data["reserve_short_mw"],
            transfers=tuple(map(Transfer.from_json, data["transfers"])),
            statement=Statement.from_json(data),
            statistics=Statistics.from_json(data),
            price_setters=_setters(data.get("price_setters")),
            violations=tuple(Violation(**keys) for keys in data["violations"]),
            notes=tuple(data["notes"]),
            stochastic=StochasticCosts(**data["stochastic"]) if "stochastic" in data else None,
            redispatch=Redispatched.from_json(data["redispatch"]) if "redispatch" in data else None,
            convex_hull=HullProof(**hull) if hull else None,
            alternatives=Ranges.from_json(ranges) if ranges else None,
            heuristic=HeuristicSearch.from_json(search) if search else None,
            real_time=RealTimeResult.from_json(real_time) if real_time else None,
        )


def _binding(data: list[dict[str, Any]] | None) -> tuple[Binding, ...] | None:
    return None if data is None else tuple(Binding(**keys) for keys in data)


def _setters_json(setters: Setters | None) -> list[list[dict[str, Any]]] | None:
    return None if setters is None else [[each.to_json() for each in own] for own in setters]


def _setters(data: list[list[dict[str, Any]]] | None) -> Setters | None:
    return None if data is None else [[Setter.from_json(each) for each in own] for own in data]
