"""Column names that are the periods of a day: h1 to h24, 0 to 23, 00:15 to 24:00."""

import re
from dataclasses import dataclass
from itertools import pairwise

from poolmarket.cases.tables.table import without_brackets
from poolmarket.cases.tables.times.dates import read_stamp

_HOUR = r"h[ebr]?|hour(?:[ _]?(?:ending|beginning))?|hora|ora|heure|stunde|uur"
_PART = r"s?p|(?:settlement[ _]?)?period|interval|qh?|hh|isp|ptu|mtu|t"
_NUMBERED = re.compile(
    rf"(?:(?P<word>{_HOUR})|(?P<part>{_PART}))?[ _.]?(?P<number>\d{{1,4}})"
    r"(?: ?q(?P<quarter>[1-4])| ?(?P<flag>[ab*x])| ?h)?",
    re.IGNORECASE | re.ASCII,
)
_LEAST_NUMBERS = 23  # the hours of the shortest day
_LEAST_TIMES = 12  # more than a row of data has


@dataclass(frozen=True)
class Headings:
    columns: list[int]
    labels: list[str]  # as a column of times or of period numbers would hold them
    spare: frozenset[int]  # columns for the hour that the clocks repeat, such as 3B
    numbered: bool = False
    hours: bool | None = None  # whether the numbers count hours, if the names say
    dated: bool = False


def period_headings(names: list[str]) -> Headings | None:
    if len(names) < _LEAST_TIMES:
        return None
    bare = [without_brackets(name) if len(name) < 80 else "" for name in names]
    return _numbers(bare) or _times(bare)


def _numbers(names: list[str]) -> Headings | None:
    found = {at: match for at, name in enumerate(names) if (match := _NUMBERED.fullmatch(name))}
    if len(found) < _LEAST_NUMBERS:
        return None
    first = next(iter(found.values()))
    numbers = {}
    for at, match in found.items():
        numbers[at] = int(match["number"])
        if match["quarter"]:  # H2Q1 is the fifth
            numbers[at] = 4 * (numbers[at] - int(first["number"])) + int(match["quarter"])
    steps = {at: numbers[at] - numbers[before] for before, at in pairwise(numbers)}
    spare = frozenset(at for at, step in steps.items() if step == 0)
    if int(first["number"]) > 1 or len(spare) > 1 or not set(steps.values()) <= {0, 1}:
        return None
    hours = None
    if first["word"] or first["part"]:
        hours = bool(first["word"]) and not first["quarter"]
    return Headings(list(found), list(map(str, numbers.values())), spare, True, hours)


def _times(names: list[str]) -> Headings | None:
    found = {at: stamp for at, name in enumerate(names) if (stamp := read_stamp(name))}
    if len({stamp.seconds for stamp in found.values()}) < _LEAST_TIMES:
        return None
    firsts = {stamp[:3]: at for at, stamp in reversed(found.items())}
    spare = frozenset(found) - set(firsts.values())
    dated = any(stamp.day for stamp in found.values())
    labels = [names[at] for at in found]
    last = found[max(found)]
    if not dated and not last.seconds and not last.begins:  # the midnight that ends the day
        labels[-1] = "24:00"
    return Headings(list(found), labels, spare, dated=dated)
