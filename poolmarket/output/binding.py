"""The limits that bind: as rows of a file, and summed over the periods for a reader."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import fsum
from typing import Any, NamedTuple

from poolmarket.cases.case import Case
from poolmarket.cases.zonal import is_redispatched
from poolmarket.output.wording import natural
from poolmarket.settlement.binding import Binding, from_flows, overload_prices
from poolmarket.settlement.outcome import Outcome

FILE = "binding.csv"
KEYS = Binding._fields


class LimitUse(NamedTuple):
    """One limit, intact or after one outage, over the periods in which it binds."""

    name: str
    outage: str | None
    periods: int
    largest_mw: float
    limit_mw: float  # in the period of that flow
    worth: float | None  # of a MW more in each of them; None under a rule without duals
    overload_mwh: float
    overload_cost: float


def of_day(case: Case, day: Outcome, before: int = 0) -> list[Binding]:
    """With its periods counted on from so many before it."""
    limits = from_flows(case, day.flows, before) if day.binding is None else day.binding
    return [limit._replace(period=before + limit.period) for limit in limits]


def through_days(case: Case, days: Iterable[Outcome]) -> Iterator[Binding]:
    done = 0
    for day in days:
        yield from of_day(case, day, done)
        done += day.periods


def on_network(case: Case, days: Iterable[Outcome]) -> Iterator[Binding]:
    """Those of the lines themselves: in redispatch, if there is one."""
    return through_days(case, (day.on_network for day in days))


def title(case: Case) -> str:
    return "Limits that bind in redispatch" if is_redispatched(case) else "Limits that bind"


def rows(case: Case, outcome: Outcome) -> list[Sequence[Any]]:
    return [KEYS, *of_day(case, outcome)]


def is_shown(case: Case) -> bool:
    """Without these, the table of lines and links says it all."""
    secured = case.security.outages or case.interface or overload_prices(case)
    return bool(secured) or is_redispatched(case)


def limit_uses(case: Case, limits: Iterable[Binding]) -> list[LimitUse]:
    """The dearest first."""
    hours = case.market.period_minutes / 60
    prices = overload_prices(case)
    groups = defaultdict(list)
    for limit in limits:
        groups[limit.name, limit.outage].append(limit)
    found = []
    for (name, outage), own in groups.items():
        largest = max(own, key=lambda limit: (limit.overload_mw, abs(limit.flow_mw)))
        shadow = [limit.shadow_price for limit in own if limit.shadow_price is not None]
        overload_mwh = hours * fsum(limit.overload_mw for limit in own)
        found.append(
            LimitUse(
                name=name,
                outage=outage,
                periods=len(own),
                largest_mw=largest.flow_mw,
                limit_mw=largest.limit_mw,
                worth=hours * fsum(shadow) if shadow else None,
                overload_mwh=overload_mwh,
                overload_cost=prices.get(name, 0.0) * overload_mwh,
            )
        )
    return sorted(found, key=_dearest_first)


def _dearest_first(use: LimitUse) -> tuple[Any, ...]:
    money = -use.overload_cost, -(use.worth or 0.0)
    return *money, -use.periods, natural(use.name), natural(use.outage or "")


def headings(uses: Sequence[LimitUse]) -> dict[str, str]:
    """By field of LimitUse, less the columns that would be empty."""
    shown = {"name": "name"}
    if any(use.outage for use in uses):
        shown["outage"] = "after losing"
    shown |= {"periods": "periods", "largest_mw": "flow, MW", "limit_mw": "limit, MW"}
    if any(use.worth is not None for use in uses):
        shown["worth"] = "a MW more saves"
    if any(use.overload_mwh for use in uses):
        shown |= {"overload_mwh": "overload, MWh", "overload_cost": "overload cost"}
    return shown
