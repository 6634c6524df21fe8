"""The commands and their help."""

from pathlib import Path
from typing import Annotated

import typer

import poolmarket
from poolmarket.cli import options as o
from poolmarket.cli import report_command, strategic_commands
from poolmarket.cli.series_command import series
from poolmarket.cli.simulate_command import simulate
from poolmarket.cli.size_command import size
from poolmarket.cli.sweep_command import sweep

app = typer.Typer(
    help=(
        "Clear a day-ahead electricity pool, set its prices and settle it.\n\n"
        "\b\nTry:  poolmarket compare ten-unit-pool --without wind --without storage"
    ),
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"poolmarket {poolmarket.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    case: o.CaseName,
    pricing: o.Pricing = None,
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
    write_model: o.WriteModel = None,
    method: o.Method = "exact",
    seed: o.HeuristicSeed = 0,
    population: o.Population = None,
    generations: o.Generations = None,
    no_optimum: o.NoOptimum = False,
    out: o.Out = None,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Clear, price and settle a day."""
    from poolmarket.cli import progress, steps

    day = steps.open_case(
        case,
        changes,
        without,
        date,
        ignore_unsupported,
        pricing=pricing,
        objective=objective,
        gap=gap,
    )
    steps.require_run_folder(out, day, report=report)
    with progress.shown() as show:
        result = poolmarket.run(
            day,
            lost_opportunity=lost_opportunity,
            alternatives=alternatives,
            alternatives_tolerance=tolerance,
            time_limit=time_limit,
            threads=threads,
            solver=solver,
            write_model=write_model,
            method=method,
            seed=seed,
            population=population,
            generations=generations,
            optimum=not no_optimum,
            progress=show,
        )
    steps.deliver(result, out, as_json, report)


@app.command()
def compare(
    case: o.CaseName,
    without: o.Variants = None,
    rules: o.Rules = None,
    objective: o.Objective = None,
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
    method: o.Method = "exact",
    seed: o.HeuristicSeed = 0,
    population: o.Population = None,
    generations: o.Generations = None,
    no_optimum: o.NoOptimum = False,
    out: o.Out = None,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Set a case and its what-ifs side by side."""
    from poolmarket.cli import progress, steps

    pricing = steps.last_rules(rules)
    first_rule = pricing and pricing.split(",")[0].strip()
    base = steps.open_case(
        case,
        changes,
        None,
        date,
        ignore_unsupported,
        pricing=first_rule,
        objective=objective,
        gap=gap,
    )
    cases = {"base": base} | {f"without {names}": base.without(names) for names in without or ()}
    steps.require_study_places(out, ["benefit.csv"], base, report)
    with progress.shown() as show:
        comparison = poolmarket.compare(
            cases,
            pricing=pricing,
            lost_opportunity=lost_opportunity or None,
            alternatives=alternatives,
            alternatives_tolerance=tolerance,
            time_limit=time_limit,
            threads=threads,
            solver=solver,
            method=method,
            seed=seed,
            population=population,
            generations=generations,
            optimum=not no_optimum,
            progress=show,
        )
    steps.deliver(comparison, out, as_json, report)


@app.command()
def settle(
    case: o.CaseName,
    schedule: Annotated[
        Path,
        typer.Argument(metavar="SCHEDULE.csv", help="A period column, and each producer's MW."),
    ],
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    pricing: o.Pricing = None,
    objective: o.Objective = None,
    without: o.Without = None,
    changes: o.Set = None,
    date: o.Day = None,
    ignore_unsupported: o.IgnoreUnsupported = False,
    time_limit: o.TimeLimit = None,
    lost_opportunity: o.LostOpportunity = False,
    out: o.Out = None,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Price a given schedule, and list what it violates."""
    from poolmarket.cli import progress, steps

    day = steps.open_case(
        case, changes, without, date, ignore_unsupported, pricing=pricing, objective=objective
    )
    steps.require_run_folder(out, day, schedule, report=report)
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
    steps.deliver(result, out, as_json, report)


app.command()(sweep)
app.command()(size)
app.command()(simulate)


app.command()(strategic_commands.market_power)
app.command()(strategic_commands.best_response)
app.command()(strategic_commands.learn)
app.command()(report_command.report)


@app.command()
def check(
    case: o.CaseName,
    pricing: o.Pricing = None,
    objective: o.Objective = None,
    without: o.Without = None,
    changes: o.Set = None,
    date: o.Day = None,
    ignore_unsupported: o.IgnoreUnsupported = False,
    gap: o.Gap = None,
    as_json: o.Json = False,
) -> None:
    """Validate a case, and print what was understood."""
    from poolmarket.cli import case_view, steps

    day = steps.open_case(
        case,
        changes,
        without,
        date,
        ignore_unsupported,
        pricing=pricing,
        objective=objective,
        gap=gap,
    )
    understood = case_view.understand(day)
    if as_json:
        steps.print_json(understood)
    else:
        case_view.show(understood)


app.command()(series)


@app.command()
def cases(as_json: o.Json = False) -> None:
    """List the bundled cases."""
    from poolmarket.cli import steps

    bundled = poolmarket.bundled_cases()
    width = max(map(len, bundled)) + 2
    if as_json:
        steps.print_json({"cases": bundled})
    else:
        print("\n".join(f"{name:<{width}}{about}" for name, about in bundled.items()))


@app.command()
def new(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="The new case: NAME.toml is written.")
    ],
    source: Annotated[
        str, typer.Option("--from", metavar="CASE", help="The case to begin from.")
    ] = "three-unit",
    date: o.Day = None,
    days: o.Days = 1,
    ignore_unsupported: o.IgnoreUnsupported = False,
    as_json: o.Json = False,
) -> None:
    """Write a case out to edit."""
    from shlex import quote

    from poolmarket.arguments import log_notes
    from poolmarket.cases.writing import write_new_case
    from poolmarket.cli import steps

    path, notes = write_new_case(
        name, source, day=date, days=days, ignore_unsupported=ignore_unsupported
    )
    log_notes(notes)
    if as_json:
        steps.print_json({"file": str(path)} | ({"notes": notes} if notes else {}))
    else:
        print(f"Wrote {path}. Edit it, then: poolmarket run {quote(str(path))}")
