"""A result's JSON as tables. pandas is imported only when a table is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from poolmarket.cases.case import KINDS

if TYPE_CHECKING:
    import pandas as pd

_SETTLEMENT_KEYS = (
    *("kind", "owner", "energy_revenue", "reserve_revenue"),
    *("imbalance", "make_whole", "cost", "profit"),
)
RANGE_KEYS = ("figure", "name", "period", "min", "max")
PAYMENT_KEYS = ("owner", "mwh", "energy", "reserve", "make_whole")


def settlement_keys(data: Mapping[str, Any]) -> Sequence[str]:
    """With lost_opportunity, if that was asked for."""
    return list(next(iter(data["settlement"].values()), _SETTLEMENT_KEYS))


def ranges(data: Mapping[str, Any]) -> list[tuple[str, str, int | None, float, float]]:
    """The ranges across alternatives as rows of RANGE_KEYS."""
    found = data.get("alternatives", {})
    rows: list[tuple[str, str, int | None, float, float]] = [
        (figure, name, None, span["min"], span["max"])
        for figure in ("benefit", "profit", "profit_by_owner", "ledger")
        for name, span in found.get(figure, {}).items()
    ]
    for product, spans in found.get("prices", {}).items():
        for name, span in spans.items():
            ends = enumerate(zip(span["min"], span["max"], strict=True), 1)
            rows += [(f"{product}_price", name, t, low, high) for t, (low, high) in ends]
    return rows


def quantity(data: Mapping[str, Any], key: str) -> dict[str, list[float]]:
    """One quantity of the schedule, for everyone who has it."""
    return {name: day[key] for name, day in data["schedule"].items() if key in day}


def from_rows(rows: list[list[Any]]) -> pd.DataFrame:
    """The header comes first. A column of nothing but None is one of numbers."""
    import pandas as pd

    table = pd.DataFrame(rows[1:], columns=rows[0])
    return table.astype(dict.fromkeys(table.columns[table.isna().all()], float))


def price_columns(data: Mapping[str, Any]) -> dict[str, list[float]]:
    """Every price and, on a network, the parts of each bus's."""
    prices = {
        f"{kind}.{n}": row for kind, rows in data["prices"].items() for n, row in rows.items()
    }
    for part, rows in data["price_parts"].items() if data["flows"] else ():
        prices |= {f"{part}_part.{bus}": row for bus, row in rows.items()}
    return prices


def by_period(
    columns: Mapping[str, Sequence[float]], periods: int, timestamps: Sequence[str] = ()
) -> list[Sequence[Any]]:
    """A header, and a row for each period."""
    first = {"period": range(1, periods + 1)} | ({"timestamp": timestamps} if timestamps else {})
    return [[*first, *columns], *zip(*first.values(), *columns.values(), strict=True)]


def by_name(
    index: str, rows: Mapping[str, Mapping[str, Any]], keys: Sequence[str]
) -> list[Sequence[Any]]:
    """A header, and a row for each name."""
    return [[index, *keys], *([name, *(row[key] for key in keys)] for name, row in rows.items())]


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
