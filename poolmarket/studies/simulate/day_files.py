"""A simulation's days on disk: one file each, named by all that decided it."""

import re
import tempfile
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from poolmarket.cases.case import Case
from poolmarket.cases.files.temporary import Temporaries
from poolmarket.cases.files.write_errors import writing
from poolmarket.market.base.errors import CaseError
from poolmarket.output.saving import store
from poolmarket.output.saving.migrations import FORMAT, Json, migrated_run
from poolmarket.settlement.outcome import Outcome
from poolmarket.settlement.statistics import statistics_of
from poolmarket.studies.simulate.rolling.cutting import cut_case, with_keys
from poolmarket.studies.simulate.summary import SimulatedDay

FOLDER = "days"
NAME = re.compile(r"\d+-[0-9a-f]+\.json\.gz")


def to_saved(day: SimulatedDay) -> store.Work:
    own: store.Work = {
        "format": FORMAT,
        "day": day.number,
        "date": day.date,
        "gap_money": day.gap_money,
    }
    if day.net_spill_mw:
        own["net_spill_mw"] = day.net_spill_mw
    return own | day.outcome.to_saved()


def from_saved(
    data: store.Work | None, case_data: Callable[[], Json] | None = None
) -> SimulatedDay | None:
    """None for anything but a whole day. One of an older format is whole only with its case."""
    if data is None:
        return None
    try:
        saved_as = data.get("format", 1)
        if saved_as < FORMAT and case_data:
            data = data | {"case_data": case_data()}
        outcome = Outcome.from_saved(migrated_run(data, saved_as))
        spill_mw = data.get("net_spill_mw", {})
        return SimulatedDay(data["day"], data["date"], outcome, data.get("gap_money"), spill_mw)
    except (CaseError, LookupError, ValueError, TypeError, AttributeError):
        return None


def kept(file: Path, case_data: Callable[[], Json] | None = None) -> SimulatedDay | None:
    return from_saved(store.read_file(file), case_data)


class Scratch:
    """A temporary folder, which lasts while anything holds this."""

    def __init__(self) -> None:
        with writing("a temporary folder (TMPDIR sets where)"):
            temporaries = Temporaries(Path(tempfile.gettempdir()))
            weakref.finalize(self, temporaries.remove)
            self.folder = temporaries.new_path()
            self.folder.mkdir(mode=0o700)


@dataclass(frozen=True)
class Days:
    """Each day, read only as it is asked for."""

    files: tuple[Path, ...]
    scratch: Scratch | None = None
    case_data: Callable[[], Json] | None = None  # for days of an older format

    def __iter__(self) -> Iterator[SimulatedDay]:
        case = None
        start = 0
        state: dict[str, Json] = {}
        for file in self.files:
            if (day := kept(file, self.case_data)) is None:
                raise CaseError(f"{file} is missing or damaged; run the simulation again")
            if not day.outcome.statistics.hours and self.case_data:  # saved without statistics
                case = case or Case(**self.case_data())
                own = with_keys(cut_case(case, start, start + day.outcome.periods), state)
                day, state = _with_statistics(day, own), _last_commitment(day.outcome)
            start += day.outcome.periods
            yield day


def _with_statistics(day: SimulatedDay, case: Case) -> SimulatedDay:
    statistics = statistics_of(case, day.outcome.schedule, day.outcome.energy_prices)
    return day._replace(outcome=replace(day.outcome, statistics=statistics))


def _last_commitment(outcome: Outcome) -> dict[str, Json]:
    """Enough of each unit's state at midnight to count the next day's starts."""
    return {
        name: {"initial_hours": 1 if on[-1] else -1, "initial_mw": None, "initial_reserve_mw": 0}
        for name, on in outcome.quantity("on").items()
    }
