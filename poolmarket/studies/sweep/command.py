"""`poolmarket sweep`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import poolmarket
from poolmarket import flags
from poolmarket.flags import CaseFlags, ResumableOutputFlags, RunFlags, option
from poolmarket.market.base.errors import CaseError, PoolmarketError, counted, some_of

_VALUES = "A,B,C or START:STOP:STEP, for a key of the case, pricing or without. Repeatable."
_SHOWN = {
    "offer_cost": "offer cost",
    "load_payment": "load payment",
    "benefit_total": "total benefit",
}
_MOST_REASONS = 3


def sweep(
    case: CaseFlags,
    options: RunFlags,
    output: ResumableOutputFlags,
    vary: Annotated[list[str] | None, option("--vary", "KEY=VALUES", _VALUES)] = None,
    table: Annotated[
        Path | None, option("--changes", "FILE.csv", "A row for each run, a column for each key.")
    ] = None,
    jobs: Annotated[
        int | None, option("--jobs", "N", "Runs at a time; default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on this dask.distributed cluster.")
    ] = None,
    rules: flags.Rules = None,
) -> None:
    """Run a case over a grid or a list of changes."""
    from poolmarket.output.page.writing import require_report_path
    from poolmarket.output.terminal import delivery
    from poolmarket.studies.sweep.values import read_vary

    pricing = flags.last_rules(rules)
    if not (vary or table or "," in (pricing or "")):
        raise CaseError("there is nothing to vary; add --vary KEY=A,B,C or --changes FILE.csv")
    base = case.open(**options.market())
    out, report = output.out, output.report
    require_report_path(report, base.source.files)
    result = poolmarket.sweep(
        base,
        read_vary(vary or ()),
        changes=table,
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        pricing=pricing,
        **options.keywords(),
    )
    data = result._data
    if output.as_json:
        delivery.print_json(data)
    else:
        _show(data)
    if out is not None:
        reused = f"; {result.reused:,} of {len(data['runs']):,} runs were there already"
        print(f"Saved to {out}{reused if result.reused else ''}", file=sys.stderr)
    if report is not None:
        result.report(report)
        print(f"Wrote {report}", file=sys.stderr)
    if result.interrupted:
        how = "Run the same command again to resume." if out else "With --out DIR, it can resume."
        delivery.exit_interrupted(how)
    if failed := [run for run in data["runs"] if run["status"] == "failed"]:
        raise PoolmarketError(
            f"{len(failed):,} of the runs failed ({failed[0]['reason']}); "
            "the same command tries them again"
        )


def _show(data: dict[str, Any]) -> None:
    from poolmarket.output.terminal import layout
    from poolmarket.studies.sweep.figure_layout import value_text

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
        layout.say(f"{'Runs' if len(numbers) > 1 else 'Run'} {some_of(numbers)}: {reason}")
    if len(reasons) > _MOST_REASONS:
        layout.say("The other reasons are in runs.csv, and in --json.")


COMMANDS = ((flags.WHAT_IFS, sweep),)
