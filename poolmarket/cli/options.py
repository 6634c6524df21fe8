"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def option(flag: str, value: str, text: str) -> Any:
    return Option(flag, metavar=value, help=text, show_default=False)


CaseName = Annotated[
    str, Argument(metavar="CASE", help="A TOML file, another tool's case, or a bundled case.")
]
Day = Annotated[str | None, option("--day", "DATE", "The day of an RTS-GMLC folder: 2020-07-05.")]
Days = Annotated[int, option("--days", "N", "Days to take from an RTS-GMLC folder; default 1.")]
IgnoreUnsupported = Annotated[
    bool,
    Option("--ignore-unsupported", help="Leave out what we cannot model of another tool's case."),
]
WriteModel = Annotated[
    Path | None, option("--write-model", "FILE.mps", "Write the whole MILP before solving it.")
]
Pricing = Annotated[
    str | None,
    option(
        "--pricing",
        "RULE",
        "highest-offer, marginal, relaxed, convex-hull, average-incremental or pay-as-bid.",
    ),
]
Rules = Annotated[
    list[str] | None,
    option("--pricing", "A,B", "Settle each run under each of these pricing rules."),
]
Objective = Annotated[str | None, option("--objective", "NAME", "cost or producer-benefit.")]
Without = Annotated[
    list[str] | None, option("--without", "X", "Leave out a kind, name or owner. Repeatable.")
]
Variants = Annotated[
    list[str] | None,
    option("--without", "X[,Y]", "Add a run without these kinds, names or owners. Repeatable."),
]
Set = Annotated[
    list[str] | None,
    option("--set", "KEY=VALUE", "Change a key, as in thermal.G1.max_mw=400. Repeatable."),
]
Gap = Annotated[
    float | None, option("--gap", "G", "Relative gap to prove: 0.001 is 0.1%, 0 the optimum.")
]
TimeLimit = Annotated[
    float | None, option("--time-limit", "S", "Take the best schedule after this many seconds.")
]
Threads = Annotated[int, option("--threads", "N", "Threads for the solver; default 1.")]
SolverName = Annotated[
    str, option("--solver", "NAME", "highs (the default), or any solver Pyomo drives.")
]
Out = Annotated[
    Path | None, option("--out", "DIR", "Save the result and its tables here, or in FILE.xlsx.")
]
Report = Annotated[
    Path | None, option("--report", "FILE.html", "Write a page of tables and figures.")
]
Sheet = Annotated[str | None, option("--sheet", "NAME", "The workbook's sheet.")]
Decimal = Annotated[str | None, option("--decimal", "MARK", "The file's decimal mark: . or ,")]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of tables.")]
LostOpportunity = Annotated[
    bool, Option("--lost-opportunity", help="Also find each producer's best day at the prices.")
]
Alternatives = Annotated[
    int, option("--alternatives", "N", "Also settle up to N commitments of nearly the same cost.")
]
Tolerance = Annotated[
    float,
    option("--alternatives-tolerance", "T", "How much dearer they may be; default 0.0001 (0.01%)."),
]
Method = Annotated[
    str, option("--method", "NAME", "exact (the default), or a heuristic: ga or tlbo.")
]
HeuristicSeed = Annotated[int, option("--seed", "N", "Of a heuristic's random draws; default 0.")]
Population = Annotated[int | None, option("--population", "N", "Of a heuristic; default 60.")]
Generations = Annotated[
    int | None, option("--generations", "N", "Of a heuristic; default 400 for ga, 200 for tlbo.")
]
NoOptimum = Annotated[
    bool, Option("--no-optimum", help="Skip the exact solve that measures a heuristic.")
]
