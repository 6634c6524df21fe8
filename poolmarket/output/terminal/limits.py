"""The limits that bind, in the terminal."""

from collections.abc import Iterable

from poolmarket.cases.case import Case
from poolmarket.output import binding
from poolmarket.output.terminal import layout
from poolmarket.output.wording import ABSENT, cents, megawatts
from poolmarket.settlement.outcome import Outcome

_MOST_LISTED = 10


def show(case: Case, days: Iterable[Outcome]) -> None:
    if not binding.is_shown(case):
        return
    uses = binding.limit_uses(case, binding.on_network(case, days))
    if not uses:
        layout.say("No limit of the network is reached.")
        return
    title = binding.title(case)
    if len(uses) > _MOST_LISTED:
        title += f": the first {_MOST_LISTED} of {len(uses):,}, by cost"
    uses = uses[:_MOST_LISTED]
    columns = binding.headings(uses)
    rows = [[cells[field] for field in columns] for cells in map(_cells, uses)]
    layout.table(title, list(columns.values()), rows)


def _cells(use: binding.LimitUse) -> dict[str, str]:
    return {
        "name": use.name,
        "outage": use.outage or ABSENT,
        "periods": f"{use.periods:,}",
        "largest_mw": megawatts(use.largest_mw),
        "limit_mw": megawatts(use.limit_mw),
        "worth": cents(use.worth),
        "overload_mwh": megawatts(use.overload_mwh),
        "overload_cost": cents(use.overload_cost),
    }
