"""Each reserve product against its requirement, with its price and who holds it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from poolmarket.cases.order_book import reserve_products
from poolmarket.market.base.errors import CaseError, number, suggest
from poolmarket.market.book.offers import LoadBid
from poolmarket.market.book.reserve_products import SPINNING, ReserveProduct
from poolmarket.market.resources import award_key, book_of
from poolmarket.output import reserves
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Cell, Choice, Figure, Part, Section, Table
from poolmarket.output.wording import natural
from poolmarket.studies.day.sections.dispatch import shared_colours
from poolmarket.studies.day.view import DayView

_MOST_IN_VIEW = 4  # products; more are put in a menu


class _Drawn(NamedTuple):
    """One product, by period."""

    title: str
    required_mw: Sequence[float]
    held_mw: Mapping[str, Sequence[float]]  # by technology, in stacking order
    counted_mw: Mapping[str, Sequence[float]]  # by product that counts towards it
    short_mw: Sequence[float]
    price: Sequence[float]


def _held_mw(day: DayView, key: str) -> dict[str, list[float]]:
    held = day.by_technology(key)
    holders = (name for name in shared_colours([day]) if name in held and held[name].any())
    return {name: held[name].sum(axis=0).tolist() for name in holders}


def _spinning(day: DayView) -> _Drawn | None:
    """No strategy may change a load's MW, so the loads' own terms give the requirement."""
    case, outcome = day.case, day.outcome
    loads = (LoadBid(name=load.name, mw=load.mw, price=load.price) for load in case.load)
    required_mw = book_of(case.market, case.periods, loads, reserve_products(case)).reserve_mw
    held_mw = _held_mw(day, "reserve_mw")
    if not held_mw and not required_mw.any():
        return None
    [price, *_] = outcome.reserve_prices.values()
    title = "Spinning reserve, and its price"
    return _Drawn(title, required_mw.tolist(), held_mw, {}, outcome.reserve_short_mw, price)


def _products(day: DayView) -> dict[str, ReserveProduct]:
    listed = day.case.reserve
    return {product.name: product for product in listed} if isinstance(listed, tuple) else {}


def _listed(day: DayView, name: str) -> _Drawn:
    products, found = _products(day), day.outcome.reserves
    own = found[name]
    held_mw = _held_mw(day, award_key(name))
    if not held_mw and any(own["awarded_mw"]):  # many days are drawn without their holders
        held_mw = {"awarded": own["awarded_mw"]}
    counted_mw = {
        other: found[other]["awarded_mw"]
        for other, product in products.items()
        if name in product.counts_towards
    }
    title = style.label(f"{name}: {_terms(products[name])}", None)
    price = day.outcome.reserve_prices[name]
    return _Drawn(title, own["requirement_mw"], held_mw, counted_mw, own["short_mw"], price)


def _terms(product: ReserveProduct) -> str:
    words = f"{product.direction}ward reserve"
    if product.minutes is not None:
        words += f" within {number(product.minutes)} minutes"
    if product.zones:
        words += f", in {', '.join(product.zones)}"
    if product.offline:
        words += ", on or off"
    return words


def _chart(day: DayView, drawn: _Drawn) -> Figure:
    chart = day.figure(
        drawn.title,
        "MW",
        height=420,
        hoversubplots="axis",
        legend_traceorder="normal",
        xaxis_anchor="y2",
        yaxis_domain=[0.4, 1],
        yaxis2={"domain": [0, 0.32], "title": {"text": "per MW an hour"}, "rangemode": "tozero"},
    )
    colours = shared_colours([day])
    for technology, mw in drawn.held_mw.items():
        colour = colours.get(technology, style.BLUE)
        traces.add_layer(chart, day.x, mw, style.label(technology), colour)
    for at, (product, mw) in enumerate(drawn.counted_mw.items(), 1):
        grey = style.faded(style.INK, 0.3 / at)
        traces.add_layer(chart, day.x, mw, f"met by {style.label(product)}", grey)
    if any(drawn.short_mw):
        traces.add_layer(chart, day.x, drawn.short_mw, "short", style.INK, hatched=True)
    traces.add_steps(chart, day.x, drawn.required_mw, "requirement", {"color": style.INK})
    traces.add_steps(chart, day.x, drawn.price, "price", {"color": style.BLUE}, yaxis="y2")
    return chart


def _by_period(day: DayView, drawn: _Drawn, caption: str) -> Table:
    listed = {"required, MW": drawn.required_mw}
    listed |= {f"held by {name}, MW": mw for name, mw in drawn.held_mw.items()}
    listed |= {f"met by {name}, MW": mw for name, mw in drawn.counted_mw.items()}
    if any(drawn.short_mw):
        listed["short, MW"] = drawn.short_mw
    listed["price"] = drawn.price
    return day.table(
        caption, {name: np.asarray(row, float).tolist() for name, row in listed.items()}
    )


def _summary(day: DayView) -> Table:
    uses = reserves.product_uses(day.case, [day.outcome])
    columns = reserves.headings(uses)
    rows = [[use._asdict()[field] for field in columns] for use in uses]
    return Table(list(columns.values()), rows, "Reserve products, on average", text_columns=2)


def _holders(day: DayView) -> Table | None:
    held_mw = reserves.mean_awards_mw(day.outcome)
    products = _products(day)
    rows: list[list[Cell]] = [
        [name, *map(held_mw[name].get, products)] for name in sorted(held_mw, key=natural)
    ]
    return Table(["producer", *products], rows, "Who holds it, in MW on average") if rows else None


def figure(day: DayView, product: str | None = None) -> Figure | None:
    """Of the case's first product, unless one is named."""
    names = list(_products(day)) or [SPINNING]
    if product is not None and product not in names:
        raise CaseError(f"product {product!r} is unknown; {suggest(str(product), names)}")
    drawn = _listed(day, product or names[0]) if _products(day) else _spinning(day)
    return _chart(day, drawn) if drawn else None


def section(day: DayView) -> Section | None:
    if _products(day):
        return products_section(day)
    if (drawn := _spinning(day)) is None:
        return None
    return Section("Reserve", [_chart(day, drawn), _by_period(day, drawn, "Reserve by period")])


def products_section(day: DayView, *, with_periods: bool = True) -> Section | None:
    """None without `[[reserve]]`."""
    views: dict[str, list[Part]] = {}
    for name in _products(day):
        drawn = _listed(day, name)
        table = _by_period(day, drawn, f"{name} by period") if with_periods else None
        views[name] = [_chart(day, drawn), table]
    if not views:
        return None
    shown = [part for view in views.values() for part in view]
    if len(views) > _MOST_IN_VIEW or not with_periods:
        shown = [Choice("Product", views)]
    return Section("Reserve", [_summary(day), *shown, _holders(day)])
