"""What stochastic clearing changes against the ordinary one, in words."""

from collections import defaultdict
from collections.abc import Iterator
from math import fsum

from poolmarket.market.base.errors import number
from poolmarket.output.wording import in_words
from poolmarket.studies.compare.compared_run import ComparedRun

_MOST_NAMED = 3


def reasons(after: ComparedRun, before: ComparedRun) -> Iterator[str | None]:
    if after.case.market.clearing == before.case.market.clearing:
        return
    hedged, ordinary = after, before
    if before.case.market.clearing == "stochastic":
        hedged, ordinary = before, after
    yield _saving(hedged)
    yield _commitment(hedged, ordinary)


def _saving(run: ComparedRun) -> str | None:
    days = [day.stochastic for day in run.outcomes() if day.stochastic]
    if not days:
        return None
    expected = fsum(day.expected_cost for day in days)
    ordinary = fsum(day.deterministic_cost for day in days)
    over = "the scenarios" if run.day else "each window's scenarios, look-ahead included"
    text = f"Stochastic clearing finds no better schedule than the ordinary one, over {over}"
    if round(ordinary - expected, 2):
        text = (
            "Stochastic clearing lowers the expected offer cost by "
            f"{in_words(ordinary - expected)}, from {in_words(ordinary)} to "
            f"{in_words(expected)}, over {over}"
        )
    bounds = [day.bound for day in days if day.bound is not None]
    if len(bounds) == len(days) and round(room := expected - fsum(bounds), 2):
        text += f"; within its gap, up to {in_words(room)} more may be saved"
    text += "."
    if not run.day:
        text += " Each day is settled on the one outcome that came, which may cost more or less."
    elif round(run.final_offer_cost - expected, 2):
        text += (
            " It assumes that real time knows its whole day, so what ran under this case's rules "
            "costs another amount."
        )
    return text


def _commitment(hedged: ComparedRun, ordinary: ComparedRun) -> str | None:
    more_hours: defaultdict[str, float] = defaultdict(float)
    for run, sign in [(hedged, 1), (ordinary, -1)]:
        for day in run.outcomes():
            for name, on in day.quantity("on").items():
                more_hours[name] += sign * run.hours * sum(on)
    moved = [name for name, hours in more_hours.items() if round(hours, 2)]
    moved.sort(key=lambda name: -abs(more_hours[name]))
    parts = [
        f"{name} {number(abs(more_hours[name]), 2)} h {'more' if more_hours[name] > 0 else 'less'}"
        for name in moved[:_MOST_NAMED]
    ]
    return f"The stochastic schedule commits {', '.join(parts)}." if parts else None
