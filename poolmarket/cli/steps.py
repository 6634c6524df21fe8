"""What commands do before and after their own work."""

import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NoReturn

import typer

from poolmarket.arguments import log_notes
from poolmarket.cases.case import Case
from poolmarket.cases.changes import read_assignment
from poolmarket.cases.reading import load
from poolmarket.market.errors import PoolmarketError
from poolmarket.report.writing import require_report_path
from poolmarket.results import saving
from poolmarket.results.comparison import Comparison
from poolmarket.results.result import Result


def open_case(
    name: str,
    changes: list[str] | None,
    without: list[str] | None,
    day: str | None = None,
    ignore_unsupported: bool = False,
    days: int = 1,
    **rules: Any,
) -> Case:
    """Load a case with its `--set` changes, then the options that stand for `[market]` keys."""
    assignments = dict(map(read_assignment, changes or ()))
    assignments |= {f"market.{key}": value for key, value in rules.items() if value is not None}
    case = load(name, assignments, day=day, days=days, ignore_unsupported=ignore_unsupported)
    return case.without(*without) if without else case


def last_rules(given: list[str] | None) -> str | None:
    """Beside options that add up when repeated, users expect `--pricing` to do so too."""
    if given and len(set(given)) > 1:
        advice = f"for all of them, write --pricing {','.join(given)}"
        log_notes([f"only the last --pricing is used; {advice}"])
    return given[-1] if given else None


def require_run_folder(
    out: Path | None, case: Case, *inputs: Path, report: Path | None = None
) -> None:
    """Find out now, not after a long solve, that the result cannot be saved."""
    require_report_path(report, (*case.source.files, *inputs))
    if out is not None:
        saving.require_writable(out, saving.RUN_FILES, (*case.source.files, *inputs))


def require_study_places(
    out: Path | None, names: Iterable[str], case: Case, report: Path | None
) -> None:
    require_report_path(report, case.source.files)
    saving.require_study_folder(out, names, case.source.files)


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, allow_nan=False))


def hand_over(
    outcome: Any,
    out: Path | None,
    report: Path | None,
    as_json: bool,
    show: Callable[[Any], None],
    *,
    saved: bool = False,
) -> None:
    """Save an outcome unless it has `saved` itself, write its page, and print it."""
    try:
        if out is not None:
            if not saved:
                outcome.save(out)
            print(f"Saved to {out}", file=sys.stderr)
        if report is not None:
            outcome.report(report)
            print(f"Wrote {report}", file=sys.stderr)
    finally:  # an outcome that cannot be saved is still worth reading
        if as_json:
            print_json(outcome.to_dict())
        else:
            show(outcome)


def deliver(
    result: Result | Comparison, out: Path | None, as_json: bool, report: Path | None = None
) -> None:
    """Hand a result over, then end with the exit status it calls for."""
    hand_over(result, out, report, as_json, _show)
    runs = [result] if isinstance(result, Result) else list(result.runs.values())
    exact = [run for run in runs if run.status != "given" and not run.heuristic]
    require_no_violations([violation for run in exact for violation in run.violations])
    if runs[0].status == "interrupted" or (isinstance(result, Comparison) and result.interrupted):
        exit_interrupted()


def require_no_violations(faults: list[dict[str, Any]]) -> None:
    """Of an exact method's schedules."""
    if faults:
        raise PoolmarketError(
            f"our own schedule failed the validator ({faults[0]['message']}). Do not use it, and "
            "please report this with the case."
        )


def exit_interrupted(*advice: str) -> NoReturn:
    print("Interrupted.", *advice, file=sys.stderr)
    raise typer.Exit(130)


def _show(result: Result | Comparison) -> None:
    from poolmarket.cli import comparison_view, result_view

    if isinstance(result, Result):
        result_view.show(result)
    else:
        comparison_view.show(result)
