"""Who gains and who loses from one run to another."""

from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Choice, Figure, Part, Section, Table
from poolmarket.output.wording import natural
from poolmarket.settlement.ledger import Role
from poolmarket.settlement.statement import in_ledger_order
from poolmarket.studies.compare.side_by_side import MARK_MEANING, SideBySide

_OWNERS = "profit_by_owner"
_MOST_OWNERS = 20
_MOST_FIGURES = 3


def _owners(runs: SideBySide) -> list[str]:
    return sorted({name for run in runs.amounts.values() for name in run[_OWNERS]}, key=natural)


def figure(runs: SideBySide, label: str | None = None) -> Figure | None:
    """The change in each owner's profit, in this run or else the second."""
    if label is not None and label not in runs.against:
        raise CaseError(f"{label!r} is not a later run; {suggest(str(label), runs.against)}")
    if not runs.against:
        return None
    if label is None:
        label = next(iter(runs.against))
    changes = {name: runs.change(label, _OWNERS, name) for name in _owners(runs)}
    moved = sorted((n for n in changes if round(changes[n], 2)), key=lambda n: -abs(changes[n]))
    if not moved:
        return None
    title = f"Change in profit by owner: {label}, against {runs.against[label]}"
    if len(moved) > _MOST_OWNERS:
        title += f"; the {_MOST_OWNERS} largest of {len(moved):,}"
    names = sorted(moved[:_MOST_OWNERS], key=lambda name: -changes[name])
    chart = traces.named_rows(title, "change in profit", names, 22)
    unsure = {name for name in names if runs.marked(label, _OWNERS, name)}
    for meaning, colour, members in [
        ("gains", style.GAIN, {name for name in names if changes[name] > 0} - unsure),
        ("loses", style.LOSS, {name for name in names if changes[name] < 0} - unsure),
        ("may be the solver's choice", style.faded(style.GREY, 0.6), unsure),
    ]:
        if members:
            amounts = [changes[name] if name in members else None for name in names]
            traces.add_bars(chart, names, amounts, name=meaning, marker_color=colour)
    return chart.update_layout(barmode="overlay", showlegend=True)


def section(runs: SideBySide) -> Section | None:
    if not runs.against:
        return None
    references = set(runs.against.values())
    if len(references) == 1:
        header = list(runs.against)
        against = f", against {min(references)}"
    else:
        header = [f"{label}, against {other}" for label, other in runs.against.items()]
        against = ""

    def row(title: str, key: str, name: str, sign: int = 1) -> list[str]:
        changes = {label: sign * runs.change(label, key, name) for label in runs.against}
        return [title, *(runs.signed(change, k, key, name) for k, change in changes.items())]

    groups = [row("all producers" if k == "total" else k, "benefit", k) for k in runs.benefit]
    totals = [day.outcome.statement.totals for day in runs.days.values()]
    for account in in_ledger_order(a for own in totals for a, amount in own.items() if amount):
        if account.total_of == Role.LOAD:
            groups.append(row(f"load, on {account.heading}", "ledger", account.in_ledger, -1))
        elif account.total_of != Role.PRODUCER:  # theirs is in their profit
            groups.append(row(account.heading, "ledger", account.in_ledger))
    owners = [row(name, _OWNERS, name) for name in _owners(runs)]
    charts: dict[str, list[Part]] = {
        label: [figure(runs, label) or f"No owner's profit changes in {label}."]
        for label in runs.against
    }
    shown: list[Part] = [chart for (chart,) in charts.values()]
    if len(shown) > _MOST_FIGURES:
        shown = [Choice("Run", charts)]
    parts: list[Part] = [
        "A producer gains when its profit rises, and load when it pays less, even if that is "
        "because it takes less. Whoever is left out of a run earns nothing in it.",
        MARK_MEANING if runs.marks else None,
        Table(["who", *header], groups, f"Gain (+) or loss (-){against}"),
        *shown,
        Table(["owner", *header], owners, f"Change in profit by owner{against}", folded=True),
    ]
    return Section("Who gains and who loses", parts)
