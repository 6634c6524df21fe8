"""The products of `[[reserve]]` as tables. A case with plain `[reserve]` has none of these."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.market.resources import award_key
from poolmarket.settlement.outcome import Outcome

FILE = "reserves.csv"
_HEADINGS = {
    "name": "product",
    "direction": "direction",
    "required_mw": "required, MW",
    "awarded_mw": "awarded, MW",
    "counted_mw": "from others, MW",
    "short_mw": "short, MW",
    "price": "price",
    "payment": "paid in all",
}


class ProductUse(NamedTuple):
    """One product over all the periods. The MW and the price are means."""

    name: str
    direction: str
    required_mw: float
    awarded_mw: float
    counted_mw: float  # awards of the products that count towards it
    short_mw: float
    price: float
    payment: float


def is_shown(case: Case) -> bool:
    return isinstance(case.reserve, tuple)


def product_uses(case: Case, days: Iterable[Outcome]) -> list[ProductUse]:
    """In the case's order."""
    if not isinstance(case.reserve, tuple):
        return []
    periods = 0
    sums = {product.name: np.zeros(5) for product in case.reserve}
    for day in days:
        periods += day.periods
        for name, own in day.reserves.items():
            price, awarded_mw = np.array(day.reserve_prices[name]), np.array(own["awarded_mw"])
            rows = [own["requirement_mw"], awarded_mw, own["short_mw"], price, price * awarded_mw]
            sums[name] += np.array(rows).sum(axis=1)
    hours = case.market.period_minutes / 60
    uses = []
    for product in case.reserve:
        required_mw, own_mw, short_mw, mean_price, paid = (sums[product.name] / periods).tolist()
        others = [other.name for other in case.reserve if product.name in other.counts_towards]
        use = ProductUse(
            name=product.name,
            direction=product.direction,
            required_mw=required_mw,
            awarded_mw=own_mw,
            counted_mw=float(sum(sums[other][1] for other in others)) / periods,
            short_mw=short_mw,
            price=mean_price,
            payment=hours * periods * paid,
        )
        uses.append(use)
    return uses


def headings(uses: Sequence[ProductUse]) -> dict[str, str]:
    """By field, without the columns that would hold only zeros."""
    unused = [key for key in ("counted_mw", "short_mw") if not any(u._asdict()[key] for u in uses)]
    return {field: text for field, text in _HEADINGS.items() if field not in unused}


def by_product_and_key(day: Outcome) -> dict[tuple[str, str], list[float]]:
    return {
        (product, key): row
        for product, own in day.reserves.items()
        for key, row in {**own, "price": day.reserve_prices[product]}.items()
    }


def columns(day: Outcome) -> dict[str, list[float]]:
    """Of FILE."""
    return {f"{product}.{key}": row for (product, key), row in by_product_and_key(day).items()}


def awards(day: Outcome) -> dict[tuple[str, str], list[float]]:
    """By product and producer."""
    keys = {product: award_key(product) for product in day.reserves}
    keys = keys or dict.fromkeys(day.reserve_prices, "reserve_mw")
    return {(p, name): row for p, key in keys.items() for name, row in day.quantity(key).items()}


def award_columns(day: Outcome) -> dict[str, list[float]]:
    """As a schedule file names them."""
    listed = awards(day) if day.reserves else {}
    return {f"{name}.{award_key(product)}": row for (product, name), row in listed.items()}


def mean_awards_mw(day: Outcome) -> dict[str, dict[str, float]]:
    """By producer, then by product, for those who hold any."""
    found: dict[str, dict[str, float]] = defaultdict(dict)
    for (product, name), row in awards(day).items():
        if any(row):
            found[name][product] = float(np.mean(row))
    return dict(found)
