"""Spinning reserve against its requirement, and its price."""

from poolmarket.cases.order_book import reserve_products
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.offers import LoadBid
from poolmarket.market.resources import book_of
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Section
from poolmarket.studies.day.sections.dispatch import shared_colours
from poolmarket.studies.day.view import DayView


def _required_mw(day: DayView) -> Floats:
    """No strategy may change a load's MW, so the loads' own terms give the requirement."""
    case = day.case
    loads = (LoadBid(name=load.name, mw=load.mw, price=load.price) for load in case.load)
    return book_of(case.market, case.periods, loads, reserve_products(case)).reserve_mw


def _held_mw(day: DayView) -> dict[str, Floats]:
    """By technology, in stacking order."""
    held = day.by_technology("reserve_mw")
    holders = (name for name in shared_colours([day]) if name in held and held[name].any())
    return {name: held[name].sum(axis=0) for name in holders}


def _prices(day: DayView) -> dict[str, list[float]]:
    prices = day.outcome.reserve_prices
    return {f"{name} price" if len(prices) > 1 else "price": row for name, row in prices.items()}


def figure(day: DayView) -> Figure | None:
    held = _held_mw(day)
    required = _required_mw(day)
    if not held and not required.any():
        return None
    chart = day.figure(
        "Spinning reserve, and its price",
        "MW",
        height=420,
        hoversubplots="axis",
        legend_traceorder="normal",
        xaxis_anchor="y2",
        yaxis_domain=[0.4, 1],
        yaxis2={"domain": [0, 0.32], "title": {"text": "per MW an hour"}, "rangemode": "tozero"},
    )
    colours = shared_colours([day])
    for technology, mw in held.items():
        traces.add_layer(chart, day.x, mw, style.label(technology), colours[technology])
    if any(short := day.outcome.reserve_short_mw):
        traces.add_layer(chart, day.x, short, "short", style.INK, hatched=True)
    traces.add_steps(chart, day.x, required, "requirement", {"color": style.INK})
    for number, (name, price) in enumerate(_prices(day).items()):
        line = style.line_style(number) if number else {"color": style.BLUE}
        traces.add_steps(chart, day.x, price, style.label(name), line, yaxis="y2")
    return chart


def section(day: DayView) -> Section | None:
    if (chart := figure(day)) is None:
        return None
    listed = {"required, MW": _required_mw(day).tolist()}
    listed |= {f"held by {name}, MW": mw.tolist() for name, mw in _held_mw(day).items()}
    if any(short := day.outcome.reserve_short_mw):
        listed["short, MW"] = short
    table = day.table("Reserve by period", listed | _prices(day))
    return Section("Reserve", [chart, table])
