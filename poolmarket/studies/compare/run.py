"""Several cases, or several pricing rules, side by side."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any, Unpack

from poolmarket.market.base.errors import CaseError, counted, log_notes, naming, suggest
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.stages.options import (
    CaseLike,
    Rule,
    RunKeywords,
    RunOptions,
    listed_rules,
    takes_options,
)
from poolmarket.studies.compare.compared_run import ComparedRun
from poolmarket.studies.compare.result import Comparison
from poolmarket.studies.day.result import Result
from poolmarket.studies.day.run import run_under_rules
from poolmarket.studies.simulate.result import Simulation
from poolmarket.studies.simulate.run import require_days, simulate_under_rules

DOUBTS = logging.getLogger("poolmarket.effects")  # apart, since the printed answer has them too


@takes_options(lost_opportunity=None)
def compare(
    cases: Mapping[str, CaseLike],
    *,
    pricing: Rule | Sequence[Rule] | None = None,
    against: str | None = None,
    days: int | None = None,
    lookahead_hours: float = 0,
    water: str = "line",
    write_model: str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[RunKeywords],
) -> Comparison:
    """Run each labelled case, and say what each changes; the options are those of `run`.

    With several pricing rules, each case is cleared once and settled under each, with lost
    opportunity unless that is turned off. Runs are then labelled "RULE, LABEL", or just "RULE" for
    the case labelled "base". Each run is set against the first that has its pricing rule, or
    against the case whose label is `against`. With `days`, each case is simulated for so many,
    with `lookahead_hours`, `seed` and `water` as for `simulate`. Ctrl-C keeps the finished runs.
    """
    labelled = _labelled(cases, against)
    rules = listed_rules(pricing)
    if keywords.get("lost_opportunity") is None:
        one_day = days is None and keywords.get("extend") is None
        keywords["lost_opportunity"] = len(rules) > 1 and one_day
    options = RunOptions(write_model=write_model, progress=progress, **keywords).checked()
    span: dict[str, Any] = {"days": days, "lookahead_hours": lookahead_hours, "water": water}
    if days is None:
        _require_one_day(lookahead_hours, water)
    else:
        span["seed"] = keywords.get("seed", 0)
    for label, case in labelled.items():  # every fault of input comes before the first solve
        with naming(label):
            labelled[label] = RunOptions(pricing=rules[0]).applied_to(case)
            if days is not None:
                require_days(labelled[label], options, **span)

    runs: dict[str, Result | Simulation] = {}
    names: dict[str, list[str]] = {label: [] for label in labelled}  # of its runs, by rule
    interrupted = False
    try:
        for label, run in _each_run(labelled, rules, options, span):
            name = label
            if len(rules) > 1:
                rule = ComparedRun.of(run).totals.pricing
                name = rule if label == "base" else f"{rule}, {label}"
            runs[name] = run
            names[label].append(name)
            interrupted = interrupted or run.status == "interrupted"
    except KeyboardInterrupt:
        if not runs:
            raise
        interrupted = True
    finally:
        log_notes(_notes(runs, whole=len(runs) == len(labelled) * len(rules)))
    references = None if against is None else _against_the_first(list(names.values()))
    comparison = Comparison(runs, interrupted=interrupted, against=references)
    for doubt in comparison._doubts():
        DOUBTS.warning("%s", doubt)
    return comparison


def _notes(runs: Mapping[str, Result | Simulation], *, whole: bool) -> list[str]:
    """Each under its run's label. What holds for every run is said once."""
    own = {label: list(run.notes) for label, run in runs.items()}
    for label, run in runs.items():
        if isinstance(run, Result) and run.violations:
            own[label].append(f"the schedule has {counted(len(run.violations), 'violation')}")
    shared = []
    if whole and len(own) > 1:
        first, *others = own.values()
        shared = [note for note in first if all(note in notes for notes in others)]
    apart = [f"{label}: {n}" for label, notes in own.items() for n in notes if n not in shared]
    return [*(f"every run: {note}" for note in shared), *apart]


def _labelled(cases: Mapping[str, CaseLike], against: str | None) -> dict[str, CaseLike]:
    """The cases by label as text, with the one that they are set against first."""
    if not isinstance(cases, Mapping) or not cases:
        raise CaseError('compare needs labelled cases, as in {"base": case, "no wind": other}')
    labelled: dict[str, CaseLike] = {}
    for label, case in cases.items():
        if str(label) in labelled:
            raise CaseError(f"the label {str(label)!r} is used twice; give each case its own")
        labelled[str(label)] = case
    if against is None:
        return labelled
    if str(against) not in labelled:
        raise CaseError(f"against {against!r} is not a label; {suggest(str(against), labelled)}")
    return {str(against): labelled[str(against)]} | labelled


def _require_one_day(lookahead_hours: float, water: str) -> None:
    for name, given in (("lookahead_hours", lookahead_hours != 0), ("water", water != "line")):
        if given:
            raise CaseError(f"{name} is for many days; leave it out, or say how many with days")


def _each_run(
    cases: Mapping[str, CaseLike],
    rules: Sequence[Rule | None],
    options: RunOptions,
    span: Mapping[str, Any],
) -> Iterator[tuple[str, Result | Simulation]]:
    """Each case under each rule, as far as the first case that is interrupted."""
    for label, case in cases.items():
        status = ""
        with naming(label):
            if span["days"] is None:
                runs: Iterator[Result | Simulation] = run_under_rules(case, rules, options)
            else:
                runs = iter(simulate_under_rules(case, rules, options, **span))
            for run in runs:
                status = run.status
                yield label, run
        if status == "interrupted":
            return


def _against_the_first(names: Sequence[Sequence[str]]) -> dict[str, str]:
    """`names` is case x rule. The first case's later rules are set against its first."""
    base, *others = names
    references = dict.fromkeys(base[1:], base[0])
    for own in others:
        references |= dict(zip(own, base, strict=False))
    return references
