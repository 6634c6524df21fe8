"""Which key each column of a table gives, and in what unit."""

import re
from collections import Counter
from difflib import get_close_matches
from functools import cache
from json import dumps
from typing import Any, NamedTuple

from poolmarket.agents.strategies import KINDS
from poolmarket.cases.tables.options import RecordOptions, SeriesOptions
from poolmarket.cases.tables.table import (
    Table,
    in_brackets,
    is_filler,
    matching,
    without_brackets,
    words_of,
)
from poolmarket.cases.tables.units import HEAT_RATE, Unit, exact_unit, key_unit, units_in
from poolmarket.market.base.by_product import BY_PRODUCT
from poolmarket.market.base.errors import CaseError, naming, some_of, suggest
from poolmarket.market.base.input_messages import meant_key, record_type

_OTHERS = "others"
_MOST_LISTED = 100
_ENDS_IN_UNIT = re.compile(
    rf"(.+?)[ _]+({HEAT_RATE}|[kgt]wh?(?:.per.hour|/\w+)?|mw/\w+|h)", re.IGNORECASE
)
_PER_FUEL = re.compile(r"(?:[€$£]|[A-Z]{3}) ?(?:/|per) ?(?:MMBtu|GJ)", re.IGNORECASE)
_UNBRACKETED = re.compile(r"[ _](minutes|days|[km](?:[€$£]|EUR|USD|GBP))$", re.IGNORECASE)
_USUAL_HEADERS = {  # beside those that `meant_key` knows
    "name": "unit unitname unitid plant plantname generator generatorname station id",
    "plant": "unit unitname unitid plantname generator generatorname station name",
    "start": "from begin startdate starttime outagestart",
    "end": "to until enddate endtime outageend",
    "fuel": "fueltype primaryfuel",
    "heat_rate": "hr",
    "variable_cost": "vom varom variableom",
    "co2_t_per_mwh": "co2 co2rate emissionrate",
    "co2_t": "co2 co2rate emissionfactor",
}
_WHAT_IS_LEFT = ("available", "availablecapacity", "remaining", "remainingcapacity")


class Column(NamedTuple):
    at: int
    key: str
    factor: float  # to the key's unit


def wanted_headers(cells: list[str], options: RecordOptions, schema: Any) -> int:
    """How many of a row's cells would be understood as headers."""
    cells = cells[:200]
    mapped = sum(bool(matching(header, cells)) for _, header in options.columns)
    return mapped + len({_key(cell, schema) for cell in cells} - {None})


def read_columns(
    table: Table, options: RecordOptions, schema: Any, notes: list[str], *, python: bool
) -> list[Column]:
    """The columns to read. With `python`, a message spells its fix as a dict."""
    with naming("columns"):
        mapped = [(table.find(header), _own_key(key, schema)) for key, header in options.columns]
    columns = [
        Column(at, key, _mapped_factor(table.names[at], key, schema, notes)) for at, key in mapped
    ]
    skipped = {table.find(name) for name in options.ignore if name != _OTHERS}
    skipped |= {table.find(name) for name, _ in options.where if not _key(name, schema)}
    skipped |= {at for at, _ in mapped}
    unknown = []
    for at, name in enumerate(table.names):
        if at in skipped or (not name and is_filler(table.cells(at))):
            continue
        if (found := _key(name, schema)) is None:
            unknown.append(name[:80] or f"#{at + 1}")
        elif found[0] in (key for _, key in mapped):
            notes.append(f"column {name!r} is left out, as columns takes {found[0]} from another")
        else:
            columns.append(Column(at, found[0], _factor(name, *found, schema, notes)))
    if unknown:
        guesses = _guesses(unknown[:_MOST_LISTED], schema, {column.key for column in columns})
        if _OTHERS not in options.ignore:
            raise CaseError(_unknown_message(unknown, guesses, options, schema, python))
        listed = (f"{n!r} (perhaps {guesses[n]})" if n in guesses else repr(n) for n in unknown)
        notes.append(f"these columns are left out: {some_of(listed, _MOST_LISTED)}")
    return sorted(columns)


def _squashed(name: str) -> str:
    return words_of(name).replace(" ", "")


@cache
def _spellings(schema: Any) -> tuple[dict[str, str], dict[str, str]]:
    """Two lookups of a key: by its letters (maxmw), and also by those without its unit (max)."""
    keys = list(schema.model_fields)
    for outer in schema.model_fields:
        inner = getattr(record_type(schema, outer), "model_fields", ())
        if outer == "strategy":
            inner = ["kind", *(key for kind in KINDS.values() for key in kind.model_fields)]
        keys += [f"{outer}.{key}" for key in inner]
    whole = {_squashed(key): key for key in reversed(keys)}
    return whole, {_squashed(key_unit(key)[0]): key for key in reversed(keys)} | whole


def _key(name: str, schema: Any) -> tuple[str, str] | None:
    """The key that a header names, and the unit that it adds."""
    whole, stems = _spellings(schema)
    if len(name) > 100:
        return None
    outer, _, option = name.partition(".")
    if outer in schema.model_fields and option in SeriesOptions.model_fields:  # max_mw.file
        return name, ""
    if outer in schema.model_fields and outer in BY_PRODUCT and option:  # reserve_price.spinning
        return name, ""
    if _squashed(name) in whole and not re.search(r"[%€$£¥]", name):
        return whole[_squashed(name)], ""
    stem = without_brackets(name)
    unit = in_brackets(name)
    if not unit and (found := _ENDS_IN_UNIT.fullmatch(name)):
        stem, unit = found[1], found[2]
    stem = _squashed(stem)
    return (stems[stem], unit) if unit and stem and stem in stems else None


def _own_key(key: str, schema: Any) -> str:
    found = _key(key, schema)
    if found is None or found[1]:
        raise CaseError(
            f"{key!r:.80} is no key; {_hint(key[:80], schema)} "
            '(the key comes first, as in max_mw = "Pmax")'
        )
    return found[0]


def _factor(name: str, key: str, text: str, schema: Any, notes: list[str]) -> float:
    """For a header that names its key, and may add a unit in `text`."""
    unit = exact_unit(text)
    is_remark = key_unit(key)[1] is None and unit is None and not re.search(r"\d", text)
    if not text or is_remark or _is_fuel_price(key, text, schema):
        return 1
    return _converted(name, key, text, unit, notes)


def _mapped_factor(name: str, key: str, schema: Any, notes: list[str]) -> float:
    """For a header in the user's own words, whose unit may stand anywhere."""
    wanted = key_unit(key)[1]
    text = in_brackets(name)
    if wanted is None or _is_fuel_price(key, text, schema):
        return 1
    if not text and (last := _UNBRACKETED.search(name)):
        text = last[1]
    exact = exact_unit(text)
    units = [exact] if exact else units_in(name)
    if len(units) > 1:
        raise CaseError(
            f"column {name!r} may be in {some_of((u.text for u in units), 3, ' or ')}; "
            f"convert it to {wanted.text}, and name it {key}"
        )
    if units:
        return _converted(name, key, units[0].text, units[0], notes)
    if text:
        own = "money per unit of fuel" if _prices_fuel(key, schema) else wanted.text
        notes.append(f"column {name!r} is taken to be in {own}: {text!r} is no known unit")
    return 1


def _prices_fuel(key: str, schema: Any) -> bool:
    return key == "price" and "co2_t" in schema.model_fields


def _is_fuel_price(key: str, text: str, schema: Any) -> bool:
    return _prices_fuel(key, schema) and bool(_PER_FUEL.fullmatch(text))


def _converted(name: str, key: str, text: str, unit: Unit | None, notes: list[str]) -> float:
    wanted = key_unit(key)[1]
    if unit and key == "co2_t" and unit.measure == "co2 of output":  # fuel may be counted in MWh
        unit = unit._replace(measure="co2 of fuel")
    if unit is None or wanted is None or unit.measure != wanted.measure:
        own = f"in {wanted.text}" if wanted else "not"
        raise CaseError(
            f"column {name!r} is in {text}, but {key} is {own}; convert it, and name it {key}"
        )
    if unit.factor != 1:
        target = wanted.text
        if unit.measure == "heat rate":
            fuel = "MMBtu" if "btu" in text.casefold() else "GJ"
            target = f"{fuel}/MWh, so fuels must be priced by the {fuel}"
        notes.append(f"column {name!r} is converted to {target}: times {unit.factor:g}")
    return unit.factor


def _guess(header: str, schema: Any) -> str | None:
    """The key that a header plainly stands for: a usual word for it, or a slip of the pen."""
    stem = without_brackets(header)
    with_unit = _ENDS_IN_UNIT.fullmatch(stem) or re.fullmatch(r"(.+?)[ _]+mwh?", stem, re.I)
    for word in (stem, with_unit[1]) if with_unit else (stem,):
        for key, usual in _USUAL_HEADERS.items():
            if key in schema.model_fields and _squashed(word) in usual.split():
                return key
        if "plant" in schema.model_fields:  # an outage's MW or capacity may be what is lost
            if _squashed(word) in _WHAT_IS_LEFT:
                return "max_mw"
        elif meant := meant_key(word, schema):
            return meant
    whole = _spellings(schema)[0]
    near = get_close_matches(_squashed(stem), whole, n=1, cutoff=0.8)
    return whole[near[0]] if near else None


def _guesses(headers: list[str], schema: Any, given: set[str]) -> dict[str, str]:
    """By header. A key that is given already, or that two headers may mean, is no plain guess."""
    guesses = {header: key for header in headers if (key := _guess(header, schema))}
    counts = Counter(guesses.values())
    return {h: key for h, key in guesses.items() if counts[key] == 1 and key not in given}


def _hint(name: str, schema: Any) -> str:
    if meant := _guess(name, schema):
        return f"did you mean {meant}?"
    return suggest(name, _spellings(schema)[0].values() if "." in name else schema.model_fields)


def _unknown_message(
    unknown: list[str], guesses: dict[str, str], options: RecordOptions, schema: Any, python: bool
) -> str:
    if len(unknown) == 1:
        fault = f"unknown column {unknown[0]!r}; {_hint(unknown[0], schema)}"
    else:
        fault = f"unknown columns {some_of(map(repr, unknown), _MOST_LISTED)}"
    if not fault.endswith("?"):
        fault += "."

    def pair(key: str, value: str) -> str:
        if python:
            return f'"{key}": {value}'
        return f"{key if key.isidentifier() else _quoted(key)} = {value}"

    pairs = [*options.columns, *((key, header) for header, key in guesses.items())]
    mapping = ", ".join(pair(key, _quoted(header)) for key, header in pairs)
    line = [pair("columns", f"{{ {mapping} }}" if mapping else "{}")]
    if rest := [name for name in unknown if name not in guesses]:
        left_out = [*options.ignore, *rest] if len(rest) <= 10 else [*options.ignore, _OTHERS]
        line.append(pair("ignore", _quoted(left_out)))
    advice = "Check these guesses" if guesses else 'Map any that you need, as KEY = "header"'
    return f"{fault} {advice}, and paste this beside file:\n{', '.join(line)}"


def _quoted(value: str | list[str]) -> str:
    return dumps(value, ensure_ascii=False)
