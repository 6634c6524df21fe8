"""`poolmarket series`: show what is understood of one column of a file."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from poolmarket import flags
from poolmarket.cli.flag_names import advice_in_flags
from poolmarket.market.base.errors import naming, number

_SHOWN = 4  # rows at each end


def option(value: str, text: str) -> Any:
    return Option(metavar=value, help=text, show_default=False)


@dataclass(frozen=True)
class SeriesFlags:
    """The keys of a series in a case, and the length of its periods."""

    file: Annotated[
        Path, Argument(metavar="FILE", help="A CSV file, or an xlsx, xls or ods workbook.")
    ]
    column: Annotated[str | None, option("NAME", "The column of values.")] = None
    where: Annotated[
        list[str] | None, option("KEY=VALUE", "Only the rows with this value. Repeatable.")
    ] = None
    sheet: Annotated[str | None, option("NAME", "The workbook's sheet.")] = None
    start: Annotated[str | None, option("DAY", "Begin at 2025-03-30 or 2025-03-30T06:00.")] = None
    periods: Annotated[int | None, option("N", "Take this many periods.")] = None
    scale: Annotated[float | None, option("X", "Multiply the values.")] = None
    period_minutes: Annotated[
        int | None, Option(metavar="M", min=1, max=1440, help="Average to periods of this length.")
    ] = None
    unit: Annotated[str | None, option("UNIT", "What the values are in, such as kW.")] = None
    time: Annotated[
        list[str] | None, option("NAME", "A column that gives the time, or none. Repeatable.")
    ] = None
    timezone: Annotated[str | None, option("ZONE", "The clock, such as Europe/London.")] = None
    step_minutes: Annotated[float | None, option("M", "How long a row lasts.")] = None
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="How to read 01/02/2025.")
    ] = None
    hour_ending: Annotated[
        bool | None, Option("--hour-ending/--hour-beginning", help="What a row's time marks.")
    ] = None
    decimal: Annotated[str | None, option("MARK", "The decimal mark: . or ,")] = None
    separator: Annotated[str | None, option("MARK", "What stands between cells.")] = None
    encoding: Annotated[str | None, option("NAME", "Such as cp1252 or shift_jis.")] = None
    header_line: Annotated[int | None, option("N", "The line of the column names.")] = None


def series(reading: SeriesFlags, as_json: flags.Json = False) -> None:
    """Show what is understood of a series in a file."""
    from poolmarket.cases.tables.summary import summary
    from poolmarket.output.terminal import delivery

    keys = {key: value for key, value in asdict(reading).items() if value not in (None, [])}
    period_minutes = keys.pop("period_minutes", None)
    with naming(reading.file):
        understood = summary(keys, period_minutes)
    if as_json:
        delivery.print_json(understood)
    else:
        _show(understood)


def _show(data: dict[str, Any]) -> None:
    from poolmarket.output.terminal import layout
    from poolmarket.output.wording import day_length

    values = data["values"]
    stamps = data["timestamps"]
    step = data["step_minutes"]
    length = day_length(len(values), step) if step else f"{len(values):,} rows, no times"
    layout.say(f"{data['column']!r}: {length}, in {data['unit'] or 'no stated unit'}", "bold")
    form = ("sheet", "encoding", "separator", "decimal", "header_line")
    layout.say("; ".join(f"{k.replace('_', ' ')} {data[k]!r}" for k in form if k in data))
    if data["time"]:
        marks = "end" if data["hour_ending"] else "start"
        layout.say(f"times from {' and '.join(map(repr, data['time']))}, marking each {marks}")
    total = data["sum"]
    figures = {"min": min(values), "mean": total / len(values), "max": max(values), "sum": total}
    layout.say(", ".join(f"{name} {number(value, 3)}" for name, value in figures.items()))
    by_key = {key.name: f"--{key.name.replace('_', '-')}" for key in fields(SeriesFlags)}
    for note in data["notes"]:
        layout.say(f"note: {advice_in_flags(note, by_key)}")
    periods = range(len(values))
    ends = sorted({*periods[:_SHOWN], *periods[-_SHOWN:]})
    rows = [[f"{t + 1:,}", *stamps[t : t + 1], number(values[t])] for t in ends]
    if len(ends) < len(values):
        rows.insert(_SHOWN, ["..."] * len(rows[0]))
    layout.table("Values", ["period", "start", "value"] if stamps else ["period", "value"], rows)


COMMANDS = ((flags.FILES, series),)
