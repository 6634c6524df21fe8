"""Clear and price a window, settle its day, and say where its reservoirs end."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias, TypeGuard

from poolmarket.agents.assets.asset import OwnDay
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.cases.case import Case
from poolmarket.cases.outages import with_outages
from poolmarket.cases.plain import to_plain, without_code
from poolmarket.market.base.errors import InfeasibleError
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.reservoirs import HydroTerms, StorageTerms, last_level_mwh
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.book.terms import Participant
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.resources import quantities
from poolmarket.output.saving.fingerprint import Fingerprints
from poolmarket.settlement.ledger import money
from poolmarket.settlement.notes import on_gap
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.played import Played
from poolmarket.settlement.redispatched import Redispatched
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import LaterStages, Stage
from poolmarket.studies.simulate.rolling.cutting import cut_book
from poolmarket.studies.simulate.rolling.playing import Handover, net_spill_mw, played_day

Keys: TypeAlias = dict[str, Any]  # to change in an asset or its offer


class Clearings:
    """The windows cleared for one day, so that pricing rules with the same offers share one."""

    def __init__(self) -> None:
        self._found: list[tuple[OrderBook, Stage | InfeasibleError]] = []
        self._played: list[tuple[Schedule, Played]] = []

    def of(self, book: OrderBook, case: Case, options: RunOptions) -> Stage:
        """A strategy may bid by the rule, and then its book is cleared again."""
        for other, found in self._found:
            if replace(other, market=other.market.replace(pricing=book.market.pricing)) == book:
                if isinstance(found, InfeasibleError):
                    raise found
                return replace(found, book=book, options=options)
        try:
            stage = Stage.clear(book, options, case=case).finished()
            stage = replace(stage, later=LaterStages(stage.redispatched(case)))
        except InfeasibleError as error:
            self._found.append((book, error))
            raise
        self._found.append((book, stage))
        return stage

    def played(self, window: Stage, kept: Stage, day: Case, handover: Handover) -> Played:
        """Real time hangs on no day-ahead price, so rules that share a clearing share it too."""
        for schedule, played in self._played:
            if schedule is window.schedule:
                return played
        played = played_day(kept, day, handover)
        self._played.append((window.schedule, played))
        return played


class SettledWindow(NamedTuple):
    outcome: Outcome  # of its day
    gap_money: float | None  # from the whole window's objective to its bound
    net_spill_mw: dict[str, list[float]]  # in real time, by bus


@dataclass(frozen=True)
class OneDay:
    book: OrderBook  # the offers for the day and its look-ahead
    known: Case  # from which they were made, with all its scenarios
    window: Case  # the same periods, with one outcome of the weather
    day: Case  # the window's own day, with the weather that came
    notes: tuple[str, ...]
    handover: Handover | None = None  # with real time

    def fingerprint(self, settings: Mapping[str, Any]) -> str:
        """Of all that decides the outcome. The offers stand for a strategy's code."""
        cases = [case.to_dict() | {"name": ""} for case in (self.window, self.day)]
        parts = [cases, to_plain(self.book.participants), self.book.midnights, *self.notes]
        if self.book.shifts.shiftable.any():
            parts.append(self.book.shifts.window.tolist())
        if self.book.market.clearing == "stochastic":
            parts.append(self.known.to_dict() | {"name": ""})
        if self.handover:
            parts.append(repr(self.handover))
        return Fingerprints().of(without_code(parts), self.book.market.pricing, settings)

    def settled(self, options: RunOptions, clearings: Clearings) -> SettledWindow:
        """The day, with the status and gap of its window. Ctrl-C gives nothing."""
        window = clearings.of(self.book, self.known, options).priced()
        whole = window.without_lost_opportunity().settle_or_fail(self.window)
        kept = _first_periods(window, self.day.periods)
        spill_mw = {}
        if self.handover and kept.later:
            played = clearings.played(window, kept, self.day, self.handover)
            kept = replace(kept, later=replace(kept.later, played=(played,)))
            spill_mw = net_spill_mw(played)
        outcome = kept.settle(self.day)
        schedule = dict(outcome.schedule)
        for _, farm in with_outages(self.day).participants():
            if isinstance(farm, Renewable):
                actual_mw = _actual_mw(farm, self.day)
                schedule[farm.name] = {**schedule[farm.name], "actual_mw": actual_mw}
        outcome = replace(
            outcome,
            status=whole.status,
            gap=whole.gap,
            stochastic=whole.stochastic,
            redispatch=_with_gap_of(outcome.redispatch, whole.redispatch),
            price_parts={},  # twice the size of the prices, and worked out again when asked for
            schedule=schedule,
            notes=(
                *self.notes,
                *on_gap(self.book, whole.status, whole.gap),
                *(window.cleared.notes if window.cleared else ()),
                *_on_redispatch(window, whole),
                *outcome.notes,
            ),
        )
        gap_money = None if whole.gap_money is None else money(whole.gap_money)
        return SettledWindow(outcome, gap_money, spill_mw)


def _actual_mw(farm: Renewable, day: Case) -> list[float]:
    """By period."""
    if farm.actual_mw is None:
        return list(farm.outcomes_mw(day.periods)[0].tolist())
    return list(farm.actual_in(day.periods, day.market.period_minutes).tolist())


def _with_gap_of(day: Redispatched | None, whole: Redispatched | None) -> Redispatched | None:
    return replace(day, gap=whole.gap) if day and whole else None


def _on_redispatch(window: Stage, whole: Outcome) -> list[str]:
    """The notes on its search, which was over the whole window."""
    after = window.later and window.later.redispatch
    if not (after and after.cleared and whole.redispatch):
        return []
    notes = [*on_gap(after.book, after.cleared.status, whole.redispatch.gap), *after.cleared.notes]
    return [f"in redispatch, {note}" for note in notes]


def _first_periods(window: Stage, periods: int) -> Stage:
    """The day that a window begins with. The solver's bound is the window's, and not the day's."""
    if window.later and (after := window.later.redispatch):
        window = replace(window, later=LaterStages(_first_periods(after, periods)))
    if periods == window.book.periods:
        return replace(window, cleared=None, stochastic=None)
    schedule = window.schedule.first_periods(periods)
    return replace(
        window,
        book=_ending_as(cut_book(window.book, periods), schedule),
        schedule=schedule,
        cleared=None,
        stochastic=None,
        prices=_cut_prices(window.prices, periods),
        looked_ahead=True,
    )


def _ending_as(book: OrderBook, schedule: Schedule) -> OrderBook:
    """Each reservoir must end where the look-ahead wanted it, also in its best day."""
    days = quantities(book, schedule)

    def ended(offer: Any) -> Any:
        keys = reached_level(offer, days[offer.name], book.hours)
        return offer.replace(**keys) if keys else offer

    offers = {kind: tuple(map(ended, own)) for kind, own in book.offers.items()}
    return replace(book, offers=offers)


def _cut_prices(window: Prices | None, periods: int) -> Prices | None:
    """The window's prices, which know what water and starts are worth tomorrow, cut to the day.

    Averages of what is paid are worked out again, so that no note speaks of the look-ahead.
    """
    if window is None or window.as_bid:
        return None
    energy, reserve = window.energy[:, :periods], window.reserve[:, :periods]
    shadow = window.shadow.first_periods(periods) if window.shadow else None
    return Prices(energy, reserve, window.notes, shadow=shadow)


def target_level(asset: Participant, share: float) -> Keys:
    """The keys that end a window, once this share of the case's periods has passed."""
    if not _has_reservoir(asset) or asset.end_mwh is None:
        return {}
    return {"final_mwh": asset.end_mwh + (1 - share) * (asset.initial_mwh - asset.end_mwh)}


def reached_level(terms: Participant, day: OwnDay, hours: float) -> Keys:
    """The keys that end an asset's day, or its offer's, where this schedule does."""
    if not _has_reservoir(terms):
        return {}
    return {"final_mwh": last_level_mwh(terms, day["mw"], hours)}


def _has_reservoir(terms: Participant) -> TypeGuard[StorageTerms | HydroTerms]:
    return isinstance(terms, StorageTerms | HydroTerms) and terms.end_mwh is not None
