"""One cleared day, ready to be settled under any rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from poolmarket.cases.case import Case
from poolmarket.market.book import OrderBook
from poolmarket.market.clearing import Cleared
from poolmarket.market.clearing.alternatives import Alternatives
from poolmarket.market.pricing import OF_THE_OFFERS, rule_prices
from poolmarket.market.solver.protocol import Options
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.ranges import with_ranges
from poolmarket.settlement.settling import outcome


@dataclass(frozen=True)
class MarketDay:
    book: OrderBook
    cleared: Cleared
    alternatives: Alternatives | None
    options: Options
    lost_opportunity: bool

    def under(self, cases: Sequence[Case]) -> Iterator[tuple[Case, Outcome]]:
        """The JSON under each case's rule. Ctrl-C ends the list, but never leaves it empty."""
        ending = self.alternatives and self.alternatives.ending
        if "interrupted" in (self.cleared.status, ending):
            yield self._in_haste(cases[0])
            return
        for case in cases:
            try:
                data = self._settled(case)
            except KeyboardInterrupt:
                if case is not cases[0]:
                    raise
                case, data = replace(self, alternatives=None)._in_haste(case)
            yield case, data
            if data.status == "interrupted":
                return

    def _settled(self, case: Case) -> Outcome:
        book, cleared = replace(self.book, market=case.market), self.cleared
        prices = rule_prices(book, cleared.schedule, self.options)
        lost = self.lost_opportunity and not prices.interrupted
        data = outcome(case, book, cleared.schedule, prices, cleared, lost)
        if self.alternatives is None:
            return data
        others = []
        for schedule in self.alternatives.schedules:
            if case.market.pricing not in OF_THE_OFFERS:
                prices = rule_prices(book, schedule, self.options)
            others.append(outcome(case, book, schedule, prices, None))
        return with_ranges(data, others, self.alternatives)

    def _in_haste(self, case: Case) -> tuple[Case, Outcome]:
        """After Ctrl-C, leave out whatever needs a further search, and say so."""
        notes = ["interrupted, so lost opportunity is left out"] if self.lost_opportunity else []
        if case.market.pricing in OF_THE_OFFERS:
            notes.append(f"interrupted, so prices are marginal and not {case.market.pricing_name}")
            case = case.set("market.pricing", "marginal")
        data = replace(self, lost_opportunity=False)._settled(case)
        return case, replace(data, status="interrupted", notes=(*data.notes, *notes))
