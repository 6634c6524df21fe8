"""The products of `[[reserve]]`, in the terminal."""

from collections.abc import Iterable

from poolmarket.cases.case import Case
from poolmarket.output import reserves
from poolmarket.output.terminal import layout
from poolmarket.output.wording import cents, megawatts
from poolmarket.settlement.outcome import Outcome


def show_prices(day: Outcome) -> None:
    if day.reserves:
        columns = {f"{name} price": [*map(cents, row)] for name, row in day.reserve_prices.items()}
        layout.by_period("Reserve prices, for a MW held for an hour", columns, day.timestamps)


def show(case: Case, days: Iterable[Outcome]) -> None:
    if uses := reserves.product_uses(case, days):
        columns = reserves.headings(uses)
        rows = [[cells[field] for field in columns] for cells in map(_cells, uses)]
        layout.table("Reserve products, on average", list(columns.values()), rows)


def _cells(use: reserves.ProductUse) -> dict[str, str]:
    return {
        "name": use.name,
        "direction": use.direction,
        "required_mw": megawatts(use.required_mw),
        "awarded_mw": megawatts(use.awarded_mw),
        "counted_mw": megawatts(use.counted_mw),
        "short_mw": megawatts(use.short_mw),
        "price": cents(use.price),
        "payment": cents(use.payment),
    }
