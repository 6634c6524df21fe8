"""Which code a kept result came from, so that results of two releases are never mixed."""

from functools import cache
from hashlib import sha256
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

_DECIDING = ("market", "agents", "cases", "settlement", "heuristics", "stages", "studies")


@cache
def software() -> str:
    """With a digest of the source, since two installs from git can share a version number."""
    paths: list[Path] = []
    for package in _DECIDING:
        folder = Path(import_module(f"poolmarket.{package}").__path__[0])
        paths += sorted(folder.rglob("*.py"), key=Path.as_posix)
    source = sha256("".join(path.read_text("utf-8") for path in paths).encode()).hexdigest()
    release = import_module("poolmarket").__version__
    return f"poolmarket {release} ({source[:12]}) with highspy {version('highspy')}"
