"""Remake the parts of the manual that come from the code: python docs/make_reference.py

A page asks for a part with a pair of comments, and what stands between them is replaced:

    <!-- made from the code: thermal.cost -->
    <!-- end -->

The parts are a table of keys for each record that a case can state, and the Python API. A key's
description is the string under its declaration. Everything is found from the names that
`poolmarket` exports, so its modules are free to move.
"""

import ast
import inspect
import json
import math
import re
import textwrap
from collections.abc import Iterator
from datetime import datetime
from functools import cache, cached_property
from itertools import pairwise
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import poolmarket as pm

DOCS = Path(__file__).parent
MADE = re.compile(r"(<!-- made from the code: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
PLAIN_TYPES = {
    float: "number",
    int: "whole number",
    bool: "true or false",
    datetime: "day or time",
    tuple[float, ...]: "list of numbers",
    tuple[tuple[str, str], ...]: "table",
    pm.Strategy: "text or table",
}
# A power curve either requires these keys or refuses them, so their defaults never apply.
UNUSED_DEFAULTS = ("rated_mw", "power_coefficient")
# The members of a record that a script has a use for. The rest serve the clearing and settlement.
FOR_SCRIPTS = (
    "company",
    "hourly_cost",
    "marked_up",
    "offer",
    "outcomes_mw",
    "probabilities",
    "replace",
    "start_cost_after",
    "stated",
)


def common_base(first: type, second: type) -> type:
    return next(base for base in first.__mro__ if issubclass(second, base))


Record = common_base(pm.Case, pm.Market)
Asset = common_base(pm.Load, pm.Thermal)


# Finding the records


def choices_in(annotation) -> list:
    """The types that an annotation allows, without their validators and without None."""
    if get_origin(annotation) is Annotated:
        return choices_in(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [choice for part in get_args(annotation) for choice in choices_in(part)]
    return [] if annotation is NoneType else [annotation]


def is_record(thing) -> bool:
    return inspect.isclass(thing) and issubclass(thing, Record)


def record_in(annotation) -> type | None:
    """The record of a key that holds a table, or a list of tables."""
    first = choices_in(annotation)[0]
    if get_origin(first) is tuple:
        first = get_args(first)[0]
    return first if is_record(first) else None


def nested_records(record: type, prefix: str = "") -> Iterator[tuple[str, type]]:
    for key, field in record.model_fields.items():
        if inner := record_in(field.annotation):
            yield prefix + key, inner
            yield from nested_records(inner, f"{prefix}{key}.")
        # [reserve] is one table, and [[reserve]] a list of others.
        for other in choices_in(field.annotation)[1:] if inner else ():
            if listed := record_in(other):
                yield f"{prefix}{key}.listed", listed
                yield from nested_records(listed, f"{prefix}{key}.")


def subclasses(base: type) -> Iterator[type]:
    for child in base.__subclasses__():
        if child.__module__.startswith("poolmarket."):
            yield child
            yield from subclasses(child)


def kind_of(strategy: type) -> str:
    """What a case calls a strategy: SelfSchedule is "self-schedule"."""
    return re.sub(r"(?<=.)([A-Z])", r"-\1", strategy.__name__).lower()


@cache
def case_records() -> dict[str, type]:
    """Every record with keys that a case can state, under the first path that leads to it."""
    found = {"case": pm.Case, "participant": Asset}
    for path, record in nested_records(pm.Case):
        if record not in found.values():
            found[path] = record
    # No annotation leads to the rest: `kind` picks a strategy, and files are read beforehand.
    by_name = {record.__name__: record for record in subclasses(Record)}
    for record in by_name.values():
        if hasattr(record, "offers") and record.model_fields:
            found[f"strategy.{kind_of(record)}"] = record
    found["file"] = by_name["TableOptions"]
    found["file.series"] = by_name["SeriesOptions"]
    found["file.records"] = by_name["RecordOptions"]
    return found


# Tables of keys


@cache
def class_source(cls: type) -> ast.ClassDef:
    return ast.parse(inspect.getsource(cls)).body[0]


@cache
def own_descriptions(cls: type) -> dict[str, str]:
    """The strings that stand under the keys which this class itself declares."""
    found = {}
    for declaration, below in pairwise(class_source(cls).body):
        is_text = isinstance(below, ast.Expr) and isinstance(below.value, ast.Constant)
        if isinstance(declaration, ast.AnnAssign) and is_text:
            found[declaration.target.id] = " ".join(below.value.value.split())
    return found


def our_bases(cls: type) -> list[type]:
    return [base for base in cls.__mro__ if base.__module__.startswith("poolmarket.")]


def description(cls: type, key: str) -> str:
    """That of the nearest class which describes the key; empty if none does."""
    for base in our_bases(cls):
        if key in own_descriptions(base):
            return own_descriptions(base)[key]
    return ""


def as_toml(value) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(as_toml(item) for item in value)}]"
    if isinstance(value, Record):
        return "{ " + ", ".join(f"{key} = {as_toml(part)}" for key, part in value) + " }"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)


def takes(annotation) -> str:
    choices = choices_in(annotation)
    first = choices[0]
    if getattr(choices[-1], "__name__", "") == "ByProduct":
        return f"{'series' if tuple[float, ...] in choices else 'number'}, or table by product"
    if float in choices and tuple[float, ...] in choices:
        return "series"
    if bool in choices and tuple[float, ...] in choices:
        return "true or false, or a series of them"
    if choices == [int, str]:
        return "period, date or time"
    if get_origin(first) is dict and choices_in(get_args(first)[1]) == [float]:
        return "table of numbers"
    if get_origin(first) is Literal and get_origin(choices[-1]) is tuple:
        return f"{takes(first)}, or list of text"
    if get_origin(first) is Literal:
        return " or ".join(f"`{as_toml(word)}`" for word in get_args(first))
    if first in PLAIN_TYPES:
        return PLAIN_TYPES[first]
    if record_in(annotation) and float in choices:
        return "number, or list of tables"
    if record_in(annotation):
        return "list of tables" if get_origin(first) is tuple else "table"
    return "list of text" if get_origin(first) is tuple else "text"


def default(key: str, field) -> str:
    """Empty where leaving the key out is no value of its own; its description then explains."""
    value = field.default
    if field.is_required():
        return "required"
    if hasattr(value, "offers"):
        return f'`"{kind_of(type(value))}"`'
    if isinstance(value, Record) or value in (None, (), math.inf) or key in UNUSED_DEFAULTS:
        return ""
    return f"`{as_toml(value)}`"


def as_markdown(text: str) -> str:
    """Outside code, a docstring's stars are multiplication and not emphasis."""
    parts = text.split("`")
    parts[::2] = [part.replace("*", r"\*") for part in parts[::2]]
    return "`".join(parts)


def key_rows(record: type) -> list[str]:
    rows = []
    for key, field in record.model_fields.items():
        meaning = as_markdown(description(record, key)).replace("|", r"\|")
        rows.append(f"| `{key}` | {takes(field.annotation)} | {default(key, field)} | {meaning} |")
    return rows


def table_of(rows: list[str]) -> str:
    return "\n".join(["| Key | Takes | Default | Meaning |", "|---|---|---|---|", *rows])


def key_table(record: type) -> str:
    """Its keys, less those that it shares with a record which has a table of its own."""
    parents = [base for base in record.__mro__[1:] if base in case_records().values()]
    shared = {row for parent in parents for row in key_rows(parent)}
    return table_of([row for row in key_rows(record) if row not in shared])


def offer_keys(offer: type) -> str:
    """It only names the keys that the case reference describes in the same words."""
    in_a_case = {row for record in case_records().values() for row in key_rows(record)}
    rows = dict(zip(offer.model_fields, key_rows(offer), strict=True))
    same = ", ".join(f"`{key}`" for key, row in rows.items() if row in in_a_case)
    text = textwrap.fill(f"These keys are as in the [case reference](case.md): {same}.", 100)
    own = [row for row in rows.values() if row not in in_a_case]
    return f"{text}\n\n{table_of(own)}" if own else text


# The Python API


def members(cls: type) -> dict[str, object]:
    """Its public methods and properties by name, less those of pydantic and of Python."""
    found = {}
    for name in sorted({name for base in our_bases(cls) for name in vars(base)}):
        member = inspect.getattr_static(cls, name)
        is_code = inspect.isroutine(member) or isinstance(member, property | cached_property)
        if is_code and not name.startswith(("_", "model_")):
            found[name] = getattr(cls, name)
    return found


def listed_members(cls: type) -> dict[str, object]:
    """Those that the manual shows."""
    found = members(cls)
    if is_record(cls) and cls is not pm.Case:
        return {name: member for name, member in found.items() if name in FOR_SCRIPTS}
    return {name: member for name, member in found.items() if name != "from_saved"}


def docstring(thing) -> str:
    """A method may inherit its docstring. A class must have one written in its own source."""
    if inspect.isclass(thing):
        return ast.get_docstring(class_source(thing)) or ""
    return inspect.getdoc(thing) or ""


def call(name: str, function) -> str:
    """How it is called. Annotations are left out: their text varies with libraries' versions."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def function_entry(name: str, function) -> str:
    shown = call(f"pm.{name}", function)
    if len(shown) > 88:
        opening, _, parameters = shown.removesuffix(")").partition("(")
        shown = f"{opening}(\n    " + parameters.replace(", ", ",\n    ") + ",\n)"
    parts = [f"### `pm.{name}`", f"```text\n{shown}\n```", as_markdown(docstring(function))]
    returned = inspect.signature(function).return_annotation
    returned = getattr(returned, "__name__", returned)
    if returned in pm.__all__:
        parts.append(f"Returns a [`{returned}`](#pm{returned.lower()}).")
    return "\n\n".join(parts)


def member_table(shown: dict[str, object]) -> str:
    rows = ["| Member | Description |", "|---|---|"]
    for name, member in shown.items():
        is_property = isinstance(member, property | cached_property)
        label = name if is_property else call(name, member)
        text = as_markdown(" ".join(docstring(member).split())).replace("|", r"\|")
        rows.append(f"| `{label}` | {text} |")
    return "\n".join(rows)


def class_entry(name: str, cls: type) -> str:
    parts = [f"### `pm.{name}`", as_markdown(docstring(cls))]
    shown = listed_members(cls)
    if cls in case_records().values():
        parts.append("Its keys are in the [case reference](case.md).")
    elif is_record(cls):
        parts.append(offer_keys(cls))
    elif fields := own_descriptions(cls):
        rows = [f"| `{key}` | {as_markdown(text)} |" for key, text in fields.items()]
        parts.append("\n".join(["| Field | Description |", "|---|---|", *rows]))
    if is_record(cls):
        shown = {key: member for key, member in shown.items() if key not in members(Record)}
    if shown:
        parts.append(member_table(shown))
    return "\n\n".join(parts)


def api_group(thing) -> str:
    if not inspect.isclass(thing):
        return "functions"
    if issubclass(thing, Exception):
        return "errors"
    if thing in case_records().values():
        return "case"
    return "results" if hasattr(thing, "save") else "extending"


# The pages


@cache
def made_parts() -> dict[str, str]:
    """Every part that a page can ask for, by its label."""
    parts = {label: key_table(record) for label, record in case_records().items()}
    parts["api.record"] = member_table(listed_members(Record))
    groups: dict[str, list[str]] = {}
    for name in sorted(pm.__all__):
        thing = getattr(pm, name)
        entry = class_entry(name, thing) if inspect.isclass(thing) else function_entry(name, thing)
        groups.setdefault(f"api.{api_group(thing)}", []).append(entry)
    return parts | {label: "\n\n".join(entries) for label, entries in groups.items()}


def remade(text: str) -> str:
    """A page with each of its made parts up to date."""

    def fill(found: re.Match[str]) -> str:
        opening, label, closing = found.groups()
        if label not in made_parts():
            raise SystemExit(f"a page asks for {label!r}; use one of {', '.join(made_parts())}")
        return f"{opening}\n{made_parts()[label]}\n\n{closing}"

    return MADE.sub(fill, text)


def main() -> None:
    for page in sorted(DOCS.rglob("*.md")):
        before = page.read_text("utf-8")
        if (after := remade(before)) != before:
            page.write_text(after, "utf-8", newline="\n")
            print(f"Remade {page}")


if __name__ == "__main__":
    main()
