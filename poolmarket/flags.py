"""The flags that commands share, in groups. A command takes a group as one argument.

It imports nothing heavy, so that `--help` is instant.
"""

from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from poolmarket.market.base.errors import log_notes

if TYPE_CHECKING:
    from poolmarket.cases.case import Case

# The headings of `--help`, in its order. A flag that names none is the command's own, and is first.
CASE, MARKET, SEARCH, MORE = "The case", "Market rules", "The search", "Further figures"
OUTPUT, HEURISTICS = "Output", "The papers' heuristics"
HEADINGS = (CASE, MARKET, SEARCH, MORE, OUTPUT, HEURISTICS)
# The same for the list of commands.
ONE_DAY, WHAT_IFS, STRATEGY = "One day", "What-ifs and many days", "Strategic companies"
FILES, PAPERS = "Cases and files", "From the papers"
COMMAND_HEADINGS = (ONE_DAY, WHAT_IFS, STRATEGY, FILES, PAPERS)


def option(flag: str, value: str, text: str, heading: str | None = None) -> Any:
    return Option(flag, metavar=value, help=text, show_default=False, rich_help_panel=heading)


def switch(flag: str, text: str, heading: str | None = None) -> Any:
    return Option(flag, help=text, rich_help_panel=heading)


_RULES = "highest-offer, marginal, relaxed, convex-hull, average-incremental or pay-as-bid."
Pricing = Annotated[str | None, option("--pricing", "RULE", _RULES, MARKET)]
Rules = Annotated[
    list[str] | None,
    option("--pricing", "A,B", f"Settle each run under each rule given: {_RULES}", MARKET),
]
Objective = Annotated[
    str | None,
    option("--objective", "NAME", "What the clearing aims at: cost or producer-benefit.", MARKET),
]
Day = Annotated[
    str | None, option("--day", "DATE", "The (first) day of an RTS-GMLC folder: 2020-07-05.", CASE)
]
Full = Annotated[
    bool,
    switch("--full", "Also read RTS-GMLC's fuels, CO2, reserves and real-time series.", CASE),
]
IgnoreUnsupported = Annotated[
    bool,
    switch(
        "--ignore-unsupported",
        "Take another tool's case without what poolmarket cannot model.",
        CASE,
    ),
]
Gap = Annotated[
    float | None,
    option("--gap", "G", "Relative gap to prove: 0.001 is 0.1%, 0 the optimum.", SEARCH),
]
TimeLimit = Annotated[
    float | None,
    option(
        "--time-limit",
        "S",
        "End each search after S seconds, with the best schedule so far.",
        SEARCH,
    ),
]
LostOpportunity = Annotated[
    bool,
    switch(
        "--lost-opportunity",
        "Also find the profit that each producer misses by following the schedule.",
        MORE,
    ),
]
HeuristicSeed = Annotated[
    int, option("--seed", "N", "Seeds a heuristic's random draws; default 0.", HEURISTICS)
]
NoOptimum = Annotated[
    bool, switch("--no-optimum", "Skip the exact solve that measures a heuristic.", HEURISTICS)
]
Json = Annotated[bool, switch("--json", "Print one JSON object instead of tables.", OUTPUT)]


@dataclass(frozen=True)
class CaseFlags:
    case: Annotated[
        str, Argument(metavar="CASE", help="A TOML file, another tool's case, or a bundled case.")
    ]
    without: Annotated[
        list[str] | None,
        option(
            "--without",
            "X[,Y]",
            "Leave out these kinds, names, owners or technologies. Repeatable.",
            CASE,
        ),
    ] = None
    changes: Annotated[
        list[str] | None,
        option(
            "--set",
            "KEY=VALUE",
            "Change a key: thermal.G1.max_mw=400, or load.*.mw*=1.05. Repeatable.",
            CASE,
        ),
    ] = None
    day: Day = None
    full: Full = False
    ignore_unsupported: IgnoreUnsupported = False
    real_time: Annotated[
        bool, switch("--real-time", "Play the day as it turns out, in a real-time market.", MARKET)
    ] = False

    def open(self, *, days: int = 1, **market: Any) -> "Case":
        """The case with its `--set` changes, then the flags that stand for `[market]` keys."""
        from poolmarket.cases.changes import read_assignment
        from poolmarket.cases.reading import read_case

        overrides = {f"market.{key}": value for key, value in market.items() if value is not None}
        if self.real_time:
            overrides["real_time"] = {}
        case = read_case(
            self.case,
            [read_assignment(text) for text in self.changes or ()],
            overrides,
            day=self.day,
            days=days,
            full=self.full,
            ignore_unsupported=self.ignore_unsupported,
        )
        return case.without(*self.without) if self.without else case


@dataclass(frozen=True)
class SearchFlags:
    """Each field is the keyword of the same name, as stages/options.py groups them."""

    gap: Gap = None
    time_limit: TimeLimit = None
    threads: Annotated[
        int, option("--threads", "N", "Threads for the solver; default 1.", SEARCH)
    ] = 1
    solver: Annotated[
        str, option("--solver", "NAME", "highs (the default), or any solver Pyomo drives.", SEARCH)
    ] = "highs"

    def market(self) -> dict[str, Any]:
        """Those that override `[market]` keys, for opening the case."""
        return {key: value for key, value in asdict(self).items() if key in ("gap", "objective")}

    def keywords(self) -> dict[str, Any]:
        """The rest, for the study."""
        return {key: value for key, value in asdict(self).items() if key not in self.market()}


@dataclass(frozen=True)
class DayFlags(SearchFlags):
    objective: Objective = None
    lost_opportunity: LostOpportunity = False


@dataclass(frozen=True)
class RunFlags(DayFlags):
    alternatives: Annotated[
        int,
        option(
            "--alternatives", "N", "Also settle up to N commitments of nearly the same cost.", MORE
        ),
    ] = 0
    alternatives_tolerance: Annotated[
        float,
        option(
            "--alternatives-tolerance",
            "T",
            "How much dearer they may be; default 0.0001 (0.01%).",
            MORE,
        ),
    ] = 1e-4
    method: Annotated[
        str,
        option("--method", "NAME", "exact (the default), or a heuristic: ga or tlbo.", HEURISTICS),
    ] = "exact"
    seed: HeuristicSeed = 0
    population: Annotated[
        int | None,
        option("--population", "N", "Members of each generation; default 60.", HEURISTICS),
    ] = None
    generations: Annotated[
        int | None,
        option(
            "--generations",
            "N",
            "Generations to search; default 400 for ga, 200 for tlbo.",
            HEURISTICS,
        ),
    ] = None
    no_optimum: NoOptimum = False

    def keywords(self) -> dict[str, Any]:
        keywords = super().keywords()
        keywords["optimum"] = not keywords.pop("no_optimum")
        return keywords


@dataclass(frozen=True)
class OutputFlags:
    out: Annotated[
        Path | None,
        option(
            "--out",
            "DIR",
            "Save the result and its tables here, or as a workbook, FILE.xlsx.",
            OUTPUT,
        ),
    ] = None
    report: Annotated[
        Path | None,
        option(
            "--report", "FILE.html", "Write a page, or its tables as FILE.md or FILE.tex.", OUTPUT
        ),
    ] = None
    as_json: Json = False


@dataclass(frozen=True)
class ResumableOutputFlags(OutputFlags):
    out: Annotated[
        Path | None,
        option("--out", "DIR", "Keep finished work here; the same command then resumes.", OUTPUT),
    ] = None


def as_typed(group: Any) -> list[str]:
    """The words of a command line that would give this group of flags."""
    words = []
    for field in fields(group):
        value = getattr(group, field.name)
        if value == field.default:
            continue
        flag = field.type.__metadata__[0].default  # type: ignore[union-attr]
        if not isinstance(flag, str):  # an argument
            words.append(value)
        elif value is True:
            words.append(flag)
        else:
            for each in value if isinstance(value, list) else [value]:
                words += [flag, str(each)]
    return words


def last_rules(given: list[str] | None) -> str | None:
    """Beside options that add up when repeated, users expect `--pricing` to do so too."""
    if given and len(set(given)) > 1:
        advice = f"for all of them, write --pricing {','.join(given)}"
        log_notes([f"only the last --pricing is used; {advice}"])
    return given[-1] if given else None
