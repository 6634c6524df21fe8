"""Write a page, but never over an input or anything the user wrote."""

from collections.abc import Iterable
from hashlib import sha256
from os import PathLike
from pathlib import Path

from poolmarket.cases.files.outputs import require_replaceable, write_files
from poolmarket.market.base.errors import CaseError
from poolmarket.output.page.parts import Page


def require_report_path(path: str | PathLike[str] | None, inputs: Iterable[Path] = ()) -> None:
    """Find out now, not after a long solve, that the page cannot be written. None passes."""
    if path is None:
        return
    _require_html(path)
    require_replaceable([Path(path)], inputs, _is_untouched)


def write_page(page: Page, path: str | PathLike[str], inputs: Iterable[Path] = ()) -> None:
    """Write the page whole or not at all. An earlier report is replaced, unless it was edited."""
    from poolmarket.output.page.rendering import page_html

    _require_html(path)
    html = page_html(page).encode(errors="backslashreplace")
    write_files({Path(path): html + _seal(html)}, inputs, _is_untouched)


def _require_html(path: str | PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise CaseError(f"{path}: a report is a web page; give it a name that ends in .html")


def _seal(html: bytes) -> bytes:
    return f"\n<!-- poolmarket report {sha256(html).hexdigest()} -->\n".encode()


def _is_untouched(path: Path) -> bool:
    content = path.read_bytes()
    length = len(_seal(b""))
    return content[-length:] == _seal(content[:-length])
