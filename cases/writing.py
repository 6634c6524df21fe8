"""Write a case as TOML."""

from pathlib import Path
from typing import Any

import tomlkit

from poolmarket.cases.case import FORMAT, Case
from poolmarket.cases.files import read_text, write_files
from poolmarket.cases.plain import without_code
from poolmarket.cases.reading import bundled_path, load
from poolmarket.market.errors import CaseError


def case_text(case: Case) -> str:
    """The case as resolved: every value inline, and no file referred to."""
    data = {"format": FORMAT} | without_code(case.to_dict())
    sections = [""]
    for key, value in data.items():
        if isinstance(value, dict):
            sections.append(f"[{key}]\n{_lines(value)}")
        elif isinstance(value, list) and key != "islands":
            sections += [f"[[{key}]]\n{_lines(table)}" for table in value]
        else:
            sections[0] += _lines({key: value})
    return "\n".join(sections)


def _lines(table: dict[str, Any]) -> str:
    return "".join(f"{key} = {_inline(value)}\n" for key, value in table.items())


def _inline(value: Any) -> str:
    # tomlkit spells the values. Its own containers take quadratic time on long series.
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(part)}" for key, part in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return tomlkit.item(value).as_string()


def write_new_case(name: str, source: str) -> Path:
    """Write NAME.toml to edit. A bundled case keeps its comments."""
    path = Path(name if name.endswith(".toml") else f"{name}.toml")
    if path.name == ".toml":
        raise CaseError(f"{name!r} is not a name; write one, as in: poolmarket new mine")
    if path.exists():
        raise CaseError(f"{path} already exists; choose another name, or remove it first")
    text = case_text(load(source, {"name": path.stem}))
    if bundled := bundled_path(source):
        document = tomlkit.parse(read_text(bundled))
        document["name"] = path.stem
        text = tomlkit.dumps(document)
    write_files({path: text})
    return path
