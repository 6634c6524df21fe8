"""The data in a MATPOWER file. It is a MATLAB function, so anything but plain data is refused.

Readers that pick the tables out by pattern pass over statements that rescale them, as several
published cases have, and would give a wrong network without a word.
"""

import re

from poolmarket.market.base.errors import CaseError

_TEXT = r"'[^'\n]*'|\"[^\"\n]*\""
_IGNORED = re.compile(
    rf"{_TEXT}|^[ \t]*%\{{[ \t]*$(?s:.*?)^[ \t]*%\}}|[%#].*|\.\.\..*\n", re.MULTILINE
)
_STATEMENT = re.compile(
    r"\s*(?:function\b.*|end\b;?|(?P<done>return\b)|mpc\.(?P<field>[\w.]+)\s*=\s*"
    r"(?:\[(?P<table>[^\]]*)\]|\{[^}]*\}|(?P<number>[-+.\deE]+)|'')[ \t]*(?:;|$))",
    re.MULTILINE,
)


def read_fields(text: str) -> dict[str, list[list[float]]]:
    """Each `mpc.FIELD` as rows of numbers; text and cell arrays have no rows."""
    code = _IGNORED.sub(
        lambda found: "''" if found[0][0] in "'\"" else " ", text.replace("\r\n", "\n")
    )
    code = code.rstrip()
    fields = {}
    at = 0
    while at < len(code):
        found = _STATEMENT.match(code, at)
        if found is None:
            statement = code[at:].strip().splitlines()[0]
            raise CaseError(
                f"{statement!r:.70} is code, and a case file never runs code; "
                "load the case in MATPOWER and write it out with savecase"
            )
        if found["done"]:
            break
        if found["field"]:
            fields[found["field"]] = _rows(found["field"], found["table"] or found["number"] or "")
        at = found.end()
    return fields


def read_labels(text: str, field: str) -> list[str]:
    """The texts of a cell array, such as mpc.genfuel; none if it is absent."""
    code = _IGNORED.sub(lambda found: found[0] if found[0][0] in "'\"" else " ", text)
    cells = re.findall(rf"^[ \t]*mpc\.{field}\s*=\s*\{{([^}}]*)\}}", code, re.MULTILINE)
    return [quoted[1:-1] for quoted in re.findall(_TEXT, cells[-1])] if cells else []


def _rows(field: str, body: str) -> list[list[float]]:
    rows: list[list[float]] = []
    for line in re.split(r"[;\n]", body):
        try:
            cells = [float(cell) for cell in line.replace(",", " ").split()]
        except ValueError:
            raise CaseError(
                f"mpc.{field}, row {len(rows) + 1}: {line.strip()!r:.60} is not plain numbers; "
                "write them out"
            ) from None
        if cells:
            rows.append(cells)
    return rows
