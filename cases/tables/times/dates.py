"""One cell as a date, a time of day, or both."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

_MONTHS = (  # how they begin in English, German, French, Spanish, Italian, Portuguese and Dutch
    "jan|jän|ene|gen",
    "feb|fév|fev",
    "mar|mär|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|déc|dic",
)
_NAME = r"[^\W\d_]{3,10}"
_DATE = re.compile(
    rf"(?:{_NAME}\.?,? |[^\W\d_]{{2}}\.?,? )??(?:"  # a weekday
    r"(?P<y1>\d{4}) ?[-/.年년] ?(?P<m1>\d\d?) ?[-/.月월] ?(?P<d1>\d\d?)[日일.]?"
    r"|(?P<y2>(?:19|20)\d\d)(?P<m2>\d\d)(?P<d2>\d\d)(?=[T :]\d)"
    r"|(?P<d3>\d\d?)(?P<mark>[-/.]) ?(?P<m3>\d\d?)(?P=mark) ?(?P<y3>\d{4}|\d\d)"
    rf"|(?P<d4>\d\d?)\.?[-/ ]?(?P<m4>{_NAME})\.?[-/ ]?(?P<y4>\d{{4}}|\d\d)"
    rf"|(?P<m5>{_NAME})\.? (?P<d5>\d\d?),? (?P<y5>\d{{4}})"
    r")(?!\d)[T_:,]? ?(?:- )?"
)
_TIME = re.compile(
    r"(?P<h>\d\d?)(?:[:.h時]?(?P<m>\d\d)(?::?(?P<s>\d\d)(?P<part>[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?:(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<oh>[01]?\d):?(?P<om>[0-5]\d)?)?)"
    r" ?(?P<flag>\*|\(?[^\W\d_]{1,5}\)?|\[[\w/]+\])?",
    re.IGNORECASE,
)
_RANGE = re.compile(r"(.*?\d:\d\d(?: ?\(?[A-Za-z]{1,5}\)?)?)(?: - | ?[–~] ?| to | bis |/)\d.*")  # noqa: RUF001
_HOURS = re.compile(r"([012]?\d(?::\d\d)?) ?[-–] ?[012]?\d(?::\d\d)?")  # noqa: RUF001


class Stamp(NamedTuple):
    day: tuple[int, int, int] | None  # year, month, day
    seconds: int | None  # since midnight; 24:00 is a whole day
    zone: timezone | None = None
    flag: str = ""  # such as DST or B, which tells a repeated hour from the first
    swappable: bool = False  # day and month may be the other way round
    begins: bool = False  # the first end of a range


def read_stamp(cell: str) -> Stamp | None:
    if not 2 < len(cell) < 80:
        return None
    text = " ".join(unicodedata.normalize("NFKC", cell).split())
    if span := _RANGE.fullmatch(text) or _HOURS.fullmatch(text):
        first = read_stamp(span[1] if ":" in span[1] else f"{span[1]}:00")
        return first._replace(begins=True) if first else None
    found = _DATE.match(text)
    if not found:
        clock = re.match(r"\d\d?(?:[AB]?:\d\d|[h時]\d\d| ?[ap]m$)", text, re.IGNORECASE)
        return _with_time(Stamp(None, None), text) if clock else None
    form = next(n for n in "12345" if found[f"y{n}"])
    year = int(found[f"y{form}"])
    month = _month(found[f"m{form}"])
    if year < 70:
        year += 2000
    elif year < 100:
        year += 1900
    if not month or not 1900 <= year <= 2200:
        return None
    day = int(found[f"d{form}"])
    stamp = Stamp((year, month, day), None, swappable=found["mark"] in ("/", "-"))
    rest = text[found.end() :]
    return _with_time(stamp, rest) if rest else stamp


def _month(word: str) -> int | None:
    if word.isdecimal():
        return int(word)
    return next((n for n, start in enumerate(_MONTHS, 1) if re.match(start, word.lower())), None)


def _with_time(stamp: Stamp, text: str) -> Stamp | None:
    found = _TIME.fullmatch(re.sub(r"^(\d\d?)([AB])(:[\d:]+)$", r"\1\3\2", text))  # 2A:00
    if not found:
        return None
    hour, minute, second = (int(found[part] or 0) for part in "hms")
    if found["half"] and hour <= 12:
        hour %= 12
        if found["half"].lower() == "p":
            hour += 12
    seconds = 3600 * hour + 60 * minute + second
    if found["part"] and found["part"][1:] >= "5":  # round a fraction of a second
        seconds += 1
    if minute > 59 or second > 59 or seconds > 86_400:
        return None
    zone = None
    if found["utc"] or found["sign"]:
        offset = timedelta(hours=int(found["oh"] or 0), minutes=int(found["om"] or 0))
        zone = timezone(-offset if found["sign"] == "-" else offset)
    return Stamp(stamp.day, seconds, zone, found["flag"] or "", stamp.swappable)


def coded_stamp(value: float) -> Stamp | None:
    """A number under a heading of time: 20250330, 2025033006, a spreadsheet's day or Unix time."""
    digits = f"{value:.0f}"
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d\d){0,3}", digits):
        return read_stamp(f"{digits[:4]}-{digits[4:6]}-{digits[6:8]} {digits[8:]}")
    if 25_000 < value < 75_000:
        moment = datetime(1899, 12, 30) + timedelta(minutes=round(value * 1440))
        zone = None
    elif 6e8 < value < 1.9e9 or 6e11 < value < 1.9e12:
        seconds = round(value if value < 1e11 else value / 1000)
        moment = datetime(1970, 1, 1) + timedelta(seconds=seconds)
        zone = UTC
    else:
        return None
    since_midnight = 3600 * moment.hour + 60 * moment.minute + moment.second
    return Stamp((moment.year, moment.month, moment.day), since_midnight, zone)
