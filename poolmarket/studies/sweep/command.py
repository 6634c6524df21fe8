"""`poolmarket sweep`."""

import sys
from pathlib import Path
from typing import Annotated

import poolmarket
from poolmarket import flags
from poolmarket.flags import CaseFlags, ResumableOutputFlags, RunFlags, option
from poolmarket.market.base.errors import CaseError, PoolmarketError
from poolmarket.output.terminal import chatter

_VALUES = "A,B,C or START:STOP:STEP, for a key of the case, pricing or without. Repeatable."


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
    from poolmarket.studies.sweep import terminal
    from poolmarket.studies.sweep.values import read_vary

    pricing = flags.last_rules(rules)
    if not (vary or table or "," in (pricing or "")):
        raise CaseError("there is nothing to vary; add --vary KEY=A,B,C or --changes FILE.csv")
    base = case.open(**options.market())
    out, report = output.out, output.report
    require_report_path(report, base.source.files)
    with chatter.diverted():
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
    runs = result._table.runs
    if output.as_json:
        delivery.print_json(result.to_dict())
    else:
        terminal.show(result)
    if out is not None:
        saved = f"Saved to {out}"
        if result.reused:
            saved += f"; {result.reused:,} of {len(runs):,} runs were there already"
        print(saved, file=sys.stderr)
    if report is not None:
        result.report(report)
        print(f"Wrote {report}", file=sys.stderr)
    if result.interrupted:
        how = "Run the same command again to resume." if out else "With --out DIR, it can resume."
        delivery.exit_interrupted(how)
    if failed := [run for run in runs if run.status == "failed"]:
        raise PoolmarketError(
            f"{len(failed):,} of the runs failed ({failed[0].reason}); "
            "the same command tries them again"
        )


COMMANDS = ((flags.WHAT_IFS, sweep),)
