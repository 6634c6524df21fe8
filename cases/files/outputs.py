"""The one way to write an output: check its place, write a draft beside it, and move that in.

After a kill or a full disk at any point, the same command can be run again.
"""

import hashlib
import os
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from poolmarket.market.base.errors import CaseError

# Whether a file is still as poolmarket wrote it, by a seal in it or a manifest beside it.
IsUntouched: TypeAlias = Callable[[Path], bool]


class Drafts:
    """A hidden file beside each place. Written piece by piece, it need never be whole in memory."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._drafts = {path: path.with_name(f".{secrets.token_hex(8)}.tmp") for path in paths}

    def append(self, path: Path, content: str | bytes) -> None:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with self._drafts[path].open("ab") as file:
                file.write(content.encode() if isinstance(content, str) else content)

    def digest(self, path: Path) -> str:
        with writing(path):
            return file_digest(self._drafts[path])

    def _sync(self) -> None:
        for path, draft in self._drafts.items():
            with writing(path), draft.open("r+b") as file:
                os.fsync(file.fileno())

    def _move_in(self, first: Path | None) -> None:
        for path in sorted(self._drafts, key=lambda path: path != first):
            with writing(path):
                self._drafts[path].replace(path)

    def _discard(self) -> None:
        for draft in self._drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def replacing(
    paths: Sequence[Path],
    inputs: Iterable[Path] = (),
    is_untouched: IsUntouched | None = None,
    earlier: Iterable[Path] = (),
    manifest: Path | None = None,
) -> Iterator[Drafts]:
    """Drafts to fill, which take their places if the block ends without an error.

    Without `is_untouched`, any file but an input is replaced. `earlier` are the files of the output
    that this one supersedes, and `manifest` is the path that vouches for the others. The earlier
    files go, the manifest is replaced, and then the new files come: so at any moment the manifest
    that is there vouches for every file that is there.
    """
    inputs = list(inputs)
    if is_untouched is None:
        require_not_input(paths, inputs)
    else:
        require_replaceable(paths, inputs, is_untouched)
    drafts, new = Drafts(paths), set(paths)
    try:
        yield drafts
        drafts._sync()
        for path in earlier:
            if path not in new:
                _remove_stale(path, inputs)
            elif path != manifest:
                with writing(path):
                    path.unlink(missing_ok=True)
        drafts._move_in(first=manifest)
    finally:
        drafts._discard()


def write_files(
    contents: Mapping[Path, str | bytes],
    inputs: Iterable[Path] = (),
    is_untouched: IsUntouched | None = None,
) -> None:
    """`replacing`, for content that is already at hand."""
    with replacing(list(contents), inputs, is_untouched) as drafts:
        for path, content in contents.items():
            drafts.append(path, content)


def _remove_stale(path: Path, inputs: Iterable[Path]) -> None:
    with suppress(OSError, CaseError):
        require_not_input([path], inputs)
        path.unlink()
        path.parent.rmdir()  # succeeds only once an earlier run's folder is empty


def require_replaceable(
    paths: Iterable[Path], inputs: Iterable[Path], is_untouched: IsUntouched
) -> None:
    """Pass new files, and those that are still as poolmarket wrote them."""
    inputs = list(inputs)
    for path in paths:
        with writing(path):
            require_folder(path.parent)
            require_not_input([path], inputs)
            if path.exists() and not (path.is_file() and is_untouched(path)):
                raise CaseError(
                    f"{path} was not written by poolmarket, or has been edited since, and would "
                    "be overwritten; move it or choose another place"
                )


def require_folder(folder: Path) -> None:
    """It must exist or be possible to make, and take new files."""
    nearest = next((place for place in (folder, *folder.parents) if place.exists()), folder)
    if not nearest.is_dir():
        raise CaseError(f"cannot write to {folder}: {nearest} is a file; choose another folder")
    if not os.access(nearest, os.W_OK):
        raise CaseError(f"cannot write to {folder}: permission denied; choose another folder")


def require_not_input(paths: Iterable[Path], inputs: Iterable[Path]) -> None:
    inputs = [path for path in inputs if path.exists()]
    for path in paths:
        with writing(path):
            if path.exists() and any(path.samefile(other) for other in inputs):
                raise CaseError(
                    f"{path} is an input, and would be overwritten; choose another folder"
                )


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CaseError(f"cannot write {path}: {error.strerror}; choose another place") from None
