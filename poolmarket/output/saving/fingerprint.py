"""Name work by everything that decides its result, so that it is reused only for the same."""

import json
import secrets
from datetime import date, time
from functools import cache
from hashlib import sha256
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from poolmarket.cases.case import Case
from poolmarket.cases.plain import to_plain
from poolmarket.market.base.record import Record
from poolmarket.market.book.settings import name_of

_DECIDING = ("market", "agents", "cases", "settlement", "heuristics", "stages", "studies")


@cache
def software() -> str:
    """Which code is running, so that results of two releases are never mixed.

    It has a digest of the source, since two installs from git can share a version number.
    """
    paths: list[Path] = []
    for package in _DECIDING:
        folder = Path(import_module(f"poolmarket.{package}").__path__[0])
        paths += sorted(folder.rglob("*.py"), key=Path.as_posix)
    source = sha256("".join(path.read_text("utf-8") for path in paths).encode()).hexdigest()
    release = import_module("poolmarket").__version__
    return f"poolmarket {release} ({source[:12]}) with highspy {version('highspy')}"


class Fingerprints:
    """A user's code can hang on anything, so it matches no earlier study unless it vouches."""

    def __init__(self) -> None:
        self.unvouched: set[str] = set()
        self._this_study = secrets.token_hex(16)

    def of(self, *parts: Any) -> str:
        """Of these parts, and of the software that works on them."""
        text = json.dumps([software(), *parts], default=self._described)
        return sha256(text.encode()).hexdigest()[:32]

    def _described(self, value: Any) -> Any:
        if isinstance(value, Case):
            return [value.to_dict(), value.source.notes]
        if isinstance(value, Record) and type(value).__module__.startswith("poolmarket."):
            return to_plain(value)
        if isinstance(value, date | time):
            return {"time": value.isoformat()}
        if isinstance(stated := getattr(value, "fingerprint", None), str):
            return {"code": [name_of(value), stated, repr(getattr(value, "__dict__", None))]}
        self.unvouched.add(name_of(value))
        return {"code": [self._this_study, id(value)]}
