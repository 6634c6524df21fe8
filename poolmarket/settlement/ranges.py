"""How far prices and profits move across schedules of nearly the same cost."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from poolmarket.market.clearing.alternatives import Alternatives
from poolmarket.settlement.notes import CAUSES


def with_ranges(
    data: dict[str, Any], others: Sequence[dict[str, Any]], search: Alternatives
) -> dict[str, Any]:
    """A result's JSON with `alternatives`: the range of each figure over it and the others."""
    runs = [data, *others]
    profits = [{name: row["profit"] for name, row in run["settlement"].items()} for run in runs]
    ranges = {
        "asked": search.asked,
        "found": len(others),
        "tolerance": search.tolerance,
        "complete": search.ending == "all",
        "offer_costs": [run["offer_cost"] for run in others],
        "profit": _range(profits),
    }
    for key in ("prices", "benefit", "profit_by_owner", "ledger"):
        ranges[key] = _range([run[key] for run in runs])
    notes = list(data["notes"])
    if search.ending in CAUSES:
        notes.append(f"{CAUSES[search.ending]} after {len(others)} of {search.asked} alternatives")
    violations = [violation for run in runs for violation in run["violations"]]
    status = "interrupted" if search.ending == "interrupted" else data["status"]
    return data | {
        "alternatives": ranges,
        "status": status,
        "violations": violations,
        "notes": notes,
    }


def _range(values: Sequence[Any]) -> dict[str, Any]:
    """The same nesting as the values, with a min and a max for each number or list."""
    if isinstance(values[0], dict):
        return {key: _range([value[key] for value in values]) for key in values[0]}
    return {"min": np.min(values, axis=0).tolist(), "max": np.max(values, axis=0).tolist()}
