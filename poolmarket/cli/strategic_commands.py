"""The commands about companies that bid strategically."""

from typing import Annotated, Any

import poolmarket
from poolmarket.cli import options as o
from poolmarket.cli.options import option
from poolmarket.market.errors import naming

Owners = Annotated[
    list[str] | None,
    option("--owner", "NAME", "A strategic owner; by default all with thermal units. Repeatable."),
]
Factors = Annotated[
    str | None,
    option("--factors", "GRID", "Markup factors: A,B,C or START:STOP:STEP; default 1:3:0.25."),
]


def market_power(
    case: o.CaseName,
    pricing: o.Pricing = None,
    without: o.Without = None,
    changes: o.Set = None,
    date: o.Day = None,
    ignore_unsupported: o.IgnoreUnsupported = False,
    gap: o.Gap = None,
    time_limit: o.TimeLimit = None,
    threads: o.Threads = 1,
    solver: o.SolverName = "highs",
    out: o.Out = None,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Measure markups, concentration and pivotal owners."""
    _study(poolmarket.market_power, poolmarket.MarketPower, **locals())


def best_response(
    case: o.CaseName,
    owners: Owners = None,
    factors: Factors = None,
    start: Annotated[
        float | None, option("--start", "F", "Everyone's first factor; default the nearest to 1.")
    ] = None,
    rounds: Annotated[int, option("--rounds", "N", "Give up after N rounds; default 50.")] = 50,
    tolerance: Annotated[
        float, option("--tolerance", "MONEY", "Move only to gain more than this; default 0.01.")
    ] = 0.01,
    pricing: o.Pricing = None,
    without: o.Without = None,
    changes: o.Set = None,
    date: o.Day = None,
    ignore_unsupported: o.IgnoreUnsupported = False,
    gap: o.Gap = None,
    time_limit: o.TimeLimit = None,
    threads: o.Threads = 1,
    solver: o.SolverName = "highs",
    out: o.Out = None,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Let owners take turns at their best markup."""
    _study(poolmarket.best_response, poolmarket.BestResponse, **locals())


def learn(
    case: o.CaseName,
    method: Annotated[
        str, option("--method", "NAME", "roth-erev (the default) or q-learning.")
    ] = "roth-erev",
    owners: Owners = None,
    factors: Factors = None,
    days: Annotated[int, option("--days", "N", "Repeat the day N times; default 2000.")] = 2000,
    seed: Annotated[int, option("--seed", "S", "Of the random choices; default 0.")] = 0,
    repeats: Annotated[int, option("--repeats", "N", "Run N seeds, from --seed up.")] = 1,
    recency: Annotated[
        float | None,
        option("--recency", "R", "roth-erev: the share forgotten daily; default 0.02."),
    ] = None,
    experimentation: Annotated[
        float | None,
        option(
            "--experimentation", "E", "roth-erev: a reward's share for other factors; default 0.01."
        ),
    ] = None,
    learning_rate: Annotated[
        float | None,
        option("--learning-rate", "A", "q-learning: the weight of a day's profit; default 0.1."),
    ] = None,
    exploration: Annotated[
        float | None,
        option(
            "--exploration", "E", "q-learning: the final chance of a random factor; default 0.02."
        ),
    ] = None,
    pricing: o.Pricing = None,
    without: o.Without = None,
    changes: o.Set = None,
    date: o.Day = None,
    ignore_unsupported: o.IgnoreUnsupported = False,
    gap: o.Gap = None,
    time_limit: o.TimeLimit = None,
    threads: o.Threads = 1,
    solver: o.SolverName = "highs",
    out: o.Out = None,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Let owners learn their markups over repeated days."""
    _study(poolmarket.learn, poolmarket.Learning, **locals())


def _study(study: Any, outcome: Any, /, **options: Any) -> None:
    """`options` are a command's own; those that the study does not take are used here."""
    from poolmarket.cli import progress, steps, strategic_view
    from poolmarket.studies.sweep.values import read_values

    out, report, as_json = (options.pop(key) for key in ("out", "report", "as_json"))
    opening = [
        options.pop(key) for key in ("case", "changes", "without", "date", "ignore_unsupported")
    ]
    case = steps.open_case(*opening, pricing=options.pop("pricing"), gap=options.pop("gap"))
    if options.get("factors") is not None:
        with naming("--factors"):
            options["factors"] = read_values(options["factors"])
    steps.require_study_places(out, outcome._file_names(), case, report)
    with progress.shown() as show:
        found = study(case, progress=show, **options)
    steps.hand_over(found, out, report, as_json, strategic_view.show)
    if getattr(found, "interrupted", False):
        steps.exit_interrupted()
