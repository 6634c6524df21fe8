"""What each producer made, and at what price: by producer, owner and technology."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum
from typing import Any

import numpy as np

from poolmarket.agents.strategies.wind_and_storage import farms_and_stores
from poolmarket.cases.case import Case
from poolmarket.cases.consistency.weather import joint_portfolios
from poolmarket.cases.outages import with_outages
from poolmarket.market.base.errors import CaseError, some_of
from poolmarket.market.base.quantities import ROUNDING
from poolmarket.settlement.ledger import money

GROUPS = ("producer", "owner", "technology")
FIGURES = (
    "capacity_mw",
    "mwh",
    "capacity_factor",
    "capture_price",
    "curtailed_mwh",
    "starts",
    "co2_t",
)


@dataclass(frozen=True)
class Production:
    """Of one producer, or of several together."""

    capacity_mw: float
    mwh: float
    capture_price: float | None  # None with no output
    curtailed_mwh: float
    starts: float  # whole, unless it is an expectation
    co2_t: float

    @classmethod
    def total(cls, parts: Sequence["Production"]) -> "Production":
        mwh = fsum(part.mwh for part in parts)
        value = fsum(part.mwh * (part.capture_price or 0.0) for part in parts)
        return cls(
            capacity_mw=money(fsum(part.capacity_mw for part in parts)),
            mwh=money(mwh),
            capture_price=_mean_price(value, mwh),
            curtailed_mwh=money(fsum(part.curtailed_mwh for part in parts)),
            starts=_whole_if_so(fsum(part.starts for part in parts)),
            co2_t=money(fsum(part.co2_t for part in parts)),
        )

    def times(self, weight: float) -> "Production":
        return replace(
            self,
            mwh=weight * self.mwh,
            curtailed_mwh=weight * self.curtailed_mwh,
            starts=weight * self.starts,
            co2_t=weight * self.co2_t,
        )

    def figures(self, hours: float) -> dict[str, Any]:
        """The FIGURES, over a horizon of so many hours."""
        most_mwh = self.capacity_mw * hours
        cells = vars(self) | {"capacity_factor": money(self.mwh / most_mwh) if most_mwh else None}
        return {key: cells[key] for key in FIGURES}


@dataclass(frozen=True)
class ProducerStatistics:
    technology: str
    owner: str
    production: Production


@dataclass(frozen=True)
class Statistics:
    """Of what finally ran, in one day or in many."""

    hours: float
    producers: Mapping[str, ProducerStatistics]

    @property
    def co2_t(self) -> float:
        return money(fsum(row.production.co2_t for row in self.producers.values()))

    @property
    def curtailed_mwh(self) -> float:
        return money(fsum(row.production.curtailed_mwh for row in self.producers.values()))

    def columns(self, by: str = "producer") -> tuple[str, ...]:
        """The keys of each row of `table`."""
        return ("technology", "owner", *FIGURES) if by == "producer" else FIGURES

    def table(self, by: str = "producer") -> dict[str, dict[str, Any]]:
        """By producer, owner or technology, under the keys of the JSON."""
        if by not in GROUPS:
            raise CaseError(f"by must be one of {', '.join(GROUPS)}, not {by!r}")
        if by == "producer":
            return {
                name: {"technology": row.technology, "owner": row.owner}
                | row.production.figures(self.hours)
                for name, row in self.producers.items()
            }
        groups = defaultdict(list)
        for row in self.producers.values():
            groups[getattr(row, by)].append(row.production)
        return {name: Production.total(groups[name]).figures(self.hours) for name in sorted(groups)}

    def plus(self, other: "Statistics") -> "Statistics":
        """Two days of the same producers together, at the first day's capacities."""
        producers = {}
        for name, row in self.producers.items():
            days = [row.production, other.producers[name].production]
            both = replace(Production.total(days), capacity_mw=row.production.capacity_mw)
            producers[name] = replace(row, production=both)
        return Statistics(money(self.hours + other.hours), producers)

    @classmethod
    def expected(cls, outcomes: Sequence["Statistics"], weights: Sequence[float]) -> "Statistics":
        """Over the ways that one day may end."""
        producers = {}
        for name, row in outcomes[0].producers.items():
            own = (outcome.producers[name].production for outcome in outcomes)
            parts = [each.times(weight) for each, weight in zip(own, weights, strict=True)]
            mean = replace(Production.total(parts), capacity_mw=row.production.capacity_mw)
            producers[name] = replace(row, production=mean)
        return cls(outcomes[0].hours, producers)

    def rated_as(self, case: Case) -> "Statistics":
        """With the capacities of a whole case, of which one day may show only a part."""
        assets = {asset.name: asset for _, asset in case.participants()}
        producers = {}
        for name, row in self.producers.items():
            capacity_mw = money(assets[name].rated_mw(case.periods))
            rated = replace(row.production, capacity_mw=capacity_mw)
            producers[name] = replace(row, production=rated)
        return replace(self, producers=producers)

    def to_json(self) -> dict[str, Any]:
        return {
            "hours": self.hours,
            "co2_t": self.co2_t,
            "statistics": self.table("producer"),
            "statistics_by_owner": self.table("owner"),
            "statistics_by_technology": self.table("technology"),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Statistics":
        """Empty for a result that was saved without any: its reader works them out."""
        producers = {}
        for name, cells in data.get("statistics", {}).items():
            left = {key: value for key, value in cells.items() if key != "capacity_factor"}
            technology, owner = left.pop("technology"), left.pop("owner")
            producers[name] = ProducerStatistics(technology, owner, Production(**left))
        return cls(data.get("hours", 0.0), producers)


def statistics_of(
    case: Case, schedule: Mapping[str, Mapping[str, Any]], prices: Mapping[str, Any]
) -> Statistics:
    """`schedule` is by participant, then by quantity; `prices` is by bus. No offer is made."""
    hours = case.market.period_minutes / 60
    periods = case.periods
    assets = {asset.name: (kind, asset) for kind, asset in with_outages(case).participants()}
    stated = {asset.name: asset for _, asset in case.participants()}  # rated before outages
    producers = {}
    for name, quantities in schedule.items():
        kind, asset = assets[name]
        if kind == "load":
            continue
        day = {quantity: np.asarray(row, dtype=float) for quantity, row in quantities.items()}
        output = asset.output(day)
        mwh = hours * float(output.delivered_mw.sum())
        production = Production(
            capacity_mw=money(stated[name].rated_mw(periods)),
            mwh=money(mwh),
            capture_price=_mean_price(hours * float(output.delivered_mw @ prices[asset.bus]), mwh),
            curtailed_mwh=money(hours * np.sum(output.curtailed_mw)),
            starts=output.starts,
            co2_t=money(asset.co2_t(day, hours)),
        )
        producers[name] = ProducerStatistics(asset.technology_or(kind), asset.company, production)
    return Statistics(money(hours * periods), producers)


def notes_on_old_result(case: Case) -> list[str]:
    """What the statistics lack, when they are worked out from a saved schedule alone."""
    portfolios = joint_portfolios(asset for _, asset in case.participants())
    names = [store.name for each in portfolios for store in farms_and_stores(each)[1]]
    if not names:
        return []
    return [
        f"the statistics of {some_of(names)} are as scheduled, since what was run to cover the "
        "wind was not saved; run the case again to count it"
    ]


def _whole_if_so(count: float) -> float:
    count = money(count)
    return int(count) if count.is_integer() else count


def _mean_price(value: float, mwh: float) -> float | None:
    return money(value / mwh) if mwh > ROUNDING else None
