"""How far prices and profits move across schedules of nearly the same cost."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from poolmarket.market.clearing.alternatives import Alternatives
from poolmarket.settlement.notes import CAUSES
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.spans import Ranges, Span


def with_ranges(best: Outcome, others: Sequence[Outcome], search: Alternatives) -> Outcome:
    """The best outcome, with the range of each figure over it and the others."""
    runs = [best, *others]
    amounts = [run.amounts() for run in runs]
    ranges = Ranges(
        asked=search.asked,
        tolerance=search.tolerance,
        complete=search.ending == "all",
        offer_costs=[run.offer_cost for run in others],
        amounts={figure: _spans([own[figure] for own in amounts]) for figure in amounts[0]},
        prices={product: _spans([run.prices[product] for run in runs]) for product in best.prices},
    )
    notes = list(best.notes)
    if search.ending in CAUSES:
        notes.append(f"{CAUSES[search.ending]} after {len(others)} of {search.asked} alternatives")
    return replace(
        best,
        alternatives=ranges,
        status="interrupted" if search.ending == "interrupted" else best.status,
        violations=tuple(violation for run in runs for violation in run.violations),
        notes=tuple(notes),
    )


def _spans(runs: Sequence[Mapping[str, Any]]) -> dict[str, Span[Any]]:
    """Of numbers, or of series period by period. An account that a run lacks counts as 0."""
    spans = {}
    for name in dict.fromkeys(name for run in runs for name in run):
        values = [run.get(name, 0.0) for run in runs]
        spans[name] = Span(np.min(values, axis=0).tolist(), np.max(values, axis=0).tolist())
    return spans
