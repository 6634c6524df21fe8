"""Real time in a chain of days: what a day inherits at midnight, and what it must leave."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from poolmarket.agents.assets.thermal import Thermal
from poolmarket.cases.case import Case
from poolmarket.cases.outages import periods_out
from poolmarket.market.base.errors import some_of
from poolmarket.market.base.quantities import ROUNDING, per_period, whole_periods
from poolmarket.settlement.played import Played
from poolmarket.stages.stage import Stage
from poolmarket.studies.simulate.rolling.deratings import MidnightCeiling


@dataclass(frozen=True)
class Handover:
    """What real time must know of the days on either side. Both are by thermal unit."""

    caps_before_mw: Mapping[str, float]  # of the forced outages under way as the day begins
    ceilings: Mapping[str, MidnightCeiling]


def forced_caps_mw(case: Case, period: int) -> dict[str, float]:
    """What forced outages leave of each plant in a period, which counts from 0."""
    caps_mw: dict[str, float] = {}
    for outage in case.outage:
        if outage.forced and period >= 0 and periods_out(case, outage)[period % case.periods]:
            caps_mw[outage.plant] = min(caps_mw.get(outage.plant, np.inf), outage.max_mw)
    return caps_mw


def with_down_times_served(window: Case) -> Case:
    """A unit that real time left off need not run until its minimum down time is over."""
    hours = window.market.period_minutes / 60

    def excused(unit: Thermal) -> Thermal:
        if unit.initially_on or unit.initial_off_hours >= unit.min_down_hours:
            return unit
        waiting = whole_periods(unit.min_down_hours - unit.initial_off_hours, hours)
        must_run = per_period(unit.must_run, window.periods) > 0
        if not must_run[:waiting].any():
            return unit
        must_run[:waiting] = False
        return unit.replace(must_run=must_run.tolist())

    return window.replace(thermal=tuple(map(excused, window.thermal)))


def handover_notes(day: Case, handover: Handover) -> Iterator[str]:
    if going_on := sorted(handover.caps_before_mw.keys() & forced_caps_mw(day, 0).keys()):
        yield (
            f"a forced outage of {some_of(going_on)} goes on past midnight, and the day-ahead "
            "market still does not know of it; if it should, give the rest with forced = false"
        )


def played_day(day_ahead: Stage, day: Case, handover: Handover) -> Played:
    """The one outcome of a day, whose stages are cut to it and whose weather is drawn."""
    from poolmarket.stages.real_time import play
    from poolmarket.stages.real_time.turning_out import Midnights

    plan = (day_ahead.later and day_ahead.later.redispatch) or day_ahead
    last_mw = {}
    for unit, mw in zip(plan.book.thermal, plan.schedule.thermal_mw[:, -1], strict=True):
        if ceiling := handover.ceilings.get(unit.name):
            means_to_stop = mw > ceiling.planned_mw + ROUNDING
            last_mw[unit.name] = ceiling.stopping_mw if means_to_stop else ceiling.ramping_mw
    midnights = Midnights(handover.caps_before_mw, last_mw)
    [played] = play(day, plan, day_ahead.options, day_ahead, midnights)
    return played


def net_spill_mw(played: Played) -> dict[str, list[float]]:
    """Spill less shortage at each node that has any, under one of the node's buses."""
    net_mw = played.spilled_mw - played.short_mw
    bus_at = {node: bus for bus, node in played.book.grid.node.items()}
    return {bus_at[node]: mw.tolist() for node, mw in enumerate(net_mw) if mw.any()}
