"""What a day-ahead schedule is expected to cost: once it is fixed, each outcome stands alone."""

from dataclasses import replace
from functools import partial

import numpy as np

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.base.quantities import ROUNDING, Floats, Ints
from poolmarket.market.book.order_book import THERMAL
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.clearing.methods.incumbent import NEARLY_FULL
from poolmarket.market.formulation.day import DayModel
from poolmarket.market.model.solvers.lp import fixed, relaxed, solve_reduced
from poolmarket.market.model.solvers.phase import current_phase
from poolmarket.market.model.solvers.protocol import Options, Problem, Solver, relative_gap
from poolmarket.market.model.solvers.reduction import reduce
from poolmarket.market.model.sparse import ABSENT, padded
from poolmarket.market.stochastic.two_stage import DAY_AHEAD, TwoStage


def point_of(stages: TwoStage, schedule: Schedule, solver: Solver, options: Options) -> Floats:
    """A schedule as a solution, with the best real time that can follow it."""
    day = stages.day

    def solve(give_mw: float) -> Floats | None:
        problem = replace(stages.problem(), cost=stages.offer_costs())
        held = _held_at(stages, problem, schedule, give_mw)
        columns = stages.column_stages() == DAY_AHEAD
        part = held.part(np.flatnonzero(stages.row_stages() == DAY_AHEAD), np.flatnonzero(columns))
        found = solve_whole(part, solver, options)
        if found is None:
            return None
        x = np.zeros(columns.size)
        x[columns] = found
        return x

    for give_mw in (0.0, 10 * ROUNDING):  # a schedule keeps its limits only to within rounding
        x = day.network.within_limits(partial(solve, give_mw))
        if x is not None and (x := with_recourse(stages, x, solver, options)) is not None:
            return x
    raise PoolmarketError(
        "real time cannot follow the ordinary schedule; look for very large or very small "
        'numbers in the case, or set market.clearing = "deterministic"'
    )


def _held_at(stages: TwoStage, problem: Problem, schedule: Schedule, give_mw: float) -> Problem:
    day = stages.day
    lower, upper = problem.lower.copy(), problem.upper.copy()
    on = day.decisions(schedule, lower.size)[day.commitment.on]
    lower[day.commitment.on] = upper[day.commitment.on] = on
    offline_mw = schedule.kinds[THERMAL].awards_mw * (on < 0.5)
    awards_mw = schedule.awards_mw.copy()
    awards_mw[:, day.book.places(THERMAL)] -= offline_mw
    for family, mw in [
        (day.awards, awards_mw),
        (day.thermal.offline, offline_mw),
        (day.output.above, schedule.thermal_mw - day.fleet.min_mw),
        (day.renewables.output, schedule.renewable_mw),
        (day.storage.generate.mw, schedule.storage_mw),
        (day.storage.pump.mw, -schedule.storage_mw),
        (day.loads.served, schedule.load_mw),
        (day.loads.shifts.up, schedule.shifted_mw),
        (day.loads.shifts.down, -schedule.shifted_mw),
    ]:
        present = family != ABSENT
        columns = family[present]
        ends = mw[present] - give_mw, mw[present] + give_mw
        lower[columns], upper[columns] = np.clip(ends, lower[columns], upper[columns])
    return replace(problem, lower=lower, upper=upper)


def with_recourse(stages: TwoStage, x: Floats, solver: Solver, options: Options) -> Floats | None:
    """The day-ahead part of x, with the best real time in each outcome; None if one has none."""
    waiting = list(range(len(stages.outcomes)))
    while waiting:
        problem = stages.problem()
        x = padded(x, problem.cost.size)
        column_stages, row_stages = stages.column_stages(), stages.row_stages()
        planned = problem.matrix @ np.where(column_stages == DAY_AHEAD, x, 0.0)
        rest = replace(
            problem, row_lower=problem.row_lower - planned, row_upper=problem.row_upper - planned
        )
        for place in waiting:
            columns = np.flatnonzero(column_stages == place)
            part = rest.part(np.flatnonzero(row_stages == place), columns)
            part = replace(part, cost=part.cost / (stages.probabilities[place] or 1.0))
            found = _by_rounding(stages.outcomes[place], part, columns, x.size, options.gap)
            if found is None:
                found = solve_whole(part, solver, options)
            if found is None:
                return None
            x[columns] = found
        waiting = [
            place
            for place in waiting
            if stages.outcomes[place].network.watch_overloads(x, NEARLY_FULL)
        ]
    return x


def _by_rounding(
    outcome: DayModel, part: Problem, columns: Ints, size: int, gap: float
) -> Floats | None:
    """Most outcomes need no search: all that their relaxation uses can be on, within the gap."""
    loose = solve_reduced(relaxed(part))
    if loose is None:
        return None
    x = np.zeros(size)
    x[columns] = np.where(part.integer, np.ceil(loose - 1e-6), loose)
    whole = outcome.decisions(outcome.schedule(x), size)[columns]
    found = solve_reduced(fixed(part, part.integer, np.clip(whole, part.lower, part.upper)))
    if found is None or relative_gap(part.value(found), part.value(loose)) > max(gap, 1e-12):
        return None
    return found


def solve_whole(problem: Problem, solver: Solver, options: Options) -> Floats | None:
    """An optimum within the gap and the phase's time, whose integers are exactly whole."""
    phase = current_phase()
    reduction = reduce(problem)
    left = reduction.problem
    if not left.integer.any():
        return solve_reduced(relaxed(problem))
    limits = phase.limiting(replace(options, time_limit=None, progress=None))
    found = solver.solve(left, limits)
    if found.status == "infeasible":  # presolve's tolerances can lose a solution that fits exactly
        found = solver.solve(left, replace(limits, presolve=False))
    if found.status == "time-limit":
        raise phase.out_of_time()
    if found.status == "interrupted":
        raise KeyboardInterrupt
    if found.x is None:
        return None
    x = reduction.restore(found.x)
    exact = solve_reduced(fixed(problem, problem.integer, np.round(x)))
    return x if exact is None else exact
