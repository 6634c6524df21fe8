"""One stage of a market day: a book is cleared, priced and settled."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from poolmarket.cases.case import Case
from poolmarket.cases.order_book import order_book
from poolmarket.cases.outcomes import outcomes_of
from poolmarket.cases.zonal import is_redispatched
from poolmarket.heuristics.trial import Trial, run_trial
from poolmarket.market.base.errors import CaseError, PoolmarketError
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing import clear, require_clearable
from poolmarket.market.clearing.alternatives import Alternatives, find_alternatives
from poolmarket.market.clearing.search import Cleared
from poolmarket.market.model.solvers import find_solver
from poolmarket.market.model.solvers.phase import OutOfTime, phase
from poolmarket.market.pricing import OF_THE_OFFERS, as_paid, rule_prices
from poolmarket.market.pricing.protocol import Prices
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.played import Played
from poolmarket.settlement.priced_day import DAY_AHEAD, REDISPATCH, PricedDay
from poolmarket.settlement.ranges import with_ranges
from poolmarket.settlement.redispatch_outcome import with_redispatch
from poolmarket.settlement.settling import outcome_of
from poolmarket.stages.options import RunOptions

if TYPE_CHECKING:
    from poolmarket.stages.stochastic import Stochastic

LOST_OPPORTUNITY = "lost opportunity"  # the name of its phase


def book_for(case: Case, options: RunOptions, *, drawn: bool = False) -> OrderBook:
    """The case's offers and a user's own rows, provided that these options can clear them.

    `drawn` says that real time will play one drawn outcome, and not every one.
    """
    if case.real_time and not drawn:
        outcomes_of(case)  # too many are refused before any solve
    if heuristic := options.heuristic():
        heuristic.require_case(case)
    if case.market.clearing == "stochastic":
        from poolmarket.stages.stochastic import require_able

        require_able(case, options)
    book = order_book(case)
    if options.extend is not None:
        from poolmarket.market.formulation.pyomo_extension import read_extension

        book = replace(book, extension=read_extension(book, options.extend))
    require_clearable(book)
    return book


@dataclass(frozen=True)
class LaterStages:
    """What follows the day-ahead market. It depends on the schedule, and not on its prices."""

    redispatch: "Stage | None" = None
    played: tuple[Played, ...] = ()  # the outcomes of real time


@dataclass(frozen=True)
class Stage:
    """A book and its schedule. `Stage.clear` finds the schedule; one may also be given."""

    book: OrderBook
    schedule: Schedule
    options: RunOptions
    name: str = DAY_AHEAD  # which charges apply
    cleared: Cleared | None = None  # what the solver claims of the schedule
    trial: Trial | None = None
    alternatives: Alternatives | None = None
    prices: Prices | None = None  # the rule's, once they are worked out
    looked_ahead: bool = False  # the schedule is the beginning of a longer one
    later: LaterStages | None = None  # once they have been run
    stochastic: "Stochastic | None" = None

    @classmethod
    def clear(
        cls,
        book: OrderBook,
        options: RunOptions,
        *,
        name: str = DAY_AHEAD,
        case: Case | None = None,
    ) -> Self:
        """Stochastic clearing needs the `case` that made the book, for its scenarios."""
        solver = find_solver(options.solver)
        search = options.for_solver(book.market)
        if book.market.clearing == "stochastic":
            from poolmarket.stages.stochastic import clear_stochastically

            if case is None:
                raise CaseError(
                    'this study cannot honour market.clearing "stochastic"; set it to '
                    '"deterministic", or use run, compare, sweep or simulate'
                )
            cleared, stochastic = clear_stochastically(case, book, solver, search)
            return cls(book, cleared.schedule, options, name, cleared, stochastic=stochastic)
        trial = alternatives = None
        if heuristic := options.heuristic():
            trial = run_trial(book, heuristic, solver, search)
            cleared = trial.cleared
        else:
            cleared = clear(book, solver, search)
        if options.alternatives and cleared.status != "interrupted":
            count = options.alternatives
            tolerance = options.alternatives_tolerance
            alternatives = find_alternatives(book, cleared, count, tolerance, solver, search)
        return cls(book, cleared.schedule, options, name, cleared, trial, alternatives)

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C cut one of its searches short."""
        return (
            (self.cleared is not None and self.cleared.status == "interrupted")
            or (self.alternatives is not None and self.alternatives.ending == "interrupted")
            or (self.prices is not None and self.prices.interrupted)
        )

    def finished(self) -> Self:
        """Raise KeyboardInterrupt if it was cut short, for work that is no use in part."""
        if self.interrupted:
            raise KeyboardInterrupt
        return self

    def under_rule_of(self, case: Case) -> Self:
        """The same schedule, to be priced by another rule."""
        return replace(self, book=replace(self.book, market=case.market), prices=None)

    def without_lost_opportunity(self) -> Self:
        return replace(self, options=replace(self.options, lost_opportunity=False))

    def priced(self) -> Self:
        return replace(self, prices=self._prices())

    def with_later_stages(self, case: Case) -> Self:
        """Run the stages that the case has after this one, unless that is done."""
        if self.later is not None:
            return self
        redispatch = self.redispatched(case)
        if case.real_time is None:
            return replace(self, later=LaterStages(redispatch))
        from poolmarket.stages.real_time import play

        played = play(case, redispatch or self, self.options, day_ahead=self)
        return replace(self, later=LaterStages(redispatch, played))

    def redispatched(self, case: Case) -> "Stage | None":
        """The redispatch that follows this schedule, priced; None if the case has none."""
        if not is_redispatched(case):
            return None
        from poolmarket.stages.redispatch import redispatch

        book, cleared = redispatch(case, self.book, self.schedule, self.options)
        return Stage(book, cleared.schedule, self.options, REDISPATCH, cleared).priced()

    def without_later_stages(self) -> Self:
        """To be settled as if the day ended here."""
        return replace(self, later=LaterStages())

    def settle(self, case: Case) -> Outcome:
        """Run any later stages, validate, and work out the money. The case has the true costs."""
        stage = self.priced().with_later_stages(case)
        day = stage._priced_day(case)
        lost_opportunity = self.options.lost_opportunity and not day.prices.interrupted
        limits = self.options.for_solver(self.book.market)
        with phase(LOST_OPPORTUNITY if lost_opportunity else "settlement", limits):
            claim = None if self.stochastic else self.cleared
            outcome = outcome_of(day, claim, lost_opportunity, stage._last_stages(day))
            if self.stochastic:
                outcome = self.stochastic.added_to(outcome, day.prices.interrupted)
            if stage.later and (after := stage.later.redispatch):
                outcome = with_redispatch(outcome, after._priced_day(case, day), after.cleared)
        if self.alternatives:
            outcome = with_ranges(outcome, *stage._settle_others(case, self.alternatives))
        return self.trial.added_to(outcome) if self.trial else outcome

    def settle_or_fail(self, case: Case) -> Outcome:
        """For a study that builds on the outcome, and so cannot just list a violation."""
        outcome = self.priced().finished().settle(case)
        if outcome.violations:
            raise PoolmarketError(
                f"our own schedule failed the validator ({outcome.violations[0].message}); "
                "please report this with the case"
            )
        return outcome

    def _prices(self) -> Prices:
        if self.prices is not None:
            return self.prices
        return rule_prices(self.book, self.schedule, self.options.for_solver(self.book.market))

    def _priced_day(self, case: Case, before: PricedDay | None = None) -> PricedDay:
        prices = as_paid(self.book, self.schedule, self._prices())
        return PricedDay(
            case, self.book, self.schedule, prices, self.name, before, self.looked_ahead
        )

    def _last_stages(self, day: PricedDay) -> list[PricedDay]:
        """The last stage of each way that the day ends."""
        assert self.later is not None
        plan = day
        if self.later.redispatch:
            plan = self.later.redispatch._priced_day(day.case, before=day)
        return [plan.followed_by(played) for played in self.later.played] or [plan]

    def _settle_others(self, case: Case, found: Alternatives) -> tuple[list[Outcome], Alternatives]:
        """As many as can be priced in time."""
        others = []
        for schedule in found.schedules:
            try:
                others.append(self._settle_other(case, schedule))
            except OutOfTime:
                return others, replace(found, ending="time-limit")
        return others, found

    def _settle_other(self, case: Case, schedule: Schedule) -> Outcome:
        prices = self.prices if self.book.market.pricing in OF_THE_OFFERS else None
        other = replace(self, schedule=schedule, prices=prices, later=None)
        other = other.with_later_stages(case)
        day = other._priced_day(case)
        return outcome_of(
            day, None, with_lost_opportunity=False, last_stages=other._last_stages(day)
        )
