"""The page of a comparison: the runs side by side, and then each in full."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from poolmarket.market.base.errors import counted
from poolmarket.output.money import ledger_lines
from poolmarket.output.page.parts import Cell, Choice, Page, Part, Section, Table
from poolmarket.output.wording import percent, search_summary
from poolmarket.studies.compare import figures, gains
from poolmarket.studies.compare.side_by_side import MARK_MEANING, SideBySide
from poolmarket.studies.day.page import alerts, day_page, facts

_MOST_IN_FULL = 12


def comparison_page(runs: SideBySide) -> Page:
    sections = [
        Section("Benefit", [*_benefit(runs).parts, figures.benefit(runs)]),
        Section("Prices", [figures.prices(runs), _prices(runs)]),
        gains.section(runs),
        Section("Dispatch", [figures.dispatch(runs)]),
        Section("Costs and payments", [_costs(runs)]),
        _in_full(runs),
    ]
    return replace(summary_page(runs), sections=sections)


def summary_page(runs: SideBySide) -> Page:
    """The page as far as the benefit table."""
    outcomes = list(runs.outcomes.values())
    gaps = [run.gap for run in outcomes if run.gap is not None]
    headline: dict[str, Cell] = {
        "status": ", ".join(dict.fromkeys(run.status for run in outcomes)),
        "largest gap": percent(max(gaps) if len(gaps) == len(outcomes) else None),
        "violations": sum(len(run.violations) for run in outcomes) or "none",
    }
    warnings = _said_once({label: alerts(day) for label, day in runs.days.items()})
    if runs.interrupted:
        warnings.insert(0, "the comparison was interrupted, so runs may be missing")
    notes = _said_once({label: day.outcome.notes for label, day in runs.days.items()})
    subtitle = f"A comparison of {counted(len(outcomes), 'run')}, {runs.pricing_text}"
    return Page(outcomes[0].case, [_benefit(runs)], subtitle, headline, notes, warnings)


def _said_once(texts: Mapping[str, Sequence[str]]) -> list[str]:
    """Each text with the runs that it is about, unless it is about them all."""
    about: dict[str, list[str]] = {}
    for label, own in texts.items():
        for text in dict.fromkeys(own):
            about.setdefault(text, []).append(label)
    return [
        text if len(labels) == len(texts) else f"{'; '.join(labels)}: {text}"
        for text, labels in about.items()
    ]


def _benefit(runs: SideBySide) -> Section:
    rows = [
        [kind, *(runs.cell(amount, label, "benefit", kind) for label, amount in amounts.items())]
        for kind, amounts in runs.benefit.items()
    ]
    parts: list[Part] = [
        "Each kind's profit is its revenue less its true cost.",
        Table(["kind", *runs.days], rows, total=True),
        MARK_MEANING if runs.marks else None,
    ]
    found = {label: run.alternatives for label, run in runs.outcomes.items() if run.alternatives}
    if found:
        spans = [
            [f"{kind} {end}", *(own.benefit_end(kind, end) for own in found.values())]
            for kind in runs.benefit
            for end in ("min", "max")
        ]
        parts += _said_once({label: [search_summary(own)] for label, own in found.items()})
        parts.append(Table(["kind", *found], spans, "Benefit across the alternatives", folded=True))
    return Section("Benefit", parts)


def _prices(runs: SideBySide) -> Table:
    columns = []
    for label, day in runs.days.items():
        bus = next(iter(day.outcome.energy_prices)) if day.one_price else None
        means = enumerate(day.prices.mean(axis=0).tolist())
        columns.append([runs.cell(price, label, "prices", "energy", bus, t) for t, price in means])
    rows = [[t, *cells] for t, cells in enumerate(zip_longest(*columns), 1)]
    return Table(["period", *runs.days], rows, "Prices by period", folded=True)


def _costs(runs: SideBySide) -> Table:
    columns = [
        facts(day)
        | {
            line.text: runs.cell(line.amount, label, "ledger", line.key)
            for line in ledger_lines(day.outcome)
        }
        for label, day in runs.days.items()
    ]
    items = dict.fromkeys(item for column in columns for item in column)
    return Table(["", *runs.days], [[item, *(c.get(item) for c in columns)] for item in items])


def _in_full(runs: SideBySide) -> Section:
    labels = list(runs.days)[:_MOST_IN_FULL]
    days = {label: replace(runs.days[label], runs_on_page=len(labels)) for label in labels}
    options = {label: day_page(day).sections for label, day in days.items()}
    rest = f"The menu has the first {len(labels)} runs." if len(labels) < len(runs.days) else None
    return Section("Each run in full", [rest, Choice("Run", options)])
