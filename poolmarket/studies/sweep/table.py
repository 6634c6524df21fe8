"""A whole sweep as one table, in which every run has the same columns."""

import json
import math
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from datetime import date, time
from typing import Any
from zlib import crc32

from poolmarket.cases.case import KINDS, Case
from poolmarket.cases.plain import to_plain
from poolmarket.market.base.errors import counted
from poolmarket.market.base.labelled import is_labelled
from poolmarket.market.base.record import Record
from poolmarket.market.book.settings import name_of
from poolmarket.settlement.charges import accounts
from poolmarket.settlement.statement import in_ledger_order
from poolmarket.settlement.welfare import Welfare
from poolmarket.studies.sweep.points import Point
from poolmarket.studies.sweep.run_row import RunRow, Value, no_result

NOT_RUN = no_result("not-run", "the sweep was interrupted")


@dataclass(frozen=True)
class SweepTable:
    """The runs are in grid order, and there is at least one."""

    case: str
    varied: tuple[str, ...]  # the headings of the varied keys
    runs: tuple[RunRow, ...]
    reused: int
    interrupted: bool
    notes: tuple[str, ...]

    @property
    def figure_columns(self) -> list[str]:
        return list(self.runs[0].figures)

    def run_rows(self) -> list[list[Any]]:
        """runs.csv, with its header."""
        rows: list[list[Any]] = [[*self.varied, "status", *self.figure_columns, "notes", "reason"]]
        for run in self.runs:
            values, figures = run.varied.values(), run.figures.values()
            rows.append([*values, run.status, *figures, run.notes, run.reason])
        return rows

    def producer_rows(self) -> list[list[Any]]:
        """producers.csv, with its header: a row for each producer of each run."""
        stated = dict.fromkeys(
            column for run in self.runs for cells in run.producers.values() for column in cells
        )
        columns = list(stated) or ["kind", "owner", "profit"]
        rows: list[list[Any]] = [[*self.varied, "producer", *columns]]
        for run in self.runs:
            for name, cells in run.producers.items():
                rows.append([*run.varied.values(), name, *map(cells.get, columns)])
        return rows

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints. It shares nothing with the record."""
        return {
            "case": self.case,
            "varied": list(self.varied),
            "runs": [run.to_json() for run in self.runs],
            "reused": self.reused,
            "interrupted": self.interrupted,
            "notes": list(self.notes),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "SweepTable":
        varied = tuple(data["varied"])
        return cls(
            case=data["case"],
            varied=varied,
            runs=tuple(RunRow.from_json(run, varied) for run in data["runs"]),
            reused=data["reused"],
            interrupted=data["interrupted"],
            notes=tuple(data["notes"]),
        )


def tabulate(
    case: Case, keys: Sequence[str], points: Sequence[Point], rows: Sequence[RunRow], reused: int
) -> SweepTable:
    """`rows` has one for each point, which is NOT_RUN where it was not reached."""
    found = dict.fromkeys(column for row in rows for column in row.figures)
    ledger = _ledger_columns(found)
    benefit = _benefit_columns(case, found)
    first = ["offer_cost", "true_cost", "gap", *ledger, "mean_price", "unserved_mwh", "co2_t"]
    first += benefit
    welfare = [f"welfare_{row.name}" for row in fields(Welfare)]
    blank: dict[str, float | None] = dict.fromkeys([*first, *welfare, *found])
    # In a run with a result, a kind or an account that is absent has no money.
    no_money = blank | dict.fromkeys([*ledger, *benefit], 0.0)
    # The table [imbalance] shares its name with a line of the ledger.
    headings = {key: f"[{key}]" if key in blank else key for key in keys}
    runs = []
    for point, row in zip(points, rows, strict=True):
        varied: dict[str, Value] = {
            heading: _cell(key, point[key]) if key in point else None
            for key, heading in headings.items()
        }
        figures = {**no_money, **row.figures} if row.figures else blank
        runs.append(RunRow(row.status, figures, row.notes, row.reason, row.producers, varied))
    return SweepTable(
        case=case.name,
        varied=tuple(headings.values()),
        runs=tuple(runs),
        reused=reused,
        interrupted=any(row is NOT_RUN for row in rows),
        notes=tuple(_notes(runs)),
    )


def _ledger_columns(found: Container[str]) -> list[str]:
    """The lines that every ledger has, and those of any other account that a run uses."""
    in_use = (account for account in accounts() if account.ledger_key or account.in_ledger in found)
    return [*(account.in_ledger for account in in_ledger_order(in_use)), "residual"]


def _benefit_columns(case: Case, found: Container[str]) -> list[str]:
    """Of the kinds of producer that the case has, or that a run adds."""
    columns = []
    for kind in KINDS:
        column = f"benefit_{kind}"
        if column in found or (kind != "load" and getattr(case, kind)):
            columns.append(column)
    return [*columns, "benefit_total"]


def _cell(key: str, value: Any) -> str | float:
    """A number or a text as it is, and anything else as text."""
    if key == "without" and isinstance(value, list):
        value = ",".join(map(str, value)) or None
    if value is None:
        return "none"
    if isinstance(value, str) or (type(value) in (int, float) and abs(value) < math.inf):
        return value
    if isinstance(value, bool | float | list | dict | Record):
        return json.dumps(to_plain(value), default=_described, ensure_ascii=False)
    return str(_described(value))


def _described(value: Any) -> Any:
    if is_labelled(value):  # the checksum tells two of one name and length apart
        name = getattr(value, "name", None)
        title = name if isinstance(name, str) else type(value).__name__
        return f"{title} ({counted(len(value), 'row')}, {crc32(value.to_csv().encode()):08x})"
    if isinstance(value, Record):
        return to_plain(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if is_dataclass(value) and " at 0x" not in repr(value):  # an address differs each time
        return repr(value)
    return name_of(value)


def _notes(runs: Sequence[RunRow]) -> Iterator[str]:
    if empty := Counter(run.status for run in runs if run.reason):
        why = ", ".join(f"{count:,} {status}" for status, count in empty.items())
        yield f"no result for {empty.total():,} of {len(runs):,} runs: {why}"
    noted = Counter(run.notes for run in runs if run.notes)
    if len(noted) == 1:
        yield f"in {noted.total():,} of {len(runs):,} runs: {next(iter(noted))}"
    elif noted:
        yield (
            f"{noted.total():,} of {len(runs):,} runs have notes, in the notes column; "
            f"the first: {next(iter(noted))}"
        )
