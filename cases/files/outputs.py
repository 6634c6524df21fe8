"""The one way to write an output: check its place, write a draft beside it, and move that in.

After a kill or a full disk at any point, the same command can be run again.
"""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeAlias

from poolmarket.cases.files.swap import stop_signals_deferred, swap
from poolmarket.cases.files.temporary import Temporaries
from poolmarket.cases.files.write_errors import writing
from poolmarket.market.base.errors import CaseError

# Whether a file is still as poolmarket wrote it, by a seal in it or a manifest beside it.
IsUntouched: TypeAlias = Callable[[Path], bool]


class Drafts:
    """A hidden file for each place. Written piece by piece, it need never be whole in memory."""

    def __init__(self, paths: Iterable[Path], temporaries: Temporaries) -> None:
        self.by_place = {path: temporaries.new_path() for path in paths}

    def append(self, path: Path, content: str | bytes) -> None:
        with writing(path), self.by_place[path].open("ab") as file:
            file.write(content.encode() if isinstance(content, str) else content)

    def digest(self, path: Path) -> str:
        with writing(path):
            return file_digest(self.by_place[path])

    def _sync(self) -> None:
        for path, draft in self.by_place.items():
            with writing(path), draft.open("r+b") as file:
                os.fsync(file.fileno())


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
    that this one supersedes. `manifest` vouches for the other paths, which lie in or below its
    folder; by default it is the first.
    """
    inputs = list(inputs)
    if is_untouched is None:
        require_not_input(paths, inputs)
    else:
        require_replaceable(paths, inputs, is_untouched)
    manifest = manifest or paths[0]
    with writing(manifest):
        manifest.parent.mkdir(parents=True, exist_ok=True)
        temporaries = Temporaries(manifest.parent)
    with ExitStack() as signals:
        try:
            drafts = Drafts(paths, temporaries)
            yield drafts
            drafts._sync()
            superseded = [path for path in earlier if not _is_input(path, inputs)]
            signals.enter_context(stop_signals_deferred())
            swap(drafts.by_place, superseded, manifest, temporaries)
        finally:
            temporaries.remove()


def write_files(
    contents: Mapping[Path, str | bytes],
    inputs: Iterable[Path] = (),
    is_untouched: IsUntouched | None = None,
) -> None:
    """`replacing`, for content that is already at hand."""
    with replacing(list(contents), inputs, is_untouched) as drafts:
        for path, content in contents.items():
            drafts.append(path, content)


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
        raise CaseError(
            f"cannot write to {folder}: permission denied, or the disk is read-only; "
            "choose another folder"
        )


def require_not_input(paths: Iterable[Path], inputs: Iterable[Path]) -> None:
    inputs = list(inputs)
    for path in paths:
        if _is_input(path, inputs):
            raise CaseError(f"{path} is an input, and would be overwritten; choose another folder")


def _is_input(path: Path, inputs: Iterable[Path]) -> bool:
    with writing(path):
        return path.exists() and any(other.exists() and path.samefile(other) for other in inputs)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
