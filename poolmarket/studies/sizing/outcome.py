"""What came of a sizing study, as records. JSON is only how they are printed and saved."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple, TypeAlias

from poolmarket.market.validator import Violation
from poolmarket.settlement.outcome import ByPeriod

Sizes: TypeAlias = dict[str, dict[str, float]]  # by plant, then by key, such as area_m2


@dataclass(frozen=True)
class SizedComponent:
    """One size to choose, with its bounds and the costs of one `unit`."""

    name: str
    key: str
    unit: str
    min: float
    max: float
    life_cycle_cost: float
    daily_cost: float


class DayViolation(NamedTuple):
    day: int  # from 1
    violation: Violation

    def to_json(self) -> dict[str, Any]:
        return {"day": self.day, **asdict(self.violation)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "DayViolation":
        keys = dict(data)
        day = keys.pop("day")
        return cls(day, Violation(**keys))


@dataclass(frozen=True)
class Point:
    """One choice of sizes on the front, with its schedules and their costs."""

    status: str  # optimal, time-limit or heuristic
    deficit_mw: float
    unserved_mwh: float
    daily_cost: float
    true_cost: float
    costs: Mapping[str, float]  # the parts of the daily cost
    sizes: Sizes
    violations: tuple[DayViolation, ...]
    schedules: tuple[ByPeriod, ...]  # of each day
    bound: float | None = None  # on the daily cost at this deficit
    gap: float | None = None
    optimum: float | None = None  # of a heuristic's point: the least cost at its deficit
    distance: float | None = None  # above the optimum, as a share of it

    def to_json(self) -> dict[str, Any]:
        data = {
            "status": self.status,
            "deficit_mw": self.deficit_mw,
            "unserved_mwh": self.unserved_mwh,
            "daily_cost": self.daily_cost,
            "true_cost": self.true_cost,
            "costs": dict(self.costs),
            "sizes": {name: dict(keys) for name, keys in self.sizes.items()},
            "violations": [violation.to_json() for violation in self.violations],
            "schedules": [{name: list(row) for name, row in day.items()} for day in self.schedules],
            "bound": self.bound,
            "gap": self.gap,
        }
        if self.status == "heuristic":
            data |= {"optimum": self.optimum, "distance": self.distance}
        return data

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Point":
        keys = dict(data)
        violations = tuple(map(DayViolation.from_json, keys.pop("violations")))
        schedules = tuple(keys.pop("schedules"))
        return cls(**keys, violations=violations, schedules=schedules)


@dataclass(frozen=True)
class ExactPoint:
    """What is kept of a point that was solved only to measure a heuristic."""

    status: str
    deficit_mw: float
    daily_cost: float
    bound: float | None
    gap: float | None
    sizes: Sizes

    @classmethod
    def of(cls, point: Point) -> "ExactPoint":
        return cls(
            point.status, point.deficit_mw, point.daily_cost, point.bound, point.gap, point.sizes
        )


@dataclass(frozen=True)
class MogaSearch:
    """How ε-MOGA fared, and how far it ended from the exact front."""

    seed: int
    population: int
    generations: int
    evaluations: int
    ending: str  # generations, time-limit or interrupted
    hypervolumes: list[float]  # of the archive, by generation
    archive_deficits_mw: list[float]
    archive_costs: list[float]
    proof: str  # skipped, or how the exact solves ended
    exact_front: tuple[ExactPoint, ...]
    distance: float | None  # the median of the points'

    def to_json(self) -> dict[str, Any]:
        return {
            "method": "moga",
            "seed": self.seed,
            "settings": {"population": self.population, "generations": self.generations},
            "evaluations": self.evaluations,
            "ending": self.ending,
            "convergence": {"hypervolume": list(self.hypervolumes)},
            "archive": {
                "deficit_mw": list(self.archive_deficits_mw),
                "daily_cost": list(self.archive_costs),
            },
            "proof": self.proof,
            "front": [asdict(point) for point in self.exact_front],
            "distance": self.distance,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "MogaSearch":
        return cls(
            seed=data["seed"],
            population=data["settings"]["population"],
            generations=data["settings"]["generations"],
            evaluations=data["evaluations"],
            ending=data["ending"],
            hypervolumes=data["convergence"]["hypervolume"],
            archive_deficits_mw=data["archive"]["deficit_mw"],
            archive_costs=data["archive"]["daily_cost"],
            proof=data["proof"],
            exact_front=tuple(ExactPoint(**keys) for keys in data["front"]),
            distance=data["distance"],
        )


class FoundFront(NamedTuple):
    """What either method returns."""

    status: str
    points: list[Point]
    notes: list[str]
    heuristic: MogaSearch | None = None


@dataclass(frozen=True)
class SizingOutcome:
    case: str
    method: str
    components: tuple[SizedComponent, ...]
    weights: tuple[float, ...]  # of the days
    status: str
    points: tuple[Point, ...]  # by rising deficit
    heuristic: MogaSearch | None
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `size --json` prints. It shares nothing with the record."""
        data: dict[str, Any] = {
            "case": self.case,
            "method": self.method,
            "components": [asdict(component) for component in self.components],
            "weights": list(self.weights),
            "status": self.status,
            "points": [point.to_json() for point in self.points],
        }
        if self.heuristic:
            data["heuristic"] = self.heuristic.to_json()
        return data | {"notes": list(self.notes)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "SizingOutcome":
        return cls(
            case=data["case"],
            method=data["method"],
            components=tuple(SizedComponent(**keys) for keys in data["components"]),
            weights=tuple(data["weights"]),
            status=data["status"],
            points=tuple(map(Point.from_json, data["points"])),
            heuristic=MogaSearch.from_json(data["heuristic"]) if "heuristic" in data else None,
            notes=tuple(data["notes"]),
        )
