"""Tables with a value for each period, as an outcome keeps them and as its JSON has them."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from poolmarket.market.base.quantities import Floats, tidy
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.resources.resource import award_key

ByPeriod: TypeAlias = Mapping[str, list[float]]  # a value for each period, under each name


def schedule_by_name(quantities: Mapping[str, Mapping[str, Floats]]) -> dict[str, ByPeriod]:
    return {
        name: {quantity: values.tolist() for quantity, values in own.items()}
        for name, own in quantities.items()
    }


def flows_by_name(book: OrderBook, flows_mw: Floats) -> dict[str, list[float]]:
    """Of the lines and links, and then of the interfaces."""
    if book.interfaces:
        sums_mw = book.ratings.weights[len(book.lines) :] @ flows_mw
        flows_mw = np.vstack([flows_mw, tidy(sums_mw)])
    names = [each.name for each in book.grid.branches] + [each.name for each in book.interfaces]
    return dict(zip(names, flows_mw.tolist(), strict=True))


def nested(own: ByPeriod) -> dict[str, Any]:
    """One participant's schedule, with each `reserves.PRODUCT` in a table of its own."""
    data: dict[str, Any] = {}
    for key, values in own.items():
        table, dot, product = key.partition(".")
        if dot and table == "reserves":
            data.setdefault(table, {})[product] = list(values)
        else:
            data[key] = list(values)
    return data


def flat(own: Mapping[str, Any]) -> dict[str, list[float]]:
    awards = {award_key(product): mw for product, mw in own.get("reserves", {}).items()}
    return {key: values for key, values in own.items() if key != "reserves"} | awards


def copied(rows: ByPeriod) -> dict[str, list[float]]:
    return {name: list(row) for name, row in rows.items()}
