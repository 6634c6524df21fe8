"""The file in which each run is kept as soon as it is finished."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from poolmarket.cases.outputs import writing
from poolmarket.market.errors import CaseError

NAME = "finished.jsonl"
_HEADER = b'{"poolmarket": "the finished runs of a sweep", "format": 1}\n'


class Journal:
    """A line for each run, only ever appended. Without a file it keeps nothing."""

    def __init__(self, file: BinaryIO | None = None) -> None:
        self._file = file

    def finished(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each run under its fingerprint. A line torn by a kill is passed over."""
        if self._file:
            self._file.seek(len(_HEADER))
            for line in self._file:
                with suppress(ValueError, TypeError):
                    fingerprint, outcome = json.loads(line)
                    yield str(fingerprint), dict(outcome)

    def keep(self, fingerprint: str, outcome: dict[str, Any]) -> None:
        if self._file:
            with writing(Path(self._file.name)):
                self._file.write(json.dumps([fingerprint, outcome]).encode() + b"\n")
                self._file.flush()


@contextmanager
def opened(folder: Path | None) -> Iterator[Journal]:
    """The folder's journal, for this sweep alone. The lock ends with the process that holds it."""
    if folder is None:
        yield Journal()
        return
    from filelock import FileLock, Timeout

    lock = FileLock(folder / ".poolmarket-sweep.lock")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise CaseError(
                f"another sweep is writing to {folder}; wait for it, or choose another folder"
            ) from None
    try:
        with writing(folder / NAME):
            file = _ready_to_append(folder / NAME)
        try:
            yield Journal(file)
        finally:
            with suppress(OSError):  # a full disk has been reported by keep
                file.close()
    finally:
        lock.release()


def _ready_to_append(path: Path) -> BinaryIO:
    file = path.open("a+b")
    file.seek(0)
    start = file.read(len(_HEADER))
    if not _HEADER.startswith(start):
        file.close()
        raise CaseError(f"{path} was not written by poolmarket; move it or choose another folder")
    file.write(_HEADER[len(start) :])
    file.seek(-1, 2)
    if file.read(1) != b"\n":
        file.write(b"\n")
    file.flush()
    return file
