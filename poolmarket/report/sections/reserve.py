"""Spinning reserve against its requirement, and its price."""

from poolmarket.market.book import OrderBook
from poolmarket.market.offers import LoadBid
from poolmarket.market.quantities import Floats
from poolmarket.market.settings import Reserve
from poolmarket.report import style, traces
from poolmarket.report.day import Day
from poolmarket.report.page import Figure, Section


def _required_mw(day: Day) -> Floats:
    """No strategy may change a load's MW, so the loads' own terms give the requirement."""
    case = day.case
    loads = tuple(LoadBid(name=load.name, mw=load.mw, price=load.price) for load in case.load)
    reserve = case.reserve or Reserve(mw=0)
    return OrderBook(case.market, reserve, case.periods, (), (), (), loads).reserve_mw


def _held_mw(day: Day) -> dict[str, Floats]:
    by_kind = day.by_kind("reserve_mw")
    return {kind: rows.sum(axis=0) for kind, rows in by_kind.items() if rows.any()}


def figure(day: Day) -> Figure | None:
    held, required = _held_mw(day), _required_mw(day)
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
    price = day.outcome.reserve_prices["spinning"]
    traces.add_steps(chart, day.x, price, "price", {"color": style.BLUE}, yaxis="y2")
    return chart


def section(day: Day) -> Section | None:
    if (chart := figure(day)) is None:
        return None
    columns = {"required": _required_mw(day)} | _held_mw(day)
    listed = {f"{name}, MW": mw.tolist() for name, mw in columns.items()}
    table = day.table(
        "Reserve by period", listed | {"price": day.outcome.reserve_prices["spinning"]}
    )
    return Section("Reserve", [chart, table])
