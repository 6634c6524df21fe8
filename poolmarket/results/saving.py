"""The folder that `--out` writes. result.json holds everything; the rest is for people."""

import json
import os
import platform
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from hashlib import sha256
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

from poolmarket.cases.case import COLUMN_SUFFIXES, Case
from poolmarket.cases.files import read_text
from poolmarket.cases.outputs import (
    Drafts,
    file_digest,
    replacing,
    require_folder,
    require_replaceable,
    writing,
)
from poolmarket.cases.plain import without_code
from poolmarket.cases.tables import csv_text
from poolmarket.cases.writing import case_text
from poolmarket.market.errors import CaseError, naming
from poolmarket.results import tables
from poolmarket.results.migrations import FORMAT
from poolmarket.results.workbook import is_workbook, require_workbook_path, write_workbook
from poolmarket.settlement.outcome import Outcome

MAIN = "result.json"
RUN_FILES = (
    "case.toml",
    "schedule.csv",
    "state.csv",
    "prices.csv",
    "settlement.csv",
    "payments.csv",
    "flows.csv",
    "owners.csv",
    "benefit.csv",
    "ledger.csv",
    MAIN,
)
_STATE = (
    "stored_mwh",
    "offered_mw",
    "spilled_mw",
    "lower_mwh",
    "stored_m3",
    "lower_m3",
    "flow_m3_per_s",
)
_OTHER_FILES = (".html", ".htm", ".xls", ".xlsm", ".ods")
_LIBRARIES = ("poolmarket", "highspy", "numpy", "scipy", "pandas", "pyomo", "pydantic")


def result_files(case: Case, outcome: Outcome, settings: Mapping[str, Any]) -> dict[str, str]:
    def by_period(columns: Mapping[str, Sequence[float]]) -> str:
        return csv_text(tables.by_period(columns, case.periods, case.timestamps))

    def suffixed(keys: Iterable[str]) -> dict[str, list[float]]:
        return {f"{n}.{key}": row for key in keys for n, row in outcome.quantity(key).items()}

    statement = outcome.statement
    links = {f"{link.name}.flow_mw": outcome.flows[link.name] for link in case.link}
    files = {
        "case.toml": case_text(case),
        "schedule.csv": by_period(outcome.quantity("mw") | suffixed(COLUMN_SUFFIXES) | links),
        "state.csv": by_period(suffixed(_STATE) | outcome.shortages),
        "prices.csv": by_period(tables.price_columns(outcome)),
        "flows.csv": by_period(outcome.flows),
        "owners.csv": csv_text([("owner", "profit"), *statement.profit_by_owner.items()]),
        "settlement.csv": csv_text(tables.settlement_rows(statement)),
        "payments.csv": csv_text(tables.payment_rows(statement)),
        "benefit.csv": csv_text([("kind", "benefit"), *statement.benefit.items()]),
        "ledger.csv": csv_text([("item", "amount"), *statement.ledger_table().items()]),
    }
    if outcome.alternatives:
        files["ranges.csv"] = csv_text([tables.RANGE_KEYS, *tables.ranges(outcome)])
    return sealed(files, _run(case, outcome, settings))


def comparison_files(
    runs: Mapping[str, tuple[Case, Outcome, Mapping[str, Any]]],
    interrupted: bool,
    inner_files: dict[str, str],
) -> dict[str, str]:
    by_kind = tables.benefit_by_kind({label: outcome for label, (_, outcome, _) in runs.items()})
    filled = {kind: {k: v or 0.0 for k, v in row.items()} for kind, row in by_kind.items()}
    content = {
        "interrupted": interrupted,
        "runs": {label: _run(*run) for label, run in runs.items()},
    }
    benefit = csv_text(tables.by_name("kind", filled, list(runs)))
    return sealed(inner_files | {"benefit.csv": benefit}, content)


def _run(case: Case, outcome: Outcome, settings: Mapping[str, Any]) -> dict[str, Any]:
    used = case.market.in_full() | dict(settings)
    return outcome.to_saved() | {"settings": used, "case_data": without_code(case.to_dict())}


def sealed(files: dict[str, str], content: dict[str, Any]) -> dict[str, str]:
    digests = {name: _digest(text.encode()) for name, text in files.items()}
    return files | {MAIN: main_text(digests, content)}


def main_text(digests: dict[str, str], content: dict[str, Any]) -> str:
    """result.json, which is also the folder's manifest: it has each file's digest, and its own."""
    header = {
        "format": FORMAT,
        "versions": {"python": platform.python_version()} | {n: version(n) for n in _LIBRARIES},
        "files": digests,
    }
    saved = header | content
    saved["digest"] = _digest(json.dumps(saved, allow_nan=False).encode())
    return json.dumps(saved) + "\n"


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
        from poolmarket.results.sheets import study_sheets

        listed = {name: [*map(list, rows)] for name, rows in csv_rows.items()}
        write_workbook(Path(folder), study_sheets(study, content.get("notes", ()), listed), inputs)
        return
    files = {name: csv_text(rows) for name, rows in csv_rows.items()} | dict(texts or {})
    save(Path(folder), sealed(files, {"study": study, **content}), inputs)


def require_study_folder(
    folder: str | PathLike[str] | None, names: Iterable[str] = (), inputs: Iterable[Path] = ()
) -> None:
    """Find out now, not after a long study, that these files cannot be saved. None passes."""
    if folder is not None:
        require_writable(Path(folder), (*names, MAIN), inputs)


def save(folder: Path, files: dict[str, str], inputs: Iterable[Path]) -> None:
    with replacing_result(folder, files, inputs) as drafts:
        for name, text in files.items():
            drafts.append(folder / name, text)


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
    for path in (*folder.glob("*"), *folder.glob("*/*")):
        digest = digests.get(path.relative_to(folder).as_posix())
        if digest and path.is_file() and digest == file_digest(path):
            untouched.add(path)
    return untouched
