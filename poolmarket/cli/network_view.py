"""Buses and lines in the terminal."""

from statistics import fmean
from typing import Any

from poolmarket.cases.case import Case
from poolmarket.cli import layout
from poolmarket.cli.layout import cents, megawatts, natural

_MOST_BUS_COLUMNS = 4


def price_columns(data: dict[str, Any]) -> dict[str, list[str]]:
    """One price if all buses share it; else each bus, or the extremes if there are many."""
    by_bus = data["prices"]["energy"]
    periods = list(zip(*by_bus.values(), strict=True))
    if all(min(prices) == max(prices) for prices in periods):
        return {"energy price": [cents(prices[0]) for prices in periods]}
    if len(by_bus) <= _MOST_BUS_COLUMNS:
        return {
            f"price at {bus}": [*map(cents, by_bus[bus])] for bus in sorted(by_bus, key=natural)
        }
    ends = {"lowest price": min, "highest price": max}
    return {title: [cents(end(prices)) for prices in periods] for title, end in ends.items()}


def show(data: dict[str, Any], case: Case) -> None:
    _buses(data)
    if data["flows"]:
        _branches(data, case)


def _buses(data: dict[str, Any]) -> None:
    parts = data["prices"]["energy"], *data["price_parts"].values()
    means = {bus: [fmean(part[bus]) for part in parts] for bus in parts[0]}
    title, buses = "Prices by bus, mean of the day", sorted(means, key=natural)
    if len(buses) > layout.MOST_ROWS:
        ranked = sorted(buses, key=lambda bus: -means[bus][0])
        title, buses = (
            f"{title}: the 5 highest and 5 lowest of {len(buses):,}",
            ranked[:5] + ranked[-5:],
        )
    rows = [[bus, *map(cents, means[bus])] for bus in buses]
    layout.table(title, ["bus", "price", "energy", "congestion"], rows)


def _branches(data: dict[str, Any], case: Case) -> None:
    hours, prices, found = case.market.period_minutes / 60, data["prices"]["energy"], []
    for branch in sorted((*case.line, *case.link), key=lambda branch: natural(branch.name)):
        flows, limit = data["flows"][branch.name], branch.limit_mw
        steps = zip(flows, prices[branch.from_bus], prices[branch.to_bus], strict=True)
        rent = hours * sum(mw * (arrives - leaves) for mw, leaves, arrives in steps)
        full = sum(limit is not None and abs(mw) > limit - 1e-4 for mw in flows)
        shown_limit = layout.ABSENT if limit is None else megawatts(limit)
        row = [branch.name, megawatts(max(flows, key=abs)), shown_limit, str(full), cents(rent)]
        found.append(((-full, -abs(rent)), row))
    title = "Lines and links"
    if len(found) > layout.MOST_ROWS:
        title, found = f"{title}: the 10 most congested of {len(found):,}", sorted(found)[:10]
    header = ["name", "largest flow, MW", "limit", "periods full", "rent"]
    layout.table(title, header, [row for _, row in found])
