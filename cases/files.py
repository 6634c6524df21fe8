"""Read text with errors a user can act on, and write it all or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from poolmarket.market.errors import CaseError, suggest


def read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        nearby = sorted(other.name for other in path.parent.glob(f"*{path.suffix}"))
        hint = suggest(path.name, nearby) if nearby else "check the path"
        raise CaseError(f"no such file; {hint}") from None
    except (OSError, ValueError) as error:
        raise CaseError(
            f"cannot be read ({getattr(error, 'strerror', error)}); check the path"
        ) from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise CaseError("workbooks (xlsx) are not supported yet; save the sheet as CSV")
    with suppress(UnicodeDecodeError):
        if b"\0" not in content:
            return content.decode("utf-8-sig")
    raise CaseError("is not UTF-8 text; save it again with the encoding UTF-8")


def require_not_input(paths: Iterable[Path], inputs: Iterable[Path]) -> None:
    inputs = [path for path in inputs if path.exists()]
    for path in paths:
        if path.exists() and any(path.samefile(other) for other in inputs):
            raise CaseError(f"{path} is an input, and would be overwritten; choose another folder")


def write_files(texts: Mapping[Path, str]) -> None:
    """Write every file beside its place first, then move them in, in order."""
    drafts = {path: path.with_name(f".{secrets.token_hex(8)}.tmp") for path in texts}
    try:
        for path, text in texts.items():
            with writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                with drafts[path].open("x", encoding="utf-8", newline="") as file:
                    file.write(text)
                    file.flush()
                    os.fsync(file.fileno())
        for path, draft in drafts.items():
            with writing(path):
                draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CaseError(f"cannot write {path}: {error.strerror}; choose another place") from None
