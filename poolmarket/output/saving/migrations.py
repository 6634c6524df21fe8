"""Bring what an earlier release saved up to the present format, one step at a time.

A step works on plain JSON alone, so that it stays true however the records change.
"""

from collections.abc import Callable, Iterator
from math import fsum
from typing import Any, TypeAlias

FORMAT = 3

Json: TypeAlias = dict[str, Any]


def migrated_run(run: Json, saved_as: int) -> Json:
    """One settled day: a result, a run of a comparison, or a day of a simulation.

    Below format 3 it must hold its `case_data`, which a simulation keeps beside its days.
    """
    for version in range(saved_as, FORMAT):
        run = _RUN_STEPS[version](run)
    return run


def migrated_simulation(saved: Json, case_data: Callable[[], Json]) -> Json:
    """A simulation's totals. Its case is read only if a step needs it."""
    if saved["format"] < 3:
        served_mwh = {name: row["mwh"] for name, row in saved["payments"].items()}
        unserved_mwh = fsum(day["unserved_mwh"] for day in saved["days"])
        saved = _with_welfare(saved, case_data(), served_mwh, unserved_mwh)
    return saved


def _with_transfers(run: Json) -> Json:
    """Format 1 has only the tables. A simulated day also lacks the parts of its prices."""
    transfers = [
        {
            "account": account,
            "stage": "day-ahead",
            "payer_role": payer[0],
            "payer": payer[1],
            "payee_role": payee[0],
            "payee": payee[1],
            "amount": amount,
        }
        for account, payer, payee, amount in _table_entries(run)
        if amount
    ]
    return {"price_parts": {}, **run, "transfers": transfers}


def _table_entries(run: Json) -> Iterator[tuple[str, tuple[str, str], tuple[str, str], float]]:
    pool = ("pool", "")

    def pooled(account: str, revenue: str) -> Iterator[Any]:
        for name, row in run["payments"].items():
            yield account, ("load", name), pool, row[account]
        for name, row in run["settlement"].items():
            yield account, pool, ("producer", name), row[revenue]

    yield from pooled("energy", "energy_revenue")
    yield from pooled("reserve", "reserve_revenue")
    yield "congestion_rent", pool, ("network", ""), run["ledger"]["congestion_rent"]
    for name, row in run["settlement"].items():
        yield "imbalance", ("operator", ""), ("producer", name), row["imbalance"]
    yield from pooled("make_whole", "make_whole")


def _to_format_3(run: Json) -> Json:
    case = run["case_data"]
    run = run | {"transfers": _imbalance_pooled(run)}
    hours = case.get("market", {}).get("period_minutes", 60) / 60
    served_mwh = {name: hours * fsum(run["schedule"][name]["mw"]) for name in run["payments"]}
    return _with_welfare(run, case, served_mwh, hours * fsum(run["unserved_mw"]))


def _imbalance_pooled(run: Json) -> list[Json]:
    """In format 2 the operator pays each plant itself. Now it pays the pool, which pays them."""
    transfers = []
    owed = run["ledger"]["imbalance"]
    for transfer in run["transfers"]:
        if transfer["account"] != "imbalance":
            transfers.append(transfer)
            continue
        if owed:
            transfers.append(transfer | {"payee_role": "pool", "payee": "", "amount": owed})
            owed = 0
        transfers.append(transfer | {"payer_role": "pool"})
    return transfers


def _with_welfare(
    tables: Json, case: Json, served_mwh: dict[str, float], unserved_mwh: float
) -> Json:
    """Formats 1 and 2 have five accounts, no public purse, and a default price cap of 10,000."""
    payments = {
        name: row | {"total": _money(fsum([row["energy"], row["reserve"], row["make_whole"]]))}
        for name, row in tables["payments"].items()
    }
    value = fsum((load.get("price") or 0) * served_mwh[load["name"]] for load in case["load"])
    value -= case.get("market", {}).get("price_cap", 10_000) * unserved_mwh
    welfare = {
        "consumers": _money(value - fsum(row["total"] for row in payments.values())),
        "producers": tables["benefit"]["total"],
        "network": tables["ledger"]["congestion_rent"],
        "public": 0.0,
        "operator": _money(-tables["ledger"]["imbalance"]),
    }
    welfare["total"] = _money(fsum(welfare.values()))
    return tables | {"payments": payments, "welfare": welfare}


def _money(amount: float) -> float:
    return round(amount, 6) + 0.0


# By the format that each reads.
_RUN_STEPS: dict[int, Callable[[Json], Json]] = {1: _with_transfers, 2: _to_format_3}
