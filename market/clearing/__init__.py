"""Find the best schedule for an order book."""

import time
from dataclasses import dataclass, replace

from poolmarket.market.book import OrderBook
from poolmarket.market.clearing.polish import polish_benefit, polish_cost
from poolmarket.market.clearing.sharing import share_equal_offers
from poolmarket.market.diagnosis import explain_by_search, explain_simply
from poolmarket.market.errors import CaseError, InfeasibleError, TimeLimitError
from poolmarket.market.formulation.day import build_day
from poolmarket.market.formulation.producer_benefit import benefit_problem, refusal
from poolmarket.market.schedule import Schedule
from poolmarket.market.solver.protocol import Options, Problem, Progress, Solution, Solver, Status


@dataclass(frozen=True)
class Cleared:
    """`objective` and `bound` are as the solver saw them: a cost, or a benefit."""

    schedule: Schedule
    status: Status
    objective: float
    bound: float


def require_clearable(book: OrderBook) -> None:
    """Refuse rules that do not go together."""
    if book.market.objective == "producer-benefit" and (reason := refusal(book)):
        raise CaseError(f'market.objective "producer-benefit" does not work with {reason}')


def clear(book: OrderBook, solver: Solver, options: Options) -> Cleared:
    require_clearable(book)
    if reason := explain_simply(book):
        raise InfeasibleError(f"no feasible schedule: {reason}")
    day = build_day(book)
    least_cost = book.market.objective == "cost"
    problem = day.model.problem() if least_cost else benefit_problem(day)
    sign = 1 if least_cost else -1
    solution = _solve(problem, solver, options if least_cost else _in_benefit(options))
    if solution.status == "infeasible":
        raise InfeasibleError(f"no feasible schedule: {explain_by_search(book, options)}")
    if solution.x is None and solution.status == "interrupted":
        raise KeyboardInterrupt
    if solution.x is None:
        raise TimeLimitError(
            "time ran out before any schedule was found; raise the time limit or leave it out"
        )
    polished = (
        polish_cost(day, solution.x) if least_cost else polish_benefit(day, problem, solution.x)
    )
    schedule = share_equal_offers(book, polished)
    return Cleared(
        schedule, solution.status, sign * problem.value(solution.x), sign * solution.bound
    )


def _solve(problem: Problem, solver: Solver, options: Options) -> Solution:
    began = time.monotonic()
    solution = solver.solve(problem, options)
    if solution.status != "infeasible":
        return solution
    # Presolve's tolerances can lose a schedule that fits exactly.
    limit = options.time_limit
    left = None if limit is None else max(limit - (time.monotonic() - began), 0.1)
    return solver.solve(problem, replace(options, presolve=False, time_limit=left))


def _in_benefit(options: Options) -> Options:
    """Show progress as a benefit, not as the negative that is minimised."""
    report = options.progress
    if report is None:
        return options
    return replace(
        options, progress=lambda at: report(Progress(at.seconds, -at.objective, -at.bound))
    )
