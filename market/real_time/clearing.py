"""Clear and price one window. Its LP is solved first, and a MILP only if that is not whole."""

from dataclasses import replace

import numpy as np

from poolmarket.market.base.errors import InfeasibleError
from poolmarket.market.base.quantities import ROUNDING, Floats, ratio
from poolmarket.market.book.order_book import column
from poolmarket.market.model.solvers.lp import Resolving, fixed, relaxed
from poolmarket.market.model.solvers.phase import current_phase
from poolmarket.market.model.solvers.protocol import Options, Problem, Solver
from poolmarket.market.model.solvers.reduction import reduce
from poolmarket.market.model.sparse import ABSENT, Index, padded, values_at
from poolmarket.market.pricing.protocol import Prices, prices_from
from poolmarket.market.pricing.ties import FINE, nearest_zero_duals
from poolmarket.market.real_time.giving_way import GivingWay
from poolmarket.market.real_time.model import Window

_TIE_BREAK = 1e-6  # for a MW shed or spilled, so that an offer at the same price is used first
_SAME_COST = 1e-9  # as a share


class Clearing:
    """The solves of one window. `lp` brings a basis to begin from."""

    def __init__(
        self,
        window: Window,
        giving_way: GivingWay | None,
        lp: Resolving,
        solver: Solver,
        options: Options,
    ) -> None:
        self.window = window
        self.day = window.day
        self.lp = lp
        self.searched = False  # whether it took a MILP
        self._giving_way = giving_way
        self._solver = solver
        self._options = options
        self._allowed: list[tuple[Index, float]] = []  # rows of slack, and how much each allows
        self._built: Problem | None = None
        self._relaxed: Floats | None = None

    def solve(self) -> Floats:
        """The cheapest solution that gives way as little as it can."""
        x = self._cheapest()
        if x is None and self._giving_way:
            x = self._cheapest_within_least(self._giving_way.total, self._giving_way.columns)
        if x is None:  # the plan itself breaks a limit, as a schedule from outside may
            x = self._cheapest_within_least(*self._soften())
        if x is None:
            raise InfeasibleError(
                "real time cannot follow this schedule, which breaks its plants' own limits; "
                "correct the schedule, or leave out [real_time]"
            )
        return x

    def prices(self, x: Floats, rule: str) -> Prices:
        """The duals with the window's decisions fixed as in x, or else relaxed."""
        point = self._relaxed if rule == "relaxed" else x
        assert point is not None
        network = self.day.network
        if network.has_limits:
            network.watch_full(network.flows_mw(point))
        problem = self._problem(tie_breaks=False)
        point = padded(point, problem.cost.size)
        if rule == "relaxed":
            problem, tolerance = relaxed(problem), FINE
        else:
            problem, tolerance = fixed(problem, problem.integer, point), ROUNDING
        priced = self.day.price_map()
        duals = nearest_zero_duals(problem, point, priced, tolerance, self.lp.basis)
        return prices_from(duals, self.day)

    def _problem(self, *, tie_breaks: bool = True) -> Problem:
        model = self.day.model
        if self._built is None or self._built.row_lower.size != model.row_count:
            self._built = model.problem()
        cost, row_upper = self._built.cost.copy(), self._built.row_upper.copy()
        for row, most in self._allowed:
            row_upper[row] = most
        if tie_breaks:
            last = np.append(self.day.loads.shed, self.window.spilled)
            cost[last[last != ABSENT]] += _TIE_BREAK
            # Or a store might be emptied beside curtailed wind, counting on a free refill.
            level = self.day.storage.stored_mwh[:, 0]
            cost[level[level != ABSENT]] -= _TIE_BREAK
        return replace(self._built, cost=cost, row_upper=row_upper)

    def _cheapest(self) -> Floats | None:
        network = self.day.network
        self._relaxed = network.within_limits(lambda: self.lp.solve(relaxed(self._problem())))
        if self._relaxed is None:
            return None
        bound = self._value(self._relaxed)
        x = self._dispatch(self._relaxed)
        gap = max(self._options.gap, _SAME_COST) * max(abs(bound), 1.0)
        if x is not None and self._value(x) <= bound + gap:
            return x
        self.searched = True
        found = network.within_limits(lambda: self._search(self._problem(), self._options, x))
        if found is None:
            return x
        polished = self._dispatch(found)
        return found if polished is None else polished

    def _value(self, x: Floats) -> float:
        problem = self._problem()
        return problem.value(padded(x, problem.cost.size))

    def _dispatch(self, x: Floats) -> Floats | None:
        """The best solution with the decisions that x needs: all that it uses in part is on."""
        whole = self._rounded_up(x)

        def solve() -> Floats | None:
            problem = self._problem()
            return self.lp.solve(fixed(problem, problem.integer, padded(whole, problem.cost.size)))

        integer = self._problem().integer[: x.size]
        if np.abs(whole - x)[integer].max(initial=0) < 1e-9:
            return np.where(integer, whole, x)
        return self.day.network.within_limits(solve)

    def _rounded_up(self, x: Floats) -> Floats:
        day = self.day
        x = np.append(x, 0.0)  # ABSENT is -1, so writes to it land in the spare last place
        on = day.commitment.on
        x[on] = x[on] > ROUNDING
        net_mw = x[day.storage.generate.mw] * (day.storage.generate.mw != ABSENT)
        net_mw -= x[day.storage.pump.mw] * (day.storage.pump.mw != ABSENT)
        for mode, name, sign in [
            (day.storage.generate, "generate", 1),
            (day.storage.pump, "pump", -1),
        ]:
            mw = np.maximum(sign * net_mw, 0)
            each_mw = np.broadcast_to(column(day.book.storage, f"{name}_max_mw"), mw.shape)
            x[mode.mw], x[mode.active] = mw, mw > ROUNDING
            x[mode.machines] = np.ceil(ratio(mw - ROUNDING, each_mw))
        x = x[:-1]
        return day.decisions(day.schedule(x), x.size)

    def _search(self, problem: Problem, options: Options, start: Floats | None) -> Floats | None:
        reduction = reduce(problem)
        if start is not None:
            options = replace(options, start=padded(start, problem.cost.size)[reduction.columns])
        phase = current_phase()
        found = self._solver.solve(reduction.problem, phase.limiting(options))
        if found.status == "time-limit":
            raise phase.out_of_time()
        if found.status == "interrupted":
            raise KeyboardInterrupt
        return None if found.x is None else reduction.restore(found.x)

    def _cheapest_within_least(self, row: Index, slack: Index) -> Floats | None:
        """First the least sum of these columns, which the row holds, and then the least cost."""
        self._allowed.append((row, np.inf))
        problem = self._problem()
        cost = np.zeros(problem.cost.size)
        cost[slack] = 1
        problem = replace(problem, cost=cost)
        x = self._search(problem, replace(self._options, gap=0.0), None)
        if x is None:
            return None
        # A MILP keeps its rows only to a tolerance, which an LP would not allow.
        exact = Resolving().solve(fixed(problem, problem.integer, np.round(x)))
        least = float(values_at(x if exact is None else exact, slack).sum())
        self._allowed[-1] = row, least + 1e-9
        return self._cheapest()

    def _soften(self) -> tuple[Index, Index]:
        """Let the plants' limits be missed. Returns a row that sums the slack, and its columns."""
        model = self.day.model
        names = [family.name for family in model.row_families if family.soft]
        slack = []
        for name in [*names, "storage.final"]:
            model.add_slack(name, under=0.0, over=0.0)
            slack += [model.columns[f"{name}.{side}"].ravel() for side in ("under", "over")]
        columns = np.concatenate(slack)
        columns = columns[columns != ABSENT]
        row = model.append_rows("real_time.missed", [1], lower=-np.inf, upper=0.0)
        model.add_terms(row, [(1, columns)])
        return row, columns
