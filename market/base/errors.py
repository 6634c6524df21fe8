"""What can go wrong, the exit status each gives the command line, and the wording of messages."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Integral
from typing import Any


class PoolmarketError(Exception):
    """The base of every error raised here; on its own, a failure of ours or of the solver."""

    exit_status = 1


class CaseError(PoolmarketError):
    """Bad input. The message names the place and the fix."""

    exit_status = 2


class InfeasibleError(PoolmarketError):
    """No schedule meets every limit. The message says where and why."""

    exit_status = 3


class TimeLimitError(PoolmarketError):
    """Time ran out before any schedule was found, or before its prices were."""

    exit_status = 4


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a place, such as the file, in front of any of our errors raised inside."""
    try:
        yield
    except PoolmarketError as error:
        if place:
            error.args = (f"{place}: {error}",)
        raise


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about a mistyped word: the nearest known one, or the choices."""
    choices = list(dict.fromkeys(known))
    folded = {choice.casefold(): choice for choice in choices}
    longer = [choice for choice in folded if word and choice.startswith(word.casefold())]
    nearest = get_close_matches(word.casefold(), longer, n=1) or get_close_matches(
        word.casefold(), folded, n=1
    )
    if nearest:
        return f"did you mean {folded[nearest[0]]}?"
    return f"choose from {some_of(choices, 25)}" if choices else "there are none"


def some_of(words: Iterable[object], most: int = 5, separator: str = ", ") -> str:
    """Join the first few words and count the rest."""
    texts = [str(word) for word in words]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return separator.join(texts[:most]) + rest


def number(value: float, decimals: int = 6) -> str:
    """A quantity as a message shows it: 1,500 or 12.25."""
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def counted(count: int, noun: str, plural: str = "") -> str:
    if count != 1:
        noun = plural or f"{noun}s"
    return f"{count:,} {noun}"


def periods_text(chosen: Iterable[object]) -> str:
    """Name the periods that are marked true: "period 3", or "periods 1 to 4, 9"."""
    spans: list[list[int]] = []
    for period in (period for period, marked in enumerate(chosen, 1) if marked):
        if spans and spans[-1][1] == period - 1:
            spans[-1][1] = period
        else:
            spans.append([period, period])
    words = [str(first) if first == last else f"{first} to {last}" for first, last in spans]
    single = len(spans) == 1 and spans[0][0] == spans[0][1]
    return f"period{'' if single else 's'} {some_of(words, 8)}"


def require_number(name: str, value: Any, kind: Any, least: float, most: float) -> None:
    if not (isinstance(value, kind) and least <= value <= most):
        what = "a whole number" if kind is Integral else "a number"
        raise CaseError(f"{name} must be {what} from {least} to {most}, not {value!r}")


def log_notes(notes: Iterable[str]) -> None:
    """Log what a script that only reads the tables would otherwise miss."""
    for note in notes:
        logging.getLogger("poolmarket").warning("%s", note)
