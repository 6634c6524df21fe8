"""What strategic offers add to prices and profits, and who is in a place to make them."""

from collections.abc import Callable, Iterable
from typing import Any, Unpack

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.strategies import kind_of
from poolmarket.cases.case import KINDS, Case
from poolmarket.market.base.quantities import ROUNDING, Floats, ratio
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.market.resources import producer_capacity_mw
from poolmarket.settlement.ledger import money
from poolmarket.stages.options import (
    CaseLike,
    Rule,
    RunOptions,
    SearchKeywords,
    takes_options,
)
from poolmarket.studies.strategic.clearings import Clearings, announced
from poolmarket.studies.strategic.fair_ties import FairDay
from poolmarket.studies.strategic.result.market_power import MarketPower

# None is a script's own. The strategies of wind take prices as given, so they count as truthful.
_STRATEGIC = ("markup", "withholding", "self-schedule", "external", None)


@takes_options()
def market_power(
    case: CaseLike,
    *,
    pricing: Rule | None = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[SearchKeywords],
) -> MarketPower:
    """Compare a case with its truthful run, and give its HHI and residual supply indices.

    The options are those of `run`. Owners that offer the same price share the tie evenly.
    """
    clearings = Clearings(case, RunOptions(pricing=pricing, progress=progress, **keywords))
    data = measure(clearings.case, clearings)
    if _truthful(clearings.case) is clearings.case:
        data["notes"].append("every offer is truthful already, so there is no markup to find")
    return MarketPower(clearings.case, announced(data), clearings.settings)


def measure(case: Case, clearings: Clearings) -> dict[str, Any]:
    """The JSON of market power, with the notes of all clearings so far."""
    day, honest = clearings.clear(case), _truthful(case)
    truthful = day if honest is case else clearings.clear(honest)
    book = truthful.book
    owners = sorted({producer.company for producer in book.producers})
    capacity_mw = _by_owner(book, owners, producer_capacity_mw(book))
    output_mw = _by_owner(book, owners, (_output_mw(day, p.name) for p in book.producers))
    needed_mw = _needed_mw(truthful)
    rivals_mw = capacity_mw.sum(axis=0) - capacity_mw
    rsi = [[_share(mw, need) for mw, need in zip(row, needed_mw, strict=True)] for row in rivals_mw]
    pivotal = [(np.flatnonzero(row < needed_mw - ROUNDING) + 1).tolist() for row in rivals_mw]

    (prices, price), (truthful_prices, truthful_price) = day.prices(), truthful.prices()
    periods = [
        _price_figures(prices[t], truthful_prices[t]) | _hhi(capacity_mw[:, t], output_mw[:, t])
        for t in range(book.periods)
    ]
    capacity, output = capacity_mw.sum(axis=1), output_mw.sum(axis=1)
    by_owner = {
        owner: {
            "capacity_share": _share(capacity[at], capacity.sum()),
            "output_share": _share(output[at], output.sum()),
            **_extra("profit", day.profit(owner), truthful.profit(owner)),
            "lowest_rsi": min((index for index in rsi[at] if index is not None), default=None),
            "pivotal_periods": len(pivotal[at]),
        }
        for at, owner in enumerate(owners)
    }
    notes = clearings.notes()
    if book.grid.size > 1:
        notes.append(
            "HHI and the residual supply index treat the network as one market, so an owner "
            "behind a full line may be pivotal where they do not show it"
        )
    return {
        "case": case.name,
        "pricing": case.market.pricing_name,
        "summary": _price_figures(price, truthful_price)
        | _extra("load_payment", day.load_payment, truthful.load_payment)
        | _extra("true_cost", day.true_cost, truthful.true_cost)
        | _hhi(capacity, output),
        "owners": by_owner,
        "periods": {key: [period[key] for period in periods] for key in periods[0]},
        "rsi": dict(zip(owners, rsi, strict=True)),
        "pivotal": dict(zip(owners, pivotal, strict=True)),
        "notes": notes,
    }


def _truthful(case: Case) -> Case:
    def honest(asset: Asset) -> Asset:
        if kind_of(asset.strategy) not in _STRATEGIC:
            return asset
        return asset.replace(strategy=type(asset).model_fields["strategy"].default)

    kinds = {kind for kind, asset in case.participants() if kind_of(asset.strategy) in _STRATEGIC}
    changes = {kind: [*map(honest, getattr(case, kind))] for kind in KINDS if kind in kinds}
    return case.set_all(changes) if changes else case


def _output_mw(day: FairDay, name: str) -> Floats:
    return np.maximum(day.mw(name), 0)


def _needed_mw(day: FairDay) -> Floats:
    """Firm load, the priced load that is served, and reserve."""
    book = day.book
    priced = (load for load in book.loads if load.price is not None)
    served_mw = sum(day.mw(load.name) for load in priced)
    return book.firm_mw + served_mw + book.reserve_mw


def _by_owner(book: OrderBook, owners: list[str], rows: Iterable[Floats]) -> Floats:
    totals = np.zeros((len(owners), book.periods))
    for producer, row in zip(book.producers, rows, strict=True):
        totals[owners.index(producer.company)] += row
    return totals


def _price_figures(price: float, truthful: float) -> dict[str, float | None]:
    return {
        "price": money(price),
        "truthful_price": money(truthful),
        "price_markup": _share(price - truthful, truthful),
        "lerner_index": _share(price - truthful, price),
    }


def _extra(key: str, amount: float, truthful: float) -> dict[str, float]:
    amounts = {key: amount, f"truthful_{key}": truthful, f"extra_{key}": amount - truthful}
    return {name: money(value) for name, value in amounts.items()}


def _hhi(capacity: Floats, output: Floats) -> dict[str, float | None]:
    return {
        key: round(float(np.sum((100 * ratio(mw, mw.sum())) ** 2)), 6) or None
        for key, mw in [("hhi_capacity", capacity), ("hhi_output", output)]
    }


def _share(part: float, whole: float) -> float | None:
    return round(float(part / whole), 9) + 0.0 if whole > ROUNDING else None
