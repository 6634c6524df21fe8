"""Several cases, or several pricing rules, side by side."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Unpack

from poolmarket.market.base.errors import CaseError, naming
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.stages.options import (
    CaseLike,
    Rule,
    RunKeywords,
    RunOptions,
    listed_rules,
    takes_options,
)
from poolmarket.studies.compare.result import Comparison
from poolmarket.studies.day.result import Result
from poolmarket.studies.day.run import announce, run_under_rules


@takes_options(lost_opportunity=None)
def compare(
    cases: Mapping[str, CaseLike],
    *,
    pricing: Rule | Sequence[Rule] | None = None,
    write_model: str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[RunKeywords],
) -> Comparison:
    """Run each labelled case; the options are those of `run`.

    With several pricing rules, each case is cleared once and settled under each, with lost
    opportunity unless that is turned off. Runs are then labelled "RULE, LABEL", or just "RULE" for
    the case labelled "base". Ctrl-C keeps the finished runs.
    """
    if not isinstance(cases, Mapping) or not cases:
        raise CaseError('compare needs labelled cases, as in {"base": case, "no wind": other}')
    rules = listed_rules(pricing)
    if keywords.get("lost_opportunity") is None:
        keywords["lost_opportunity"] = len(rules) > 1 and keywords.get("extend") is None
    options = RunOptions(write_model=write_model, progress=progress, **keywords).checked()
    runs: dict[str, Result] = {}
    try:
        for label, case in cases.items():
            with naming(label):
                for result in run_under_rules(case, rules, options):
                    name = str(label)
                    if len(rules) > 1:
                        rule = result.case.market.pricing_name
                        name = rule if label == "base" else f"{rule}, {label}"
                    runs[name] = announce(result, name)
                    if result.status == "interrupted":
                        return Comparison(runs, interrupted=True)
    except KeyboardInterrupt:
        if not runs:
            raise
        return Comparison(runs, interrupted=True)
    return Comparison(runs)
