"""The market, with each plant confined to mixes of the commitments found so far."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array, hstack, vstack

from poolmarket.market.base.errors import InfeasibleError
from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.formulation.day import build_day
from poolmarket.market.model.solvers.lp import relaxed, solve_lp, with_slack
from poolmarket.market.model.solvers.protocol import Problem, Report
from poolmarket.market.model.sparse import ABSENT, padded
from poolmarket.market.pricing.convex_hull.pieces import Piece, piece_of
from poolmarket.market.pricing.ties import FINE, nearest_zero_duals
from poolmarket.market.response.plants import Plant, integer_plants


@dataclass(frozen=True)
class Point:
    """An optimum of the master, in the day's own columns, with duals that support it."""

    x: Floats
    duals: Floats  # of the day's rows
    prices: Floats  # as its price map has them
    value: float
    boxed: bool = False


@dataclass(frozen=True)
class _Lp:
    problem: Problem
    to_day: csr_array
    rows: Ints  # those of the day with which it begins


class Master:
    def __init__(self, book: OrderBook, schedule: Schedule) -> None:
        self.day = build_day(book, cover=False)
        self.problem = self.day.model.problem()
        # A unit with no link between periods and no falling price is its own relaxation's hull.
        plain = ~self.day.fleet.linked[:, 0]
        plain[self.day.output.unit[self.day.output.falls]] = False
        plants = integer_plants(self.day, self.problem)
        self.plants = [p for i, p in enumerate(plants) if i >= len(plain) or not plain[i]]
        self.pieces: dict[str, dict[bytes, Piece]] = {plant.name: {} for plant in self.plants}
        cleared = self.day.decisions(schedule, self.problem.cost.size)
        for plant in self.plants:
            self._add(plant, cleared[plant.columns])

    def _add(self, plant: Plant, x: Floats) -> bool:
        limits = plant.problem
        decisions = np.round(np.clip(x, limits.lower, limits.upper)) + 0.0
        known = self.pieces[plant.name]
        key = decisions[limits.integer].tobytes()
        if key in known:
            return False
        known[key] = piece_of(plant, decisions)
        return True

    def relaxation(self, progress: Report | None) -> Point:
        """The starting point: the whole day with its integers relaxed."""

        def whole_day() -> _Lp:
            problem = relaxed(self.day.model.problem())
            rows, columns = problem.matrix.shape
            return _Lp(problem, eye_array(columns, format="csr"), np.arange(rows))

        return self._optimum(whole_day, progress=progress)[0]

    def _optimum(
        self, build: Callable[[], _Lp], *, full: bool = False, progress: Report | None = None
    ) -> tuple[Point, _Lp, Floats]:
        """Solve, adding the line limits that the answer breaks or, with `full`, reaches."""
        network = self.day.network
        while True:
            lp = build()
            found = solve_lp(lp.problem, presolve=True, progress=progress)
            if found.x is None or found.duals is None:
                raise InfeasibleError("there are no convex-hull prices: the case has no schedule")
            mix, traded = np.split(found.x, [lp.to_day.shape[1]])
            x = lp.to_day @ mix
            if network.watch_overloads(x) or (full and network.watch_full(network.flows_mw(x))):
                continue
            boxed = bool(traded.max(initial=0) > FINE)
            return Point(x, *self._priced(lp, found.duals), found.bound, boxed), lp, found.x

    def _priced(self, lp: _Lp, lp_duals: Floats) -> tuple[Floats, Floats]:
        """The duals of the day's rows, and their prices."""
        duals = np.zeros(self.day.model.row_count)
        duals[lp.rows] = lp_duals[: len(lp.rows)]
        return duals, self.day.price_map().of(duals)

    def respond(self, point: Point, seeding: bool = False) -> tuple[float, bool]:
        """The dual value at the point's prices, and whether some plant had a new commitment.

        Whatever is not a plant is already at its best in the point, so only plants can fall short.
        """
        net_cost = self.day.net_costs(self.problem, point.prices)
        value = point.value
        found = False
        for plant in self.plants:
            now = float(net_cost[plant.columns] @ point.x[plant.columns])
            to_beat = np.inf if seeding else now - 1e-7 - 1e-10 * abs(now)
            best, x = plant.respond(net_cost, to_beat)
            value += best - now
            found |= x is not None and self._add(plant, x)
        return value, found

    def solve(self, centre: Floats, width: float) -> Point:
        """Solve with every dual within `width` of the centre."""
        return self._optimum(lambda: self._boxed(self._assemble(), centre, width))[0]

    def nearest_zero(self) -> Point:
        """Solve with no box, and take the duals that the rule for ties picks."""
        point, lp, mix = self._optimum(self._assemble, full=True)
        priced = self.day.price_map().within(lp.rows, lp.problem.row_lower.size)
        duals, prices = self._priced(lp, nearest_zero_duals(lp.problem, mix, priced, FINE))
        return replace(point, duals=duals, prices=prices)

    def value_without_box(self) -> float:
        """A bound on the dual; infinite if the commitments so far cannot serve the market."""
        try:
            return self._optimum(self._assemble)[0].value
        except InfeasibleError:
            return np.inf

    def _assemble(self) -> _Lp:
        """The market's rows; a row for each plant, whose weights sum to 1; each piece's rows."""
        day = self.day.model.problem()  # it gains rows as lines are found to bind
        none = np.zeros(0, dtype=int)
        plant_columns = np.concatenate([none, *(plant.columns for plant in self.plants)])
        plant_rows = np.concatenate([none, *(plant.rows for plant in self.plants)])
        columns = np.delete(np.arange(day.cost.size), plant_columns)
        rows = np.delete(np.arange(day.row_lower.size), plant_rows)

        blocks = [day.part(none, columns)]
        maps = [eye_array(columns.size, format="csr")]
        owner = []
        for number, plant in enumerate(self.plants):
            pieces = list(self.pieces[plant.name].values())
            blocks += [piece.weighted if len(pieces) > 1 else piece.whole for piece in pieces]
            maps.append(hstack([piece.to_plant for piece in pieces], format="csr"))
            owner += [number] * len(pieces)
        to_day = block_diag(maps, format="csr")[np.argsort(np.append(columns, plant_columns))]
        weights = np.cumsum([block.cost.size for block in blocks])[1:] - 1
        mixing = csr_array(
            (np.ones(len(owner)), (owner, weights)), shape=(len(self.plants), to_day.shape[1])
        )

        def joined(part: str, *before: Floats) -> Floats:
            return np.concatenate([*before, *(getattr(block, part) for block in blocks)])

        ones = np.ones(len(self.plants))
        own = block_diag([block.matrix for block in blocks], format="csr")
        problem = Problem(
            cost=joined("cost"),
            lower=joined("lower"),
            upper=joined("upper"),
            integer=np.zeros(to_day.shape[1], dtype=bool),
            matrix=csr_array(vstack([day.matrix[rows] @ to_day, mixing, own], format="csr")),
            row_lower=joined("row_lower", day.row_lower[rows], ones),
            row_upper=joined("row_upper", day.row_upper[rows], ones),
        )
        return _Lp(problem, to_day, rows)

    def _boxed(self, lp: _Lp, centre: Floats, width: float) -> _Lp:
        """Each row that sets prices gets a seller at the box's top, and a buyer at its bottom."""
        network = self.day.network
        rows = np.append(np.vstack([network.balance, self.day.requirement.rows]).T, network.rows)
        rows = rows[rows != ABSENT]
        middle = padded(centre, self.day.model.row_count)[rows]
        places = np.searchsorted(lp.rows, rows)
        return replace(lp, problem=with_slack(lp.problem, places, middle + width, width - middle))
