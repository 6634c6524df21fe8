"""Numbers and names as people read them, in the terminal and on a page."""

import re
from collections.abc import Collection

from poolmarket.market.base.errors import counted
from poolmarket.settlement.spans import Ranges

ABSENT = "-"


def cents(amount: float | None) -> str:
    return ABSENT if amount is None else f"{round(amount, 2) + 0.0:,.2f}"


def signed_cents(change: float) -> str:
    return f"{change:+,.2f}" if round(change, 2) else "0.00"


def in_words(amount: float, *, signed: bool = False) -> str:
    """Money in a sentence, where the cents of a large amount only distract."""
    if abs(amount) < 100:
        return signed_cents(amount) if signed else cents(amount)
    return f"{amount:+,.0f}" if signed else f"{amount:,.0f}"


def megawatts(mw: float) -> str:
    return f"{round(mw, 1) + 0.0:,.1f}".removesuffix(".0")


def percent(share: float | None) -> str:
    return ABSENT if share is None else f"{100 * share:.3g}%"


def day_length(periods: int, minutes: float) -> str:
    return f"{counted(periods, 'period')} of {minutes:g} minutes"


def to_the_minute(timestamp: str) -> str:
    """2025-03-30T06:00:00+01:00 as 2025-03-30 06:00."""
    return timestamp[:16].replace("T", " ")


def natural(name: str) -> list[tuple[int, str]]:
    """A sort key that puts G2 before G10."""
    parts = re.findall(r"[0-9]+|[^0-9]+", name)
    return [(len(part.lstrip("0")) if part[0] in "0123456789" else 1000, part) for part in parts]


def reserve_heading(product: str, products: Collection[str]) -> str:
    """The only product is simply the reserve."""
    return product if len(products) > 1 else "reserve"


def search_summary(ranges: Ranges) -> str:
    """What the search for alternatives came to."""
    count = counted(ranges.found, "other commitment")
    rest = "there are no more" if ranges.complete else "more may exist, and widen the ranges"
    return f"Found {count} within {percent(ranges.tolerance)} of the best; {rest}."
