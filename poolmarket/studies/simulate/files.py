"""The folder that `simulate --out` writes. Tables by period are written a day at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from poolmarket.cases.case import COLUMN_SUFFIXES, Case
from poolmarket.cases.files.outputs import write_files
from poolmarket.cases.files.temporary import remove_abandoned
from poolmarket.cases.files.write_errors import writing
from poolmarket.cases.tables import csv_text
from poolmarket.cases.writing import case_text
from poolmarket.cases.zonal import day_ahead_links, is_redispatched
from poolmarket.market.base.errors import CaseError
from poolmarket.output import binding, production, redispatch, reserves, tables
from poolmarket.output.saving import result_folder
from poolmarket.output.saving.saved_case import saved_changes
from poolmarket.output.workbook import is_workbook
from poolmarket.studies.simulate import day_files, real_time
from poolmarket.studies.simulate.day_files import Days
from poolmarket.studies.simulate.summary import RISK_KEYS, SimulatedDay, Summary

STUDY = "simulate"
CASE = "case.toml"
_BY_PERIOD = ("schedule.csv", "prices.csv", "state.csv", "flows.csv")
_BY_DAY = {"profit.csv": "producer", "owners.csv": "owner", "benefit.csv": "kind"}
_TABLES = (
    *_BY_PERIOD,
    binding.FILE,
    *_BY_DAY,
    "days.csv",
    "risk.csv",
    "settlement.csv",
    "welfare.csv",
    *production.FILES,
)
_FILES = (*_TABLES, reserves.FILE, *redispatch.FILES, *real_time.FILES, CASE, result_folder.MAIN)


def require_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse a folder where a simulation would destroy something."""
    if is_workbook(folder):
        raise CaseError(f"{folder}: a simulation keeps its days in a folder; name one")
    result_folder.require_writable(folder, _FILES, inputs)
    result_folder.require_writable(folder / day_files.FOLDER, (), ())


def save(
    folder: Path,
    summary: Summary,
    settings: Mapping[str, Any],
    days: Days,
    case: Case,
    inputs: Sequence[Path],
    changes: Sequence[str],
) -> None:
    require_folder(folder, inputs)
    _copy_days(days, folder / day_files.FOLDER)
    content = saved(summary, settings, days, changes)
    names = (*_TABLES, *_if_used(case), CASE)
    with result_folder.replacing_result(folder, (*names, result_folder.MAIN), inputs) as drafts:
        for name, text in chain(_long_tables(summary, days, case), _summaries(summary, days, case)):
            drafts.append(folder / name, text)
        digests = {name: drafts.digest(folder / name) for name in names}
        drafts.append(folder / result_folder.MAIN, result_folder.main_text(digests, content))


def saved(
    summary: Summary, settings: Mapping[str, Any], days: Days, changes: Sequence[str]
) -> dict[str, Any]:
    """The content of result.json."""
    names = [file.name for file in days.files]
    return {
        "study": STUDY,
        **summary.to_json(),
        "settings": settings,
        "day_files": names,
    } | saved_changes(changes)


def for_another_folder(
    summary: Summary,
    settings: Mapping[str, Any],
    days: Days,
    case: Case,
    scratch: Path,
    changes: Sequence[str],
) -> dict[str, str | Path]:
    """Every file by its relative path. The long ones are on disk, the tables in `scratch`."""
    with writing(scratch):
        for name, text in _long_tables(summary, days, case):
            with (scratch / name).open("ab") as file:
                file.write(text.encode())
    names = (*_BY_PERIOD, *_if_used(case), binding.FILE)
    written: dict[str, str | Path] = {name: scratch / name for name in names}
    written |= dict(_summaries(summary, days, case))
    kept = {f"{day_files.FOLDER}/{file.name}": file for file in days.files}
    return {**result_folder.sealed(written, saved(summary, settings, days, changes)), **kept}


def _if_used(case: Case) -> list[str]:
    """The tables by period that only some cases have."""
    names = [reserves.FILE] if reserves.is_shown(case) else []
    names += real_time.file_names(case)
    return [*names, *redispatch.FILES] if is_redispatched(case) else names


def _copy_days(days: Days, folder: Path) -> None:
    remove_abandoned(folder)
    for file in days.files:
        if day_files.kept(folder / file.name, days.case_data) is None:
            with writing(folder):
                write_files({folder / file.name: file.read_bytes()})


def _summaries(summary: Summary, days: Days, case: Case) -> Iterator[tuple[str, str]]:
    yield CASE, case_text(case)
    by_day = [row.to_json() for row in summary.days]
    yield "days.csv", csv_text([by_day[0], *(row.values() for row in by_day)])
    for name, by in _BY_DAY.items():
        profit = summary.daily_profit[by]
        rows = zip(range(1, len(by_day) + 1), *profit.values(), strict=True)
        yield name, csv_text([["day", *profit], *rows])
    risks = [
        [by, name, *row.values()]
        for by in summary.daily_profit
        for name, row in summary.risks(by).items()
    ]
    yield "risk.csv", csv_text([["by", "name", *RISK_KEYS], *risks])
    yield "settlement.csv", csv_text(tables.settlement_rows(summary.statement))
    yield "welfare.csv", csv_text(tables.welfare_rows(summary.statement))
    prices = (day.outcome.energy_prices for day in days)
    hours = case.market.period_minutes / 60
    for name, table in production.file_rows(summary.statistics, prices, hours).items():
        yield name, csv_text(table)


def _long_tables(summary: Summary, days: Days, case: Case) -> Iterator[tuple[str, str]]:
    yield from _by_period(days, case)
    if summary.real_time:
        yield from real_time.file_texts(summary.real_time, days, case)


def _by_period(days: Days, case: Case) -> Iterator[tuple[str, str]]:
    """Each day's rows of each table, under the table's name."""
    done = 0
    for day in days:
        periods = range(done + 1, done + day.outcome.periods + 1)
        for name, columns in _columns(day, case, periods).items():
            header = [] if done else [["period", *columns]]
            yield name, csv_text([*header, *zip(periods, *columns.values(), strict=True)])
        limits = binding.of_day(case, day.outcome, done)
        yield binding.FILE, csv_text(limits if done else [binding.KEYS, *limits])
        done = periods[-1]


def _columns(day: SimulatedDay, case: Case, periods: range) -> dict[str, Mapping[str, Any]]:
    """By file. The schedule has only the columns that `settle` takes."""
    outcome = day.outcome
    when: dict[str, Any] = {"day": [day.number] * len(periods)}
    if case.timestamps:
        when["timestamp"] = case.timestamps[periods[0] - 1 : periods[-1]]
    schedule = outcome.quantity("mw")
    awards = reserves.award_columns(outcome)
    state = dict(when)
    for name, quantities in outcome.schedule.items():
        for key, row in quantities.items():
            if key in COLUMN_SUFFIXES or f"{name}.{key}" in awards:
                schedule[f"{name}.{key}"] = row
            elif key != "mw":
                state[f"{name}.{key}"] = row
    schedule |= {f"{link.name}.flow_mw": outcome.flows[link.name] for link in day_ahead_links(case)}
    prices = tables.price_columns(outcome, with_parts=False)
    columns = [schedule, when | prices, state | outcome.shortages, outcome.flows]
    files = dict(zip(_BY_PERIOD, columns, strict=True))
    if reserves.is_shown(case):
        files[reserves.FILE] = when | reserves.columns(outcome)
    return files | redispatch.file_columns(case, outcome)
