"""The first section of a comparison's page: who gains, who pays, and why."""

from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Cell, Choice, Figure, Marked, Part, Section, Table
from poolmarket.output.wording import signed_cents
from poolmarket.settlement.ledger import Role
from poolmarket.settlement.statement import in_ledger_order
from poolmarket.studies.compare import answer, explanation
from poolmarket.studies.compare.side_by_side import MARK, MARK_MEANING, OWNERS, SideBySide

_MOST_OWNERS = 20
_MOST_UNFOLDED = 3


def figure(runs: SideBySide, label: str | None = None) -> Figure | None:
    """The change in each owner's profit, in this run or else the second."""
    if label is not None and label not in runs.against:
        raise CaseError(f"{label!r} is not a later run; {suggest(str(label), runs.against)}")
    if not runs.against:
        return None
    if label is None:
        label = next(iter(runs.against))
    changes = runs.owner_changes(label)
    moved = sorted((n for n in changes if round(changes[n], 2)), key=lambda n: -abs(changes[n]))
    if not moved:
        return None
    title = f"Change in profit by owner: {label}, against {runs.against[label]}"
    if len(moved) > _MOST_OWNERS:
        title += f"; the {_MOST_OWNERS} largest of {len(moved):,}"
    names = sorted(moved[:_MOST_OWNERS], key=lambda name: -changes[name])
    chart = traces.named_rows(title, "change in profit", names, 22)
    unsure = {name for name in names if runs.marked(label, OWNERS, name)}
    for meaning, colour, members in [
        ("gains", style.GAIN, {name for name in names if changes[name] > 0} - unsure),
        ("loses", style.LOSS, {name for name in names if changes[name] < 0} - unsure),
        ("may be the solver's choice", style.faded(style.GREY, 0.6), unsure),
    ]:
        if members:
            amounts = [changes[name] if name in members else None for name in names]
            traces.add_bars(chart, names, amounts, name=meaning, marker_color=colour)
    return chart.update_layout(barmode="overlay", showlegend=True)


def answer_section(runs: SideBySide, chart: Figure | None = None) -> Section | None:
    """What the terminal ends with."""
    if not runs.against:
        return None
    parts: list[Part] = [
        _welfare(runs),
        MARK_MEANING if runs.marks else None,
        answer.OTHER_LOAD_MEANING if answer.any_other_load(runs) else None,
        *explanation.closing_lines(runs),
    ]
    for story in explanation.stories(runs):
        made = runs.changes_made(story.label) if story.label in runs.runs else []
        heading = story.label
        if made and not story.label.endswith("; ".join(made)):
            heading += f" ({'; '.join(made)})"
        reasons = [reason.replace("\n", " ") for reason in story.reasons]
        parts.append(Section(heading, [story.answer, *story.cautions, *reasons]))
    parts += [chart, _firmness(runs)]
    return Section("Who gains and who pays", parts)


def _header(runs: SideBySide) -> list[str]:
    if len(set(runs.against.values())) == 1:
        return list(runs.against)
    return [f"{label}, against {other}" for label, other in runs.against.items()]


def _welfare(runs: SideBySide) -> Table:
    def cell(label: str, key: str) -> Marked:
        effect = runs.effects[label]
        mark = MARK if runs.marked(label, "welfare", key) else ""
        return Marked(effect.welfare[key], mark + answer.welfare_text(effect, key))

    rows: list[list[Cell]] = [
        [row.heading, *(cell(label, row.key) for label in row.changes)]
        for row in answer.welfare_rows(runs)
    ]
    return Table(["who", *_header(runs)], rows, answer.title(runs), total=True)


def _firmness(runs: SideBySide) -> Table:
    def signed(change: float | None) -> Cell:
        return None if change is None else Marked(change, signed_cents(change))

    effects = runs.effects.values()
    rows: list[list[Cell]] = [
        [row.heading, *map(signed, row.changes.values())] for row in answer.quantity_rows(runs)
    ]
    cost = "offer cost"
    if runs.has_real_time:
        cost = f"{runs.plan_name} offer cost"
        final = {label: run.final_offer_cost for label, run in runs.runs.items()}
        changes = (final[label] - final[other] for label, other in runs.against.items())
        rows.append(["offer cost of what finally ran", *map(signed, changes)])
    rows.append([cost, *(signed(effect.cost_change) for effect in effects)])
    if any(effect.least is not None for effect in effects):
        rows.append(["at the optimum, at least", *(signed(effect.least) for effect in effects)])
        rows.append(["at the optimum, at most", *(signed(effect.most) for effect in effects)])
    rows.append(["firm", *map(answer.firm_text, effects)])
    return Table(["change in", *_header(runs)], rows, "Other changes, and how firm the cost is")


def detail_section(runs: SideBySide) -> Section | None:
    if not runs.against:
        return None
    header = _header(runs)
    owners = [_changes(runs, name, OWNERS, name) for name in runs.owners]
    by_run = {label: _what_moved(runs, label) for label in runs.against}
    shown: list[Part] = [part for parts in by_run.values() for part in parts]
    if len(by_run) > _MOST_UNFOLDED:
        shown = [Choice("Run", by_run)]
    parts: list[Part] = [
        "A producer gains when its profit rises, and load when it pays less, even if that is "
        "because it takes less. Whoever is left out of a run earns nothing in it.",
        MARK_MEANING if runs.marks else None,
        Table(["who", *header], _by_kind_and_account(runs), "Gain (+) or loss (-) in money"),
        *shown,
        Table(["owner", *header], owners, "Change in profit by owner", folded=True),
    ]
    return Section("The gains in detail", parts)


def _changes(runs: SideBySide, title: str, key: str, name: str, sign: int = 1) -> list[Cell]:
    changes = {label: sign * runs.change(label, key, name) for label in runs.against}
    return [title, *(runs.signed(change, k, key, name) for k, change in changes.items())]


def _by_kind_and_account(runs: SideBySide) -> list[list[Cell]]:
    rows = [
        _changes(runs, "all producers" if kind == "total" else kind, "benefit", kind)
        for kind in runs.benefit
    ]
    totals = [run.statement.totals for run in runs.runs.values()]
    accounts = in_ledger_order(a for own in totals for a, amount in own.items() if amount)
    for account in accounts:
        if account.total_of == Role.LOAD:
            heading = f"load, on {account.heading}"
            rows.append(_changes(runs, heading, "ledger", account.in_ledger, -1))
    bills = {label: run.statement.load_bill for label, run in runs.runs.items()}
    saved = {label: bills[other] - bills[label] for label, other in runs.against.items()}
    rows.append(
        ["all load", *(runs.signed(v, k, "welfare", "consumers") for k, v in saved.items())]
    )
    for account in accounts:
        if account.total_of not in (Role.LOAD, Role.PRODUCER):  # theirs is in their profit
            sign = -1 if account.total_of == Role.POOL else 1  # someone pays that in
            rows.append(_changes(runs, account.heading, "ledger", account.in_ledger, sign))
    return rows


def _what_moved(runs: SideBySide, label: str) -> list[Part]:
    parts: list[Part] = [figure(runs, label) or f"No owner's profit changes in {label}."]
    if moves := runs.price_moves(label):
        columns: dict[str, list[Cell]] = {
            "period": [move.period for move in moves],
            "bus": [move.bus for move in moves],
            "set before by": [move.set_before for move in moves],
            "set after by": [move.set_after for move in moves],
        }
        columns = {heading: cells for heading, cells in columns.items() if any(cells)}
        words = len(columns)
        columns["price before"] = [move.before for move in moves]
        columns["price after"] = [move.after for move in moves]
        rows = list(zip(*columns.values(), strict=True))
        parts.append(Table(list(columns), rows, f"The prices that move most: {label}", words))
    return parts
