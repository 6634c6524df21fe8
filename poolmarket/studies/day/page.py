"""The page of one result."""

from collections.abc import Callable
from dataclasses import replace

from poolmarket.market.base.errors import counted
from poolmarket.output import stochastic
from poolmarket.output.page.parts import Cell, Page, Section
from poolmarket.output.wording import day_length, percent, to_the_minute
from poolmarket.studies.day.sections import (
    benefit,
    commitment,
    congestion,
    convergence,
    dispatch,
    limits,
    offer_stack,
    prices,
    real_time,
    redispatch,
    reserve,
    settlement,
    statistics,
    storage,
    welfare,
    wind,
)
from poolmarket.studies.day.view import DayView

# In the order of the page. A new section is a file in sections/ and a line here.
SECTIONS: tuple[Callable[[DayView], Section | None], ...] = (
    benefit.section,
    welfare.section,
    convergence.section,
    real_time.section,
    prices.section,
    dispatch.section,
    statistics.section,
    commitment.section,
    reserve.section,
    storage.section,
    wind.section,
    offer_stack.section,
    redispatch.section,
    limits.section,
    congestion.section,
    settlement.section,
)
_MOST_VIOLATIONS = 200


def day_page(day: DayView) -> Page:
    return replace(summary_page(day), sections=[section(day) for section in SECTIONS])


def summary_page(day: DayView) -> Page:
    """The page as far as the benefit table."""
    case = day.case
    length = day_length(case.periods, case.market.period_minutes)
    if case.timestamps:
        length += f" from {to_the_minute(case.timestamps[0])}"
    size = counted(len(day.outcome.statement.producers), "producer")
    if len(day.prices) > 1:
        size += f" on {len(day.prices):,} buses"
    subtitle = f"{length}, {size}, {day.outcome.pricing} prices"
    return Page(
        case.name,
        [benefit.section(day)],
        subtitle,
        facts(day),
        day.outcome.notes,
        alerts(day),
        case.source.changes,
    )


def facts(day: DayView) -> dict[str, Cell]:
    outcome = day.outcome
    found: dict[str, Cell] = {
        "status": "given schedule" if outcome.status == "given" else outcome.status,
        "gap": percent(outcome.gap),
        "violations": len(outcome.violations) or "none",
        "offer cost": outcome.offer_cost,
        "true cost": outcome.statement.true_cost,
    }
    if outcome.redispatch:
        found["offer cost after redispatch"] = outcome.redispatch.offer_cost
    if outcome.real_time:
        found["offer cost after real time"] = outcome.real_time.offer_cost
        if outcome.real_time.unserved_mwh:
            found["load shed in real time, MWh"] = outcome.real_time.unserved_mwh
    if outcome.stochastic:
        found |= stochastic.figures(outcome.stochastic)
    if day.case.market.objective != "cost":
        found["objective: producer benefit"] = outcome.objective
    if outcome.convex_hull:
        found["convex hull gap"] = percent(outcome.convex_hull.gap)
    return found


def alerts(day: DayView) -> list[str]:
    violations = day.outcome.violations
    found = []
    if day.outcome.status == "interrupted":
        found.append("the run was interrupted, and may be far from the best schedule")
    if violations:
        exact = day.outcome.status != "given" and not day.outcome.heuristic
        ours = "; do not use it, and please report this" if exact else ""
        found.append(f"the schedule has {counted(len(violations), 'violation')}{ours}")
    found += [str(violation) for violation in violations[:_MOST_VIOLATIONS]]
    if len(violations) > _MOST_VIOLATIONS:
        found.append(f"and {len(violations) - _MOST_VIOLATIONS:,} more; --out saves them all")
    return found
