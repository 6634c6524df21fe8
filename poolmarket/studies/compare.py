"""Several cases, or several pricing rules, side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

from poolmarket.day import CaseLike, announce, run_under_rules
from poolmarket.market.errors import CaseError, naming
from poolmarket.results.comparison import Comparison
from poolmarket.results.result import Result


def compare(
    cases: Mapping[str, CaseLike], *, pricing: str | Sequence[str] | None = None, **options: Any
) -> Comparison:
    """Run each labelled case; `options` are those of `run`.

    With several pricing rules, each case is cleared once and settled under each. Runs are then
    labelled "RULE, LABEL", or just "RULE" for the case labelled "base". Ctrl-C keeps finished runs.
    """
    if not isinstance(cases, Mapping) or not cases:
        raise CaseError('compare needs labelled cases, as in {"base": case, "no wind": other}')
    listed = [rule.strip() for rule in pricing.split(",")] if isinstance(pricing, str) else pricing
    rules: list[str | None] = [*dict.fromkeys(listed)] if listed else [None]
    runs: dict[str, Result] = {}
    for label, case in cases.items():
        names = [str(label)]
        if len(rules) > 1:
            names = [str(rule) if label == "base" else f"{rule}, {label}" for rule in rules]
        try:
            with naming(label):
                for name, result in zip(
                    names, run_under_rules(case, rules, **options), strict=True
                ):
                    runs[name] = announce(result, name)
        except KeyboardInterrupt:
            if not runs:
                raise
            return Comparison(runs, interrupted=True)
        if runs[names[0]].status == "interrupted":
            return Comparison(runs, interrupted=True)
    return Comparison(runs)
