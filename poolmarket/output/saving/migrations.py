"""Bring what an earlier release saved up to the present format, one step at a time.

A step works on plain JSON alone, so that it stays true however the records change.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

FORMAT = 2

Json: TypeAlias = dict[str, Any]


def migrated_run(run: Json, saved_as: int) -> Json:
    """One settled day: a result, a run of a comparison, or a day of a simulation."""
    for version in range(saved_as, FORMAT):
        run = _RUN_STEPS[version](run)
    return run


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


_RUN_STEPS: dict[int, Callable[[Json], Json]] = {1: _with_transfers}  # by the format it reads
