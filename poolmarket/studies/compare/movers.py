"""What moved most between two runs: which periods' prices, and whose output."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.cases.zonal import day_ahead_links, zone_by_bus
from poolmarket.settlement.outcome import Outcome
from poolmarket.studies.compare.compared_run import ComparedRun

MOST = 5
_HALF_CENT = 0.005
_LEAST_MWH = 0.05


class PriceMove(NamedTuple):
    """At the bus where a period's price moved most."""

    period: int  # from 1, through all the days
    bus: str  # empty if every bus has the same price in both runs
    before: float
    after: float
    set_before: str  # empty under a rule that no single offer decides
    set_after: str


class OutputMove(NamedTuple):
    name: str
    mwh: float
    hours_on: float
    presence: str  # "left out", "added", or empty if both runs have it


def price_moves(after: ComparedRun, before: ComparedRun) -> list[PriceMove] | None:
    """The largest first; None if the runs have no periods or no buses in common."""
    buses = {a.bus for _, a in after.case.participants()}
    if after.hours != before.hours or not any(
        asset.bus in buses for _, asset in before.case.participants()
    ):
        return None
    return nlargest(MOST, _daily_moves(after, before), key=lambda m: abs(m.after - m.before))


def _daily_moves(after: ComparedRun, before: ComparedRun) -> Iterator[PriceMove]:
    done = 0
    for own, other in zip(after.outcomes(), before.outcomes(), strict=False):
        buses = [bus for bus in own.energy_prices if bus in other.energy_prices]
        periods = min(own.periods, other.periods)
        new = np.array([own.energy_prices[bus][:periods] for bus in buses])
        old = np.array([other.energy_prices[bus][:periods] for bus in buses])
        moved = np.abs(new - old).round(6)
        for t in np.argsort(-moved.max(axis=0), kind="stable")[:MOST].tolist():
            at = int(moved[:, t].argmax())
            if moved[at, t] > _HALF_CENT:
                one_price = max(np.ptp(new[:, t]), np.ptp(old[:, t])) < _HALF_CENT
                bus = "" if one_price else buses[at]
                setters = _setters(before.case, other, t, bus), _setters(after.case, own, t, bus)
                yield PriceMove(done + t + 1, bus, float(old[at, t]), float(new[at, t]), *setters)
        done += periods


def _setters(case: Case, outcome: Outcome, t: int, bus: str) -> str:
    """Those at the bus itself; or else those that it is joined to, at its price if any are."""
    if not outcome.price_setters:
        return ""
    everyone = outcome.price_setters[t]
    if not bus:
        return _joined([setter.text for setter in everyone])
    if local := [s.text for s in everyone if s.bus == bus]:
        return _joined(local)
    prices = {name: row[t] for name, row in outcome.energy_prices.items()}
    reached = _reached_from(bus, case, prices)
    joined = [s for s in everyone if s.bus is None or s.bus in reached]
    alike = [s for s in joined if s.bus and abs(prices[s.bus] - prices[bus]) < _HALF_CENT]
    return _joined([setter.text for setter in alike or joined])


def _reached_from(bus: str, case: Case, prices: Mapping[str, float]) -> set[str]:
    """A full link, whose ends differ in price, passes no price on. A full line in a loop does."""
    import networkx

    free = [
        k for k in day_ahead_links(case) if abs(prices[k.from_bus] - prices[k.to_bus]) < _HALF_CENT
    ]
    graph = networkx.Graph([(each.from_bus, each.to_bus) for each in free])
    if case.market.network == "nodal":
        graph.add_edges_from((line.from_bus, line.to_bus) for line in case.line)
    else:
        graph.add_edges_from((own, ("zone", zone)) for own, zone in zone_by_bus(case).items())
    graph.add_node(bus)
    return set(networkx.node_connected_component(graph, bus))


def _joined(texts: Sequence[str]) -> str:
    if len(texts) > 2:
        return f"{texts[0]} and {len(texts) - 1} others"
    return " and ".join(texts)


def output_moves(after: ComparedRun, before: ComparedRun) -> list[OutputMove]:
    """The largest change in MWh first; then the units that only idle for longer or shorter."""
    new, old = after.totals.statistics.producers, before.totals.statistics.producers
    on_after, on_before = _hours_on(after), _hours_on(before)
    moves = []
    for name in {**old, **new}:
        mwh = new[name].production.mwh if name in new else 0.0
        mwh -= old[name].production.mwh if name in old else 0.0
        presence = "added" if name not in old else "left out" if name not in new else ""
        hours_on = round(on_after[name] - on_before[name], 6)
        if abs(mwh) >= _LEAST_MWH or hours_on:
            moves.append(OutputMove(name, mwh, hours_on, presence))
    return nlargest(MOST, moves, key=lambda move: (round(abs(move.mwh), 3), abs(move.hours_on)))


def _hours_on(run: ComparedRun) -> defaultdict[str, float]:
    found: defaultdict[str, float] = defaultdict(float)
    for day in run.outcomes():
        if real := day.real_time:
            for outcome in real.outcomes:
                for name, on in outcome.quantity("on").items():
                    found[name] += outcome.probability * real.hours * sum(on)
        else:
            for name, on in day.on_network.quantity("on").items():
                found[name] += run.hours * sum(on)
    return found
