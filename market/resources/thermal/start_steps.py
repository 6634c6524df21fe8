"""Start-up costs by time off (hot, warm, cold), as a matching of stops to starts."""

import numpy as np

from poolmarket.market.base.axes import Axis, numbered
from poolmarket.market.base.quantities import Flags, Floats, Ints, in_period, stacked
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.model.sparse import ALL, Model
from poolmarket.market.resources.thermal.commitment import Commitment, StartCost
from poolmarket.market.resources.thermal.fleet import Fleet


def coldest_costs(book: OrderBook, *, within_reach: bool) -> list[StartCost]:
    """Each unit's last step; or the last that this day can reach, which needs fewer pairs."""
    costs = []
    for unit in book.thermal:
        longest_hours = unit.initial_off_hours + book.periods * book.hours
        first, *later = unit.start_cost
        steps = [step for step in later if not within_reach or step.off_hours <= longest_hours]
        costs.append([first, *steps][-1].cost)
    return costs


def add_start_costs(
    model: Model, book: OrderBook, fleet: Fleet, commitment: Commitment, coldest: list[StartCost]
) -> None:
    """A start pays the coldest step; a pair (stop, later start) corrects that to its own step.

    thermal.match_start:  pairs that end at t    <= start[t]
    thermal.match_stop:   pairs that begin at t  <= stop[t]

    Where a longer stop can be cheaper, a start would like an earlier stop than its own. There
    every start must be matched, which leaves only the true pairs.
    """
    stepped = [
        g for g, unit in enumerate(book.thermal) if len({s.cost for s in unit.start_cost}) > 1
    ]
    if not stepped:
        return
    exact = np.array([_falls(unit) for unit in book.thermal])
    found = [
        _pairs(book, book.thermal[g], fleet.down_periods[g, 0], coldest[g], exact[g])
        for g in stepped
    ]
    unit = np.repeat(stepped, [len(own[0]) for own in found])
    stop, start, correction = (np.concatenate(part) for part in zip(*found, strict=True))
    units, periods = fleet.axes
    pairs = numbered(len(unit)).owned_like(units, unit)
    pair = model.add_variables("thermal.pair", (pairs,), ALL, upper=1, cost=correction)

    def touched(periods: Ints, width: int) -> Flags:
        cells = np.zeros((len(book.thermal), width), dtype=bool)
        cells[unit, periods] = True
        return cells

    starts = model.add_rows(
        "thermal.match_start",
        fleet.axes,
        touched(start, book.periods),
        [(-1, commitment.start)],
        lower=np.where(exact[:, None], 0, -np.inf),
        upper=0,
    )
    # The extra last column, reached as -1, is the stop before the day.
    before_day = np.arange(book.periods + 1) == book.periods
    stop_periods = Axis([*periods.labels, 0])
    stops = model.add_rows(
        "thermal.match_stop",
        (units, stop_periods),
        touched(stop, book.periods + 1),
        upper=before_day,
    )
    model.add_terms(stops[:, :-1], [(-1, commitment.stop)])
    model.add_terms(starts[unit, start], [(1, pair)])
    model.add_terms(stops[unit, stop], [(1, pair)])


def _falls(unit: ThermalOffer) -> bool:
    return bool((np.diff(stacked([step.cost for step in unit.start_cost]), axis=0) < 0).any())


def _pairs(
    book: OrderBook, unit: ThermalOffer, down_periods: int, coldest: StartCost, every: bool
) -> tuple[Ints, Ints, Floats]:
    """Each pair's stop period (-1: before the day), start period and correction."""
    lags = np.arange(down_periods, book.periods)
    if not every:
        differs = unit.start_cost_after(lags[:, None] * book.hours) != in_period(coldest)
        lags = lags[differs.any(axis=1)]
    period = np.arange(book.periods)
    stop, which = np.nonzero(period[:, None] + lags < book.periods)
    start = stop + lags[which]
    off_hours = lags[which] * book.hours
    if not unit.initially_on:
        stop, start = np.append(stop, np.full(book.periods, -1)), np.append(start, period)
        off_hours = np.append(off_hours, unit.initial_off_hours + period * book.hours)
    correction = unit.start_cost_after(off_hours, start) - in_period(coldest, start)
    kept = every | (correction != 0)
    return stop[kept], start[kept], correction[kept]
