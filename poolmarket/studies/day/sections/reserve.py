"""Spinning reserve against its requirement, and its price."""

from poolmarket.cases.order_book import reserve_products
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.offers import LoadBid
from poolmarket.market.resources import book_of
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Figure, Section
from poolmarket.studies.day.view import DayView


def _required_mw(day: DayView) -> Floats:
    """No strategy may change a load's MW, so the loads' own terms give the requirement."""
    case = day.case
    loads = (LoadBid(name=load.name, mw=load.mw, price=load.price) for load in case.load)
    return book_of(case.market, case.periods, loads, reserve_products(case)).reserve_mw


def _held_mw(day: DayView) -> dict[str, Floats]:
    by_kind = day.by_kind("reserve_mw")
    return {kind: rows.sum(axis=0) for kind, rows in by_kind.items() if rows.any()}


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
    for kind, mw in held.items():
        traces.add_layer(chart, day.x, mw, kind, style.kind_colour(kind))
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
    columns = {"required": _required_mw(day)} | _held_mw(day)
    listed = {f"{name}, MW": mw.tolist() for name, mw in columns.items()}
    table = day.table("Reserve by period", listed | _prices(day))
    return Section("Reserve", [chart, table])
