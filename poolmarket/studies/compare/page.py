"""The page of a comparison: the runs side by side, and then each in full."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from poolmarket.market.base.errors import counted
from poolmarket.output.page.parts import Cell, Choice, Page, Part, Section, Table
from poolmarket.output.wording import percent, search_summary
from poolmarket.studies.compare import figures, gains
from poolmarket.studies.compare.compared_run import ComparedRun
from poolmarket.studies.compare.side_by_side import HELD_MEANING, MARK_MEANING, SideBySide
from poolmarket.studies.day.page import alerts, day_page, facts
from poolmarket.studies.simulate.page import simulation_page
from poolmarket.studies.simulate.summary import Summary

_MOST_IN_FULL = 12


def comparison_page(runs: SideBySide) -> Page:
    sections = [
        gains.answer_section(runs, figures.welfare(runs)),
        Section("Benefit", [*_benefit(runs).parts, figures.benefit(runs)]),
        gains.detail_section(runs),
        Section("Prices", [figures.prices(runs), _prices(runs) if runs.days else None]),
        Section("Dispatch", [figures.dispatch(runs)]),
        Section("Costs and payments", [_costs(runs)]),
        _in_full(runs),
    ]
    return replace(summary_page(runs), sections=sections)


def summary_page(runs: SideBySide) -> Page:
    """The answer and the benefit table, without figures."""
    each = list(runs.runs.values())
    gaps = [run.gap for run in each if run.gap is not None]
    headline: dict[str, Cell] = {
        "status": ", ".join(dict.fromkeys(run.totals.status for run in each)),
        "largest gap": percent(max(gaps) if len(gaps) == len(each) else None),
        "violations": sum(len(day.violations) for run in each for day in run.outcomes()) or "none",
    }
    warnings = _said_once({label: alerts(day) for label, day in runs.days.items()})
    if runs.interrupted:
        warnings.insert(0, "the comparison was interrupted, so runs or days may be missing")
    return Page(
        runs.first.totals.case,
        [gains.answer_section(runs), _benefit(runs)],
        subtitle=f"A comparison of {counted(len(each), 'run')}, {runs.span_and_pricing}",
        facts=headline,
        notes=_said_once({label: run.totals.notes for label, run in runs.runs.items()}),
        alerts=warnings,
        changes=runs.shared_changes,
    )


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
        "Each kind's profit is its revenue less its true cost. This is the producers' side alone: "
        "what they gain, load may pay.",
        Table(["kind", *runs.runs], rows, total=True),
        MARK_MEANING if runs.marks else None,
        HELD_MEANING if runs.any_held("benefit") else None,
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
        _facts(run)
        | {
            line.text: runs.cell(line.amount, label, "ledger", line.key)
            for line in run.ledger_lines
        }
        for label, run in runs.runs.items()
    ]
    items = dict.fromkeys(item for column in columns for item in column)
    return Table(["", *runs.runs], [[item, *(c.get(item) for c in columns)] for item in items])


def _facts(run: ComparedRun) -> dict[str, Cell]:
    if run.day:
        return facts(run.day)
    after = {"offer cost after redispatch": run.offer_cost} if run.redispatch else {}
    return {
        "status": run.totals.status,
        "largest gap": percent(run.gap),
        "offer cost": run.totals.offer_cost,
        "true cost": run.statement.true_cost,
        **after,
    }


def _in_full(runs: SideBySide) -> Section:
    labels = list(runs.runs)[:_MOST_IN_FULL]
    options = {}
    for label in labels:
        run = runs.runs[label]
        view = replace(run.view, runs_on_page=len(labels))
        if isinstance(run.totals, Summary):
            options[label] = simulation_page(run.totals, view).sections
        else:
            options[label] = day_page(view).sections
    rest = f"The menu has the first {len(labels)} runs." if len(labels) < len(runs.runs) else None
    return Section("Each run in full", [rest, Choice("Run", options)])
