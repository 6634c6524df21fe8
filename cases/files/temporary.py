"""Temporary files that the next writer clears away if their own was killed.

A writer holds `.poolmarket-TOKEN.lock` and names its files `.poolmarket-TOKEN.N.tmp`. The system
releases the lock when the process ends, so a lock that can be taken marks files that nobody needs.
"""

import itertools
import re
import secrets
import shutil
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from filelock import BaseFileLock

_LOCK_NAME = re.compile(r"\.poolmarket-[0-9a-f]{16}\.lock")


class Temporaries:
    """One writer's temporary files and folders, inside a folder that exists."""

    def __init__(self, folder: Path) -> None:
        remove_abandoned(folder)
        self._numbers = itertools.count()
        # Another writer may clear a new lock away just before it is held. Some file systems have
        # no locks at all: there the files go unguarded, and nobody can clear them away either.
        for attempts_left in (2, 1, 0):
            self._lock_file = folder / f".poolmarket-{secrets.token_hex(8)}.lock"
            self._lock = _try_lock(self._lock_file)
            if (self._lock and self._lock_file.exists()) or not attempts_left:
                break
            self.remove()

    def new_path(self) -> Path:
        return self._lock_file.with_suffix(f".{next(self._numbers)}.tmp")

    def remove(self) -> None:
        _remove(self._lock_file, self._lock)


def remove_abandoned(folder: Path) -> None:
    """Remove what killed writers have left here."""
    with suppress(OSError):
        for path in list(folder.glob(".poolmarket-*.lock")):
            is_ours = _LOCK_NAME.fullmatch(path.name) and not path.is_symlink()
            if is_ours and (lock := _try_lock(path)):
                _remove(path, lock)


def _try_lock(path: Path) -> "BaseFileLock | None":
    from filelock import FileLock

    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except (OSError, NotImplementedError):  # filelock's Timeout is an OSError
        return None
    return lock


def _remove(lock_file: Path, lock: "BaseFileLock | None") -> None:
    """The lock goes last, so that a kill in here leaves the rest to be found again."""
    with suppress(OSError):
        for path in list(lock_file.parent.glob(f"{lock_file.stem}.*.tmp")):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
        lock_file.unlink()  # Windows refuses, and removes it on release
    if lock:
        with suppress(OSError):
            lock.release()
