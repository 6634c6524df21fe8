"""What a thermal unit and its offer share: limits, state, blocks and the costs of starting."""

from itertools import pairwise
from typing import Annotated, Any, Self, TypeAlias, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from poolmarket.market.base.by_product import of_product
from poolmarket.market.base.errors import number
from poolmarket.market.base.quantities import (
    HOUR_ROUNDING,
    ROUNDING,
    Flags,
    Floats,
    Ints,
    per_period,
)
from poolmarket.market.base.record import (
    Capacity,
    LimitByProduct,
    NonNegative,
    Number,
    Record,
    Series,
    SeriesByProduct,
    Switch,
)
from poolmarket.market.book.terms import Participant


class Block(Record):
    """Output from the end of the block before up to `up_to_mw`, at one price."""

    up_to_mw: NonNegative
    """Where the block ends, in MW counted from 0."""

    price: Series
    """The price of each MWh in the block."""


class StartStep(Record):
    """What a start costs once the unit has been off for `off_hours`."""

    off_hours: NonNegative
    """The time off, in hours, from which this step applies."""

    cost: Series
    """The cost of one start, in the first period on."""


Part = TypeVar("Part", Block, StartStep)


def _rising_ends(blocks: tuple[Block, ...]) -> tuple[Block, ...]:
    for before, after in pairwise(blocks):
        if after.up_to_mw < before.up_to_mw - ROUNDING:
            raise ValueError(
                f"must rise in up_to_mw, but {number(after.up_to_mw)} follows "
                f"{number(before.up_to_mw)}; give each block's end, counted from 0 MW"
            )
    return blocks


def _as_steps(value: Any) -> Any:
    return value if isinstance(value, list | tuple | dict) else [{"off_hours": 0, "cost": value}]


def _rising_hours(steps: tuple[StartStep, ...]) -> tuple[StartStep, ...]:
    if any(after.off_hours <= before.off_hours for before, after in pairwise(steps)):
        raise ValueError("must rise in off_hours; list the steps from the shortest stop up")
    return steps


Blocks: TypeAlias = Annotated[tuple[Block, ...], Field(min_length=1), AfterValidator(_rising_ends)]
StartCost: TypeAlias = Annotated[
    tuple[StartStep, ...],
    Field(min_length=1),
    AfterValidator(_rising_hours),
    BeforeValidator(_as_steps),
]


class ThermalTerms(Participant):
    """A thermal unit's limits, state and fixed costs."""

    min_mw: NonNegative = 0.0
    """The least output while on (minimum stable generation), in MW."""

    max_mw: Capacity
    """The capacity, in MW. In a period where it is 0 or below `min_mw`, the unit is out."""

    no_load_cost: Series = 0.0
    """The cost of an hour on, which is added to the cost of the `blocks`."""

    start_cost: StartCost = (StartStep(off_hours=0, cost=0),)
    """The start-up cost: one number, or steps by time off, as in `[{ off_hours, cost }, ...]`. A
    start costs the last step that its time off has reached. The first step also covers shorter
    stops.
    """

    stop_cost: Series = 0.0
    """The shut-down cost, paid in the first period off, even if an outage is the cause. The end of
    the day is not a stop.
    """

    min_up_hours: NonNegative = 0.0
    """The minimum up time, in hours. It is rounded up to whole periods, and lapses at the end of
    the day.
    """

    min_down_hours: NonNegative = 0.0
    """The minimum down time, in hours. It is rounded up to whole periods, and lapses at the end of
    the day.
    """

    initial_hours: Number | None = None
    """The hours for which the unit has been on (positive) or off (negative) when the day begins.
    Without it, the unit has been off for very long.
    """

    initial_mw: NonNegative | None = None
    """The output just before the day, in MW. Without it, ramp limits do not bind in period 1."""

    initial_reserve_mw: NonNegative = 0.0
    """The reserve held just before the day, in MW. If this plus `initial_mw` exceeds `stop_max_mw`,
    the unit cannot stop in period 1.
    """

    ramp_up_mw_per_hour: NonNegative | None = None
    """The ramp-up limit between two periods on, in MW an hour. Reserve counts as part of the rise.
    Without it there is no limit.
    """

    ramp_down_mw_per_hour: NonNegative | None = None
    """The ramp-down limit between two periods on, in MW an hour. Without it there is no limit."""

    start_max_mw: NonNegative | None = None
    """The start-up limit: the most output plus reserve in the first period on, in MW. Without it
    there is no limit.
    """

    stop_max_mw: NonNegative | None = None
    """The shut-down limit: the most output plus reserve in the last period on, in MW. Without it
    there is no limit.
    """

    start_minutes: NonNegative | None = None
    """The time from a call while it is off until it gives `start_max_mw`, in minutes. Without it,
    the unit is too slow to hold any reserve while off.
    """

    must_run: Switch = False
    """Whether the unit must be on, unless it is out. In a file of series, write 1 and 0."""

    reserve_price: SeriesByProduct = 0.0
    """The reserve offer, per MW held for an hour: one for all products, or a table such as
    `{ regulation = 8, spinning = 2 }`, in which a product left out costs 0.
    """

    reserve_max_mw: LimitByProduct | None = None
    """The most reserve that it offers, in MW: one number for the sum of its awards in each
    direction, or a table by product, in which a product left out has no limit of its own. Without
    it, all unloaded capacity is offered.
    """

    balancing_up_mw: NonNegative | None = None
    """How far redispatch or real time may raise its output above the stage before, in MW. Without
    it there is no limit.
    """

    balancing_down_mw: NonNegative | None = None
    """How far redispatch or real time may lower its output below the stage before, in MW. Without
    it there is no limit.
    """

    balancing_up_cost: NonNegative = 0.0
    """What each MWh above the stage before costs, on top of its energy. It is a true cost, and is
    offered with no markup.
    """

    balancing_down_cost: NonNegative = 0.0
    """What each MWh below the stage before costs. It is a true cost, and is offered with no markup.
    """

    @property
    def has_balancing_terms(self) -> bool:
        """Whether a move from the stage before has a limit or a cost."""
        limited = self.balancing_up_mw is not None or self.balancing_down_mw is not None
        return limited or self.balancing_up_cost > 0 or self.balancing_down_cost > 0

    def reserve_limit_mw(self, product: str) -> float:
        """The most that it offers of one product, which may be infinite."""
        return float(of_product(self.reserve_max_mw, product, np.inf))

    @property
    def reserve_total_mw(self) -> float:
        """The limit on the sum of its awards in each direction, which may be infinite."""
        return self.reserve_max_mw if isinstance(self.reserve_max_mw, int | float) else np.inf

    @model_validator(mode="after")
    def _consistent_limits(self) -> Self:
        self._require_order("min_mw", "start_max_mw")
        self._require_order("min_mw", "stop_max_mw")
        if self.initial_hours == 0:
            raise ValueError(
                "initial_hours is 0, which is neither on nor off; "
                "give the hours on as a positive number or the hours off as a negative one"
            )
        for key in ("initial_mw", "initial_reserve_mw"):
            if not self.initially_on and (getattr(self, key) or 0) > ROUNDING:
                raise ValueError(
                    f"{key} is above 0, but the unit begins the day off; "
                    "set initial_hours to the hours it has been on"
                )
        return self

    def _require_blocks_reach_max(self, blocks: tuple[Block, ...]) -> None:
        if blocks[-1].up_to_mw < self.peak_mw - ROUNDING:
            raise ValueError(
                f"blocks end at {number(blocks[-1].up_to_mw)} MW, below max_mw "
                f"({number(self.peak_mw)}); extend the last block or lower max_mw"
            )

    @property
    def peak_mw(self) -> float:
        """The largest `max_mw` of any period."""
        return max(self.max_mw) if isinstance(self.max_mw, tuple) else self.max_mw

    @property
    def initially_on(self) -> bool:
        """Whether the unit is on when the day begins."""
        return self.initial_hours is not None and self.initial_hours > 0

    @property
    def initial_off_hours(self) -> float:
        """Time off before the day: 0 if on, infinite if not stated."""
        return np.inf if self.initial_hours is None else max(-self.initial_hours, 0.0)

    def start_cost_after(self, off_hours: Floats, period: Ints | int | None = None) -> Floats:
        """The cost of a start after each of these times off.

        Where costs vary, `period` says when each start is, from 0. By default there is one a
        period.
        """
        thresholds = [step.off_hours - HOUR_ROUNDING for step in self.start_cost[1:]]
        reached = np.searchsorted(thresholds, off_hours, side="right")
        costs = [step.cost for step in self.start_cost]
        if not any(isinstance(cost, tuple) for cost in costs):
            return np.array(costs)[reached]
        periods = min(len(cost) for cost in costs if isinstance(cost, tuple))
        table = np.array([per_period(cost, periods) for cost in costs])
        return table[reached, np.arange(periods) if period is None else period]


def start_costs(unit: ThermalTerms, on: Flags, hours: float) -> Floats:
    """What a unit pays for starting, in each period."""
    running = np.flatnonzero(on)
    off_hours = (running - np.append(-1, running[:-1]) - 1) * float(hours)
    off_hours[:1] += unit.initial_off_hours
    costs = np.zeros(len(on))
    costs[running] = np.where(off_hours > 0, unit.start_cost_after(off_hours, running), 0.0)
    return costs


def stop_costs(unit: ThermalTerms, on: Flags) -> Floats:
    """What a unit pays for stopping, in each first period off."""
    if not unit.stop_cost:
        return np.zeros(len(on))
    stops = np.append(unit.initially_on, on[:-1]) & ~on
    return stops * per_period(unit.stop_cost, len(on))


def first_periods(parts: tuple[Part, ...], periods: int) -> tuple[Part, ...]:
    """Blocks or steps, with their series cut to the day."""

    def cut(part: Part) -> Part:
        longer = {key: values[:periods] for key, values in part.lists() if len(values) > periods}
        return part.replace(**longer) if longer else part

    return tuple(map(cut, parts))
