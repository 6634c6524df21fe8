"""Find the columns that give the time, and read each row's."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta, timezone
from functools import cache
from itertools import islice, pairwise

from poolmarket.cases.tables.numbers import as_number
from poolmarket.cases.tables.table import Table, words_of
from poolmarket.cases.tables.times.dates import Stamp, coded_stamp, read_stamp
from poolmarket.market.base.errors import CaseError

TIME_WORDS = re.compile(
    r"date|time|stamp|datum|zeit|fecha|\b(day|dt|data|tag|utc|epoch)\b|日|时间|일시|일자|дата"
)
HOUR_WORDS = re.compile(r"hour(?!ly)|stunde|heure|\b(hr?|he|hb|hora|ora|uur|godz\w*|час)\b|時")
_CLOCK_WORDS = re.compile(r"time|hour|hour ending|hhmm|zeit|uhrzeit|heures?|hora|ora")
_SLOT_WORDS = re.compile(r"period|interval|\b(sp|isp|ptu|mtu|slot|block|quarter|time|t)\b|コマ")
_MINUTE = re.compile("min(ute)?s?")
_END = re.compile(r"end(ing|time|date)|\b(end|ende|he|bis|to|until|fin|fine|hasta|tot)\b")
_START = re.compile(r"start|begin|\b(hb|von|from|début|debut|inicio|inizio|van)\b")
_ISSUED = re.compile(r"publish|creat|issue|updat|modif|changed|export|\b(run|version|as of)\b")
_SLOT = re.compile(r"(?:HE|H|SP|P|Hour)? ?([0-9]{1,6})(?:\.0+)? ?(\*|[A-Z]{1,3})?", re.IGNORECASE)
_PARTS = ("year|yr|jahr|année|año", "month|mo|monat|mois|mes", "day|dy|tag|jour|día|dia")
_SAMPLE = 9
_MOST_CANDIDATES = 6


@dataclass(frozen=True)
class Labels:
    """A stamp for each row. A day's numbered hours or periods are in `slots`."""

    columns: tuple[int, ...]
    stamps: list[Stamp]
    slots: list[int] | None = None
    ending: bool | None = None  # as far as the header or a range says


def find_labels(table: Table, columns: list[int], notes: list[str]) -> Labels | None:
    """The likeliest reading of these columns as the time of each row."""
    found = list(_readings(table, columns))

    def merit(labels: Labels) -> tuple[bool, bool, bool, bool, bool, int]:
        first = labels.stamps[0]
        distinct = len(set(zip(labels.stamps, labels.slots or labels.stamps, strict=True)))
        issued = any(_ISSUED.search(words_of(table.names[at])) for at in labels.columns)
        finest = distinct > 0.9 * most and not issued
        aware = first.zone is not None
        clock = not labels.slots
        return finest, bool(first.day), aware, clock, not labels.ending, -len(labels.columns)

    if len(found) < 2:
        return found[0] if found else None
    most = max(len(set(zip(f.stamps, f.slots or f.stamps, strict=True))) for f in found)
    merits = [merit(labels) for labels in found]
    best, *rivals = (f for f, m in zip(found, merits, strict=True) if m == max(merits))
    if rivals:
        rival = rivals[0]
        one, other = (table.names[labels.columns[-1]] for labels in (best, rival))
        if one != other and (rival.stamps, rival.slots) != (best.stamps, best.slots):
            notes.append(f"times are taken from {one!r}; for {other!r}, set time")
    return best


def _readings(table: Table, columns: list[int]) -> Iterator[Labels]:
    words = {at: words_of(table.names[at]) for at in columns}
    found = ((at, stamps) for at in columns if (stamps := _stamps(table, at, words[at])))
    stamped = dict(islice(found, _MOST_CANDIDATES))
    days: list[tuple[tuple[int, ...], list[Stamp]]] = [*_split_dates(table, words)]
    clocks = {at: s for at, s in stamped.items() if not s[0].day}
    for at, stamps in stamped.items():
        if stamps[0].day and any(stamp.seconds for stamp in stamps):
            yield Labels((at,), stamps, None, _ending(words[at], stamps))
        elif stamps[0].day:
            days.append(((at,), stamps))
    used = {*stamped, *(at for group, _ in days for at in group)}
    for group, dates in days[:3]:
        for at, times in clocks.items():
            joined = [
                time._replace(day=date.day, swappable=date.swappable)
                for date, time in zip(dates, times, strict=True)
            ]
            yield Labels((*group, at), joined, None, _ending(words[at], times))
        yield from _numbered(table, group, dates, {a: w for a, w in words.items() if a not in used})
        yield Labels(group, dates)
    if days:
        return
    for at, times in clocks.items():
        yield Labels((at,), times, None, _ending(words[at], times))
    if not stamped:  # an hour with its minute or interval, and no date
        undated = _numbered(table, (), [Stamp(None, None)] * len(table.rows), words)
        yield from (labels for labels in undated if not labels.slots and _is_even(labels.stamps))


def _ending(words: str, stamps: list[Stamp]) -> bool | None:
    if stamps[0].begins or _START.search(words):
        return False
    return True if _END.search(words) else None


def _stamps(table: Table, column: int, words: str) -> list[Stamp] | None:
    """Every row's stamp, if most of the first few have one."""
    coded = TIME_WORDS.search(words) and not re.search(r"mw|load|demand|ahead|real", words)

    @cache
    def read(cell: str) -> Stamp | None:
        value = as_number(cell.replace(",", "."), ".") if coded else None
        return read_stamp(cell) if value is None else coded_stamp(value)

    if _CLOCK_WORDS.fullmatch(words) and (clock := _without_colons(table.cells(column))):
        return clock
    if HOUR_WORDS.match(words) and (clock := _decimal_hours(table.cells(column))):
        return clock
    sample = list(map(read, table.cells(column, _SAMPLE)))
    if 2 * sum(map(bool, sample)) < len(sample):
        return None
    cells = table.cells(column)
    if len({stamp.zone for stamp in sample if stamp}) > 2:  # 01:00-02:00 is a range, not an offset
        cells = [re.sub(r"(?<=:\d\d)-", " - ", cell) for cell in cells]
    zone = _zone_of(table.names[column])
    dated = any(stamp and stamp.day for stamp in sample)
    stamps = []
    for row, cell in enumerate(cells):
        stamp = read(cell)
        if stamp is None or bool(stamp.day) != dated:
            raise CaseError(
                f"{table.place(row, column)} holds {cell!r:.40}, which is no time; correct it, "
                'or set time to another column or to "none"'
            )
        stamps.append(stamp._replace(zone=zone) if zone and not stamp.zone else stamp)
    return stamps


def _without_colons(cells: list[str]) -> list[Stamp] | None:
    """Times of day written 0130, 130 or 01.30."""
    if not all(re.fullmatch(r"[0-9]{0,3}[05]|[0-9]{2}\.[0-9][05]", cell) for cell in cells):
        return None
    times = [divmod(int(cell.replace(".", "")), 100) for cell in cells]
    spelt = max(times)[0] > 0 or len(cells[0]) > 3
    if not spelt or any(minute > 59 or (hour, minute) > (24, 0) for hour, minute in times):
        return None
    return [Stamp(None, 3600 * hour + 60 * minute) for hour, minute in times]


def _decimal_hours(cells: list[str]) -> list[Stamp] | None:
    """Times of day written 0, 0.25, 0.5 and so on."""
    if len(cells) < 3 or not all(re.fullmatch(r"[0-9]{1,4}([.,][0-9]+)?", c) for c in cells):
        return None
    stamps = [Stamp(None, 60 * round(60 * float(cell.replace(",", ".")))) for cell in cells]
    return stamps if _is_even(stamps) else None


def _is_even(stamps: list[Stamp]) -> bool:
    """Whether the times advance by one usual part of an hour."""
    steps = {(b - a) % 86_400 / 60 for a, b in pairwise(stamp.seconds or 0 for stamp in stamps)}
    return len(steps) == 1 and max(steps) in (1, 5, 10, 15, 20, 30)


def _zone_of(name: str) -> timezone | None:
    """Only UTC is trusted: a column headed CET often follows summer time."""
    found = re.search(r"(?:UTC|GMT)(?: ?([+-])([01]?\d)(?::?([0-5]\d))?)?", name, re.IGNORECASE)
    if not found or re.search("BST|local", name, re.IGNORECASE):
        return None
    offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)


def whole_numbers(table: Table, column: int) -> list[re.Match[str]] | None:
    """Each cell's number and flag, as in 14, HE14 or 2B; None unless every cell is such."""
    sample = table.cells(column, _SAMPLE)
    if 2 * sum(bool(_SLOT.fullmatch(cell)) for cell in sample) <= len(sample):
        return None
    found = [match for cell in table.cells(column) if (match := _SLOT.fullmatch(cell))]
    return found if len(found) == len(table.rows) else None


def _split_dates(
    table: Table, words: dict[int, str]
) -> Iterator[tuple[tuple[int, ...], list[Stamp]]]:
    group = [next((a for a, w in words.items() if re.fullmatch(p, w)), None) for p in _PARTS]
    columns = tuple(at for at in group if at is not None)
    parts = [found for at in columns if (found := whole_numbers(table, at))]
    if len(parts) == 3 and all(1900 <= int(year[1]) <= 2200 for year in parts[0]):
        rows = zip(*parts, strict=True)
        yield columns, [Stamp((int(y[1]), int(m[1]), int(d[1])), None) for y, m, d in rows]


def _numbered(
    table: Table, group: tuple[int, ...], dates: list[Stamp], words: dict[int, str]
) -> Iterator[Labels]:
    """A date with the number of its hour or period, or of an hour and a part of that."""
    counters = ((at, found) for at in words if (found := _counter(table, at, words[at])))
    counts = dict(islice(counters, _MOST_CANDIDATES))
    for at, found in counts.items():
        if _MINUTE.fullmatch(words[at]):
            continue
        slots = [int(match[1]) for match in found]
        stamps = [d._replace(flag=m[2]) if m[2] else d for d, m in zip(dates, found, strict=True)]
        ending = _ending(words[at], dates)
        yield Labels((*group, at), stamps, slots, ending)
        if not HOUR_WORDS.search(words[at]):
            continue
        divided = len(set(zip(dates, slots, strict=True))) < 0.6 * len(slots)
        for inner, matches in counts.items():
            parts = [int(match[1]) for match in matches]
            if _MINUTE.fullmatch(words[inner]):
                if max(parts) > 60 or (words[inner] == "min" and not divided):
                    continue  # a minimum
                seconds = (3600 * h + 60 * m for h, m in zip(slots, parts, strict=True))
                timed = [s._replace(seconds=n) for s, n in zip(stamps, seconds, strict=True)]
                yield Labels((*group, at, inner), timed, None, ending)
            elif divided and inner != at and min(parts) == 1 and max(parts) in (2, 4, 6, 12):
                size = max(parts)
                first = min(min(slots), 1)
                seconds = (
                    3600 * (h - first) + 3600 // size * (p - 1)
                    for h, p in zip(slots, parts, strict=True)
                )
                timed = [s._replace(seconds=n) for s, n in zip(stamps, seconds, strict=True)]
                yield Labels((*group, at, inner), timed, None, False)


def _counter(table: Table, column: int, words: str) -> list[re.Match[str]] | None:
    """A column's numbers, if its heading names a counter or they count through a whole day."""
    found = whole_numbers(table, column)
    if not found and re.fullmatch("hour( ending)?|he|(settlement )?period", words):
        numbered = [bool(_SLOT.fullmatch(cell)) for cell in table.cells(column)]
        if sum(numbered) > 0.7 * len(numbered):
            place = table.place(numbered.index(False), column)
            raise CaseError(f"{place} holds no whole number; correct it")
    if not found:
        return None
    seen = {int(match[1]) for match in found}
    if HOUR_WORDS.search(words) or _SLOT_WORDS.search(words) or _MINUTE.fullmatch(words):
        return found if max(seen) <= 1500 else None
    whole_day = len(seen) in (24, 25, 48, 50, 96, 100) and max(seen) - min(seen) + 1 == len(seen)
    return found if whole_day and min(seen) <= 1 else None
