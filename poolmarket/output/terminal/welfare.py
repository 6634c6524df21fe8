"""Who gains, as the terminal shows it for one day or many."""

from collections.abc import Mapping

from poolmarket.output.terminal import layout
from poolmarket.output.wording import cents
from poolmarket.settlement.spans import Ranges, Span
from poolmarket.settlement.welfare import Welfare

_ALWAYS = ("consumers", "producers", "total")


def show(welfare: Welfare, ranges: Ranges | None = None) -> None:
    """With each row's range across the alternatives, if any were found."""
    spans: Mapping[str, Span[float]] = {}
    if ranges and ranges.found:
        spans = ranges.amounts.get("welfare", {})
    rows = []
    for who, amount in welfare.rows().items():
        amounts = [amount, spans[who].min, spans[who].max] if spans else [amount]
        if who in _ALWAYS or any(round(each, 2) for each in amounts):
            rows.append([who, *map(cents, amounts)])
    header = ["who", "welfare", "min", "max"] if spans else ["who", "welfare"]
    layout.table("Who gains", header, rows)
    layout.say("Firm load's value is left out, so only changes between runs mean anything.")
