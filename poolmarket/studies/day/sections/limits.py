"""The limits that bind, each with its outage and what it costs."""

from poolmarket.market.base.errors import counted
from poolmarket.output import binding
from poolmarket.output.page.parts import Part, Section, Table
from poolmarket.output.wording import cents
from poolmarket.studies.day.view import DayView

_MOST_LISTED = 10
_MOST_FOLDED = 200
_FLOW = "The flow is the largest of those periods, and the limit is that period's."
_OUTAGE = "Where a lost line is named, both are those after its loss (N-1)."
_WORTH = (
    "What a MW more saves is the limit's shadow price, summed over those hours. It holds for a "
    "small change only, and where several limits bind together, one alone may save less."
)


def section(day: DayView) -> Section | None:
    if not binding.is_shown(day.case):
        return None
    title = binding.title(day.case)
    uses = binding.limit_uses(day.case, day.outcome.on_network.binding or ())
    if not uses:
        return Section(title, ["No limit of the network is reached."])
    columns = binding.headings(uses)
    header = list(columns.values())
    rows = [[getattr(use, field) for field in columns] for use in uses[:_MOST_FOLDED]]
    names = 2 if "outage" in columns else 1
    summary = f"The schedule reaches {counted(len(uses), 'limit')}"
    reading = [_FLOW]
    if after := sum(use.outage is not None for use in uses):
        summary += f", {after:,} after an outage" if after < len(uses) else " after an outage"
        reading.append(_OUTAGE)
    if cost := sum(use.overload_cost for use in uses):
        summary += f". Overloads add {cents(cost)} to the offer cost"
    if "worth" in columns:
        reading.append(_WORTH)
    more = len(uses) > _MOST_LISTED
    caption = f"The first {_MOST_LISTED}, by cost" if more else "Each limit"
    parts: list[Part] = [
        f"{summary}.",
        Table(header, rows[:_MOST_LISTED], caption, names),
        " ".join(reading),
    ]
    if more:
        caption = "All the limits that bind"
        if len(uses) > len(rows):
            whole = "result.json" if day.outcome.redispatch else binding.FILE
            caption = f"The first {len(rows)}; {whole} has them all"
        parts.append(Table(header, rows, caption, names, folded=True))
    return Section(title, parts)
