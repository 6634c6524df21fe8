"""Fit a series to its key's unit and to the market's period."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import fsum, isclose

from poolmarket.cases.consistency.timestamps import HOUR
from poolmarket.cases.files.input_size import require_at_most
from poolmarket.cases.tables.options import SeriesOptions
from poolmarket.cases.tables.series import Series
from poolmarket.cases.tables.table import Table, folded
from poolmarket.cases.tables.units import Unit, exact_unit, key_unit, times, units_in
from poolmarket.market.base.errors import CaseError, some_of
from poolmarket.market.book.settings import MOST_PERIODS

_UNIT_COLUMNS = ("unit", "units", "uom", "unitofmeasure", "einheit", "unité", "unidad")
_MOST_LABELS = 20
_LEAST_WATTS = 1e5  # in a column of smaller values, W may well mean West or wind


@dataclass(frozen=True)
class Fitted:
    values: list[float]
    starts: list[datetime]
    notes: list[str]


def stated_units(series: Series, options: SeriesOptions) -> list[Unit]:
    """The units given by the `unit` option, else by the header, else by a column of units."""
    if options.unit is not None:
        if unit := exact_unit(options.unit):
            return [unit]
        raise CaseError(f"unit {options.unit!r} is unknown; name one such as MW, kW or MWh")
    table = series.times.table
    columns = (at for at, name in enumerate(table.names) if folded(name) in _UNIT_COLUMNS)
    cells = sorted({cell for at in columns for cell in table.cells(at)})
    beside = {unit.meaning: unit for cell in cells if (unit := exact_unit(cell))}
    return units_in(series.name) or list(beside.values())


def fit(series: Series, options: SeriesOptions, key: str, period: timedelta | None) -> Fitted:
    """If `key` names no unit, the file's is kept. With no `period`, each row is a period."""
    notes = list(series.notes)
    factor = _factor(series, options, key, notes)
    if options.scale is not None:
        factor *= options.scale
    values = series.values
    starts = series.times.starts
    step = series.times.step
    rows_each = period / step if period and step else 1
    require_at_most(options.periods or int(len(values) / rows_each), MOST_PERIODS, "periods")
    if period and step and period != step:
        values, starts = _resampled(series, options, step, period, notes)
    values = [times(value, factor) for value in values]
    return Fitted(values[: options.periods], starts[: options.periods], notes)


def fit_finely(
    series: Series, options: SeriesOptions, key: str, period: timedelta
) -> tuple[Fitted, float | None]:
    """As `fit`, but rows that are shorter than a period are kept.

    Also gives the minutes of each value, if the rows have times. The starts are the periods'.
    """
    by_period = fit(series, options, key, period)
    step = series.times.step
    if step is None:
        return by_period, None
    if step >= period:
        return by_period, period.total_seconds() / 60
    rows = len(by_period.values) * (period // step)
    fine = fit(series, options.model_copy(update={"periods": rows}), key, step)
    return Fitted(fine.values, by_period.starts, fine.notes), step.total_seconds() / 60


def _factor(series: Series, options: SeriesOptions, key: str, notes: list[str]) -> float:
    units = stated_units(series, options)
    wanted = key_unit(key)[1]
    place = f"column {series.name!r}"
    if wanted is None:
        return 1
    own = f'unit = "{wanted.text.replace("money per ", "EUR/")}"'
    fix = f"say what it is in, as in {own}"
    if not units:
        around = _units_around(series.times.table)
        related = (wanted.measure, "energy" if wanted.measure == "power" else "")
        other = [u.text for u in around if u.measure in related and u.meaning != wanted.meaning]
        if other:
            raise CaseError(
                f"{place} names no unit, but the text around it says {other[0]}; "
                f'say what it is in, with unit = "{other[0]}" or {own}'
            )
        return 1
    bare = options.unit is None and [unit.text.upper() for unit in units] == ["W"]
    if bare and wanted.measure == "power" and max(map(abs, series.values)) < _LEAST_WATTS:
        units = [*units, wanted]
    if len(units) > 1:
        raise CaseError(f"{place} may be in {some_of((u.text for u in units), 3, ' or ')}; {fix}")
    unit = units[0]
    factor = unit.factor
    per = ""
    hourly = series.times.step in (None, HOUR)
    if (unit.measure, wanted.measure) == ("energy", "power"):
        if series.times.step is None:
            raise CaseError(
                f"{place} is in {unit.text}, but no times say how long a row lasts; "
                "set step_minutes, and it is converted to MW"
            )
        factor = factor * (HOUR / series.times.step)
        per = f" per {_minutes(series.times.step)}"
    elif (unit.measure, wanted.measure, factor) == ("ramp", "power", 1) and hourly:
        notes.append(f"{place} is in {unit.text}, which is taken to mean MW")
    elif unit.measure == "share" and wanted.measure != "share" and options.scale is not None:
        notes.append(f"{place} is in {unit.text}, and is only multiplied by scale")
        return 1
    elif unit.measure != wanted.measure:
        raise CaseError(
            f"{place} is in {unit.text}, but {key} is in {wanted.text}; choose another column, "
            f"or {fix}"
        )
    if factor != 1 and options.unit is None and isclose(options.scale or 0, factor):
        raise CaseError(
            f"{place} is converted from {unit.text} already, and scale would do so again; "
            f"leave scale out, or {fix}"
        )
    if factor != 1 or per:
        notes.append(
            f"{place} is converted from {unit.text}{per} to {wanted.text}: times {factor:g}"
        )
    return factor


def _units_around(table: Table) -> list[Unit]:
    """In titles and footnotes, the sheet's name, or a label that every row carries."""
    labels = [str(table.about.get("sheet", ""))]
    for at, cell in enumerate(table.rows[0][1][:_MOST_LABELS]):
        if set(table.cells(at, 50)) == {cell}:
            labels.append(cell)
    # KW is also a calendar week or a power station, and 500 kW a plant's size.
    found = (units_in(label) for label in labels if not re.search(r"\bKW\b(?![)\]])", label))
    named = [units[0] for units in found if len(units) == 1 and units[0].text.upper() != "W"]
    return [*units_in(table.margins), *named]


def _minutes(length: timedelta) -> str:
    return f"{length.total_seconds() / 60:g} minutes"


def _resampled(
    series: Series, options: SeriesOptions, step: timedelta, period: timedelta, notes: list[str]
) -> tuple[list[float], list[datetime]]:
    values = series.values
    starts = series.times.starts
    if max(step, period) % min(step, period):
        raise CaseError(
            f"its rows last {_minutes(step)}, which do not fit periods of {_minutes(period)}; "
            'change market.period_minutes, or set time = "none" to take each row as a period'
        )
    if step > period:
        count = step // period
        notes.append(f"each value lasts {_minutes(step)}, and is held for {count} periods")
        held = [value for value in values for _ in range(count)]
        return held, [start + period * n for start in starts for n in range(count)]
    count = period // step
    late = starts and timedelta(minutes=starts[0].minute, seconds=starts[0].second) % period
    if late and options.start is None:
        raise CaseError(
            f"its first row starts at {starts[0]:%H:%M}, within a period of {_minutes(period)}; "
            "set start, or hour_ending = true if each time ends its interval"
        )
    whole = len(values) - len(values) % count
    if not whole:
        raise CaseError(f"its rows do not fill one period of {_minutes(period)}; add rows")
    notes.append(f"rows of {_minutes(step)} are averaged to periods of {_minutes(period)}")
    if whole < len(values):
        spare = len(values) - whole
        rows = (
            "row fills no period, and is" if spare == 1 else f"{spare} rows fill no period, and are"
        )
        notes.append(f"the last {rows} left out")
    means = [fsum(values[at : at + count]) / count for at in range(0, whole, count)]
    return means, starts[:whole:count]
