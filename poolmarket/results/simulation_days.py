"""A simulation's days on disk: one file each, named by all that decided it."""

import gzip
import json
import re
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from poolmarket.cases.files import read_bytes
from poolmarket.cases.outputs import write_files
from poolmarket.market.errors import CaseError
from poolmarket.results.migrations import FORMAT, migrated_run
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.summary import SimulatedDay

FOLDER = "days"
NAME = re.compile(r"\d+-[0-9a-f]+\.json\.gz")


def path(folder: Path, day: int, fingerprint: str) -> Path:
    return folder / FOLDER / f"{day:04}-{fingerprint}.json.gz"


def keep(file: Path, day: SimulatedDay) -> None:
    data = {"format": FORMAT, "day": day.number, "date": day.date} | day.outcome.to_saved()
    write_files({file: gzip.compress(json.dumps(data, allow_nan=False).encode(), 6, mtime=0)})


def kept(file: Path) -> SimulatedDay | None:
    """None if the day is not there, or fails gzip's checksum."""
    if not file.exists():
        return None
    try:
        data = dict(json.loads(read_bytes(file)))
        outcome = Outcome.from_saved(migrated_run(data, data.get("format", 1)))
        return SimulatedDay(data["day"], data["date"], outcome)
    except (CaseError, LookupError, ValueError, TypeError, AttributeError):
        return None


class Scratch:
    """A temporary folder, which lasts while anything holds this."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="poolmarket-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)


@dataclass(frozen=True)
class Days:
    """Each day, read only as it is asked for."""

    files: tuple[Path, ...]
    scratch: Scratch | None = None

    def __iter__(self) -> Iterator[SimulatedDay]:
        for file in self.files:
            if (data := kept(file)) is None:
                raise CaseError(f"{file} is missing or damaged; run the simulation again")
            yield data
