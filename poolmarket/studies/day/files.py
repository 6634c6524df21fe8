"""The files that `run --out` writes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from poolmarket.cases.case import COLUMN_SUFFIXES, Case
from poolmarket.cases.tables import csv_text
from poolmarket.cases.writing import case_text
from poolmarket.cases.zonal import day_ahead_links
from poolmarket.output import binding, production, real_time, redispatch, reserves, tables
from poolmarket.output.saving.result_folder import MAIN, sealed
from poolmarket.output.saving.saved_case import saved_case
from poolmarket.settlement.outcome import Outcome

RUN_FILES = (
    "case.toml",
    "schedule.csv",
    "state.csv",
    "prices.csv",
    "settlement.csv",
    "payments.csv",
    "flows.csv",
    binding.FILE,
    reserves.FILE,
    *redispatch.FILES,
    "owners.csv",
    "benefit.csv",
    "ledger.csv",
    "welfare.csv",
    *production.FILES,
    *real_time.FILES,
    MAIN,
)
_STATE = (
    "stored_mwh",
    "offered_mw",
    "spilled_mw",
    "lower_mwh",
    "stored_m3",
    "lower_m3",
    "flow_m3_per_s",
)


def result_files(case: Case, outcome: Outcome, settings: Mapping[str, Any]) -> dict[str, str]:
    def by_period(columns: Mapping[str, Sequence[float]]) -> str:
        return csv_text(tables.by_period(columns, case.periods, case.timestamps))

    def suffixed(keys: Iterable[str]) -> dict[str, list[float]]:
        return {f"{n}.{key}": row for key in keys for n, row in outcome.quantity(key).items()}

    statement = outcome.statement
    links = {f"{link.name}.flow_mw": outcome.flows[link.name] for link in day_ahead_links(case)}
    schedule = outcome.quantity("mw") | suffixed(COLUMN_SUFFIXES) | reserves.award_columns(outcome)
    files = {
        "case.toml": case_text(case),
        "schedule.csv": by_period(schedule | links),
        "state.csv": by_period(suffixed(_STATE) | outcome.shortages),
        "prices.csv": by_period(tables.price_columns(outcome)),
        "flows.csv": by_period(outcome.flows),
        binding.FILE: csv_text(binding.rows(case, outcome)),
        "owners.csv": csv_text([("owner", "profit"), *statement.profit_by_owner.items()]),
        "settlement.csv": csv_text(tables.settlement_rows(statement)),
        "payments.csv": csv_text(tables.payment_rows(statement)),
        "benefit.csv": csv_text([("kind", "benefit"), *statement.benefit.items()]),
        "ledger.csv": csv_text([("item", "amount"), *statement.ledger_table().items()]),
        "welfare.csv": csv_text(tables.welfare_rows(statement)),
    }
    hours = case.market.period_minutes / 60
    produced = production.file_rows(outcome.statistics, [outcome.energy_prices], hours)
    files |= {name: csv_text(rows) for name, rows in produced.items()}
    files |= {name: by_period(own) for name, own in redispatch.file_columns(case, outcome).items()}
    files |= {name: csv_text(rows) for name, rows in real_time.file_rows(outcome).items()}
    if outcome.reserves:
        files[reserves.FILE] = by_period(reserves.columns(outcome))
    if outcome.price_setters:
        files["price_setters.csv"] = csv_text(production.setter_rows(outcome.price_setters))
    if outcome.alternatives:
        files["ranges.csv"] = csv_text([tables.RANGE_KEYS, *tables.ranges(outcome)])
    return sealed(files, saved_run(case, outcome, settings))


def saved_run(case: Case, outcome: Outcome, settings: Mapping[str, Any]) -> dict[str, Any]:
    used = case.market.in_full() | dict(settings)
    return outcome.to_saved() | {"settings": used} | saved_case(case)
