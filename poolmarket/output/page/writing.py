"""Write a page or its tables, but never over an input or anything the user wrote."""

from collections.abc import Iterable
from hashlib import sha256
from os import PathLike
from pathlib import Path

from poolmarket.cases.files.outputs import require_replaceable, write_files
from poolmarket.market.base.errors import CaseError
from poolmarket.output.page.parts import Page

_SUFFIXES = (".html", ".htm", ".md", ".tex")


def require_report_path(path: str | PathLike[str] | None, inputs: Iterable[Path] = ()) -> None:
    """Find out now, not after a long solve, that the page cannot be written. None passes."""
    if path is None:
        return
    _suffix(path)
    require_replaceable([Path(path)], inputs, _is_untouched)


def write_page(page: Page, path: str | PathLike[str], inputs: Iterable[Path] = ()) -> None:
    """Write the page whole or not at all. An earlier report is replaced, unless it was edited."""
    suffix = _suffix(path)
    content = _text(page, suffix).encode(errors="backslashreplace")
    write_files({Path(path): content + _seal(content, suffix)}, inputs, _is_untouched)


def _text(page: Page, suffix: str) -> str:
    from poolmarket.output.paper import content, latex, markdown

    if suffix == ".md":
        return markdown.document(content.page_blocks(page))
    if suffix == ".tex":
        return latex.document(content.page_blocks(page), page.title)
    from poolmarket.output.page.rendering import page_html

    return page_html(page)


def _suffix(path: str | PathLike[str]) -> str:
    if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
        raise CaseError(
            f"{path}: give a report a name that ends in .html for a web page, or in .md or .tex "
            "for its tables as Markdown or LaTeX"
        )
    return suffix


def _seal(content: bytes, suffix: str) -> bytes:
    words = f"poolmarket report {sha256(content).hexdigest()}"
    return (f"\n% {words}\n" if suffix == ".tex" else f"\n<!-- {words} -->\n").encode()


def _is_untouched(path: Path) -> bool:
    # Git may check a text file out with Windows line ends, which is no edit.
    written = path.read_bytes()
    suffix = path.suffix.lower()
    length = len(_seal(b"", suffix))
    return any(
        content[-length:] == _seal(content[:-length], suffix)
        for content in (written, written.replace(b"\r\n", b"\n"))
    )
