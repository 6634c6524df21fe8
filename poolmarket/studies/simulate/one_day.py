"""Clear and price a window, and settle its day."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from poolmarket.agents.renewable import Renewable
from poolmarket.cases.case import Case
from poolmarket.cases.plain import to_plain, without_code
from poolmarket.market.book import OrderBook
from poolmarket.market.clearing import clear
from poolmarket.market.pricing import rule_prices
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.resources import quantities
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.protocol import Options, Solver
from poolmarket.settlement.notes import on_gap
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.settling import outcome
from poolmarket.studies.fingerprint import Fingerprints
from poolmarket.studies.finishing import finished
from poolmarket.studies.simulate.carrying import reached
from poolmarket.studies.simulate.cutting import cut_book


@dataclass(frozen=True)
class OneDay:
    book: OrderBook  # the offers for the day and its look-ahead
    window: Case  # the same periods, with one outcome of the weather
    day: Case  # the window's own day, with the weather that came
    notes: tuple[str, ...]

    def fingerprint(self, settings: Mapping[str, Any]) -> str:
        """Of all that decides the outcome. The offers stand for a strategy's code."""
        cases = [case.to_dict() | {"name": ""} for case in (self.window, self.day)]
        parts = [cases, to_plain(self.book.participants), *self.notes]
        return Fingerprints().of(without_code(parts), self.book.market.pricing, settings)

    def settled(self, solver: Solver, options: Options, lost_opportunity: bool) -> Outcome:
        """The day, with the status and gap of its window. Ctrl-C gives nothing."""
        cleared = clear(self.book, solver, options)
        prices, whole = finished(self.window, self.book, cleared, options, with_bound=True)
        book, schedule = self.book, cleared.schedule
        if ahead := self.day.periods < book.periods:
            schedule = schedule.first_periods(self.day.periods)
            book = _ending_as(cut_book(book, self.day.periods), schedule)
            prices = _cut_prices(prices, book, schedule, options)
        data = outcome(self.day, book, schedule, prices, None, lost_opportunity, looked_ahead=ahead)
        by_name = dict(data.schedule)
        for _, farm in self.day.participants():
            if isinstance(farm, Renewable):
                [actual_mw] = farm.outcomes_mw(book.periods).tolist()
                by_name[farm.name] = {**by_name[farm.name], "actual_mw": actual_mw}
        return replace(
            data,
            status=cleared.status,
            gap=whole.gap,
            price_parts={},  # as large as the prices twice over, and shown nowhere
            schedule=by_name,
            notes=(*self.notes, *on_gap(book, cleared.status, whole.gap), *data.notes),
        )


def _ending_as(book: OrderBook, schedule: Schedule) -> OrderBook:
    """Each reservoir must end where the look-ahead wanted it, also in its best day."""
    days = quantities(book, schedule)

    def ended(offer: Any) -> Any:
        keys = reached(offer, days[offer.name], book.hours)
        return offer.replace(**keys) if keys else offer

    offers = {kind: tuple(map(ended, own)) for kind, own in book.offers.items()}
    return replace(book, offers=offers)


def _cut_prices(window: Prices, book: OrderBook, schedule: Schedule, options: Options) -> Prices:
    """The window's prices, which know what water and starts are worth tomorrow, cut to the day."""
    if window.as_bid:  # the same averages, without notes on periods that are not paid
        return rule_prices(book, schedule, options)
    periods = book.periods
    return Prices(window.energy[:, :periods], window.reserve[:, :periods], window.notes)
