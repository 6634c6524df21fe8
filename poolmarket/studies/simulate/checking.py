"""Validate the real-time intervals of all the days as one horizon."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from poolmarket.agents.assets.renewable import Renewable
from poolmarket.cases.case import KINDS, Case
from poolmarket.cases.order_book import order_book
from poolmarket.cases.outcomes import outcomes_of
from poolmarket.cases.zonal import full_network
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.firming import without_shifts
from poolmarket.market.book.order_book import LOAD, STORAGE, THERMAL, OrderBook
from poolmarket.market.book.schedule import Dispatch, Schedule
from poolmarket.market.book.series import refined_schedule
from poolmarket.market.resources.resource import award_key
from poolmarket.market.validator.real_time import violations, with_spill_as_load
from poolmarket.market.validator.violation import Violation
from poolmarket.settlement.by_period import ByPeriod
from poolmarket.stages.real_time.turning_out import Turnout
from poolmarket.studies.simulate.summary import SimulatedDay

_DECISIONS = {THERMAL: ("on", bool), STORAGE: ("machines", int), LOAD: ("shifted_mw", float)}


class _Joined:
    """The days' series end to end, by name and quantity. What a day lacks is 0."""

    def __init__(self) -> None:
        self._parts: dict[tuple[str, str], dict[int, Floats]] = defaultdict(dict)
        self.length = 0

    def add(self, schedule: Mapping[str, ByPeriod], length: int, **others: ByPeriod) -> None:
        rows = {(name, key): row for name, own in schedule.items() for key, row in own.items()}
        rows |= {(name, key): row for key, table in others.items() for name, row in table.items()}
        for place, row in rows.items():
            self._parts[place][self.length] = np.array(row)
        self.length += length

    def table(self, names: Iterable[str], key: str) -> Floats:
        names = list(names)
        table = np.zeros((len(names), self.length))
        for row, name in zip(table, names, strict=True):
            for start, part in self._parts.get((name, key), {}).items():
                row[start : start + len(part)] = part
        return table

    def schedule(self, book: OrderBook) -> Schedule:
        award_keys = map(award_key, book.reserves) if book.products.listed else ["reserve_mw"]
        award_keys = list(award_keys)
        kinds = {}
        for kind, offers in book.offers.items():
            names = [offer.name for offer in offers]
            decisions: dict[str, Any] = {}
            if kind in _DECISIONS:
                key, number_type = _DECISIONS[kind]
                decisions[key] = self.table(names, key).astype(number_type)
            awards_mw = np.array([self.table(names, key) for key in award_keys])
            mw = self.table(names, "mw")
            kinds[kind] = Dispatch(mw, awards_mw, decisions, book.products.upward)
        return Schedule(kinds, self.table((link.name for link in book.links), "flow_mw"))


def horizon_violations(case: Case, days: Iterable[SimulatedDay]) -> list[Violation]:
    """`case` is the finished days as one. Limits, actuals and outages come from it afresh.

    Balancing limits tie no interval to another, and are left to each day's own validation.
    """
    assert case.real_time
    notice_minutes = case.real_time.notice_minutes
    ahead, plans, ran = _Joined(), _Joined(), _Joined()
    midnights = []
    for day in days:
        outcome, real = day.outcome, day.outcome.real_time
        assert real is not None
        midnights.append(ahead.length)
        ahead.add(outcome.schedule, outcome.periods)
        plans.add(outcome.on_network.schedule, outcome.periods)
        [played] = real.outcomes
        ran.add(played.schedule, real.intervals, flow_mw=played.flows, spill=day.net_spill_mw)
    case = _as_it_came(case, ahead)
    book = replace(
        order_book(case, only_checking=True),
        market=case.market.replace(network="nodal"),
        midnights=(*midnights[1:], ahead.length),
        rolling=True,
        **full_network(case),
    )
    turnout = Turnout(case, book, ahead.schedule(book))
    planned = refined_schedule(without_shifts(book, plans.schedule(book)), turnout.steps)
    [weather] = outcomes_of(case)
    fine = turnout.outlook(weather).turned_out
    net_mw = np.zeros((fine.grid.size, fine.periods))
    np.add.at(net_mw, list(fine.grid.node.values()), ran.table(fine.grid.node, "spill"))
    fine, schedule = with_spill_as_load(fine, ran.schedule(fine), net_mw)
    return violations(
        turnout.offered,
        fine,
        planned,
        schedule,
        np.full(planned.thermal_mw.shape, np.inf),
        notice_minutes,
        day_starts=[turnout.steps * period for period in midnights],
    )


def _as_it_came(case: Case, ahead: _Joined) -> Case:
    """With the weather that was drawn, and no strategies, so that the limits are the plants'."""

    def plain(asset: Any) -> Any:
        keys = {"strategy": type(asset).model_fields["strategy"].default}
        if isinstance(asset, Renewable):
            keys["errors"] = None
            if asset.actual_mw is None:
                [mw] = ahead.table([asset.name], "actual_mw").tolist()
                keys |= {"actual_mw": tuple(mw), "actual_minutes": None}
        return asset.model_copy(update=keys)

    return case.model_copy(update={kind: tuple(map(plain, getattr(case, kind))) for kind in KINDS})
