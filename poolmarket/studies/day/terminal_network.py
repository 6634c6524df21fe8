"""Buses and lines in the terminal."""

from statistics import fmean

from poolmarket.cases.case import Case
from poolmarket.output.terminal import layout
from poolmarket.output.wording import ABSENT, cents, megawatts, natural
from poolmarket.settlement.outcome import Outcome
from poolmarket.studies.day.sections.congestion import branch_uses, varying_limits
from poolmarket.studies.day.view import DayView

_MOST_BUS_COLUMNS = 4


def price_columns(outcome: Outcome) -> dict[str, list[str]]:
    """One price if all buses share it; else each bus, or the extremes if there are many."""
    by_bus = outcome.energy_prices
    periods = list(zip(*by_bus.values(), strict=True))
    if all(min(prices) == max(prices) for prices in periods):
        return {"energy price": [cents(prices[0]) for prices in periods]}
    if len(by_bus) <= _MOST_BUS_COLUMNS:
        return {
            f"price at {bus}": [*map(cents, by_bus[bus])] for bus in sorted(by_bus, key=natural)
        }
    ends = {"lowest price": min, "highest price": max}
    return {title: [cents(end(prices)) for prices in periods] for title, end in ends.items()}


def show(outcome: Outcome, case: Case) -> None:
    _buses(outcome)
    if outcome.flows:
        _branches(outcome, case)


def _buses(outcome: Outcome) -> None:
    parts = outcome.energy_prices, *outcome.price_parts.values()
    means = {bus: [fmean(part[bus]) for part in parts] for bus in parts[0]}
    title = "Prices by bus, mean of the day"
    buses = sorted(means, key=natural)
    if len(buses) > layout.MOST_ROWS:
        ranked = sorted(buses, key=lambda bus: -means[bus][0])
        title += f": the 5 highest and 5 lowest of {len(buses):,}"
        buses = ranked[:5] + ranked[-5:]
    rows = [[bus, *map(cents, means[bus])] for bus in buses]
    layout.table(title, ["bus", "price", "energy", "congestion"], rows)


def _branches(outcome: Outcome, case: Case) -> None:
    title = "Lines and links, with none lost" if case.security.outages else "Lines and links"
    if case.market.network == "zonal":
        title = "Borders"
    found = branch_uses(DayView(case, outcome, {}))
    if len(found) > layout.MOST_ROWS:
        title += f": the 10 most congested of {len(found):,}"
        found = found[:10]
    else:
        found.sort(key=lambda use: natural(use.name))
    rows = [
        [
            use.name,
            megawatts(use.largest_mw),
            ABSENT if use.limit_mw is None else megawatts(use.limit_mw),
            str(use.periods_full),
            cents(use.rent),
        ]
        for use in found
    ]
    layout.table(title, ["name", "largest flow, MW", "limit", "periods full", "rent"], rows)
    if note := varying_limits(case):
        layout.say(note)
