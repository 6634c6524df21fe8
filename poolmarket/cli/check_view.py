"""What `check` understood of a case."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from poolmarket.cases.case import KINDS, Case
from poolmarket.cases.model_size import too_large
from poolmarket.cases.order_book import input_notes, order_book
from poolmarket.cases.plain import to_plain
from poolmarket.cases.zonal import full_network
from poolmarket.market.base.errors import counted, log_notes, naming
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.clearing import require_clearable
from poolmarket.market.diagnosis.simple import explain_simply
from poolmarket.market.resources import producer_capacity_mw
from poolmarket.output.terminal import layout
from poolmarket.output.wording import cents, day_length, megawatts, natural


def understand(case: Case) -> dict[str, Any]:
    """The JSON of `check`. Nothing is solved, so a case that passes may still be infeasible."""
    with naming(case.label):
        book = order_book(case, only_checking=True)
        require_clearable(book)
    notes = input_notes(case, book)
    if reason := too_large(case):
        notes.append(f"the input is valid, but too large for run: {reason}")
    if reason := explain_simply(book):
        notes.append(f"the input is valid, but has no feasible schedule: {reason}")
    log_notes(notes)
    peaks_mw = [*producer_capacity_mw(book).max(axis=1), *book.load_mw.max(axis=1)]
    size_mw = {offer.name: float(mw) for offer, mw in zip(book.participants, peaks_mw, strict=True)}
    size_mw |= {unit.name: unit.peak_mw for unit in book.thermal}  # even if it can never run
    members = {kind: getattr(case, kind) for kind in KINDS if getattr(case, kind)}
    return {
        "case": case.name,
        "periods": case.periods,
        "market": case.market.in_full(),
        "imbalance": case.imbalance.model_dump(),
        "participants": {
            kind: {"count": len(assets), "peak_mw": sum(size_mw[asset.name] for asset in assets)}
            for kind, assets in members.items()
        },
        "network": _network(case, book),
        "demand_mw": book.load_mw.sum(axis=0).tolist(),
        "reserve_mw": book.products.least_held_mw(book.products.upward).tolist(),
        **_products(book),
        "thermal_offers": {unit.name: _offer(unit) for unit in book.thermal},
        "offered_mw": dict(
            zip((f.name for f in book.renewables), book.offered_mw.tolist(), strict=True)
        ),
        "notes": notes,
    }


def _products(book: OrderBook) -> dict[str, Any]:
    """Only for `[[reserve]]`."""
    products = book.products
    if not products.listed:
        return {}
    listed = {
        product.name: {
            "direction": product.direction,
            "requirement_mw": book.requirement_mw[p].tolist(),
            "providers": int((products.limit_mw[p] > 0).sum()),
        }
        for p, product in enumerate(products.records)
    }
    return {"reserves": listed}


def _network(case: Case, book: OrderBook) -> dict[str, int]:
    """The full network, and what a zonal market makes of it."""
    zonal = {}
    if case.market.network == "zonal":
        zonal = {"zones": book.grid.size, "borders": len(book.links)}
    if case.market.network != "nodal":
        book = replace(book, **full_network(case))
    return {
        "buses": len(book.grid.buses),
        "lines": len(book.lines),
        "links": len(book.links),
        "islands": int(book.grid.island.max()) + 1,
        **_security(book),
        **zonal,
    }


def _security(book: OrderBook) -> dict[str, int]:
    """Only what the case uses."""
    ratings = book.ratings
    counts = {"interfaces": len(book.interfaces), "soft_limits": int(ratings.soft.sum())}
    used = {part: count for part, count in counts.items() if count}
    if ratings.outages is not None:
        used["outages"] = len(ratings.outages.lost)
    return used


def _offer(unit: ThermalOffer) -> dict[str, Any]:
    keys = (
        "min_mw",
        "max_mw",
        "no_load_cost",
        "blocks_from_mw",
        "blocks",
        "start_cost",
        "stop_cost",
        "reserve_price",
    )
    return {key: to_plain(getattr(unit, key)) for key in keys}


def show(data: dict[str, Any]) -> None:
    market = data["market"]
    hours = market["period_minutes"] / 60
    length = day_length(data["periods"], market["period_minutes"])
    layout.say(f"{data['case']} is valid: {length}", "bold")
    rules: tuple[str, ...] = ("objective", "pricing", "make_whole", "shortage", "gap")
    if market["network"] != "nodal":
        rules += ("network",)
    layout.say("; ".join(f"{key} {market[key]}" for key in rules))
    demand_mwh = megawatts(sum(data["demand_mw"]) * hours)
    layout.say(f"demand {_span(data['demand_mw'], megawatts)} MW, {demand_mwh} MWh in all")
    if "reserves" not in data:
        layout.say(f"reserve {_span(data['reserve_mw'], megawatts)} MW")
    for name, own in data.get("reserves", {}).items():
        layout.say(
            f"reserve {name}: {_span(own['requirement_mw'], megawatts)} MW {own['direction']}, "
            f"from {counted(own['providers'], 'provider')}"
        )
    if any(data["network"].get(part) for part in ("lines", "links", "borders")):
        counts = data["network"].items()
        layout.say("; ".join(f"{part.replace('_', ' ')} {count:,}" for part, count in counts))
    rows = [
        [kind, f"{size['count']:,}", megawatts(size["peak_mw"])]
        for kind, size in data["participants"].items()
    ]
    layout.table("Participants", ["kind", "count", "peak MW offered or asked"], rows)
    _show_offers(data["thermal_offers"], list(data.get("reserves", ())))


def _show_offers(offers: dict[str, dict[str, Any]], products: list[str]) -> None:
    rows = []
    for name in sorted(offers, key=natural):
        offer = offers[name]
        price = offer["reserve_price"]
        prices = [price.get(each, 0.0) for each in products] if isinstance(price, dict) else [price]
        rows.append(
            [
                name,
                megawatts(offer["min_mw"]),
                _span([offer["max_mw"]], megawatts),
                str(len(offer["blocks"])),
                _span([block["price"] for block in offer["blocks"]], cents),
                _span([step["cost"] for step in offer["start_cost"]], megawatts),
                _span(prices or [0.0], cents),
            ]
        )
    header = ["unit", "min MW", "max MW", "blocks", "block prices", "start cost", "reserve price"]
    if rows:
        layout.table("Thermal offers", header, rows[: layout.MOST_ROWS])
    if len(rows) > layout.MOST_ROWS:
        layout.say(f"... and {len(rows) - layout.MOST_ROWS:,} more; --json lists them all.")


def _span(series: list[Any], spell: Callable[[float], str]) -> str:
    """The range of some numbers, or lists of numbers."""
    values = [value for each in series for value in (each if isinstance(each, list) else [each])]
    low, high = spell(min(values)), spell(max(values))
    return low if low == high else f"{low} to {high}"
