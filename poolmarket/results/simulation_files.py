"""The folder that `simulate --out` writes. Tables by period are written a day at a time."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from poolmarket.cases.case import COLUMN_SUFFIXES, Case
from poolmarket.cases.files import require_not_input, write_files, writing
from poolmarket.cases.tables import csv_text
from poolmarket.cases.writing import case_text
from poolmarket.market.errors import CaseError
from poolmarket.results import saving, simulation_days, tables
from poolmarket.results.simulation_days import Days
from poolmarket.results.workbook import is_workbook
from poolmarket.settlement.summary import RISK_KEYS, SimulatedDay, Summary

STUDY = "simulate"
CASE = "case.toml"
_BY_PERIOD = ("schedule.csv", "prices.csv", "state.csv", "flows.csv")
_BY_DAY = {"profit.csv": "producer", "owners.csv": "owner", "benefit.csv": "kind"}
_FILES = (*_BY_PERIOD, *_BY_DAY, "days.csv", "risk.csv", "settlement.csv", CASE, saving.MAIN)


def require_folder(folder: Path, inputs: Iterable[Path]) -> set[Path]:
    """Refuse a folder where a simulation would destroy something; return an earlier result's."""
    if is_workbook(folder):
        raise CaseError(f"{folder}: a simulation keeps its days in a folder; name one")
    earlier = saving.require_writable(folder, _FILES, inputs)
    saving.require_writable(folder / simulation_days.FOLDER, (), ())
    return earlier


def save(
    folder: Path,
    summary: Summary,
    settings: Mapping[str, Any],
    days: Days,
    case: Case,
    inputs: Sequence[Path],
) -> None:
    """In an order that lets a kill at any point leave only files that result.json vouches for."""
    earlier = require_folder(folder, inputs)
    kept = folder / simulation_days.FOLDER
    for file in days.files:
        if simulation_days.kept(kept / file.name) is None:
            with writing(kept):
                write_files({kept / file.name: file.read_bytes()})
    with writing(folder), TemporaryDirectory(dir=kept, prefix=".draft-") as scratch:
        drafts = Path(scratch)
        _write_periods(drafts, days, case)
        for name, text in _summaries(summary, case):
            write_files({drafts / name: text})
        digests = {name: _digest(drafts / name) for name in _FILES if name != saving.MAIN}
        content = {"study": STUDY, "files": digests, **summary.to_json(), "settings": settings}
        main = saving.sealed({}, content | {"day_files": [file.name for file in days.files]})
        for stale in earlier - {folder / saving.MAIN}:
            with suppress(CaseError):
                require_not_input([stale], inputs)
                stale.unlink()
        write_files({folder / saving.MAIN: main[saving.MAIN]})
        for name in digests:
            (drafts / name).replace(folder / name)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _summaries(summary: Summary, case: Case) -> Iterator[tuple[str, str]]:
    yield CASE, case_text(case)
    days = [row.to_json() for row in summary.days]
    yield "days.csv", csv_text([days[0], *(row.values() for row in days)])
    for name, by in _BY_DAY.items():
        profit = summary.daily_profit[by]
        rows = zip(range(1, len(days) + 1), *profit.values(), strict=True)
        yield name, csv_text([["day", *profit], *rows])
    risks = [
        [by, name, *row.values()]
        for by in summary.daily_profit
        for name, row in summary.risks(by).items()
    ]
    yield "risk.csv", csv_text([["by", "name", *RISK_KEYS], *risks])
    yield "settlement.csv", csv_text(tables.settlement_rows(summary.statement))


def _write_periods(folder: Path, days: Days, case: Case) -> None:
    with ExitStack() as stack:
        paths = (folder / name for name in _BY_PERIOD)
        files = [stack.enter_context(p.open("w", encoding="utf-8", newline="")) for p in paths]
        done = 0
        for day in days:
            periods = range(done + 1, done + day.outcome.periods + 1)
            for file, columns in zip(files, _columns(day, case, periods), strict=True):
                header = [] if done else [["period", *columns]]
                file.write(csv_text([*header, *zip(periods, *columns.values(), strict=True)]))
            done = periods[-1]
        for file in files:
            file.flush()
            os.fsync(file.fileno())


def _columns(day: SimulatedDay, case: Case, periods: range) -> list[Mapping[str, Any]]:
    """For each of _BY_PERIOD. The schedule has only the columns that `settle` takes."""
    outcome = day.outcome
    when: dict[str, Any] = {"day": [day.number] * len(periods)}
    if case.timestamps:
        when["timestamp"] = case.timestamps[periods[0] - 1 : periods[-1]]
    schedule, state = outcome.quantity("mw"), dict(when)
    for name, quantities in outcome.schedule.items():
        for key, row in quantities.items():
            if key in COLUMN_SUFFIXES:
                schedule[f"{name}.{key}"] = row
            elif key != "mw":
                state[f"{name}.{key}"] = row
    schedule |= {f"{link.name}.flow_mw": outcome.flows[link.name] for link in case.link}
    prices = tables.price_columns(outcome, with_parts=False)
    return [schedule, when | prices, state | outcome.shortages, outcome.flows]
