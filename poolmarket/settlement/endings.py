"""What finally ran: in one way that the day ends, or in expectation over several."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.settlement.charges import transfers_of
from poolmarket.settlement.ledger import Party, Transfer
from poolmarket.settlement.priced_day import PricedDay
from poolmarket.settlement.statistics import Statistics, statistics_of


@dataclass(frozen=True)
class Ending:
    """All that a statement is made from."""

    transfers: Sequence[Transfer]  # of every stage
    costs: Sequence[dict[str, float]]  # each producer's true cost, in named parts
    load_mwh: Floats  # served, by load
    load_value: float
    statistics: Statistics
    probability: float = 1.0


def ending_of(last: PricedDay) -> Ending:
    """`last` is the last stage, which knows those before it."""
    covering = {
        name: last.quantities[name] | {"mw": cover.generated_mw}
        for name, cover in last.covers.items()
    }
    prices = last.book.grid.by_bus(last.day_ahead_prices)
    statistics = statistics_of(last.case, last.quantities | covering, prices)
    return Ending(
        transfers=transfers_of(last),
        costs=[_true_costs(last, offer.name) for offer in last.book.producers],
        load_mwh=last.paid.load_mwh,
        load_value=last.load_value,
        statistics=statistics.rated_as(last.day_ahead.case) if last.before else statistics,
        probability=last.played.probability if last.played else 1.0,
    )


def _true_costs(last: PricedDay, name: str) -> dict[str, float]:
    costs = last.assets[name].true_costs(last.quantities[name], last.book.hours)
    if cover := last.covers.get(name):
        costs["storage"] += cover.cost
    if balancing := last.balancing_cost(name):
        costs["balancing"] = balancing
    return costs


def expectation(endings: Sequence[Ending]) -> Ending:
    if len(endings) == 1:
        return endings[0]
    weights = [ending.probability for ending in endings]
    amounts: dict[tuple[str, str, Party, Party], list[float]] = defaultdict(list)
    for ending in endings:
        for account, stage, payer, payee, amount in ending.transfers:
            amounts[account, stage, payer, payee].append(ending.probability * amount)
    by_producer = zip(*(ending.costs for ending in endings), strict=True)
    return Ending(
        transfers=[Transfer(*key, fsum(own)) for key, own in amounts.items()],
        costs=[_expected_parts(own, weights) for own in by_producer],
        load_mwh=np.array(weights) @ np.array([ending.load_mwh for ending in endings]),
        load_value=fsum(ending.probability * ending.load_value for ending in endings),
        statistics=Statistics.expected([ending.statistics for ending in endings], weights),
    )


def _expected_parts(costs: Sequence[dict[str, float]], weights: list[float]) -> dict[str, float]:
    parts = dict.fromkeys(part for own in costs for part in own)
    return {part: float(np.dot(weights, [own.get(part, 0.0) for own in costs])) for part in parts}
