"""Open a case: a bundled name, a TOML file, or another tool's file, recognised by content."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from poolmarket.cases.case import Case, Source, case_from
from poolmarket.cases.changes.steps import Changes
from poolmarket.cases.files.inputs import parse_toml, read_text
from poolmarket.cases.formats import (
    egret,
    matpower,
    pglib_uc,
    pypsa,
    rts_gmlc,
    ucjl,
    unread,
    vocabulary,
)
from poolmarket.cases.formats.findings import Findings
from poolmarket.cases.formats.pypsa import opening
from poolmarket.cases.formats.pypsa.opening import Network
from poolmarket.cases.formats.rts_gmlc.files import Folder
from poolmarket.cases.references import Resolver
from poolmarket.market.base.errors import CaseError, naming, suggest

_LIBRARY = Path(__file__).parent / "library"


@dataclass
class _Read:
    """A case's keys, the files they came from, notes, and the words of another tool's format."""

    data: dict[str, Any]
    files: list[Path]
    notes: list[str]
    words: vocabulary.Vocabulary | None


def bundled_cases() -> dict[str, str]:
    """The names of the cases that come with poolmarket, each with a line about it."""
    paths = sorted(_LIBRARY.glob("*.toml"), key=lambda path: path.stem)
    return {path.stem: read_text(path).splitlines()[0].lstrip("# ") for path in paths}


def bundled_path(name: str) -> Path | None:
    """A bundled case's file, unless the user has a file of that name."""
    known = name in bundled_cases() and not Path(name).is_file()
    return _LIBRARY / f"{name}.toml" if known else None


def load(
    case: str | PathLike[str] | Network,
    changes: Changes | None = None,
    *,
    day: str | date | None = None,
    days: int = 1,
    full: bool = False,
    ignore_unsupported: bool = False,
) -> Case:
    """Read a bundled case, a file, a folder of RTS-GMLC or PyPSA, or a `pypsa.Network`.

    `changes` are applied before the case is checked. `day` and `days` pick the dates of an
    RTS-GMLC folder, and `full` reads all of it that this release can state. `ignore_unsupported`
    leaves out what another tool's case holds and we cannot model, where it would otherwise be
    refused.
    """
    return read_case(
        case, changes, {}, day=day, days=days, full=full, ignore_unsupported=ignore_unsupported
    )


def read_case(
    case: str | PathLike[str] | Network,
    changes: Changes | None,
    overrides: Mapping[str, Any],
    *,
    day: str | date | None = None,
    days: int = 1,
    full: bool = False,
    ignore_unsupported: bool = False,
) -> Case:
    """As `load`, with `overrides` that come last and are not listed among the case's changes."""
    label = opening.name_of(case) if opening.is_network(case) else str(case)
    findings = Findings()
    with naming(label):
        if opening.is_network(case):
            _refuse_rts_gmlc_options(day, days, full)
            read = _Read(pypsa.convert(case, label, findings), [], [], vocabulary.PYPSA)
        else:
            read = _from_path(label, day, days, full, findings)
        notes = (*read.notes, *findings.notes(ignore_unsupported))
    source = Source(label, tuple(read.files), notes)
    try:
        return case_from(read.data, source, changes, overrides=overrides)
    except CaseError as error:
        # A fault that a change made is in our keys, as the change is.
        is_changed = changes or overrides
        if read.words is None or (is_changed and _fault(read.data, source) != str(error)):
            raise
        fault = str(error).removeprefix(f"{label}: ")
        raise CaseError(f"{label}: {read.words.translate(fault)}") from None


def _fault(data: dict[str, Any], source: Source) -> str | None:
    try:
        case_from(data, source)
    except CaseError as error:
        return str(error)
    return None


def _from_path(
    label: str, day: str | date | None, days: int, full: bool, findings: Findings
) -> _Read:
    path = bundled_path(label) or Path(label)
    if not path.suffix and not _exists(path):
        known = [*bundled_cases(), *(near.name for near in Path().glob("*.toml"))]
        raise CaseError(f"no such file or bundled case; {suggest(label, known)}")
    if opening.is_pypsa_path(path):
        read = _from_pypsa(path, findings)
    elif _exists(path) and path.is_dir():
        return _from_folder(path, day, days, full, findings)
    else:
        read = _from_file(path, findings)
    _refuse_rts_gmlc_options(day, days, full)
    return read


def _refuse_rts_gmlc_options(day: str | date | None, days: int, full: bool) -> None:
    if day is not None or days != 1:
        raise CaseError(
            "--day and --days pick the dates of an RTS-GMLC folder, which this is not; "
            "leave them out"
        )
    if full:
        raise CaseError(
            "--full (in Python, full=True) reads more of an RTS-GMLC folder, which this "
            "is not; leave it out"
        )


def _from_pypsa(path: Path, findings: Findings) -> _Read:
    network = opening.open_network(path, findings)
    data = pypsa.convert(network, path.resolve().name.removesuffix(".nc"), findings)
    return _Read(data, opening.files_of(path), [], vocabulary.PYPSA)


def _from_folder(
    path: Path, day: str | date | None, days: int, full: bool, findings: Findings
) -> _Read:
    if (source := rts_gmlc.source_folder(path)) is None:
        raise unread.folder_refusal(path)
    folder = Folder(source, day, days)
    return _Read(rts_gmlc.convert(folder, findings, full), folder.files, [], vocabulary.RTS_GMLC)


def _from_file(path: Path, findings: Findings) -> _Read:
    resolver = Resolver(path.parent)
    decoding: list[str] = []
    notes: list[str] = []
    words = None
    try:
        text = read_text(path, notes=decoding)
    except CaseError:
        unread.refuse_known_binary(path)
        raise
    name = Path(path.name.removesuffix(".gz")).stem
    if text.lstrip().startswith("{"):
        data, notes, words = _from_json(parse_json(text), name, findings)
    elif matpower.recognises(text):
        data, notes = matpower.convert(text, name)
        words = vocabulary.MATPOWER
    else:
        try:
            stated = parse_toml(text)
        except CaseError:
            unread.refuse_known_text(path, text)
            raise
        data = resolver.expand(stated, Case)
        resolver.note_unread_sheets(data, Case)
    files = [path.absolute(), *resolver.files]
    return _Read(data, files, [*decoding, *notes, *resolver.notes], words)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False


def parse_json(text: str) -> Any:
    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table = dict(pairs)
        if len(table) < len(pairs):
            twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise CaseError(f"the name or key {twice!r} is used twice; rename or remove one")
        return table

    try:
        return json.loads(text, object_pairs_hook=no_repeats)
    except (ValueError, RecursionError) as error:
        raise CaseError(f"is not valid JSON: {error}; correct that line") from None


def _from_json(
    data: dict[str, Any], name: str, findings: Findings
) -> tuple[dict[str, Any], list[str], vocabulary.Vocabulary]:
    if pglib_uc.recognises(data):
        return *pglib_uc.convert(data, name), vocabulary.PGLIB_UC
    for reader, words in [(egret, vocabulary.EGRET), (ucjl, vocabulary.UCJL)]:
        if reader.recognises(data):
            return reader.convert(data, name, findings), [], words
    raise unread.json_refusal(data)
