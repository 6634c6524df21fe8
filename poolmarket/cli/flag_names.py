"""Messages name Python's arguments. On the command line, they name the flags that stand for them.

    time_limit must be ...  ->  --time-limit must be ...

A check needs no knowledge of flags: it begins its message with the argument's name. A key of the
case that has the same name is left alone, since its message begins with its participant or table.
"""

import re
from collections.abc import Collection, Iterable, Mapping

# What follows a name that is the subject of its sentence.
_PREDICATE = (
    r"(?=:| (?:must|is|are|takes|needs?)\b"
    r"""| (?:'[^']*'|"[^"]*"|\S+) (?:is not|is unknown|was not found|does not work)| '[^']*':)"""
)
# The user's own words, which stay as they are: what is quoted, and lists of a file's names.
_USERS_TEXT = r"(?<!\w)'[^']*'|(?:choose from|did you mean|it has) [^;]*"
_SWITCHES = {
    "day_first": ("--day-first", "--month-first"),
    "hour_ending": ("--hour-ending", "--hour-beginning"),
}


def flags_by_key(options: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From each option's parameter and flag, to the flag under every name that messages use."""
    flags: dict[str, str] = {}
    for parameter, flag in options:
        key = flag.removeprefix("--").replace("-", "_")
        flags.setdefault(parameter, flag)
        flags[key] = flag
        if key in ("gap", "pricing", "objective"):
            flags[f"market.{key}"] = flag
        if key == "no_optimum":
            flags["optimum=False"] = flag
    return flags


def in_flags(
    message: str,
    flags: Mapping[str, str],
    typed: Collection[str],
    places: Iterable[str],
    table: object = None,
) -> str:
    """The message with flags for keys.

    `typed` are the flags that the user gave, and `places` what may stand before the subject, such
    as the case. `table` is the file that the command's own flags say how to read.
    """
    before = "|".join([*map(re.escape, places), "base", "without [^:']+"])
    subject = re.match(rf"((?:(?:{before}): )*)([\w.=]+){_PREDICATE}", message)
    if subject and flags.get(subject[2]) in typed:
        message = subject[1] + flags[subject[2]] + advice_in_flags(message[subject.end() :], flags)
    elif table and message.startswith(f"{table}: "):
        message = advice_in_flags(message, flags)
    if "method" in flags:
        message = re.sub(r"(?<!-)\bmethod (?=(exact|ga|tlbo|moga)\b)", "--method ", message)
    return re.sub(
        r'set (market\.\w+) to "([\w-]+)"',
        lambda found: f"use {flags[found[1]]} {found[2]}" if found[1] in flags else found[0],
        message,
    )


def advice_in_flags(text: str, flags: Mapping[str, str]) -> str:
    """`set decimal = ","` becomes `set --decimal ","`, and `leave sheet out` names `--sheet`."""

    def assigned(found: re.Match[str]) -> str:
        key, value = found[1], found[2]
        if key not in flags:
            return found[0]
        if key not in _SWITCHES:
            return f"{flags[key]} {value}"
        true, false = _SWITCHES[key]
        return {"true": true, "false": false}.get(value, f"{true} or {false}")

    def named(found: re.Match[str]) -> str:
        key = found[2]
        if key not in flags:
            return found[0]
        return f"{found[1]} {' or '.join(_SWITCHES.get(key, [flags[key]]))}"

    assignment = r'(?<!\{ )\b(\w+) = (true or false|true|false|"[^"]*"|\d+)'
    text = re.sub(f"{_USERS_TEXT}|{assignment}", assigned, text)
    fault, semicolon, advice = text.partition("; ")
    mention = r"\b(set|leave|use|with|or|and) (\w+)(?=$|[,;]| (?:out|or|and|for|to|if)\b)"
    return fault + semicolon + re.sub(f"{_USERS_TEXT}|{mention}", named, advice)
