"""A sweep's runs as plain data: every row has the same keys, in the same order."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from datetime import date, time
from typing import Any

from poolmarket.cases.case import KINDS, Case
from poolmarket.cases.plain import to_plain
from poolmarket.market.base.record import Record
from poolmarket.market.book.settings import name_of
from poolmarket.settlement.charges import accounts
from poolmarket.settlement.statement import in_ledger_order

_NOT_RUN = {"status": "not-run", "reason": "the sweep was interrupted"}


def sweep_data(
    case: Case,
    keys: Sequence[str],
    points: Sequence[Mapping[str, Any]],
    outcomes: Sequence[Mapping[str, Any] | None],
    reused: int,
) -> dict[str, Any]:
    """What `--json` prints. An outcome is None where its run was not reached."""
    rows = [outcome or _NOT_RUN for outcome in outcomes]
    found = dict.fromkeys(column for row in rows for column in row)
    kinds = [k for k in KINDS if f"benefit_{k}" in found or (k != "load" and getattr(case, k))]
    benefit = [f"benefit_{kind}" for kind in (*kinds, "total")]
    in_use = in_ledger_order(a for a in accounts() if a.ledger_key or a.in_ledger in found)
    ledger = [*(account.in_ledger for account in in_use), "residual"]
    first = ["status", "offer_cost", "true_cost", "gap", *ledger, "mean_price", "unserved_mwh"]
    columns = dict.fromkeys([*first, *benefit]) | found
    for last in ("notes", "reason", "producers"):
        columns.pop(last, None)
    # The table [imbalance] shares its name with a line of the ledger.
    headings = {key: f"[{key}]" if key in columns else key for key in keys}
    runs: list[dict[str, Any]] = []
    for point, row in zip(points, rows, strict=True):
        # In a run with a result, a kind or an account that is absent has no money.
        absent = dict.fromkeys([*benefit, *ledger], 0.0) if "producers" in row else {}
        runs.append(
            {headings[key]: _cell(key, point[key]) if key in point else None for key in keys}
            | {column: row.get(column, absent.get(column)) for column in columns}
            | {"notes": row.get("notes", ""), "reason": row.get("reason", "")}
            | {"producers": row.get("producers", {})}
        )
    return {
        "case": case.name,
        "varied": list(headings.values()),
        "runs": runs,
        "reused": reused,
        "interrupted": None in outcomes,
        "notes": list(_notes(runs)),
    }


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
    if isinstance(value, Record):
        return to_plain(value)
    if isinstance(value, date | time):
        return value.isoformat()
    return repr(value) if is_dataclass(value) and " at 0x" not in repr(value) else name_of(value)


def _notes(runs: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    if empty := Counter(run["status"] for run in runs if run["reason"]):
        why = ", ".join(f"{count:,} {status}" for status, count in empty.items())
        yield f"no result for {empty.total():,} of {len(runs):,} runs: {why}"
    noted = Counter(run["notes"] for run in runs if run["notes"])
    if len(noted) == 1:
        yield f"in {noted.total():,} of {len(runs):,} runs: {next(iter(noted))}"
    elif noted:
        yield (
            f"{noted.total():,} of {len(runs):,} runs have notes, in the notes column; "
            f"the first: {next(iter(noted))}"
        )


def run_rows(data: Mapping[str, Any]) -> list[list[Any]]:
    """runs.csv, with its header."""
    header = [column for column in data["runs"][0] if column != "producers"]
    return [header, *([run[column] for column in header] for run in data["runs"])]


def producer_rows(data: Mapping[str, Any]) -> list[list[Any]]:
    """producers.csv, with its header: a row for each producer of each run."""
    pairs = [(run, name) for run in data["runs"] for name in run["producers"]]
    stated = dict.fromkeys(key for run, name in pairs for key in run["producers"][name])
    keys = list(stated) or ["kind", "owner", "profit"]
    return [[*data["varied"], "producer", *keys]] + [
        [*(run[key] for key in data["varied"]), name, *map(run["producers"][name].get, keys)]
        for run, name in pairs
    ]
