"""What came of real time, as records: in each outcome, and in expectation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from poolmarket.market.base.quantities import Floats, tidy
from poolmarket.settlement import deviations
from poolmarket.settlement.by_period import (
    ByPeriod,
    copied,
    flat,
    flows_by_name,
    nested,
    schedule_by_name,
)
from poolmarket.settlement.ledger import money
from poolmarket.settlement.priced_day import PricedDay
from poolmarket.settlement.statement import Statement
from poolmarket.settlement.welfare import Welfare


@dataclass(frozen=True)
class RealTimeOutcome:
    """One way that the day turns out. Money is the whole day's, and series are by interval."""

    probability: float
    offer_cost: float
    true_cost: float
    profit: Mapping[str, float]
    welfare: Welfare
    residual: float
    energy_prices: ByPeriod  # by bus
    reserve_prices: ByPeriod  # by product
    schedule: Mapping[str, ByPeriod]  # by participant, then by quantity
    flows: ByPeriod
    unserved_mw: list[float]
    spilled_mw: list[float]

    @classmethod
    def of(cls, day: PricedDay, statement: Statement) -> "RealTimeOutcome":
        book, played = day.book, day.as_played
        return cls(
            probability=played.probability,
            offer_cost=money(played.offer_cost),
            true_cost=statement.true_cost,
            profit=statement.profit,
            welfare=statement.welfare,
            residual=statement.residual,
            energy_prices=book.grid.by_bus(day.prices.energy),
            reserve_prices=dict(zip(book.reserves, day.prices.reserve.tolist(), strict=True)),
            schedule=schedule_by_name(day.quantities),
            flows=flows_by_name(book, tidy(deviations.flows_mw(played))),
            unserved_mw=day.unserved_mw.tolist(),
            spilled_mw=tidy(played.spilled_mw.sum(axis=0)).tolist(),
        )

    def quantity(self, key: str) -> dict[str, list[float]]:
        """One quantity of the schedule, for everyone who has it."""
        return {name: own[key] for name, own in self.schedule.items() if key in own}

    def to_json(self) -> dict[str, Any]:
        return {
            "probability": self.probability,
            "offer_cost": self.offer_cost,
            "true_cost": self.true_cost,
            "profit": dict(self.profit),
            "welfare": self.welfare.rows(),
            "residual": self.residual,
            "prices": {
                "energy": copied(self.energy_prices),
                "reserve": copied(self.reserve_prices),
            },
            "schedule": {name: nested(own) for name, own in self.schedule.items()},
            "flows": copied(self.flows),
            "unserved_mw": list(self.unserved_mw),
            "spilled_mw": list(self.spilled_mw),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "RealTimeOutcome":
        return cls(
            probability=data["probability"],
            offer_cost=data["offer_cost"],
            true_cost=data["true_cost"],
            profit=data["profit"],
            welfare=Welfare.from_json(data["welfare"]),
            residual=data["residual"],
            energy_prices=data["prices"]["energy"],
            reserve_prices=data["prices"]["reserve"],
            schedule={name: flat(own) for name, own in data["schedule"].items()},
            flows=data["flows"],
            unserved_mw=data["unserved_mw"],
            spilled_mw=data["spilled_mw"],
        )


@dataclass(frozen=True)
class RealTimeResult:
    period_minutes: float
    planned_mw: ByPeriod  # by participant and market period: the stage before
    planned_unserved_mw: list[float]
    lost_mw: ByPeriod  # by thermal unit and interval: planned output that its forced outage takes
    outcomes: tuple[RealTimeOutcome, ...]

    @classmethod
    def of(cls, days: Sequence[PricedDay], statements: Sequence[Statement]) -> "RealTimeResult":
        """From the real-time stage of each outcome, and that outcome's statement."""
        plan = days[0].stages[-2]
        return cls(
            period_minutes=days[0].book.market.period_minutes,
            planned_mw={name: own["mw"].tolist() for name, own in plan.quantities.items()},
            planned_unserved_mw=plan.unserved_mw.tolist(),
            lost_mw=_lost_to_outages(days[0]),
            outcomes=tuple(map(RealTimeOutcome.of, days, statements)),
        )

    @property
    def hours(self) -> float:
        """The length of an interval."""
        return self.period_minutes / 60

    @property
    def intervals(self) -> int:
        return len(self.outcomes[0].unserved_mw)

    @property
    def offer_cost(self) -> float:
        return money(self.expected([each.offer_cost for each in self.outcomes]))

    @property
    def unserved_mwh(self) -> float:
        return money(self.hours * self.expected([sum(each.unserved_mw) for each in self.outcomes]))

    @property
    def spilled_mwh(self) -> float:
        return money(self.hours * self.expected([sum(each.spilled_mw) for each in self.outcomes]))

    def expected(self, by_outcome: Any) -> Floats:
        """The mean of a number or an array for each outcome, weighted by probability."""
        weights = [each.probability for each in self.outcomes]
        return np.tensordot(weights, np.asarray(by_outcome, dtype=float), axes=1)

    def by_interval(self, by_period: Any) -> Floats:
        """A series of the day-ahead market, with each period repeated over its intervals."""
        return np.repeat(by_period, self.intervals // len(self.planned_unserved_mw), axis=-1)

    def to_json(self) -> dict[str, Any]:
        return {
            "offer_cost": self.offer_cost,
            "unserved_mwh": self.unserved_mwh,
            "spilled_mwh": self.spilled_mwh,
            "period_minutes": self.period_minutes,
            "planned_mw": copied(self.planned_mw),
            "planned_unserved_mw": list(self.planned_unserved_mw),
            "lost_mw": copied(self.lost_mw),
            "outcomes": [each.to_json() for each in self.outcomes],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "RealTimeResult":
        return cls(
            period_minutes=data["period_minutes"],
            planned_mw=data["planned_mw"],
            planned_unserved_mw=data["planned_unserved_mw"],
            lost_mw=data["lost_mw"],
            outcomes=tuple(map(RealTimeOutcome.from_json, data["outcomes"])),
        )


def _lost_to_outages(day: PricedDay) -> dict[str, list[float]]:
    book = day.book
    failed = deviations.with_forced_outage(day)
    left_mw = book.table(book.thermal, "max_mw") * book.available
    lost_mw = tidy(np.maximum(day.as_played.planned.thermal_mw - left_mw, 0))
    units = zip(book.thermal, lost_mw.tolist(), strict=True)
    return {unit.name: mw for unit, mw in units if unit.name in failed}
