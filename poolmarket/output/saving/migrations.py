"""Bring what an earlier release saved up to the present format, one step at a time.

A step works on plain JSON alone, so that it stays true however the records change.
"""

from collections.abc import Callable, Iterator
from math import fsum
from typing import Any, TypeAlias

FORMAT = 3
OLD_IMBALANCE = (
    "this result has negative prices, and was saved by a release in which they turned the "
    "penalty for imbalance into a reward; run the case again to correct imbalance and profits"
)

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


def migrated_sweep(saved: Json) -> Json:
    """Below format 3 a row has no MWh by load, so with priced load some welfare is unknown."""
    if saved["format"] >= 3:
        return saved
    runs = [_row_with_welfare(row, saved["varied"], saved["case_data"]) for row in saved["runs"]]
    notes = list(saved["notes"])
    if any(row["welfare_total"] is None and not row["reason"] for row in runs):
        notes.append(
            "this sweep was saved without the value of its load, so welfare_consumers and "
            "welfare_total are empty where they need it; run it again to get them"
        )
    return saved | {"runs": runs, "notes": notes}


def _row_with_welfare(row: Json, varied: list[str], case: Json) -> Json:
    welfare: Json = dict.fromkeys(
        ["consumers", "producers", "network", "public", "operator", "total"]
    )
    if not row["reason"]:
        welfare |= {
            "producers": row["benefit_total"],
            "network": row["congestion_rent"],
            "public": 0.0,
            "operator": _money(-row["imbalance"]),
        }
        changes = {key: row[key] for key in varied if row[key] is not None}
        if (value := _row_load_value(row, changes, case)) is not None:
            bill = row["load_payment"] + row["reserve_payment"] + row["make_whole"]
            welfare["consumers"] = _money(value - bill)
            welfare["total"] = _money(fsum(each for each in welfare.values() if each is not None))
    return row | {f"welfare_{who}": amount for who, amount in welfare.items()}


def _row_load_value(row: Json, changes: Json, case: Json) -> float | None:
    """None if the case has priced load, or the run's changes may have given it some."""
    if any(load.get("price") is not None for load in case["load"]):
        return None
    if any(key.startswith("load") and "price" in f"{key} {to}" for key, to in changes.items()):
        return None
    if not row["unserved_mwh"]:
        return 0.0
    cap = changes.get("market.price_cap", _price_cap(case))
    if "market" in changes or isinstance(cap, str):
        return None
    return -cap * row["unserved_mwh"]


def _price_cap(case: Json) -> float:
    """With the default of formats 1 and 2."""
    return case.get("market", {}).get("price_cap", 10_000)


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
    negative = any(min(prices) < 0 for prices in run["prices"]["energy"].values())
    if negative and any(row["imbalance"] for row in run["settlement"].values()):
        run = run | {"notes": [*run["notes"], OLD_IMBALANCE]}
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
    """Formats 1 and 2 have five accounts, and no public purse."""
    payments = {
        name: row | {"total": _money(fsum([row["energy"], row["reserve"], row["make_whole"]]))}
        for name, row in tables["payments"].items()
    }
    value = fsum((load.get("price") or 0) * served_mwh[load["name"]] for load in case["load"])
    value -= _price_cap(case) * unserved_mwh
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
