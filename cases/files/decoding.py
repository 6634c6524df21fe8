"""Bytes as text, whichever encoding they were saved in."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

from poolmarket.market.base.errors import CaseError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = (  # among equally likely readings, the first is taken
    "cp1252",
    "cp1250",
    "cp1251",
    "cp932",
    "cp949",
    "gb18030",
    "cp950",
    "cp1253",
    "cp1254",
    "cp1257",
    "mac_roman",
    "cp850",
    "cp437",
    "cp852",
    "cp866",
    "iso8859_2",
    "iso8859_15",
    "koi8_r",
    "euc_jp",
    "cp1255",
    "cp1256",
    "cp874",
    "latin_1",
)
_SAMPLE = 200_000
_FOREIGN_WORD = re.compile(r"[A-Za-z]?[^\x00-\x7f]+[A-Za-z]?")
_RARE = re.compile(r"(?![äöüßéèàçñáíóúåøłężśčřě])[\x80-\u024f]")
_SIGNS = "€£¥°²³µ·×§©®–—‘’“”„«»…±\xa0\u3000（）［］、。・"  # noqa: RUF001


def decode(
    content: bytes, encoding: str | None = None, wanted: Iterable[str] = ()
) -> tuple[str, str | None]:
    """The text, and the encoding if that was a guess: one in which the `wanted` words appear."""
    text, guess = _decoded(content, encoding or _unicode_encoding(content), list(wanted))
    if "\0" in text:
        raise CaseError("is not text; save it as text in UTF-8, or a table as CSV or xlsx")
    return text.lstrip("\ufeff"), guess


def _unicode_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte order mark or the zero bytes show it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if abs(even - odd) > len(content[:2000]) / 5:  # digits and separators have a zero byte each
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decoded(content: bytes, encoding: str | None, wanted: list[str]) -> tuple[str, str | None]:
    try:
        return content.decode(encoding or "utf-8"), None
    except UnicodeError as error:
        if encoding or content.startswith(codecs.BOM_UTF8):
            raise CaseError(
                f"is not valid {encoding or 'UTF-8'} ({error}); save it again as UTF-8"
            ) from None
    except (LookupError, ValueError):
        raise CaseError(f"encoding {encoding!r} is unknown; name one such as cp1252") from None
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE]

    def doubt(encoding: str) -> tuple[int, int, bool, int]:
        text = sample.decode(encoding, "replace").casefold()
        absent = sum(word.casefold() not in text for word in wanted)
        short = sample[: _SAMPLE // 50].decode(encoding, "replace")
        return absent, _oddities(short), encoding != _LEGACY[0], len(_RARE.findall(short.lower()))

    for guess in sorted(_LEGACY, key=doubt):
        with suppress(UnicodeError):
            text = content.decode(guess)
            break
    return text, guess


def _oddities(text: str) -> int:
    """Count what a wrong encoding gives: stray signs, piles of accents, a word in two scripts."""
    count = 0
    for word in _FOREIGN_WORD.findall(text):
        letters = [letter for letter in word if letter not in _SIGNS]
        scripts = [unicodedata.name(letter, "?").split()[0] for letter in letters]
        accents = sum(
            s == "LATIN" and not c.isascii() for s, c in zip(scripts, letters, strict=True)
        )
        count += sum(not letter.isalpha() for letter in letters)
        count += scripts.count("HALFWIDTH")
        count += max(accents - 2, 0)
        count += sum(a.islower() and b.isupper() for a, b in pairwise(word))
        two_scripts = "LATIN" in scripts and len(set(scripts)) > 1
        capital_inside = any(c.isupper() for c in word[1:-1]) and word[-1].islower()
        sign_inside = word[0].isalpha() and word[-1].isalpha() and len(letters) < len(word)
        count += sum([two_scripts, capital_inside, sign_inside])
    return count
