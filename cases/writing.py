"""Write a case as TOML."""

import textwrap
from pathlib import Path
from typing import Any

import tomlkit

from poolmarket.cases.case import FORMAT, Case
from poolmarket.cases.files.inputs import read_text
from poolmarket.cases.files.outputs import write_files
from poolmarket.cases.formats.findings import printable
from poolmarket.cases.plain import without_code
from poolmarket.cases.reading import bundled_path, load
from poolmarket.market.base.errors import CaseError


def case_text(case: Case) -> str:
    """The case as resolved: every value inline, and no file referred to."""
    return toml_text({"format": FORMAT} | without_code(case.to_dict()), {})


def toml_text(data: dict[str, Any], references: dict[str, Any]) -> str:
    """`references` are tables that stand on one line each, after the top-level keys."""
    sections = [""]
    for key, value in data.items():
        if isinstance(value, dict):
            sections.append(f"[{key}]\n{_lines(value)}")
        elif isinstance(value, list) and key not in ("islands", "timestamps"):
            sections += [f"[[{key}]]\n{_lines(table)}" for table in value]
        else:
            sections[0] += _lines({key: value})
    if references:
        sections.insert(1, _lines(references))
    return "\n".join(sections)


def _lines(table: dict[str, Any]) -> str:
    return "".join(f"{key} = {inline(value)}\n" for key, value in table.items())


def inline(value: Any) -> str:
    # tomlkit spells the values. Its own containers take quadratic time on long series.
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {inline(part)}" for key, part in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(inline, value))}]"
    if isinstance(value, float):
        return repr(int(value) if value.is_integer() else float(value))
    return tomlkit.item(value).as_string()


def save_case(case: Case, path: Path) -> None:
    if path.suffix != ".toml":
        raise CaseError(f"{path}: a case is saved as TOML; end the name in .toml")
    if path.exists() and any(file.exists() and path.samefile(file) for file in case.source.files):
        raise CaseError(f"{path} is a file that this case was read from; choose another name")
    data = case.to_dict()
    if without_code(data) != data:
        raise CaseError(
            f"{path}: a file cannot hold your own strategy or pricing rule; "
            "save the case before setting it"
        )
    lines = [f"# - {printable(change)}\n" for change in case.source.changes]
    heading = f"# {printable(Path(case.label).name)}, with these changes:\n" if lines else ""
    write_files({path: heading + "".join(lines) + case_text(case)}, case.source.files)


def new_path(name: str, beside: str = ".toml") -> Path:
    """NAME.toml, which must be free, as must the file with the suffix `beside`."""
    path = Path(name.removesuffix(beside).removesuffix(".toml") + ".toml")
    if path.name == ".toml":
        raise CaseError(f"{name!r} is not a name; write one, as in: poolmarket new mine")
    for file in (path, path.with_suffix(beside)):
        if file.exists():
            raise CaseError(f"{file} already exists; choose another name, or remove it first")
    return path


def write_new_case(name: str, source: str, **reading: Any) -> tuple[Path, list[str]]:
    """Write NAME.toml to edit, and return it with the notes on reading its source.

    A bundled case keeps its comments. Any other begins with those notes.
    """
    path = new_path(name)
    case = load(source, {"name": path.stem}, **reading)
    notes = list(case.source.notes)
    if bundled := bundled_path(source):
        document = tomlkit.parse(read_text(bundled))
        document["name"] = path.stem
        text = tomlkit.dumps(document)
    else:
        text = reading_comments(source, notes) + case_text(case)
    write_files({path: text})
    return path, notes


def reading_comments(source: str, notes: list[str]) -> str:
    if not notes:
        return ""
    lines = [f"Converted from {printable(Path(source).absolute().name)}, with these notes:"]
    for note in notes:
        lines += textwrap.wrap(printable(note), 98, initial_indent="- ", subsequent_indent="  ")
    return "".join(f"# {line}\n" for line in lines) + "\n"
