"""From a case to what the operator sees."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from poolmarket.agents.assets.thermal import Thermal
from poolmarket.agents.bidding import make_offers, strategy_notes
from poolmarket.agents.strategies.protocol import Context
from poolmarket.cases.case import Case
from poolmarket.cases.consistency.contracts import contract_notes, contracts_by_holder
from poolmarket.cases.consistency.fuels import fuel_notes
from poolmarket.cases.consistency.reserves import providers_of
from poolmarket.cases.consistency.topology import suspect_buses
from poolmarket.cases.consistency.weather import weather_notes
from poolmarket.cases.local_days import midnights_of
from poolmarket.cases.model_size import require_model_fits
from poolmarket.cases.outages import outage_notes, with_outages
from poolmarket.cases.plain import holds_pandas, pandas_in, to_plain
from poolmarket.cases.references import Resolver
from poolmarket.cases.tables.frames import Frame
from poolmarket.cases.zonal import day_ahead_network, full_network, is_redispatched, zonal_notes
from poolmarket.market.base.errors import counted, log_notes, naming, some_of
from poolmarket.market.base.quantities import per_period
from poolmarket.market.base.record import Record
from poolmarket.market.book.offers import Offer
from poolmarket.market.book.order_book import SPINNING, OrderBook
from poolmarket.market.book.reserve_products import by_name
from poolmarket.market.book.settings import Reserve
from poolmarket.market.resources import book_of, without_usable_limit


def context_of(case: Case) -> Context:
    periods = case.periods
    firm = sorted((load for load in case.load if load.price is None), key=lambda load: load.name)
    demand_mw = sum((per_period(load.mw, periods) for load in firm), np.zeros(periods))
    return Context(
        periods=periods,
        market=case.market,
        reserve=case.reserve,
        imbalance=case.imbalance,
        demand_mw=tuple(demand_mw.tolist()),
        contracts=contracts_by_holder(case),
    )


def reserve_products(case: Case) -> dict[str, Reserve]:
    return by_name(case.reserve) or {SPINNING: Reserve(mw=0)}


def order_book(case: Case, *, only_checking: bool = False) -> OrderBook:
    require_model_fits(case, only_checking=only_checking)
    assets = (asset for _, asset in with_outages(case).participants())
    offers = make_offers(assets, context_of(case), partial(_aligned, case))
    return book_of(
        case.market,
        case.periods,
        offers,
        reserve_products(case),
        **day_ahead_network(case),
        zones=case.zone,
        providers=providers_of(case),
        midnights=midnights_of(case) if case.timestamps else None,
    )


def _aligned(case: Case, offer: Offer) -> Offer:
    """The offer with each timed Series read as the case would read it, for the case's own day."""
    if not isinstance(offer, Record) or not holds_pandas(offer):
        return offer

    def for_the_day(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: for_the_day(part) for key, part in value.items()}
        if isinstance(value, list):
            return list(map(for_the_day, value))
        if case.timestamps and pandas_in(value) is not None and Frame(value).dated:
            return {"file": value, "start": case.timestamps[0], "periods": case.periods}
        return value

    resolver = Resolver(Path())
    day = {"market": case.market, "timestamps": case.timestamps or None}
    with naming(f"offer {offer.name!r}"):
        keys = resolver.resolve(for_the_day(to_plain(offer)) | day, type(offer))
    log_notes(f"offer {offer.name!r}: {note}" for note in resolver.notes)
    return type(offer)(**{key: value for key, value in keys.items() if key not in day})


def input_notes(case: Case, book: OrderBook) -> list[str]:
    """What is legal in a case, but would surprise its author if it went unsaid."""
    thermal = with_outages(case, kinds=("thermal",)).thermal
    notes = [*case.source.notes, *strategy_notes(thermal, context_of(case))]
    notes += outage_notes(case)
    notes += contract_notes(case)
    if case.sizing:
        notes.append("[sizing] is used only by size; here the plants have the sizes they state")
    notes += zonal_notes(case)
    if len(book.grid.buses) > book.grid.size and not book.grid.zonal:
        notes.append(
            f"the case has no lines, so its buses are one node: {some_of(book.grid.buses)}"
        )
    notes += suspect_buses(
        book.participants, sorted((*case.line, *case.link), key=lambda b: b.name)
    )
    whole = replace(book, **full_network(case)) if is_redispatched(case) else book
    if left_out := whole.ratings.left_out:
        notes.append(
            f"security.outages leaves out {counted(len(left_out), 'line')} whose loss would split "
            f"the network: {some_of(left_out)}"
        )
    units = zip(book.thermal, book.available, strict=True)
    if never := [unit.name for unit, can_run in units if unit.peak_mw > 0 and not can_run.any()]:
        notes.append(f"off all day, since max_mw is below min_mw: {some_of(never)}")
    if unbounded := without_usable_limit(book):
        notes.append(
            "the schedule may not be the cheapest, since the solver cannot tell on from off at a "
            f"power limit so far above demand; give a realistic one to {some_of(unbounded)}"
        )
    notes += fuel_notes(case.fuel, case.carbon, (asset for _, asset in case.participants()))
    if costless := sorted(unit.name for unit in case.thermal if not _prices_energy(unit)):
        notes.append(f"energy costs nothing, with neither blocks nor cost.b: {some_of(costless)}")
    metered = (a.name for _, a in case.participants() if getattr(a, "actual_mw", None) is not None)
    if case.real_time is None and (unused := sorted(metered)):
        notes.append(f"actual_mw is not used without --real-time: {some_of(unused)}")
    assets = (asset for _, asset in case.participants())
    return [*notes, *weather_notes(assets, book.periods, real_time=case.real_time is not None)]


def _prices_energy(unit: Thermal) -> bool:
    if unit.cost and {"b", "c"} & unit.cost.model_fields_set:
        return True
    return not {"blocks", "heat_rate", "variable_cost"}.isdisjoint(unit.stated())
