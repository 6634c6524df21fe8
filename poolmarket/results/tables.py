"""A result's JSON as tables. pandas is imported only when a table is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from poolmarket.cases.case import KINDS

if TYPE_CHECKING:
    import pandas as pd

SETTLEMENT_KEYS = (
    *("kind", "owner", "energy_revenue", "reserve_revenue"),
    *("imbalance", "make_whole", "cost", "profit"),
)
PAYMENT_KEYS = ("owner", "mwh", "energy", "reserve", "make_whole")


def quantity(data: Mapping[str, Any], key: str) -> dict[str, list[float]]:
    """One quantity of the schedule, for everyone who has it."""
    return {name: day[key] for name, day in data["schedule"].items() if key in day}


def benefit_by_kind(runs: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, float | None]]:
    """Kind x run; None where a run has no such kind."""
    kinds = [k for k in (*KINDS, "total") if any(k in run["benefit"] for run in runs.values())]
    return {k: {label: run["benefit"].get(k) for label, run in runs.items()} for k in kinds}


def frame(
    rows: Mapping[str, Mapping[str, Any]], index: str, columns: Sequence[str]
) -> pd.DataFrame:
    import pandas as pd

    values = [[row[key] for key in columns] for row in rows.values()]
    return pd.DataFrame(values, index=pd.Index(list(rows), name=index), columns=list(columns))


def series(values: Mapping[str, float], name: str) -> pd.Series[float]:
    import pandas as pd

    return pd.Series(dict(values), name=name, dtype=float)
