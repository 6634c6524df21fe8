"""On, start and stop, and minimum up and down times."""

from typing import NamedTuple, TypeAlias

import numpy as np

from poolmarket.market.base.axes import numbered
from poolmarket.market.base.quantities import Floats, stacked
from poolmarket.market.book.order_book import OrderBook, varying
from poolmarket.market.book.thermal_terms import start_costs
from poolmarket.market.model.sparse import ABSENT, ALL, Index, Model, earlier, everywhere
from poolmarket.market.resources.thermal.fleet import Fleet

StartCost: TypeAlias = float | tuple[float, ...]  # one number, or one for each period


class Commitment(NamedTuple):
    on: Index
    start: Index
    stop: Index  # 1 in the first period off


def add_commitment(
    model: Model, book: OrderBook, fleet: Fleet, coldest: list[StartCost]
) -> Commitment:
    """thermal.switch:  on[t] - on[t-1] = start[t] - stop[t], where starts and stops matter"""
    cells = everywhere(*fleet.may_run.shape)
    on = model.add_variables(
        "thermal.on",
        fleet.axes,
        cells,
        lower=fleet.must_run | (fleet.free & fleet.may_run),
        upper=fleet.may_run,
        cost=_cost_at_minimum(book),
        integer=True,
    )
    cells = cells & fleet.linked
    start = model.add_variables(
        "thermal.start", fleet.axes, cells, upper=1, cost=stacked(coldest), integer=True
    )
    stop_cost = varying(book.thermal, "stop_cost")
    stop = model.add_variables(
        "thermal.stop", fleet.axes, cells, upper=1, cost=stop_cost, integer=True
    )
    model.add_rows(
        "thermal.switch",
        fleet.axes,
        cells,
        [(1, on), (-1, earlier(on)), (-1, start), (1, stop)],
        equals=fleet.initially_on & (np.arange(book.periods) == 0),
    )
    commitment = Commitment(on, start, stop)
    _add_minimum_times(model, book, fleet, commitment)
    return commitment


def add_given_commitment(model: Model, book: OrderBook, fleet: Fleet, scaled: bool) -> Commitment:
    """For a fleet that is already committed: one column stands for all of a run of periods on.

    It is 1, unless `scaled` lets it shrink the run's fixed costs and limits together. A stop
    belongs to the run that it ends.
    """
    on = fleet.must_run
    begins = on & ~np.pad(on, ((0, 0), (1, 0)))[:, :-1]
    run = (np.cumsum(begins) - 1).reshape(on.shape)[on]
    starts = [
        start_costs(unit, day, book.hours) for unit, day in zip(book.thermal, on, strict=True)
    ]
    cost = _cost_at_minimum(book) + np.array(starts).reshape(on.shape)
    stops = fleet.switches(on)[1] * varying(book.thermal, "stop_cost")
    cost[:, :-1] += stops[:, 1:]
    runs = numbered(int(begins.sum())).owned_like(fleet.axes[0], np.nonzero(begins)[0])
    columns = model.add_variables(
        "thermal.run",
        (runs,),
        ALL,
        lower=(np.bincount(run, fleet.obliged[on]) > 0) | (not scaled),
        upper=1,
        cost=np.bincount(run, cost[on]),
    )
    index = np.full(on.shape, ABSENT)
    index[on] = columns[run]
    started = begins & ~(fleet.initially_on & (np.arange(book.periods) == 0))
    return Commitment(index, np.where(started, index, ABSENT), np.where(on, ABSENT, earlier(index)))


def _cost_at_minimum(book: OrderBook) -> Floats:
    return book.hours * stacked([unit.hourly_cost(np.array(unit.min_mw)) for unit in book.thermal])


def _add_minimum_times(model: Model, book: OrderBook, fleet: Fleet, commitment: Commitment) -> None:
    """thermal.min_up:    starts in the last up_periods, and since any outage,  <= on[t]
    thermal.min_down:  stops in the last down_periods  <= 1 - on[t]
    """
    period = np.arange(book.periods)
    last_outage = np.maximum.accumulate(np.where(book.available, -1, period), axis=1)
    reach = np.clip(period - last_outage, 1, fleet.up_periods)
    cells = commitment.start != ABSENT

    up = model.add_rows("thermal.min_up", fleet.axes, cells, [(-1, commitment.on)], upper=0)
    lags = range(reach.max(initial=0))
    owing = np.where(fleet.resumed, ABSENT, commitment.start)
    starts = (earlier(owing, lag) if lag else commitment.start for lag in lags)
    model.add_terms(up, ((lag < reach, start) for lag, start in zip(lags, starts, strict=True)))

    down = model.add_rows("thermal.min_down", fleet.axes, cells, [(1, commitment.on)], upper=1)
    lags = range(fleet.down_periods.max(initial=0))
    model.add_terms(
        down, ((lag < fleet.down_periods, earlier(commitment.stop, lag)) for lag in lags)
    )
