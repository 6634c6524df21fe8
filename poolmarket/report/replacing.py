"""What a page, a workbook or a saved result may be written over."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from poolmarket.cases.files import require_not_input, writing
from poolmarket.market.errors import CaseError


def require_folder(folder: Path) -> None:
    """It must exist or be possible to make, and take new files."""
    nearest = next((place for place in (folder, *folder.parents) if place.exists()), folder)
    if not nearest.is_dir():
        raise CaseError(f"cannot write to {folder}: {nearest} is a file; choose another folder")
    if not os.access(nearest, os.W_OK):
        raise CaseError(f"cannot write to {folder}: permission denied; choose another folder")


def require_replaceable(
    path: Path, inputs: Iterable[Path], is_untouched: Callable[[Path], bool]
) -> None:
    """Pass a new file, or one that is still as poolmarket wrote it."""
    with writing(path):
        require_folder(path.parent)
        require_not_input([path], inputs)
        if path.exists() and not (path.is_file() and is_untouched(path)):
            raise CaseError(
                f"{path} was not written by poolmarket, or has been edited since, and would be "
                "overwritten; move it or choose another place"
            )
