"""From a case to what the operator sees."""

import numpy as np

from poolmarket.agents.bidding import make_offers
from poolmarket.agents.strategies.protocol import Context
from poolmarket.cases.case import Case
from poolmarket.market.book import OrderBook
from poolmarket.market.errors import some_of
from poolmarket.market.offers import LoadBid, RenewableOffer, StorageOffer, ThermalOffer
from poolmarket.market.quantities import per_period
from poolmarket.market.settings import Reserve


def order_book(case: Case) -> OrderBook:
    periods = case.periods
    firm = sorted((load for load in case.load if load.price is None), key=lambda load: load.name)
    demand_mw = sum((per_period(load.mw, periods) for load in firm), np.zeros(periods))
    context = Context(
        periods=periods,
        market=case.market,
        reserve=case.reserve,
        imbalance=case.imbalance,
        demand_mw=tuple(demand_mw.tolist()),
    )
    offers = make_offers((asset for _, asset in case.participants()), context)
    return OrderBook(
        market=case.market,
        reserve=case.reserve or Reserve(mw=0),
        periods=periods,
        thermal=tuple(offer for offer in offers if isinstance(offer, ThermalOffer)),
        renewables=tuple(offer for offer in offers if isinstance(offer, RenewableOffer)),
        storage=tuple(offer for offer in offers if isinstance(offer, StorageOffer)),
        loads=tuple(offer for offer in offers if isinstance(offer, LoadBid)),
    )


def input_notes(case: Case, book: OrderBook) -> list[str]:
    """What is legal in a case, but would surprise its author if it went unsaid."""
    notes = list(case.source.notes)
    if len(book.buses) > 1:
        notes.append(f"the case has no lines, so its buses are one node: {some_of(book.buses)}")
    units = zip(book.thermal, book.available, strict=True)
    if never := [unit.name for unit, can_run in units if unit.peak_mw > 0 and not can_run.any()]:
        notes.append(f"off all day, since max_mw is below min_mw: {some_of(never)}")
    if costless := sorted(u.name for u in case.thermal if u.cost is None and u.blocks is None):
        notes.append(f"energy costs nothing, since there is no cost or blocks: {some_of(costless)}")
    return notes
