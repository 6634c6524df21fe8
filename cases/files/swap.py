"""Put a result's drafts in the place of the earlier result's files.

No portable call renames several files at once. So the earlier tables go, the manifest is replaced
in one rename, and the new tables come: at every moment the folder has one whole manifest, and only
tables that it vouches for. An error undoes the steps, and a signal that can be caught waits.
"""

import os
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from poolmarket.cases.files.temporary import Temporaries
from poolmarket.cases.files.write_errors import writing

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


def swap(
    drafts: Mapping[Path, Path], earlier: Iterable[Path], manifest: Path, temporaries: Temporaries
) -> None:
    """`drafts` is by place. The `earlier` files end up among the temporaries."""

    def manifests_first(paths: Iterable[Path]) -> list[Path]:
        """A comparison's runs have manifests of their own."""
        return sorted(set(paths) - {manifest}, key=lambda path: (path.name != manifest.name, path))

    going = manifests_first(earlier)[::-1]
    undo: list[tuple[Path, Path]] = []
    try:
        for path in going:
            aside = temporaries.new_path()
            with writing(path), suppress(FileNotFoundError):
                path.replace(aside)
                undo.append((aside, path))
        _remove_if_empty({path.parent for path in going} - {path.parent for path in drafts})
        with writing(manifest):
            if manifest.exists():
                back = (_duplicate(manifest, temporaries.new_path()), manifest)
            else:
                back = (manifest, drafts[manifest])
            drafts[manifest].replace(manifest)
            undo.append(back)
        for path in manifests_first(drafts):
            with writing(path):
                _move(drafts[path], path)
                undo.append((path, drafts[path]))
    except BaseException:
        with suppress(OSError):  # going on past a failed step would mix the two results
            for source, target in reversed(undo):
                _move(source, target)
        raise


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _duplicate(path: Path, copy: Path) -> Path:
    try:
        os.link(path, copy)
    except OSError:  # not every file system has hard links
        shutil.copy(path, copy)
    return copy


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in sorted(folders, reverse=True):  # the inner ones first
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def stop_signals_deferred() -> Iterator[None]:
    """Ctrl-C, a plain `kill` or a closed terminal takes effect once the block has ended."""
    received: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():  # no other may set a handler
        for name in _STOP_SIGNALS:
            stop = getattr(signal, name, None)
            if stop and signal.getsignal(stop) is not None:
                handlers[stop] = signal.signal(stop, lambda number, _: received.append(number))
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        for number in received:
            signal.raise_signal(number)
