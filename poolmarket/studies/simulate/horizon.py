"""All the days as one long day, so that a simulation is drawn as a day is."""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from math import fsum
from typing import Any

from poolmarket.cases.case import Case
from poolmarket.output import binding, real_time
from poolmarket.settlement.binding import Binding
from poolmarket.settlement.real_time import RealTimeResult
from poolmarket.studies.day.view import DayView
from poolmarket.studies.simulate.summary import SimulatedDay, Summary

_DRAWN = ("mw", "actual_mw")


def _series() -> Any:
    """A quarter of a list's size, which counts over a year."""
    return array("d")


def as_one_day(summary: Summary, days: Iterable[SimulatedDay], case: Case) -> DayView:
    """With the prices, outputs and load shed, and the totals. Flows are named, but left empty."""
    prices: dict[str, Any] = defaultdict(_series)
    schedule: dict[str, dict[str, Any]] = defaultdict(lambda: defaultdict(_series))
    reserve_prices: dict[str, Any] = defaultdict(_series)
    reserves: dict[str, dict[str, Any]] = defaultdict(lambda: defaultdict(_series))
    unserved_mw: list[float] = []
    limits: list[Binding] = []
    moved: dict[str, Any] = defaultdict(_series)
    redispatch_costs = []
    played: dict[str, Any] = defaultdict(_series)
    shows_limits = binding.is_shown(case)
    for day in days:
        last = day.outcome
        if shows_limits:
            limits += binding.of_day(case, last.on_network, len(unserved_mw))
        if last.redispatch:
            redispatch_costs.append(last.redispatch.offer_cost)
            for name, row in last.on_network.quantity("mw").items():
                moved[name].extend(row)
        if real := last.real_time:
            played["price"].extend(real_time.mean_prices(real)[0])
            played["unserved_mw"].extend(real.outcomes[0].unserved_mw)
            played["spilled_mw"].extend(real.outcomes[0].spilled_mw)
            played["planned_unserved_mw"].extend(real.planned_unserved_mw)
        unserved_mw += last.unserved_mw
        for bus, row in last.energy_prices.items():
            prices[bus].extend(row)
        for product, own in last.reserves.items():
            reserve_prices[product].extend(last.reserve_prices[product])
            for key, row in own.items():
                reserves[product][key].extend(row)
        for key in _DRAWN:
            for name, row in last.quantity(key).items():
                schedule[name][key].extend(row)
    redispatch = last.redispatch and replace(
        last.redispatch,
        offer_cost=fsum(redispatch_costs),
        schedule={name: {"mw": row} for name, row in moved.items()},
        binding=tuple(limits),
    )
    outcome = replace(
        last,
        status=summary.status,
        timestamps=case.timestamps,
        offer_cost=summary.offer_cost,
        energy_prices=dict(prices),
        reserve_prices=dict(reserve_prices),
        reserves={product: dict(own) for product, own in reserves.items()},
        schedule={name: dict(own) for name, own in schedule.items()},
        flows={name: [] for name in last.flows},
        binding=tuple(limits),
        unserved_mw=unserved_mw,
        reserve_short_mw=[],
        transfers=(),
        statement=summary.statement,
        statistics=summary.statistics,
        notes=summary.notes,
        redispatch=redispatch,
        real_time=last.real_time and _joined(last.real_time, played, summary),
    )
    return DayView(case, outcome, {})


def _joined(last: RealTimeResult, played: dict[str, Any], summary: Summary) -> RealTimeResult:
    """With the mean price of the buses, load shed and spill, but no schedule."""
    assert summary.real_time
    outcome = replace(
        last.outcomes[0],
        offer_cost=summary.real_time.offer_cost,
        energy_prices={"mean": played["price"]},
        reserve_prices={},
        schedule={},
        flows={name: [] for name in last.outcomes[0].flows},
        unserved_mw=played["unserved_mw"],
        spilled_mw=played["spilled_mw"],
    )
    return RealTimeResult(last.period_minutes, {}, played["planned_unserved_mw"], {}, (outcome,))
