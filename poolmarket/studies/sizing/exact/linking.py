"""One day of the clearing's MILP at the largest sizes, and the rows that tie it to smaller ones."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poolmarket.cases.sizing import RESERVOIR_KEYS
from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.offers import StorageOffer
from poolmarket.market.book.order_book import STORAGE
from poolmarket.market.formulation.day import DayModel, build_day
from poolmarket.market.model.sparse import ALL, Index, Terms
from poolmarket.studies.sizing.study import SizingDay, Study


class LinkedDay(NamedTuple):
    day: DayModel
    shared: Index  # the fraction of each size, then the deficit


def linked_day(study: Study, sizing_day: SizingDay) -> LinkedDay:
    """sizing.deficit:  sum of shed load[t] <= deficit

    Whatever `build_day` derives from the largest sizes, such as its cover rows, only relaxes the
    day at smaller ones.
    """
    sizing_day.largest.require_sole_reserve("sizing")
    pairs = zip(sizing_day.smallest.storage, sizing_day.largest.storage, strict=True)
    book = sizing_day.largest.with_offers(STORAGE, (_with_smallest_levels(*pair) for pair in pairs))
    day = build_day(replace(book, sized=True))
    model = day.model
    fractions = model.add_variables("sizing.fraction", (numbered(len(study.sizes)),), ALL, upper=1)
    deficit = model.add_variables("sizing.deficit", (numbered(1),), ALL)
    model.scale_costs(day.loads.shed, 0)
    terms: Terms = [(1, day.loads.shed), (-1, deficit)]
    model.add_rows("sizing.deficit", (day.book.period_axis,), ALL, terms, upper=0)
    _add_areas(study, sizing_day, day, fractions, deficit)
    for s, plant in enumerate(day.book.storage):
        if (at := study.position(plant.name, *RESERVOIR_KEYS)) is not None:
            _add_reservoir(sizing_day, day, s, fractions[at])
        _add_machines(study, day, s, fractions)
    day.network.watch_all()
    return LinkedDay(day, np.append(fractions, deficit))


def _with_smallest_levels(smallest: StorageOffer, largest: StorageOffer) -> StorageOffer:
    """The largest plant with the levels of the smallest, to which the linking rows add."""
    if smallest.energy_max_mwh == largest.energy_max_mwh:
        return largest
    levels = {"energy_min_mwh", "initial_mwh", "final_mwh"}
    changes = {key: getattr(smallest, key) for key in levels} | {"lower_initial_mwh": None}
    return largest.model_copy(update=changes)


def level_limits(plant: StorageOffer) -> tuple[Floats, Floats]:
    """Floors and ceilings of the level, from each reservoir. Each is linear in the volume."""
    floors, ceilings = [plant.energy_min_mwh], [plant.energy_max_mwh]
    if plant.lower_initial_mwh is not None:
        water_mwh = plant.initial_mwh + plant.lower_initial_mwh
        if plant.lower_max_mwh is not None:
            floors.append(water_mwh - plant.lower_max_mwh)
        ceilings.append(water_mwh - plant.lower_min_mwh)
    return np.array(floors)[:, None], np.array(ceilings)[:, None]


def _add_areas(
    study: Study, sizing_day: SizingDay, day: DayModel, fractions: Index, deficit: Index
) -> None:
    """sizing.area:   mw[t] <= what the plant offers at its area
    sizing.cover:  sum of max_mw * on + storage + those offers + deficit >= load

    The cover row is redundant, but gives the solver cuts: the clearing's own cover row is built
    at the largest areas, where it is too slack for that.
    """
    book = day.book
    fleet = day.fleet
    least_mw = sizing_day.smallest.offered_mw
    supply: Terms = [
        (fleet.min_mw + fleet.span_mw, day.commitment.on),
        (1, day.storage.generate.mw),
        (-1, day.storage.pump.mw),
        (1, deficit),
        (-1, day.loads.served),
    ]
    need_mw = book.firm_mw - least_mw.sum(axis=0)
    cover = day.model.add_rows(
        "sizing.cover", (day.book.period_axis,), need_mw > 0, supply, lower=need_mw
    )
    for p, (plant, more_mw) in enumerate(
        zip(book.renewables, book.offered_mw - least_mw, strict=True)
    ):
        if (at := study.position(plant.name, "area_m2")) is not None:
            terms: Terms = [(1, day.renewables.output[p]), (-more_mw, fractions[at])]
            day.model.scope(plant.name).add_rows(
                "sizing.area", (day.book.period_axis,), more_mw > 0, terms, upper=least_mw[p]
            )
            day.model.add_terms(cover, [(more_mw, fractions[at])])


def _add_reservoir(sizing_day: SizingDay, day: DayModel, s: int, fraction: Index) -> None:
    """The first and last levels grow with the volume, and so do the limits between them:

    sizing.floor:    level[t] - reserve_hours / generate_efficiency * reserve[t] >= floor
    sizing.ceiling:  level[t] <= ceiling
    """
    model = day.model
    small = sizing_day.smallest.storage[s]
    large = sizing_day.largest.storage[s]
    kept = (1 - large.leakage_per_hour) ** day.book.hours
    first = model.rows["storage.balance"][s, :1]
    last = model.rows["storage.final"][s]
    model.add_terms(first, [(kept * (small.initial_mwh - large.initial_mwh), fraction)])
    model.add_terms(last, [(small.end_mwh - large.end_mwh, fraction)])

    floor, ceiling = level_limits(small)
    large_floor, large_ceiling = level_limits(large)
    own = model.scope(large.name)
    periods = day.book.period_axis
    level = day.storage.stored_mwh[s]
    drawn = large.reserve_hours / large.generate_efficiency
    terms: Terms = [
        (1, level),
        (-drawn, day.storage.reserve[0, s]),
        (floor - large_floor, fraction),
    ]
    own.add_rows("sizing.floor", (numbered(len(floor)), periods), ALL, terms, lower=floor)
    terms = [(1, level), (ceiling - large_ceiling, fraction)]
    own.add_rows("sizing.ceiling", (numbered(len(ceiling)), periods), ALL, terms, upper=ceiling)


def _add_machines(study: Study, day: DayModel, s: int, fractions: Index) -> None:
    """sizing.generate:  generate[t] <= units * power
    sizing.headroom:  generate[t] + reserve[t] - pump[t] <= units * power
    sizing.pump:      pump[t] <= units * power
    """
    plant = day.book.storage[s]
    generate = day.storage.generate.mw[s]
    pump = day.storage.pump.mw[s]
    held = day.storage.reserve[0, s]
    limits: list[tuple[str, str, Terms, Index]] = [
        ("sizing.generate", "generate_max_mw", [(1, generate)], generate),
        ("sizing.headroom", "generate_max_mw", [(1, generate), (1, held), (-1, pump)], held),
        ("sizing.pump", "pump_max_mw", [(1, pump)], pump),
    ]
    for name, key, used, present in limits:
        if (at := study.position(plant.name, key)) is not None:
            least, most = study.sizes[at].least, study.sizes[at].most
            terms: Terms = [*used, (plant.units * (least - most), fractions[at])]
            day.model.scope(plant.name).add_rows(
                name, (day.book.period_axis,), present >= 0, terms, upper=plant.units * least
            )
