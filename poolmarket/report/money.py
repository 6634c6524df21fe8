"""The amounts that the terminal, the page and the workbook all show, and what they are called."""

from collections.abc import Mapping
from math import fsum
from typing import Any

ACCOUNT_LABELS = {
    "energy_revenue": "energy",
    "reserve_revenue": "reserve",
    "imbalance": "imbalance",
    "make_whole": "make-whole",
    "cost": "cost",
    "profit": "profit",
}
LEDGER_LABELS = {
    "load_payment": "load pays for energy",
    "reserve_payment": "load pays for reserve",
    "make_whole": "load pays for make-whole",
    "congestion_rent": "congestion rent",
    "imbalance": "imbalance to producers",
    "residual": "residual",
    "lost_opportunity": "lost opportunity, unpaid",
}


def accounts_by_kind(data: Mapping[str, Any]) -> dict[str, dict[str, float]]:
    """The producers' accounts summed by kind, and in total."""
    rows = data["settlement"].values()
    return {
        kind: {
            key: fsum(row[key] for row in rows if kind in (row["kind"], "total"))
            for key in ACCOUNT_LABELS
        }
        | {"profit": profit}
        for kind, profit in data["benefit"].items()
    }


def keys_in_use(accounts: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Leave out the kinds of revenue that nobody has."""
    always = ("energy_revenue", "cost", "profit")
    rows = accounts.values()
    return [k for k in ACCOUNT_LABELS if k in always or any(round(row[k], 2) for row in rows)]


def ledger_of(data: Mapping[str, Any]) -> dict[str, float]:
    """The ledger's entries that apply to this result, and lost opportunity if it was asked for."""
    ledger = {
        key: v for key, v in data["ledger"].items() if data["flows"] or key != "congestion_rent"
    }
    lost = [
        row["lost_opportunity"] for row in data["settlement"].values() if "lost_opportunity" in row
    ]
    return ledger | ({"lost_opportunity": sum(lost)} if lost else {})
