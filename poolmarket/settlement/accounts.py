"""The money of one day, under the keys of the JSON output."""

from collections import defaultdict
from math import fsum
from typing import Any

from poolmarket.cases.case import KINDS, Case
from poolmarket.market.book import OrderBook
from poolmarket.market.payments import Payments
from poolmarket.market.pricing.protocol import Prices
from poolmarket.market.quantities import Floats
from poolmarket.settlement.joint import covers
from poolmarket.settlement.true_cost import TrueCost, expected_imbalance, true_cost


def money(amount: Any) -> float:
    """Six decimals: exact to the cent in any sum, and free of floating-point dust."""
    return round(float(amount), 6) + 0.0


def accounts(
    case: Case,
    book: OrderBook,
    days: dict[str, dict[str, Floats]],
    prices: Prices,
    paid: Payments,
    lost: Floats | None,
) -> dict[str, Any]:
    """`days` is each participant's schedule by quantity."""
    assets = {asset.name: (kind, asset) for kind, asset in case.participants()}
    settlement: dict[str, dict[str, Any]] = {}
    costs, covered = [], covers(case, book, days, prices.energy)
    for i, offer in enumerate(book.producers):
        (kind, asset), day = assets[offer.name], days[offer.name]
        costs.append(true_cost(asset, day, book.hours))
        at_bus = prices.energy[book.grid.node[offer.bus]]
        income = {
            "energy_revenue": paid.energy_revenue[i],
            "reserve_revenue": paid.reserve_revenue[i],
            "imbalance": expected_imbalance(asset, day, at_bus, case.imbalance, book.hours),
            "make_whole": paid.make_whole[i],
        }
        if cover := covered.get(offer.name):
            income["imbalance"] += cover.imbalance
            costs[-1] = costs[-1]._replace(storage=costs[-1].storage + cover.cost)
        cost = sum(costs[-1])
        amounts = income | {"cost": cost, "profit": sum(income.values()) - cost}
        if lost is not None:
            amounts["lost_opportunity"] = lost[i]
        settlement[offer.name] = {"kind": kind, "owner": asset.company} | _in_money(amounts)

    def total(key: str, kind: str | None = None) -> float:
        return money(fsum(row[key] for row in settlement.values() if kind in (None, row["kind"])))

    profits = defaultdict(list)
    for row in settlement.values():
        profits[row["owner"]].append(row["profit"])
    kinds = [kind for kind in KINDS if kind != "load" and getattr(case, kind)]
    parts = [key for key in TrueCost._fields if key != "imports" or case.interconnector]
    return {
        "true_cost": total("cost"),
        "costs": {key: money(fsum(getattr(c, key) for c in costs)) for key in parts},
        "settlement": settlement,
        "payments": _load_payments(book, paid),
        "benefit": {kind: total("profit", kind) for kind in kinds} | {"total": total("profit")},
        "profit_by_owner": {owner: money(fsum(profits[owner])) for owner in sorted(profits)},
        "ledger": {
            "load_payment": money(paid.load_energy.sum()),
            "reserve_payment": money(paid.reserve_payment),
            "make_whole": total("make_whole"),
            "congestion_rent": money(paid.congestion_rent),
            "imbalance": total("imbalance"),
            "residual": round(paid.residual, 4) + 0.0,
        },
    }


def _load_payments(book: OrderBook, paid: Payments) -> dict[str, dict[str, Any]]:
    return {
        load.name: {"owner": load.company}
        | _in_money(
            {
                "mwh": paid.load_mwh[i],
                "energy": paid.load_energy[i],
                "reserve": paid.load_share[i] * paid.reserve_payment,
                "make_whole": paid.load_share[i] * paid.make_whole.sum(),
            }
        )
        for i, load in enumerate(book.loads)
    }


def _in_money(amounts: dict[str, Any]) -> dict[str, float]:
    return {key: money(amount) for key, amount in amounts.items()}
