"""Finished work, kept under fingerprints as soon as it is done, so that a study can resume.

A study opens its folder's store, and does only the work that it does not find there:

    with store.opened(out, "sweep") as finished:
        if finished.get(key) is None:
            finished.keep(key, run())

A key is made by fingerprint.py, and work is a dict of plain JSON data. Small pieces are
lines of one file, so that there can be very many. Large ones are files, which a result can name.
"""

import gzip
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from poolmarket.cases.files.inputs import read_bytes
from poolmarket.cases.files.outputs import write_files
from poolmarket.cases.files.write_errors import writing
from poolmarket.market.base.errors import CaseError

Work: TypeAlias = dict[str, Any]

JOURNAL = "finished.jsonl"
_LOCK = ".poolmarket.lock"
_SUFFIX = ".json.gz"
# Folders already written are known by these very words, so they stay for every study.
_HEADER = b'{"poolmarket": "the finished runs of a sweep", "format": 1}\n'
_LINE_KEY = re.compile(rb'\["([\w-]+)", ')


class Store:
    """Work stays on disk until it is asked for. This base, for a study with no folder, has none."""

    def keys(self) -> set[str]:
        return set()

    def get(self, key: str) -> Work | None:
        """None if it is not there, or was damaged."""
        return None

    def keep(self, key: str, work: Work) -> None:
        pass


@contextmanager
def opened(folder: Path | None, study: str, files_in: str | None = None) -> Iterator[Store]:
    """The folder's store, for this study alone. `files_in` names a subfolder for large work."""
    if folder is None:
        yield Store()
        return
    with _locked(folder, study):
        if files_in is not None:
            yield _Files(folder.absolute() / files_in)
            return
        with writing(folder / JOURNAL):
            file = (folder / JOURNAL).open("a+b")
        try:
            yield _Lines(file)
        finally:
            with suppress(OSError):  # a full disk has been reported already
                file.close()


@contextmanager
def _locked(folder: Path, study: str) -> Iterator[None]:
    """The lock ends with the process that holds it."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise CaseError(
                f"another {study} is writing to {folder}; wait for it, or choose another folder"
            ) from None
    try:
        yield
    finally:
        lock.release()


class _Lines(Store):
    """A line for each piece, only ever appended. One that a kill has torn is passed over."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._path = Path(file.name)
        self._offsets: dict[str, int] = {}
        with writing(self._path):
            self._make_ready()
            offset = file.seek(len(_HEADER))
            for line in file:
                if found := _LINE_KEY.match(line):
                    self._offsets[found[1].decode()] = offset
                offset += len(line)

    def _make_ready(self) -> None:
        """Begin the file, or end the line that a kill has left open."""
        file = self._file
        file.seek(0)
        start = file.read(len(_HEADER))
        if not _HEADER.startswith(start):
            raise CaseError(
                f"{self._path} was not written by poolmarket; move it or choose another folder"
            )
        file.write(_HEADER[len(start) :])
        file.seek(-1, os.SEEK_END)
        if file.read(1) != b"\n":
            file.write(b"\n")
        file.flush()

    def keys(self) -> set[str]:
        return set(self._offsets)

    def get(self, key: str) -> Work | None:
        if key not in self._offsets:
            return None
        self._file.seek(self._offsets[key])
        try:
            _, work = json.loads(self._file.readline())
            return dict(work)
        except (ValueError, TypeError):
            return None

    def keep(self, key: str, work: Work) -> None:
        with writing(self._path):
            self._offsets[key] = self._file.seek(0, os.SEEK_END)
            self._file.write(json.dumps([key, work]).encode() + b"\n")
            self._file.flush()


class _Files(Store):
    """A gzipped file for each piece."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def keys(self) -> set[str]:
        return {file.name.removesuffix(_SUFFIX) for file in self._folder.glob(f"*{_SUFFIX}")}

    def get(self, key: str) -> Work | None:
        return read_file(file_of(self._folder, key))

    def keep(self, key: str, work: Work) -> None:
        content = gzip.compress(json.dumps(work, allow_nan=False).encode(), 6, mtime=0)
        write_files({file_of(self._folder, key): content})


def file_of(folder: Path, key: str) -> Path:
    return folder / f"{key}{_SUFFIX}"


def read_file(file: Path) -> Work | None:
    """None if it is not there, or fails gzip's checksum. Reading needs no lock."""
    if not file.exists():
        return None
    try:
        return dict(json.loads(read_bytes(file)))
    except (CaseError, ValueError, TypeError):
        return None
