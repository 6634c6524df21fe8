"""Name a run by everything that decides its result, so that it is reused only for the same."""

import json
import secrets
from datetime import date, time
from functools import cache
from hashlib import sha256
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

import poolmarket
from poolmarket.cases.case import Case
from poolmarket.cases.plain import to_plain
from poolmarket.market.record import Record
from poolmarket.market.settings import name_of

_DECIDING = ("market", "agents", "cases", "settlement", "studies.sweep")


@cache
def software() -> str:
    """With a digest of the source, since two installs from git can share a version number."""
    paths = [Path(poolmarket.__file__).with_name("day.py")]
    for package in _DECIDING:
        folder = Path(import_module(f"poolmarket.{package}").__path__[0])
        paths += sorted(folder.rglob("*.py"), key=Path.as_posix)
    source = sha256("".join(path.read_text("utf-8") for path in paths).encode()).hexdigest()
    return f"poolmarket {poolmarket.__version__} ({source[:12]}) with highspy {version('highspy')}"


class Fingerprints:
    """A user's code can hang on anything, so it matches no earlier sweep unless it vouches."""

    def __init__(self) -> None:
        self.unvouched: set[str] = set()
        self._this_sweep = secrets.token_hex(16)

    def of(self, *parts: Any) -> str:
        return sha256(json.dumps(parts, default=self._described).encode()).hexdigest()[:32]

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
        return {"code": [self._this_sweep, id(value)]}
