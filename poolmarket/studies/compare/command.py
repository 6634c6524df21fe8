"""`poolmarket compare`."""

import functools
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

import poolmarket
from poolmarket import flags
from poolmarket.flags import CaseFlags, OutputFlags, RunFlags, option, switch
from poolmarket.market.base.errors import CaseError, log_notes
from poolmarket.studies.day.command import exit_as_called_for, on_many_days
from poolmarket.studies.simulate.command import opened_for_days, without_schedule

if TYPE_CHECKING:
    from poolmarket.cases.case import Case

_ALONE = (
    'the base case is the only run; add --what-if "LABEL: KEY=VALUE", --without X or '
    "--pricing A,B. --set changes the base case too"
)


@dataclass(frozen=True)
class WhatIfFlags(CaseFlags):
    without: Annotated[
        list[str] | None,
        option(
            "--without",
            "X[,Y]",
            "Add a run without these kinds, names, owners or technologies. Repeatable.",
        ),
    ] = None
    what_ifs: Annotated[
        list[str] | None,
        option(
            "--what-if",
            '"LABEL: CHANGES"',
            'Add a run, as in "swap: with battery.toml; without coal; load.*.mw*=1.05". '
            "Repeatable.",
        ),
    ] = None


@dataclass(frozen=True)
class SpanFlags:
    days: Annotated[int | None, option("--days", "N", "Compare simulations of N days.")] = None
    lookahead_hours: Annotated[
        float, option("--lookahead-hours", "H", "With --days: clear each with H more hours.")
    ] = 0
    water: Annotated[
        str,
        option(
            "--water",
            "RULE",
            "With --days: use reservoirs evenly (line, the default), or keep water for the dear "
            "days (plan).",
        ),
    ] = "line"


@dataclass(frozen=True)
class CompareFlags(RunFlags):
    seed: Annotated[
        int,
        option(
            "--seed",
            "N",
            "Seeds a heuristic or, with --days, picks the wind's scenarios; default 0.",
        ),
    ] = 0


def compare(
    case: WhatIfFlags,
    span: SpanFlags,
    options: CompareFlags,
    output: OutputFlags,
    rules: flags.Rules = None,
    by_period: Annotated[
        bool, switch("--by-period", "Also print each period's prices.", flags.OUTPUT)
    ] = False,
) -> None:
    """Say who gains and who pays under each what-if, and why."""
    from poolmarket.output.terminal import delivery, progress
    from poolmarket.stages.options import listed_rules
    from poolmarket.studies.compare import terminal
    from poolmarket.studies.compare.result import FILES
    from poolmarket.studies.simulate.run import require_span

    if by_period and span.days is not None:
        raise CaseError("--by-period is for one day; with --days, --out DIR saves every price")
    listed = listed_rules(flags.last_rules(rules))
    unchanged = replace(case, without=None, what_ifs=None)
    market = {"pricing": listed[0], **options.market()}
    require_span(span.days, span.lookahead_hours)
    base = opened_for_days(unchanged, span.days, span.lookahead_hours, market)
    cases, typed = _cases(base, case)
    if len(listed) > 1:
        _require_the_bases_rule(cases)
    inputs = [file for each in cases.values() for file in each.source.files]
    delivery.require_places(output, FILES, inputs)
    if span.days is None:
        log_notes(on_many_days(base, "add --days N"))
    if len(cases) == len(listed) == 1:
        log_notes([_ALONE])
    # Without the flag, lost opportunity is still given under several rules.
    keywords = options.keywords() | vars(span)
    keywords["lost_opportunity"] = options.lost_opportunity or None
    with progress.shown() as show, _doubts_logged(output.as_json):
        comparison = poolmarket.compare(
            cases,
            pricing=[rule for rule in listed if rule] if len(listed) > 1 else None,
            against="base",
            progress=show if span.days is None else lambda at: show(without_schedule(at)),
            **keywords,
        )
    shared = [*flags.as_typed(unchanged), *flags.as_typed(span), *flags.as_typed(options)]
    commands = {
        label: shlex.join(["poolmarket", "compare", *shared, *own]) for label, own in typed.items()
    }
    comparison = comparison._made_by(commands)
    delivery.hand_over(comparison, output, functools.partial(terminal.show, by_period=by_period))
    exit_as_called_for(comparison._single_days(), interrupted=comparison.interrupted)


@contextmanager
def _doubts_logged(logged: bool) -> Iterator[None]:
    from poolmarket.studies.compare.run import DOUBTS

    before, DOUBTS.disabled = DOUBTS.disabled, not logged
    try:
        yield
    finally:
        DOUBTS.disabled = before


def _cases(base: "Case", given: WhatIfFlags) -> tuple[dict[str, "Case"], dict[str, list[str]]]:
    """Each run's case, and the flag that asked for it."""
    from poolmarket.cases.what_ifs import what_if_cases

    cases = {"base": base}
    typed = {}
    for names in given.without or ():
        cases[f"without {names}"] = base.without(names)
        typed[f"without {names}"] = ["--without", names]
    texts = given.what_ifs or []
    for (label, changed), text in zip(what_if_cases(base, texts).items(), texts, strict=True):
        if label in cases:
            raise CaseError(
                f"what-if {label!r}: --without gives a run that label too; choose another"
            )
        cases[label] = changed
        typed[label] = ["--what-if", text]
    return cases, typed


def _require_the_bases_rule(cases: dict[str, "Case"]) -> None:
    for label, case in cases.items():
        if case.market.pricing != cases["base"].market.pricing:
            raise CaseError(
                f"what-if {label!r} sets market.pricing, which several rules in --pricing would "
                "override; name the rule in one of them only"
            )


COMMANDS = ((flags.WHAT_IFS, compare),)
