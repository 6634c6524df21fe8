"""Statistics, price setters and the price duration curve, as the rows of files and tables."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from poolmarket.market.base.quantities import Floats
from poolmarket.market.pricing.setters.setter import Setters
from poolmarket.output import tables
from poolmarket.settlement.ledger import money
from poolmarket.settlement.statistics import Statistics

# Each is a file with .csv added, and a key of the JSON.
STATISTICS = {
    "statistics": "producer",
    "statistics_by_owner": "owner",
    "statistics_by_technology": "technology",
}
FILES = (*(f"{name}.csv" for name in STATISTICS), "price_duration.csv")
SETTER_KEYS = ("period", "name", "bus", "state", "text")


def statistics_rows(statistics: Statistics, by: str) -> list[Sequence[Any]]:
    return tables.by_name(by, statistics.table(by), statistics.columns(by))


def setter_rows(setters: Setters | None) -> list[Sequence[Any]]:
    """A header, and a row for each setter in each period."""
    rows = [
        (period, setter.name, setter.bus, setter.state, setter.text)
        for period, own in enumerate(setters or (), 1)
        for setter in own
    ]
    return [SETTER_KEYS, *rows]


def price_duration(
    days: Iterable[Mapping[str, Sequence[float]]], hours: float
) -> tuple[list[float], dict[str, Floats]]:
    """Each bus's prices from the highest down, and for how many hours each is reached.

    `days` has each day's prices by bus, and `hours` is the length of a period.
    """
    parts = defaultdict(list)
    for prices in days:
        for bus, row in prices.items():
            parts[bus].append(np.array(row))
    curves = {bus: np.sort(np.concatenate(rows))[::-1] for bus, rows in parts.items()}
    periods = len(next(iter(curves.values())))
    return [money(hours * count) for count in range(1, periods + 1)], curves


def price_duration_rows(
    days: Iterable[Mapping[str, Sequence[float]]], hours: float
) -> list[Sequence[Any]]:
    reached, curves = price_duration(days, hours)
    prices = (curve.tolist() for curve in curves.values())
    return [["hours", *(f"energy.{bus}" for bus in curves)], *zip(reached, *prices, strict=True)]


def file_rows(
    statistics: Statistics, days: Iterable[Mapping[str, Sequence[float]]], hours: float
) -> dict[str, list[Sequence[Any]]]:
    """The rows of each of FILES."""
    rows = [statistics_rows(statistics, by) for by in STATISTICS.values()]
    return dict(zip(FILES, [*rows, price_duration_rows(days, hours)], strict=True))
