"""Read what to vary: KEY=A,B,C, KEY=START:STOP:STEP, and a table of changes."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from poolmarket.cases.changes.keys import read_value, split_assignment, split_at
from poolmarket.cases.tables import as_typed, is_number, read_table
from poolmarket.market.base.errors import CaseError, naming

MOST_RUNS = 100_000


def require_few_enough(runs: int) -> None:
    if runs > MOST_RUNS:
        count = f"{runs:,} runs are" if runs < 1e15 else "that is"
        raise CaseError(
            f"{count} too many, as a sweep takes at most {MOST_RUNS:,} runs; "
            "use larger steps or fewer keys"
        )


def read_vary(texts: Sequence[str]) -> dict[str, str]:
    """Each `--vary` as its key and the text of its values."""
    vary: dict[str, str] = {}
    for text in texts:
        found = split_assignment(text)
        if not found:
            raise CaseError(f"--vary {text}: write KEY=A,B,C or KEY=START:STOP:STEP")
        if (key := found[0]) in vary:
            raise CaseError(f"{key} is varied twice; give all its values at once")
        vary[key] = found[1]
    return vary


def read_values(text: str) -> list[Any]:
    """Values and ranges between commas. A comma in brackets or quotes is part of its value."""
    values: list[Any] = []
    for item in map(str.strip, split_at(",", text)):
        if not item:
            raise CaseError("a value is empty; write A,B,C or START:STOP:STEP")
        ends = [end.strip() for end in item.split(":")]
        if len(ends) > 1 and is_number(ends[0]):
            values += _range(item, ends)
        else:
            values.append(read_value(item))
    return values


def _range(item: str, ends: list[str]) -> list[float]:
    """Counted in decimals, so that 0:0.3:0.1 ends at 0.3 exactly."""
    if len(ends) != 3 or not all(map(is_number, ends)):
        raise CaseError(f"{item} is no range; write START:STOP:STEP, as in 0:100:25")
    try:
        start, stop, step = map(Decimal, ends)
        steps = (stop - start) / step
    except ArithmeticError:
        steps = Decimal(-1)
    if steps < 0:
        raise CaseError(f"{item} never reaches {ends[1]}; give a step that leads there")
    count = int(min(steps, Decimal("1e15"))) + 1
    require_few_enough(count)
    return [float(start + i * step) for i in range(count)]


def read_changes(path: Path) -> list[dict[str, Any]]:
    """A run for each row, and a key for each column. An empty cell changes nothing."""
    with naming(path):
        columns = read_table(path).columns
    return [
        {key: _cell(as_typed(cell)) for key, cell in zip(columns, row, strict=True) if cell}
        for row in zip(*columns.values(), strict=True)
    ]


def _cell(cell: str) -> Any:
    value = read_value(cell)
    return float(cell) if isinstance(value, str) and is_number(cell) else value
