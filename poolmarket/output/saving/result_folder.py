"""The folder that `--out` writes. result.json holds everything; the rest is for people."""

import json
import os
import platform
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from poolmarket.cases.files.inputs import read_text
from poolmarket.cases.files.outputs import (
    Drafts,
    file_digest,
    replacing,
    require_folder,
    require_replaceable,
)
from poolmarket.cases.files.write_errors import writing
from poolmarket.cases.tables import csv_text
from poolmarket.market.base.errors import CaseError, naming
from poolmarket.output.saving.migrations import FORMAT
from poolmarket.output.saving.saved_case import CHANGES
from poolmarket.output.workbook import is_workbook, require_workbook_path, write_workbook

MAIN = "result.json"
NOT_WHOLE = "is not a whole poolmarket result; write it again with --out"

# What a study reads back from: the content of its result.json, and the folder.
Readers: TypeAlias = Mapping[str, Callable[[Any, Path], Any]]
Content = TypeVar("Content", bound=str | Path)  # a file's text, or a file to copy
_OTHER_FILES = (".html", ".htm", ".xls", ".xlsm", ".ods")
_LIBRARIES = ("poolmarket", "highspy", "numpy", "scipy", "pandas", "pyomo", "pydantic")


def sealed(files: Mapping[str, Content], content: dict[str, Any]) -> dict[str, Content | str]:
    digests = {name: _digest(_bytes_of(file)) for name, file in files.items()}
    return {**files, MAIN: main_text(digests, content)}


def _bytes_of(file: str | Path) -> bytes:
    if isinstance(file, str):
        return file.encode()
    with writing(file):
        return file.read_bytes()


def main_text(digests: dict[str, str], content: dict[str, Any]) -> str:
    """result.json, which is also the folder's manifest: it has each file's digest, and its own."""
    header = {
        "format": FORMAT,
        "versions": _versions(),
        "files": digests,
    }
    saved = header | content
    saved["digest"] = _digest(json.dumps(saved, allow_nan=False).encode())
    return json.dumps(saved) + "\n"


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def _digest(content: bytes) -> str:
    return sha256(content).hexdigest()


def save_study(
    folder: str | PathLike[str],
    study: str,
    content: Mapping[str, Any],
    csv_rows: Mapping[str, Iterable[Iterable[object]]],
    inputs: Iterable[Path] = (),
    texts: Mapping[str, str] | None = None,
) -> None:
    """Save a study as a run is saved: `content` in result.json, beside a CSV for each table.

    `csv_rows` is by file name, such as "runs.csv", each with its header first. `content` is plain
    JSON data without `study` or the keys that `sealed` adds. `texts` are further files. A name that
    ends in .xlsx gets a workbook of the tables and of the content's `notes` instead.
    """
    if is_workbook(Path(folder)):
        from poolmarket.output.sheets import study_sheets

        listed = {name: [*map(list, rows)] for name, rows in csv_rows.items()}
        sheets = study_sheets(study, content.get("notes", ()), content.get(CHANGES, ()), listed)
        write_workbook(Path(folder), sheets, inputs)
        return
    files = {name: csv_text(rows) for name, rows in csv_rows.items()} | dict(texts or {})
    save(Path(folder), sealed(files, {"study": study, **content}), inputs)


def require_study_folder(
    folder: str | PathLike[str] | None, names: Iterable[str] = (), inputs: Iterable[Path] = ()
) -> None:
    """Find out now, not after a long study, that these files cannot be saved. None passes."""
    if folder is not None:
        require_writable(Path(folder), (*names, MAIN), inputs)


def save(folder: Path, files: Mapping[str, str | Path], inputs: Iterable[Path]) -> None:
    with replacing_result(folder, files, inputs) as drafts:
        for name, file in files.items():
            drafts.append(folder / name, _bytes_of(file))


def replacing_result(
    folder: Path, names: Iterable[str], inputs: Iterable[Path]
) -> AbstractContextManager[Drafts]:
    """Replace an earlier result, but nothing that the user wrote or has changed since."""
    earlier = _earlier_result(folder)
    paths = [folder / name for name in names]
    return replacing(paths, inputs, earlier.__contains__, earlier, manifest=folder / MAIN)


def require_writable(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse a folder where these files would destroy something."""
    if is_workbook(folder):
        require_workbook_path(folder, inputs)
    else:
        earlier = _earlier_result(folder)
        require_replaceable([folder / name for name in names], inputs, earlier.__contains__)


def _earlier_result(folder: Path) -> set[Path]:
    """The files that are still as poolmarket wrote them, in a folder that can take a result."""
    if folder.suffix.lower() in _OTHER_FILES and not folder.is_dir():
        raise CaseError(
            f"{folder}: a result is saved in a folder or as .xlsx; for a page, use --report"
        )
    with writing(folder):
        require_folder(folder)
        return _untouched_files(folder)


def require_intact(folder: Path) -> Path:
    """The result.json in a folder, or named itself, provided that it is still as it was written."""
    with naming(folder):
        if is_workbook(folder):
            raise CaseError("a workbook does not hold the whole result; save it with --out DIR")
        if not os.path.exists(folder):  # noqa: PTH110 (Path.exists raises on a name too long)
            raise CaseError("no such folder; name one that --out wrote")
    path = folder / MAIN if folder.is_dir() else folder
    with naming(path):
        text = read_text(path)
        try:
            saved = json.loads(text)
            # A later format may be sealed in another way; load_result says what to do about it.
            intact = saved["format"] > FORMAT or _is_intact(saved)
        except (ValueError, LookupError, TypeError, RecursionError):
            intact = False
        if not intact:
            raise CaseError(
                "is not a whole poolmarket result, or has been changed since it was saved; "
                "write it again with --out"
            )
    return path


def _is_intact(saved: dict[str, Any]) -> bool:
    content = {key: value for key, value in saved.items() if key != "digest"}
    return saved["digest"] == _digest(json.dumps(content).encode())


def _untouched_files(folder: Path) -> set[Path]:
    try:
        saved = dict(json.loads((folder / MAIN).read_bytes()))
        if not _is_intact(saved):
            return set()
        digests = dict(saved["files"])
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return set()
    untouched = {folder / MAIN}
    # Only what is really in the folder counts, whatever paths result.json may name.
    for path in (*folder.glob("*"), *folder.glob("*/*"), *folder.glob("*/days/*")):
        digest = digests.get(path.relative_to(folder).as_posix())
        if digest and path.is_file() and digest == file_digest(path):
            untouched.add(path)
    return untouched
