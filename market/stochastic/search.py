"""Search the two-stage problem from the ordinary schedule, so that the answer is never worse."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing.methods import solve_plainly
from poolmarket.market.clearing.methods.incumbent import Incumbent, Stop
from poolmarket.market.clearing.methods.restriction import (
    Relaxation,
    relax_whole_day,
    with_commitment,
)
from poolmarket.market.clearing.sharing import share_equal_offers
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.lp import fixed, solve_reduced
from poolmarket.market.model.solvers.phase import OutOfTime, phase
from poolmarket.market.model.solvers.protocol import Options, Problem, Solver, Status
from poolmarket.market.model.solvers.reduction import reduce
from poolmarket.market.model.sparse import padded, values_at
from poolmarket.market.stochastic.evaluation import point_of, with_recourse
from poolmarket.market.stochastic.recourse import Scenario
from poolmarket.market.stochastic.ties import cheapest_offers, same_cost
from poolmarket.market.stochastic.two_stage import DAY_AHEAD, TwoStage

_MOST_NODES = 50  # a count and not a time, so that the answer does not depend on the machine
_UNTIED = (
    "the search for the least offer cost among schedules of this expected cost was cut short, so "
    "the day-ahead offer cost may be higher than it need be"
)


@dataclass(frozen=True)
class Hedged:
    """The schedule with the least expected cost that was found."""

    schedule: Schedule
    status: Status
    expected_cost: float
    bound: float
    deterministic_cost: float  # the expected cost of the ordinary schedule
    notes: tuple[str, ...] = ()


class _Joint(Incumbent):
    """An incumbent of the two-stage problem."""

    def __init__(self, stages: TwoStage, solver: Solver, options: Options) -> None:
        super().__init__(stages.day, stages.problem(), solver, options)
        self.stages = stages
        self.network = stages.networks

    def current_problem(self) -> Problem:
        return self.stages.problem()


def hedge(
    book: OrderBook,
    ordinary: Schedule,
    scenarios: Sequence[Scenario],
    notice_minutes: float,
    solver: Solver,
    options: Options,
) -> Hedged:
    """Raises OutOfTime or KeyboardInterrupt only before the ordinary schedule's cost is known."""
    each_outcome = replace(options, gap=options.gap / 5)
    with phase("ordinary schedule's expected cost", options):
        shed_mwh = book.hours * float(np.maximum(ordinary.shed_mw(book), 0).sum())
        stages = TwoStage(book, scenarios, notice_minutes, shed_mwh)
        start = point_of(stages, ordinary, solver, each_outcome)
    incumbent = _Joint(stages, solver, options.doing("stochastic clearing"))
    deterministic_cost = incumbent.problem.value(start)
    incumbent.x, incumbent.value = start, deterministic_cost
    with phase("stochastic schedule", options):
        status = _search(incumbent, each_outcome)
    if deterministic_cost <= same_cost(incumbent.value):
        return Hedged(ordinary, status, deterministic_cost, incumbent.bound, deterministic_cost)

    x = incumbent.x
    notes: tuple[str, ...] = ()
    try:
        with phase("least offer cost", options):
            if status != "interrupted":
                x = _polished(stages, x)
            x = cheapest_offers(stages, x, solver, options, everywhere=False)
            if options.gap == 0 and status == "optimal":
                x = cheapest_offers(stages, x, solver, options, everywhere=True)
    except OutOfTime:
        status, notes = "interrupted" if status == "interrupted" else "time-limit", (_UNTIED,)
    except KeyboardInterrupt:
        status, notes = "interrupted", (_UNTIED,)
    problem = stages.problem()
    x = padded(x, problem.cost.size)
    schedule = share_equal_offers(book, stages.day.schedule(x))
    return Hedged(schedule, status, problem.value(x), incumbent.bound, deterministic_cost, notes)


def _search(incumbent: _Joint, each_outcome: Options) -> Status:
    try:
        if isinstance(incumbent.solver, Highs) and (relaxation := relax_whole_day(incumbent)):
            _search_around(incumbent, relaxation, each_outcome)
            if gap := incumbent.options.gap:  # part of which is left for making the outcomes whole
                _search_day_ahead(incumbent, incumbent.problem, each_outcome, True, gap=0.8 * gap)
        solve_plainly(incumbent)
    except Stop as stop:
        return stop.status
    except OutOfTime:
        return "time-limit"
    except KeyboardInterrupt:
        return "interrupted"
    raise AssertionError("the plain solve always ends the search")


def _search_around(incumbent: _Joint, relaxation: Relaxation, each_outcome: Options) -> None:
    """Search only the commitments in which the relaxation and the ordinary schedule differ."""
    on = incumbent.day.commitment.on
    assert incumbent.x is not None
    share = values_at(relaxation.x, on)
    settled = np.abs(share - values_at(incumbent.x, on)) < 1e-6
    part = with_commitment(incumbent, incumbent.problem, share > 0.5, settled)
    _search_day_ahead(
        incumbent,
        part,
        each_outcome,
        target=incumbent.target - (incumbent.target - incumbent.bound) / 4,
        gap=max(incumbent.options.gap / 4, 1e-5),
        most_nodes=_MOST_NODES,
    )


def _search_day_ahead(
    incumbent: _Joint, problem: Problem, each_outcome: Options, whole: bool = False, **limits: Any
) -> None:
    """Solve with real time's own decisions relaxed, and then make each outcome whole on its own.

    If the problem is the `whole` one, that relaxation gives a bound.
    """
    stages = incumbent.stages
    assert incumbent.x is not None
    integer = problem.integer & (stages.column_stages() == DAY_AHEAD)
    reduction = reduce(replace(problem, integer=integer))
    start = incumbent.x[reduction.columns]
    found = incumbent.solve(reduction.problem, whole=whole, start=start, **limits)
    incumbent.record(bound=found.bound if whole else -np.inf)
    x = None
    if found.x is not None and found.status != "interrupted":
        x = reduction.restore(found.x)
        if problem.value(x) < incumbent.value:
            with phase("dispatch", incumbent.options):  # even if the search has used all its time
                x = np.where(integer, np.round(x), x)
                x = with_recourse(stages, x, incumbent.solver, each_outcome)
            incumbent.take_up_limits()
        else:
            x = None
    incumbent.record(found.status, x)


def _polished(stages: TwoStage, x: Floats) -> Floats:
    """The best dispatch of x's whole decisions: a MILP's is whole only to a tolerance."""
    while True:
        problem = stages.problem()
        whole = np.round(padded(x, problem.cost.size))
        found = solve_reduced(fixed(problem, problem.integer, whole))
        if found is None:
            return x
        if not stages.networks.watch_overloads(found):
            return found
