"""`poolmarket sweep`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import poolmarket
from poolmarket.cli import options as o
from poolmarket.market.errors import CaseError, PoolmarketError, some_of

Vary = Annotated[
    list[str] | None,
    o.option(
        "--vary",
        "KEY=VALUES",
        "A,B,C or START:STOP:STEP, for a key of the case, pricing or without. Repeatable.",
    ),
]
Changes = Annotated[
    Path | None, o.option("--changes", "FILE.csv", "A row for each run, a column for each key.")
]
Jobs = Annotated[int | None, o.option("--jobs", "N", "Runs at a time; default one for each core.")]
Scheduler = Annotated[
    str | None, o.option("--scheduler", "ADDRESS", "Run on this dask.distributed cluster.")
]
Out = Annotated[
    Path | None, o.option("--out", "DIR", "Keep each run here; the same command then resumes.")
]
_SHOWN = {
    "offer_cost": "offer cost",
    "load_payment": "load payment",
    "benefit_total": "total benefit",
}
_MOST_REASONS = 3


def sweep(
    case: o.CaseName,
    vary: Vary = None,
    table: Changes = None,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    rules: o.Rules = None,
    objective: o.Objective = None,
    without: o.Without = None,
    changes: o.Set = None,
    date: o.Day = None,
    ignore_unsupported: o.IgnoreUnsupported = False,
    gap: o.Gap = None,
    time_limit: o.TimeLimit = None,
    threads: o.Threads = 1,
    solver: o.SolverName = "highs",
    lost_opportunity: o.LostOpportunity = False,
    alternatives: o.Alternatives = 0,
    tolerance: o.Tolerance = 1e-4,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Run a case over a grid or a list of changes."""
    from poolmarket.cli import steps
    from poolmarket.report.writing import require_report_path
    from poolmarket.studies.sweep.values import read_vary

    pricing = steps.last_rules(rules)
    if not (vary or table or "," in (pricing or "")):
        raise CaseError("there is nothing to vary; add --vary KEY=A,B,C or --changes FILE.csv")
    base = steps.open_case(
        case, changes, without, date, ignore_unsupported, objective=objective, gap=gap
    )
    require_report_path(report, base.source.files)
    result = poolmarket.sweep(
        base,
        read_vary(vary or ()),
        changes=table,
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        pricing=pricing,
        lost_opportunity=lost_opportunity,
        alternatives=alternatives,
        alternatives_tolerance=tolerance,
        time_limit=time_limit,
        threads=threads,
        solver=solver,
    )
    data = result._data
    (steps.print_json if as_json else _show)(data)
    if out is not None:
        reused = f"; {result.reused:,} of {len(data['runs']):,} runs were there already"
        print(f"Saved to {out}{reused if result.reused else ''}", file=sys.stderr)
    if report is not None:
        result.report(report)
        print(f"Wrote {report}", file=sys.stderr)
    if result.interrupted:
        how = "Run the same command again to resume." if out else "With --out DIR, it can resume."
        steps.exit_interrupted(how)
    if failed := [run for run in data["runs"] if run["status"] == "failed"]:
        raise PoolmarketError(
            f"{len(failed):,} of the runs failed ({failed[0]['reason']}); "
            "the same command tries them again"
        )


def _show(data: dict[str, Any]) -> None:
    from poolmarket.cli import layout
    from poolmarket.report.sweep_layout import value_text
    from poolmarket.report.wording import counted

    runs, varied = data["runs"], data["varied"]
    rows = [
        [str(number), *(value_text(run[key]) for key in varied), run["status"]]
        + [layout.cents(run[column]) for column in _SHOWN]
        for number, run in enumerate(runs[: layout.MOST_ROWS], 1)
    ]
    title = f"{data['case']}: {counted(len(runs), 'run')}"
    layout.table(title, ["run", *varied, "status", *_SHOWN.values()], rows)
    if len(runs) > len(rows):
        layout.say(f"... and {len(runs) - len(rows):,} more; --out DIR saves them all in runs.csv.")
    reasons: dict[str, list[int]] = {}
    for number, run in enumerate(runs, 1):
        if run["reason"] and run["status"] != "not-run":
            reasons.setdefault(run["reason"], []).append(number)
    for reason, numbers in list(reasons.items())[:_MOST_REASONS]:
        print()
        layout.say(f"Run{'s' * (len(numbers) > 1)} {some_of(numbers)}: {reason}")
    if len(reasons) > _MOST_REASONS:
        layout.say("The other reasons are in runs.csv, and in --json.")
