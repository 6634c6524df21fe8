"""Which differences between runs could be the solver's choice and not an effect."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.spans import Span

_HALF_CENT = 0.005


def references(rules: Mapping[str, str]) -> dict[str, str]:
    """What each later run is set against: the first under its rule, or else the very first."""
    first_under: dict[str, str] = {}
    found = {}
    for label, rule in rules.items():
        earlier = first_under.setdefault(rule, label)
        found[label] = next(iter(rules)) if earlier == label else earlier
    return {label: other for label, other in found.items() if label != other}


def within_ranges(
    runs: Mapping[str, Outcome], set_against: Mapping[str, str]
) -> dict[str, dict[str, Any]]:
    """For each run with alternatives: where it differs from its reference, yet the ranges meet."""
    found = {}
    for label, against in set_against.items():
        run, other = runs[label], runs[against]
        if not (run.alternatives and other.alternatives):
            continue
        spans, other_spans = run.alternatives, other.alternatives
        amounts = {
            key: _marks(own, other.amounts()[key], spans.amounts[key], other_spans.amounts[key])
            for key, own in run.amounts().items()
            if key in other_spans.amounts
        }
        prices = {
            key: _marks(own, other.prices[key], spans.prices[key], other_spans.prices[key])
            for key, own in run.prices.items()
        }
        found[label] = {
            "against": against,
            "profit": amounts.pop("profit"),
            "prices": prices,
            **amounts,
        }
    return found


def _marks(
    values: Mapping[str, Any],
    others: Mapping[str, Any],
    spans: Mapping[str, Span[Any]],
    other_spans: Mapping[str, Span[Any]],
) -> dict[str, Any]:
    return {
        name: _mark(value, others[name], spans[name], other_spans[name])
        for name, value in values.items()
        if name in others and name in spans and name in other_spans  # older results lack some
    }


def _mark(value: Any, other: Any, span: Span[Any], other_span: Span[Any]) -> Any:
    """A flag for a number, and a list of them for a series."""
    if np.shape(value) != np.shape(other):  # days of different lengths
        return np.zeros(np.shape(value), dtype=bool).tolist()
    lowest = np.maximum(span.min, other_span.min)
    highest = np.minimum(span.max, other_span.max)
    differs = np.abs(np.subtract(value, other)) > _HALF_CENT
    return (differs & (lowest <= highest + _HALF_CENT)).tolist()
