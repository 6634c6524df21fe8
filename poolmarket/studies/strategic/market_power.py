"""What strategic offers add to prices and profits, and who is in a place to make them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Unpack

import numpy as np

from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.strategies import kind_of
from poolmarket.cases.case import KINDS, Case, overridden
from poolmarket.market.base.errors import log_notes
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
from poolmarket.studies.strategic.clearings import Clearings
from poolmarket.studies.strategic.fair_ties import FairDay
from poolmarket.studies.strategic.outcome import (
    DayFigures,
    OwnerFigures,
    PeriodFigures,
    PowerOutcome,
)
from poolmarket.studies.strategic.result.market_power import MarketPower

# The strategies of wind take prices as given, so they count as truthful. Any other is strategic.
_TRUTHFUL = ("truthful", "best-quantity", "expected", "risk-averse", "joint")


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
    outcome = measure(clearings.case, clearings)
    if _truthful(clearings.case) is clearings.case:
        note = "every offer is truthful already, so there is no markup to find"
        outcome = replace(outcome, notes=(*outcome.notes, note))
    log_notes(outcome.notes)
    return MarketPower(clearings.case, outcome, clearings.settings)


def measure(case: Case, clearings: Clearings) -> PowerOutcome:
    """Clear the case as offered and truthfully. The notes are those of all clearings so far."""
    day = clearings.clear(case)
    honest = _truthful(case)
    truthful = day if honest is case else clearings.clear(honest)
    book = truthful.book
    owners = sorted({producer.company for producer in book.producers})
    capacity_mw = _by_owner(book, owners, producer_capacity_mw(book))
    output_mw = _by_owner(book, owners, (_output_mw(day, p.name) for p in book.producers))
    needed_mw = _needed_mw(truthful)
    rivals_mw = capacity_mw.sum(axis=0) - capacity_mw
    rsi = [[_share(mw, need) for mw, need in zip(row, needed_mw, strict=True)] for row in rivals_mw]
    pivotal = [(np.flatnonzero(row < needed_mw - ROUNDING) + 1).tolist() for row in rivals_mw]

    capacity, output = capacity_mw.sum(axis=1), output_mw.sum(axis=1)
    by_owner = {}
    for at, owner in enumerate(owners):
        profit, truthful_profit = day.profit(owner), truthful.profit(owner)
        by_owner[owner] = OwnerFigures(
            capacity_share=_share(capacity[at], capacity.sum()),
            output_share=_share(output[at], output.sum()),
            profit=money(profit),
            truthful_profit=money(truthful_profit),
            extra_profit=money(profit - truthful_profit),
            lowest_rsi=min((index for index in rsi[at] if index is not None), default=None),
            pivotal_periods=len(pivotal[at]),
        )
    prices, _ = day.prices()
    truthful_prices, _ = truthful.prices()
    periods = map(_period_figures, prices, truthful_prices, capacity_mw.T, output_mw.T)
    notes = clearings.notes()
    if book.grid.size > 1:
        notes.append(
            "HHI and the residual supply index treat the network as one market, so an owner "
            "behind a full line may be pivotal where they do not show it"
        )
    return PowerOutcome(
        case=case.name,
        pricing=case.market.pricing_name,
        summary=_day_figures(day, truthful, capacity, output),
        owners=by_owner,
        periods=tuple(periods),
        rsi=dict(zip(owners, rsi, strict=True)),
        pivotal=dict(zip(owners, pivotal, strict=True)),
        notes=tuple(notes),
    )


def _truthful(case: Case) -> Case:
    def honest(asset: Asset) -> Asset:
        if kind_of(asset.strategy) in _TRUTHFUL:
            return asset
        return asset.replace(strategy=type(asset).model_fields["strategy"].default)

    kinds = {
        kind for kind, asset in case.participants() if kind_of(asset.strategy) not in _TRUTHFUL
    }
    changes = {kind: [*map(honest, getattr(case, kind))] for kind in KINDS if kind in kinds}
    return overridden(case, changes) if changes else case


def _output_mw(day: FairDay, name: str) -> Floats:
    return np.maximum(day.mw(name), 0)


def _needed_mw(day: FairDay) -> Floats:
    """Firm load, the priced and shiftable load that is served, and reserve."""
    book = day.book
    moving = np.array([load.price is not None or bool(load.shift) for load in book.loads])
    served_mw = sum(day.mw(book.loads[at].name) for at in np.flatnonzero(moving))
    reserve_mw = book.products.least_held_mw(book.products.upward)
    return book.load_mw[~moving].sum(axis=0) + served_mw + reserve_mw


def _by_owner(book: OrderBook, owners: list[str], rows: Iterable[Floats]) -> Floats:
    totals = np.zeros((len(owners), book.periods))
    for producer, row in zip(book.producers, rows, strict=True):
        totals[owners.index(producer.company)] += row
    return totals


def _period_figures(
    price: float, truthful_price: float, capacity: Floats, output: Floats
) -> PeriodFigures:
    return PeriodFigures(
        price=money(price),
        truthful_price=money(truthful_price),
        price_markup=_share(price - truthful_price, truthful_price),
        lerner_index=_share(price - truthful_price, price),
        hhi_capacity=_hhi(capacity),
        hhi_output=_hhi(output),
    )


def _day_figures(day: FairDay, truthful: FairDay, capacity: Floats, output: Floats) -> DayFigures:
    _, price = day.prices()
    _, truthful_price = truthful.prices()
    return DayFigures(
        **_period_figures(price, truthful_price, capacity, output)._asdict(),
        load_payment=money(day.load_payment),
        truthful_load_payment=money(truthful.load_payment),
        extra_load_payment=money(day.load_payment - truthful.load_payment),
        true_cost=money(day.true_cost),
        truthful_true_cost=money(truthful.true_cost),
        extra_true_cost=money(day.true_cost - truthful.true_cost),
    )


def _hhi(owners_mw: Floats) -> float | None:
    """The Herfindahl-Hirschman index; None if no owner has anything."""
    shares = 100 * ratio(owners_mw, owners_mw.sum())
    return round(float(np.sum(shares**2)), 6) or None


def _share(part: float, whole: float) -> float | None:
    return round(float(part / whole), 9) + 0.0 if whole > ROUNDING else None
