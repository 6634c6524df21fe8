"""Which differences between runs could be the solver's choice and not an effect."""

from collections.abc import Mapping
from typing import Any

import numpy as np

_HALF_CENT = 0.005


def references(runs: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """What each later run is set against: the first under its rule, or else the very first."""
    first_under: dict[str, str] = {}
    found = {}
    for label, run in runs.items():
        earlier = first_under.setdefault(run["pricing"], label)
        found[label] = next(iter(runs)) if earlier == label else earlier
    return {label: other for label, other in found.items() if label != other}


def within_ranges(runs: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    """For each run with alternatives: where it differs from its reference, yet the ranges meet."""
    return {
        label: {"against": other}
        | _marks(
            _figures(runs[label]),
            _figures(runs[other]),
            runs[label]["alternatives"],
            runs[other]["alternatives"],
        )
        for label, other in references(runs).items()
        if "alternatives" in runs[label] and "alternatives" in runs[other]
    }


def _figures(run: Mapping[str, Any]) -> dict[str, Any]:
    profit = {name: row["profit"] for name, row in run["settlement"].items()}
    return {"profit": profit} | {
        k: run[k] for k in ("prices", "benefit", "profit_by_owner", "ledger")
    }


def _marks(value: Any, other: Any, span: Any, other_span: Any) -> Any:
    if isinstance(value, dict):
        return {k: _marks(value[k], other[k], span[k], other_span[k]) for k in value if k in other}
    if np.shape(value) != np.shape(other):  # days of different lengths
        return np.zeros(np.shape(value), dtype=bool).tolist()
    lowest, highest = (
        np.maximum(span["min"], other_span["min"]),
        np.minimum(span["max"], other_span["max"]),
    )
    differs = np.abs(np.subtract(value, other)) > _HALF_CENT
    return (differs & (lowest <= highest + _HALF_CENT)).tolist()
