"""From ε-MOGA's genes to sizes and schedules, with no solver.

Genes lie from 0 to 1: each size, the deficit that the member tolerates, and then each thermal
unit's output in each period of each day. Other arrays are member x participant x period.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from poolmarket.cases.sizing import RESERVOIR_KEYS
from poolmarket.heuristics.commitment import Commitments
from poolmarket.heuristics.decoder import schedule_of
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, ratio, tidy
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.book.order_book import column
from poolmarket.market.resources.thermal.fleet import fleet_of
from poolmarket.studies.sizing.design import Design
from poolmarket.studies.sizing.exact.linking import level_limits
from poolmarket.studies.sizing.moga.reservoir_rule import Reservoir, System, follow
from poolmarket.studies.sizing.refusals import require_decodable
from poolmarket.studies.sizing.study import SizingDay, Study

_OFF_BELOW, _FULL_ABOVE = 0.2, 0.8  # so that a unit is often off or full, as at most optima


class _Dispatch(NamedTuple):
    on: Flags
    thermal_mw: Floats
    renewable_mw: Floats
    storage_mw: Floats
    shed_mw: Floats  # member x period
    penalty: Floats


class Decoder:
    def __init__(self, study: Study) -> None:
        require_decodable(study.case, [day.largest for day in study.days])
        self._study = study
        self.shared = len(study.sizes) + 1
        self._days = [_DayDecoder(study, sizing_day) for sizing_day in study.days]
        book = study.days[0].largest
        self._shape = len(study.days), len(book.thermal), book.periods

    def random_genes(self, count: int, rng: Generator) -> Floats:
        """Each member draws its own mean output; otherwise all would burn nearly the same fuel."""
        level = rng.random((count, 1)) + rng.normal(0, 0.2, (count, int(np.prod(self._shape))))
        return np.hstack([rng.random((count, self.shared)), np.clip(1.3 * level, 0, 1)])

    def scores(self, genes: Floats) -> tuple[Floats, Floats]:
        """The deficit and daily cost of each member, and its penalty."""
        cost = self._study.investment(genes[:, : self.shared - 1])
        deficit_mw, penalty = np.zeros((2, len(genes)))
        for day, dispatch in zip(self._days, self._dispatches(genes), strict=True):
            cost = cost + day.cost(dispatch)
            deficit_mw = np.maximum(deficit_mw, dispatch.shed_mw.max(axis=1))
            penalty += dispatch.penalty
        penalty += np.maximum(deficit_mw - self._study.max_deficit_mw, 0)
        return np.column_stack([tidy(deficit_mw), cost]), np.where(penalty > ROUNDING, penalty, 0.0)

    def design(self, genes: Floats) -> Design:
        """The sizes and schedules of one member."""
        fractions = genes[: self.shared - 1]
        schedules = []
        books = [self._study.book(sizing_day.case, fractions) for sizing_day in self._study.days]
        for book, found in zip(books, self._dispatches(genes[None]), strict=True):
            schedule = schedule_of(
                book,
                found.on[0],
                thermal_mw=tidy(found.thermal_mw[0]),
                renewable_mw=tidy(found.renewable_mw[0]),
                storage_mw=tidy(found.storage_mw[0]),
                load_mw=tidy(book.load_mw - book.shed_share * found.shed_mw),
            )
            schedules.append(schedule)
        return Design(fractions, books, schedules)

    def _dispatches(self, genes: Floats) -> Iterator[_Dispatch]:
        fractions, tolerated, outputs = np.split(genes, [self.shared - 1, self.shared], axis=1)
        outputs = outputs.reshape(len(genes), *self._shape)
        for at, day in enumerate(self._days):
            yield day.dispatch(fractions, tolerated * self._study.max_deficit_mw, outputs[:, at])


class _DayDecoder:
    def __init__(self, study: Study, sizing_day: SizingDay) -> None:
        self._study = study
        self._sizing_day = sizing_day
        self._book = sizing_day.largest
        self._fleet = fleet_of(self._book)
        self._commitments = Commitments(self._book, self._fleet)
        units = self._book.thermal
        full_cost = [u.hourly_cost(np.array(u.peak_mw)) / max(u.peak_mw, ROUNDING) for u in units]
        self._order = np.lexsort((full_cost, ~self._fleet.linked[:, 0]))
        # Plant x plant x period: whether the second is taken before the first.
        place = np.argsort(np.argsort(self._book.renewable_price, axis=0, kind="stable"), axis=0)
        self._before = (place[None] < place[:, None]).astype(float)

    def dispatch(self, fractions: Floats, tolerated_mw: Floats, outputs: Floats) -> _Dispatch:
        """Storage follows what the genes leave. Spare diesel is turned down; imports come last."""
        book = self._book
        fleet = self._fleet
        on = self._commitments.lasting(((outputs > _OFF_BELOW) | fleet.must_run) & fleet.may_run)
        loading = np.clip((outputs - _OFF_BELOW) / (_FULL_ABOVE - _OFF_BELOW), 0, 1)
        above_mw = on * fleet.span_mw * loading
        open_mw = self._offered_mw(fractions) - book.uncurtailable_mw
        floor_mw = (on * fleet.min_mw).sum(axis=1) + book.uncurtailable_mw.sum(axis=0)
        free_mw = (open_mw * (book.renewable_price <= 0)).sum(axis=1)
        diesel_mw = above_mw.sum(axis=1)
        paid_mw = open_mw.sum(axis=1) - free_mw

        sheddable_mw = book.sheddable_mw.sum(axis=0)
        waived_mw = np.minimum(tolerated_mw, sheddable_mw)
        surplus_mw = floor_mw + free_mw + diesel_mw + waived_mw - book.firm_mw
        supply_mw = surplus_mw + paid_mw + sheddable_mw - waived_mw
        system = System(-surplus_mw - paid_mw, surplus_mw, supply_mw, book.firm_mw - floor_mw)
        penalty = self._commitments.periods_missed(on).astype(float)
        storage_mw = np.zeros((len(fractions), len(book.storage), book.periods))
        for s, plant in enumerate(book.storage):
            storage_mw[:, s], missed_mwh = follow(
                plant, self._reservoir(s, fractions), system, book.hours
            )
            system = system.after(storage_mw[:, s])
            penalty = penalty + missed_mwh

        room_mw = system.room_mw + (on * fleet.min_mw).sum(axis=1)
        on &= self._needed(on * fleet.min_mw + above_mw, room_mw - waived_mw - free_mw)
        above_mw = on * above_mw
        room_mw = room_mw - (on * fleet.min_mw).sum(axis=1)
        diesel_mw = above_mw.sum(axis=1)
        free_mw = np.clip(room_mw, 0, free_mw)
        wanted_mw = np.maximum(room_mw - waived_mw - free_mw, 0)
        burnt_mw = np.minimum(wanted_mw, diesel_mw)
        taken_mw = free_mw + np.minimum(wanted_mw - burnt_mw, paid_mw)
        ahead_mw = np.einsum("pqt,mqt->mpt", self._before, open_mw)
        return _Dispatch(
            on,
            on * fleet.min_mw + above_mw * ratio(burnt_mw, diesel_mw)[:, None],
            book.uncurtailable_mw + np.clip(taken_mw[:, None] - ahead_mw, 0, open_mw),
            storage_mw,
            np.maximum(room_mw - burnt_mw - taken_mw, 0),
            penalty + np.maximum(-room_mw, 0).sum(axis=1),
        )

    def _needed(self, mw: Floats, wanted_mw: Floats) -> Flags:
        """Which units stay on: one that is free to stop does, if cheaper ones give `wanted_mw`."""
        ahead_mw = np.empty_like(mw)
        ahead_mw[:, self._order] = np.cumsum(mw[:, self._order], axis=1) - mw[:, self._order]
        return self._fleet.linked | self._fleet.must_run | (ahead_mw < wanted_mw[:, None])

    def cost(self, dispatch: _Dispatch) -> Floats:
        """The day's part of the daily cost."""
        book = self._book
        hourly = (book.renewable_price * dispatch.renewable_mw).sum(axis=1)
        hourly += (column(book.storage, "cost_per_mwh") * np.abs(dispatch.storage_mw)).sum(axis=1)
        for g, unit in enumerate(book.thermal):
            at_minimum = unit.hourly_cost(np.array(unit.min_mw))
            hourly += dispatch.on[:, g] * (unit.hourly_cost(dispatch.thermal_mw[:, g]) - at_minimum)
        cost = book.hours * hourly.sum(axis=1) + self._commitments.cost(dispatch.on)
        return self._sizing_day.factor * cost

    def _fraction(self, fractions: Floats, name: str, *keys: str) -> Floats:
        """Member x 1. Any fraction will do for a plant that is not sized."""
        at = self._study.position(name, *keys)
        return np.ones((len(fractions), 1)) if at is None else fractions[:, [at]]

    def _offered_mw(self, fractions: Floats) -> Floats:
        least_mw, most_mw = self._sizing_day.smallest.offered_mw, self._book.offered_mw
        each = [self._fraction(fractions, plant.name, "area_m2") for plant in self._book.renewables]
        by_plant = np.hstack(each) if each else np.zeros((len(fractions), 0))
        return least_mw + by_plant[..., None] * (most_mw - least_mw)

    def _reservoir(self, s: int, fractions: Floats) -> Reservoir:
        small, large = self._sizing_day.smallest.storage[s], self._book.storage[s]
        fraction = self._fraction(fractions, large.name, *RESERVOIR_KEYS)
        floors, ceilings, initial, end = (
            low + fraction * (high - low)
            for low, high in zip(_levels(small), _levels(large), strict=True)
        )
        powers_mw = []
        for key in ("generate_max_mw", "pump_max_mw"):
            at = self._study.position(large.name, key)
            sized_mw = np.inf if at is None else self._study.values(fractions)[:, [at]]
            powers_mw.append(large.units * np.minimum(sized_mw, getattr(large, key)))
        return Reservoir(
            floors.max(axis=1), ceilings.min(axis=1), initial[:, 0], end[:, 0], *powers_mw
        )


def _levels(plant: StorageOffer) -> list[Floats]:
    return [np.ravel(mwh) for mwh in (*level_limits(plant), plant.initial_mwh, plant.end_mwh)]
