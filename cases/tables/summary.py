"""What is understood of a series, as plain data."""

from datetime import timedelta
from math import fsum
from pathlib import Path
from typing import Any

from poolmarket.cases.consistency.timestamps import iso
from poolmarket.cases.tables.fitting import fit, stated_units
from poolmarket.cases.tables.options import SeriesOptions
from poolmarket.cases.tables.series import SeriesFile


def summary(keys: dict[str, Any], period_minutes: float | None = None) -> dict[str, Any]:
    """`keys` are those of a series in a case. The values stay in the file's own unit."""
    options = SeriesOptions(**keys)
    period = timedelta(minutes=period_minutes) if period_minutes else None
    series = SeriesFile(Path(options.file)).series(options, period)
    fitted = fit(series, options, "", period)
    times = series.times
    step = (period or times.step) if times.step else None
    return {
        "file": options.file,
        "column": series.name,
        "unit": " or ".join(unit.text for unit in stated_units(series, options)) or None,
        "rows": len(fitted.values),
        "sum": fsum(fitted.values),
        "step_minutes": _whole(step.total_seconds() / 60) if step else None,
        "time": [times.table.names[at] for at in times.columns],
        "hour_ending": times.ending,
        **times.table.about,
        "decimal": series.decimal,
        "notes": fitted.notes,
        "timestamps": list(map(iso, fitted.starts)) if times.dated else [],
        "values": fitted.values,
    }


def _whole(value: float) -> float:
    return int(value) if value.is_integer() else value
