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
from poolmarket.results.simulation_summary import RISK_KEYS
from poolmarket.results.workbook import is_workbook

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
    data: Mapping[str, Any],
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
        for name, text in _summaries(data, case):
            write_files({drafts / name: text})
        digests = {name: _digest(drafts / name) for name in _FILES if name != saving.MAIN}
        content = {"study": STUDY, "files": digests, **data, "settings": settings}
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


def _summaries(data: Mapping[str, Any], case: Case) -> Iterator[tuple[str, str]]:
    yield CASE, case_text(case)
    yield "days.csv", csv_text([data["days"][0], *(row.values() for row in data["days"])])
    for name, group in _BY_DAY.items():
        profit = data["daily_profit"][group]
        rows = zip(range(1, len(data["days"]) + 1), *profit.values(), strict=True)
        yield name, csv_text([["day", *profit], *rows])
    risks = [[by, n, *row.values()] for by, each in data["risk"].items() for n, row in each.items()]
    yield "risk.csv", csv_text([["by", "name", *RISK_KEYS], *risks])
    keys = tables.settlement_keys(data)
    yield "settlement.csv", saving.csv_by_name("producer", data["settlement"], keys)


def _write_periods(folder: Path, days: Days, case: Case) -> None:
    with ExitStack() as stack:
        paths = (folder / name for name in _BY_PERIOD)
        files = [stack.enter_context(p.open("w", encoding="utf-8", newline="")) for p in paths]
        done = 0
        for day in days:
            periods = range(done + 1, done + len(day["unserved_mw"]) + 1)
            for file, columns in zip(files, _columns(day, case, periods), strict=True):
                header = [] if done else [["period", *columns]]
                file.write(csv_text([*header, *zip(periods, *columns.values(), strict=True)]))
            done = periods[-1]
        for file in files:
            file.flush()
            os.fsync(file.fileno())


def _columns(day: Mapping[str, Any], case: Case, periods: range) -> list[dict[str, Any]]:
    """For each of _BY_PERIOD. The schedule has only the columns that `settle` takes."""
    when: dict[str, Any] = {"day": [day["day"]] * len(periods)}
    if case.timestamps:
        when["timestamp"] = case.timestamps[periods[0] - 1 : periods[-1]]
    schedule, state = tables.quantity(day, "mw"), dict(when)
    for name, quantities in day["schedule"].items():
        for key in (key for key in quantities if key != "mw"):
            (schedule if key in COLUMN_SUFFIXES else state)[f"{name}.{key}"] = quantities[key]
    schedule |= {f"{link.name}.flow_mw": day["flows"][link.name] for link in case.link}
    state |= {key: day[key] for key in ("unserved_mw", "reserve_short_mw")}
    prices = {f"{of}.{n}": row for of, rows in day["prices"].items() for n, row in rows.items()}
    return [schedule, when | prices, state, day["flows"]]
