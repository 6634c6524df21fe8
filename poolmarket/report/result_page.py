"""The page of one result."""

from collections.abc import Callable
from dataclasses import replace

from poolmarket.market.validator import Violation
from poolmarket.report import convergence
from poolmarket.report.day import Day
from poolmarket.report.page import Cell, Page, Section
from poolmarket.report.sections import (
    benefit,
    commitment,
    congestion,
    dispatch,
    offer_stack,
    prices,
    reserve,
    settlement,
    storage,
    wind,
)
from poolmarket.report.wording import counted, day_length, percent

# In the order of the page. A new section is a file in sections/ and a line here.
SECTIONS: tuple[Callable[[Day], Section | None], ...] = (
    benefit.section,
    convergence.section,
    prices.section,
    dispatch.section,
    commitment.section,
    reserve.section,
    storage.section,
    wind.section,
    offer_stack.section,
    congestion.section,
    settlement.section,
)
_MOST_VIOLATIONS = 200


def page(day: Day) -> Page:
    return replace(summary(day), sections=[section(day) for section in SECTIONS])


def summary(day: Day) -> Page:
    """The page as far as the benefit table."""
    case = day.case
    length = day_length(case.periods, case.market.period_minutes)
    if case.timestamps:
        length += f" from {case.timestamps[0][:16].replace('T', ' ')}"
    size = counted(len(day.data["settlement"]), "producer")
    if len(day.prices) > 1:
        size += f" on {len(day.prices):,} buses"
    subtitle = f"{length}, {size}, {day.data['pricing']} prices"
    return Page(
        case.name, [benefit.section(day)], subtitle, facts(day), day.data["notes"], alerts(day)
    )


def facts(day: Day) -> dict[str, Cell]:
    data = day.data
    found: dict[str, Cell] = {
        "status": "given schedule" if data["status"] == "given" else data["status"],
        "gap": percent(data["gap"]),
        "violations": len(data["violations"]) or "none",
        "offer cost": data["offer_cost"],
        "true cost": data["true_cost"],
    }
    if day.case.market.objective != "cost":
        found["objective: producer benefit"] = data["objective"]
    if "convex_hull" in data:
        found["convex hull gap"] = percent(data["convex_hull"]["gap"])
    return found


def alerts(day: Day) -> list[str]:
    violations, found = day.data["violations"], []
    if day.data["status"] == "interrupted":
        found.append("the run was interrupted, and may be far from the best schedule")
    if violations:
        exact = day.data["status"] != "given" and "heuristic" not in day.data
        ours = "; do not use it, and please report this" * exact
        found.append(f"the schedule has {counted(len(violations), 'violation')}{ours}")
    found += [str(Violation(**violation)) for violation in violations[:_MOST_VIOLATIONS]]
    if len(violations) > _MOST_VIOLATIONS:
        found.append(f"and {len(violations) - _MOST_VIOLATIONS:,} more; --out saves them all")
    return found
