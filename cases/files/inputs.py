"""Read files with errors a user can act on."""

import gzip
import io
import os
import re
import tomllib
import zlib
from pathlib import Path
from typing import Any

from poolmarket.cases.files.decoding import decode
from poolmarket.cases.files.input_size import require_short_keys
from poolmarket.market.base.errors import CaseError, suggest

MOST_BYTES = 500_000_000
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CHUNK = 1 << 20


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    """A file's content, unpacked if it is gzipped. `most` bytes is the limit, before and after."""
    try:
        with path.open("rb") as file:
            require_size(os.fstat(file.fileno()).st_size, most)
            content = _limited(file, most, "")  # a pipe has no size to ask for
    except FileNotFoundError:
        nearby = sorted(
            other.name for other in path.parent.glob("*") if other.suffix == path.suffix
        )
        hint = suggest(path.name, nearby) if nearby else "check the path"
        raise CaseError(f"no such file; {hint}") from None
    except (OSError, ValueError) as error:
        raise CaseError(
            f"cannot be read ({getattr(error, 'strerror', error)}); check the path"
        ) from None
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        return _limited(gzip.GzipFile(fileobj=io.BytesIO(content)), most, " once unpacked")
    except (OSError, EOFError, zlib.error) as error:
        raise CaseError(f"is a damaged gzip file ({error}); pack or fetch it again") from None


def _limited(file: io.BufferedIOBase, most: int, when: str) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk)
        require_size(content.tell(), most, when)
    return content.getvalue()


def require_size(size: int, most: int, when: str = "") -> None:
    if size > most:
        raise CaseError(
            f"is larger than the limit of {most / 1e6:,g} MB{when}; keep only the part you need"
        )


def read_text(path: Path, most: int = MOST_BYTES, notes: list[str] | None = None) -> str:
    """Text in UTF-8, 16 or 32. Given `notes`, a legacy encoding is guessed, and said there."""
    content = read_bytes(path, most)
    if content.startswith(WORKBOOK_MARKS):
        raise CaseError(
            "is a workbook or an archive, where text is expected; a case names its sheets, "
            'as in thermal = { file = "units.xlsx" }'
        )
    text, guess = decode(content)
    if guess and notes is None:
        raise CaseError("is not UTF-8 text; save it again with the encoding UTF-8")
    if guess and notes is not None:
        notes.append(f"{path.name} is not UTF-8, and is read as {guess}; check the names in it")
    return text


def parse_toml(text: str) -> dict[str, Any]:
    text = re.sub("\r\n?", "\n", text)
    require_short_keys(text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        at = re.search(r"at line (\d+), column", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else ""  # its repr shows unseen characters
        shown = f", {line!r:.80}" if line else ""
        raise CaseError(f"is not valid TOML: {error}; correct that line{shown}") from None
