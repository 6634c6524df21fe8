"""`poolmarket run` and `poolmarket settle`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

import poolmarket
from poolmarket import flags
from poolmarket.flags import CaseFlags, OutputFlags, RunFlags, option
from poolmarket.market.base.errors import log_notes

if TYPE_CHECKING:
    from poolmarket.cases.case import Case
    from poolmarket.studies.day.result import Result


def run(
    case: CaseFlags,
    options: RunFlags,
    output: OutputFlags,
    pricing: flags.Pricing = None,
    write_model: Annotated[
        Path | None,
        option(
            "--write-model", "FILE.mps", "Write the whole MILP before solving it.", flags.OUTPUT
        ),
    ] = None,
) -> None:
    """Clear, price and settle a day."""
    from poolmarket.output.terminal import delivery, progress
    from poolmarket.studies.day import terminal
    from poolmarket.studies.day.files import RUN_FILES

    day = case.open(pricing=pricing, **options.market())
    delivery.require_places(output, RUN_FILES, day.source.files)
    log_notes(on_many_days(day, "use poolmarket simulate"))
    with progress.shown() as show:
        result = poolmarket.run(day, write_model=write_model, progress=show, **options.keywords())
    delivery.hand_over(result, output, terminal.show)
    exit_as_called_for([result], interrupted=result.status == "interrupted")


def on_many_days(case: "Case", day_by_day: str) -> Iterator[str]:
    """Said before the solve, which may be long. Two days are a usual horizon, and pass."""
    from poolmarket.cases.local_days import midnights_of

    if len(ends := midnights_of(case)) > 2:
        yield (
            f"all {case.periods:,} periods are cleared as one problem; for the first day alone add "
            f"--set market.periods={ends[0]}, and to clear day by day {day_by_day}"
        )


def settle(
    case: CaseFlags,
    schedule: Annotated[
        Path, Argument(metavar="SCHEDULE.csv", help="A period column, and each producer's MW.")
    ],
    output: OutputFlags,
    sheet: Annotated[str | None, option("--sheet", "NAME", "The workbook's sheet.")] = None,
    decimal: Annotated[
        str | None, option("--decimal", "MARK", "The file's decimal mark: . or ,")
    ] = None,
    pricing: flags.Pricing = None,
    objective: flags.Objective = None,
    time_limit: Annotated[
        float | None,
        option("--time-limit", "S", "Seconds for each phase, such as pricing.", flags.SEARCH),
    ] = None,
    lost_opportunity: flags.LostOpportunity = False,
) -> None:
    """Price a given schedule, and list what it violates."""
    from poolmarket.output.terminal import delivery, progress
    from poolmarket.studies.day import terminal
    from poolmarket.studies.day.files import RUN_FILES

    day = case.open(pricing=pricing, objective=objective)
    delivery.require_places(output, RUN_FILES, [*day.source.files, schedule])
    with progress.shown() as show:
        result = poolmarket.settle(
            day,
            schedule,
            sheet=sheet,
            decimal=decimal,
            lost_opportunity=lost_opportunity,
            time_limit=time_limit,
            progress=show,
        )
    delivery.hand_over(result, output, terminal.show)


def exit_as_called_for(runs: Iterable["Result"], *, interrupted: bool) -> None:
    """A heuristic may break a limit, and says so; the exact method may not."""
    from poolmarket.output.terminal import delivery

    exact = (run for run in runs if not run.heuristic)
    delivery.require_no_violations([violation for run in exact for violation in run.violations])
    if interrupted:
        delivery.exit_interrupted()


COMMANDS = ((flags.ONE_DAY, run), (flags.ONE_DAY, settle))
