"""`poolmarket compare`."""

from dataclasses import dataclass, replace
from typing import Annotated

import poolmarket
from poolmarket import flags
from poolmarket.flags import CaseFlags, OutputFlags, RunFlags, option
from poolmarket.studies.day.command import exit_as_called_for


@dataclass(frozen=True)
class WhatIfFlags(CaseFlags):
    without: Annotated[
        list[str] | None,
        option("--without", "X[,Y]", "Add a run without these kinds, names or owners. Repeatable."),
    ] = None


def compare(
    case: WhatIfFlags, options: RunFlags, output: OutputFlags, rules: flags.Rules = None
) -> None:
    """Set a case and its what-ifs side by side."""
    from poolmarket.output.terminal import delivery, progress
    from poolmarket.studies.compare import terminal

    pricing = flags.last_rules(rules)
    first_rule = pricing and pricing.split(",")[0].strip()
    base = replace(case, without=None).open(pricing=first_rule, **options.market())
    cases = {"base": base}
    for names in case.without or ():
        cases[f"without {names}"] = base.without(names)
    delivery.require_places(output, ["benefit.csv"], base.source.files)
    # Without the flag, lost opportunity is still given under several rules.
    keywords = options.keywords()
    keywords["lost_opportunity"] = options.lost_opportunity or None
    with progress.shown() as show:
        comparison = poolmarket.compare(cases, pricing=pricing, progress=show, **keywords)
    delivery.hand_over(comparison, output, terminal.show)
    exit_as_called_for(comparison.runs.values(), interrupted=comparison.interrupted)


COMMANDS = ((flags.WHAT_IFS, compare),)
