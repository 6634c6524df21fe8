"""A case made ready for sizing: its days, its sizes, and how the offers vary with them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from poolmarket.cases.case import Case, Source, at_sizes, case_from
from poolmarket.cases.model_size import require_model_fits
from poolmarket.cases.order_book import input_notes, order_book
from poolmarket.cases.sizing import RESERVOIR_KEYS, SizingPlan
from poolmarket.market.base.errors import CaseError, number, some_of
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.studies.simulate.rolling.cutting import cut_case
from poolmarket.studies.sizing.outcome import Sizes
from poolmarket.studies.sizing.refusals import EXACT, require_plan, require_sizable


class Size(NamedTuple):
    name: str
    key: str
    least: float
    most: float
    life_cycle_cost: float  # of one m², m³, MWh or MW
    daily_cost: float
    copies: int  # machines, since a power is stated and costed for each one


class SizingDay(NamedTuple):
    """One day, and its offers at the smallest and largest sizes. They are linear in between."""

    case: Case
    smallest: OrderBook
    largest: OrderBook
    weight: float  # the weights sum to 1
    factor: float  # on its costs: the weight, scaled to a day of 24 hours


@dataclass(frozen=True)
class Study:
    """A choice of sizes is an array of fractions: 0 is a size's `min`, and 1 its `max`."""

    case: Case
    plan: SizingPlan
    sizes: tuple[Size, ...]
    days: tuple[SizingDay, ...] = ()

    def values(self, fractions: Floats) -> Floats:
        least, most = np.array([(size.least, size.most) for size in self.sizes]).reshape(-1, 2).T
        return least + np.clip(fractions, 0, 1) * (most - least)

    def investment(self, fractions: Floats) -> Floats:
        """The daily cost of the sizes."""
        return self.values(fractions) @ [size.daily_cost * size.copies for size in self.sizes]

    def sizes_at(self, fractions: Floats) -> Sizes:
        found: Sizes = defaultdict(dict)
        for size, value in zip(self.sizes, self.values(fractions).tolist(), strict=True):
            found[size.name][size.key] = round(value, 8)
        return dict(found)

    def book(self, day: Case, fractions: Floats) -> OrderBook:
        return order_book(at_sizes(day, self.sizes_at(fractions), shedding=True))

    def position(self, name: str, *keys: str) -> int | None:
        """The index in `sizes` of this plant's size under any of `keys`; None if not sized."""
        found = (at for at, size in enumerate(self.sizes) if size.name == name and size.key in keys)
        return next(found, None)

    @property
    def peak_mw(self) -> float:
        """The deficit if no load were served."""
        return max(float(day.largest.sheddable_mw.sum(axis=0).max()) for day in self.days)

    @property
    def max_deficit_mw(self) -> float:
        stated = self.plan.max_deficit_mw
        return self.peak_mw if stated is None else min(stated, self.peak_mw)

    def notes(self) -> Iterator[str]:
        first = self.days[0]
        book = first.largest
        yield from self.case.source.notes
        largest_sizes = self.sizes_at(np.ones(len(self.sizes)))
        yield from input_notes(at_sizes(first.case, largest_sizes, shedding=True), book)
        if not self.sizes:
            yield "[sizing] names nothing to size, so only the schedule is chosen"
        hours = book.periods * book.hours
        if abs(hours - 24) > 1e-9:
            yield f"a day of the case has {number(hours, 2)} hours, so its costs are scaled to 24"
        plants: list[Any] = [asset for _, asset in first.case.participants()]
        if unsure := [p.name for p in plants if len(getattr(p, "probabilities", ())) > 1]:
            yield f"offers count as sure, so the deficit leaves out the errors of {some_of(unsure)}"


def prepare(case: Case) -> Study:
    plan = require_plan(case)
    EXACT.require_case(case)
    require_model_fits(case)  # all the days are in one model
    assets = {asset.name: asset for _, asset in case.participants()}
    sizes = tuple(
        Size(
            name=part.name,
            key=key,
            least=part.min,
            most=part.max,
            life_cycle_cost=plan.life_cycle_cost(part),
            daily_cost=plan.daily_cost(part),
            copies=1 if key in RESERVOIR_KEYS else getattr(assets[part.name], "units", 1),
        )
        for key, part in plan.components()
    )
    for key, part in plan.components():
        require_sizable(assets[part.name], key, part, case.imbalance)
    study = Study(case, plan, sizes)
    length, left = divmod(case.periods, len(plan.days))
    if left:
        raise CaseError(
            f"sizing.days lists {len(plan.days)} days, but {case.periods} periods do not divide "
            "among them; give each day the same number of periods"
        )
    # Errors are named after the file once, by the caller.
    whole = case_from(case.stated(), Source())
    total = sum(day.weight for day in plan.days)
    days = []
    for at, stated in enumerate(plan.days):
        day = whole if len(plan.days) == 1 else cut_case(whole, at * length, (at + 1) * length)
        smallest = study.book(day, np.zeros(len(sizes)))
        largest = study.book(day, np.ones(len(sizes)))
        EXACT.require_offers(largest.participants)
        weight = stated.weight / total
        days.append(SizingDay(day, smallest, largest, weight, weight * 24 / length / largest.hours))
    return replace(study, days=tuple(days))
