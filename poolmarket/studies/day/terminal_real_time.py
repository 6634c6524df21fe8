"""Real time in the terminal: its prices, who covered the errors, and the spread of profit."""

import numpy as np

from poolmarket.market.base.errors import number
from poolmarket.output import real_time
from poolmarket.output.terminal import layout
from poolmarket.output.wording import cents, megawatts
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.real_time import RealTimeResult


def headline(real: RealTimeResult) -> None:
    cost = f"offer cost of what ran {cents(real.offer_cost)}"
    expected = "; money is the expectation" if len(real.outcomes) > 1 else ""
    layout.say(f"real time: {real_time.summary(real)}; {cost}{expected}")
    if real.unserved_mwh:
        layout.say(_shed(real), "bold")


def _shed(real: RealTimeResult) -> str:
    text = f"load shed in real time: {number(real.unserved_mwh, 3)} MWh"
    if len(real.outcomes) == 1:
        return text
    shedding = [each for each in real.outcomes if any(each.unserved_mw)]
    worst_mwh = real.hours * max(sum(each.unserved_mw) for each in real.outcomes)
    return (
        f"{text} expected; it is shed in {len(shedding):,} of {len(real.outcomes):,} outcomes, "
        f"and {number(worst_mwh, 3)} MWh in the worst"
    )


def show(day: Outcome, real: RealTimeResult) -> None:
    _prices(day, real)
    cover = real_time.cover_mwh(day)
    if cover:
        rows = [[who, *map(megawatts, mwh)] for who, mwh in cover.items()]
        title = "Who covered the errors: MWh more (+) or less (-) than planned"
        layout.table(title, ["who", *real_time.COVER_HEADINGS], rows[: layout.MOST_ROWS])
    if len(real.outcomes) > 1:
        spreads = real_time.spreads(real, real_time.kinds(day))
        rows = [[kind, *map(cents, spread)] for kind, spread in spreads.items()]
        layout.table("Profit over the outcomes", ["kind", *real_time.Spread._fields], rows)


def _prices(day: Outcome, real: RealTimeResult) -> None:
    """By market period: the lowest and highest are of any interval and outcome."""
    prices = real_time.mean_prices(real).reshape(len(real.outcomes), day.periods, -1)
    columns = {
        "day-ahead": [*map(cents, np.mean(list(day.energy_prices.values()), axis=0))],
        "real time": [*map(cents, real.expected(prices).mean(axis=1))],
    }
    if prices.size > day.periods:
        columns["lowest"] = [*map(cents, prices.min(axis=(0, 2)))]
        columns["highest"] = [*map(cents, prices.max(axis=(0, 2)))]
    shortages = {
        "shed, MW": real.expected([each.unserved_mw for each in real.outcomes]),
        "spilled, MW": real.expected([each.spilled_mw for each in real.outcomes]),
    }
    for heading, mw in shortages.items():
        if mw.any():
            columns[heading] = [*map(megawatts, mw.reshape(day.periods, -1).mean(axis=1))]
    title = "Day-ahead and real-time prices"
    if real.outcomes[0].flows:
        title += ", mean of the buses"
    layout.by_period(title, columns, day.timestamps)
