"""A heuristic's search, and then the exact solve that measures it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from poolmarket.heuristics.method import Heuristic
from poolmarket.heuristics.search import Found, objective_sign, search
from poolmarket.market.base.errors import InfeasibleError, TimeLimitError
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing import clear
from poolmarket.market.clearing.search import Cleared
from poolmarket.market.diagnosis.simple import explain_simply
from poolmarket.market.model.solvers.protocol import Options, Solver
from poolmarket.market.money.costs import offer_cost
from poolmarket.market.money.payments import pay
from poolmarket.market.pricing import as_paid, rule_prices
from poolmarket.market.validator import validate
from poolmarket.settlement.ledger import money
from poolmarket.settlement.notes import CAUSES
from poolmarket.settlement.outcome import HeuristicSearch, Outcome


@dataclass(frozen=True)
class Trial:
    book: OrderBook
    heuristic: Heuristic
    found: Found
    feasible: bool  # by the validator
    proof: str = "skipped"  # or how the exact solve ended
    exact: Cleared | None = None

    @property
    def cleared(self) -> Cleared:
        """The schedule as settlement takes it. An infeasible one gets no bound."""
        interrupted = "interrupted" in (self.found.ending, self.proof)
        return Cleared(
            self.found.schedule,
            "interrupted" if interrupted else "heuristic",
            self.found.curve[-1].value,
            self.exact.bound if self.exact and self.feasible else -math.inf,
        )

    def added_to(self, outcome: Outcome) -> Outcome:
        """The settled day, with how the search fared and its notes."""
        heuristic = self.heuristic
        curve = self.found.curve
        sign = objective_sign(self.book)
        optimum = distance = None
        if self.exact and self.proof == "optimal":
            optimum = money(_objective(self.book, self.exact.schedule))
            if self.feasible:
                worse = sign * (outcome.objective - optimum)
                distance = round(worse / max(abs(optimum), 1.0), 8) + 0.0
        about = HeuristicSearch(
            method=heuristic.method,
            seed=heuristic.seed,
            population=heuristic.population,
            generations=heuristic.generations,
            evaluations=self.found.evaluations,
            ending=self.found.ending,
            objectives=[money(sign * score.value) for score in curve],
            feasible=[not score.penalty for score in curve],
            proof=self.proof,
            optimum=optimum,
            distance=distance,
        )
        notes = (*self._notes(outcome.gap), *outcome.notes)
        return replace(outcome, heuristic=about, notes=notes)

    def _notes(self, gap: float | None) -> Iterator[str]:
        if cause := CAUSES.get(self.found.ending):
            done = len(self.found.curve) - 1
            yield f"{cause} after {done:,} of {self.heuristic.generations:,} generations"
        if not self.feasible:
            yield (
                f"method {self.heuristic.method} found no feasible schedule, so its objective "
                "compares with no other; try more generations, another seed or method exact"
            )
        if cause := CAUSES.get(self.proof):
            known = "" if gap is None else f"; the gap to the bound is {100 * gap:.3g}%"
            yield f"{cause} before the optimum was proven, so the distance is unknown{known}"


def run_trial(book: OrderBook, heuristic: Heuristic, solver: Solver, options: Options) -> Trial:
    heuristic.require_able(book)
    if reason := explain_simply(book):
        raise InfeasibleError(f"no feasible schedule: {reason}")
    found = search(book, heuristic, options)
    trial = Trial(book, heuristic, found, not validate(book, found.schedule))
    if not heuristic.optimum or found.ending == "interrupted":
        return trial
    try:
        exact = clear(book, solver, options.doing("finding the optimum"))
    except TimeLimitError:
        return replace(trial, proof="time-limit")
    except KeyboardInterrupt:
        return replace(trial, proof="interrupted")
    return replace(trial, proof=exact.status, exact=exact)


def _objective(book: OrderBook, schedule: Schedule) -> float:
    """As an exact run reports it, which the solver's own value matches only roughly."""
    if book.market.objective == "cost":
        return offer_cost(book, schedule)
    prices = as_paid(book, schedule, rule_prices(book, schedule, Options()))
    return pay(book, schedule, prices).producer_benefit
