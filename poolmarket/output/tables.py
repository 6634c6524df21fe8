"""An outcome as tables. pandas is imported only when a table is asked for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from poolmarket.cases.case import KINDS
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statement import Statement

if TYPE_CHECKING:
    import pandas as pd

RANGE_KEYS = ("figure", "name", "period", "min", "max")


def settlement_rows(statement: Statement) -> list[Sequence[Any]]:
    return by_name("producer", statement.settlement_table(), statement.settlement_keys())


def payment_rows(statement: Statement) -> list[Sequence[Any]]:
    return by_name("load", statement.payments_table(), statement.payments_keys())


def welfare_rows(statement: Statement) -> list[Sequence[Any]]:
    return [("who", "welfare"), *statement.welfare.rows().items()]


def ranges(outcome: Outcome) -> list[tuple[str, str, int | None, float, float]]:
    """The ranges across alternatives as rows of RANGE_KEYS."""
    found = outcome.alternatives
    if found is None:
        return []
    rows: list[tuple[str, str, int | None, float, float]] = [
        (figure, name, None, span.min, span.max)
        for figure in ("benefit", "profit", "profit_by_owner", "ledger", "welfare")
        for name, span in found.amounts.get(figure, {}).items()
    ]
    for product, spans in found.prices.items():
        for name, span in spans.items():
            ends = enumerate(zip(span.min, span.max, strict=True), 1)
            rows += [(f"{product}_price", name, t, low, high) for t, (low, high) in ends]
    return rows


def ranges_frame(rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, columns=list(RANGE_KEYS)).astype({"period": "Int64"})


def by_part_and_bus(
    parts: Mapping[str, Mapping[str, list[float]]],
) -> dict[tuple[str, str], list[float]]:
    return {(part, bus): row for part, rows in parts.items() for bus, row in rows.items()}


def from_rows(rows: list[list[Any]]) -> pd.DataFrame:
    """The header comes first. A column of nothing but None is one of numbers."""
    import pandas as pd

    table = pd.DataFrame(rows[1:], columns=rows[0])
    return table.astype(dict.fromkeys(table.columns[table.isna().all()], float))


def price_columns(outcome: Outcome, *, with_parts: bool = True) -> dict[str, list[float]]:
    """Every price and, on a network, the parts of each bus's."""
    prices = {
        f"{product}.{name}": row
        for product, rows in outcome.prices.items()
        for name, row in rows.items()
    }
    if with_parts and outcome.flows:
        for part, rows in outcome.price_parts.items():
            prices |= {f"{part}_part.{bus}": row for bus, row in rows.items()}
    return prices


def by_period(
    columns: Mapping[str, Sequence[float]], periods: int, timestamps: Sequence[str] = ()
) -> list[Sequence[Any]]:
    """A header, and a row for each period."""
    first: dict[str, Sequence[Any]] = {"period": range(1, periods + 1)}
    if timestamps:
        first["timestamp"] = timestamps
    return [[*first, *columns], *zip(*first.values(), *columns.values(), strict=True)]


def by_name(
    index: str, rows: Mapping[str, Mapping[str, Any]], keys: Sequence[str]
) -> list[Sequence[Any]]:
    """A header, and a row for each name."""
    return [[index, *keys], *([name, *(row[key] for key in keys)] for name, row in rows.items())]


def benefit_by_kind(runs: Mapping[str, Statement]) -> dict[str, dict[str, float | None]]:
    """Kind x run; None where a run has no such kind."""
    benefits = {label: statement.benefit for label, statement in runs.items()}
    kinds = [k for k in (*KINDS, "total") if any(k in own for own in benefits.values())]
    return {kind: {label: own.get(kind) for label, own in benefits.items()} for kind in kinds}


def frame(
    rows: Mapping[str, Mapping[str, Any]], index: str, columns: Sequence[str]
) -> pd.DataFrame:
    import pandas as pd

    values = [[row[key] for key in columns] for row in rows.values()]
    return pd.DataFrame(values, index=pd.Index(list(rows), name=index), columns=list(columns))


def series(values: Mapping[str, float], name: str) -> pd.Series[float]:
    import pandas as pd

    return pd.Series(dict(values), name=name, dtype=float)
