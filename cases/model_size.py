"""How large a case's model is, counted from its keys before anything is built."""

from poolmarket.agents.assets.thermal import Thermal
from poolmarket.cases.case import Case
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import whole_periods

MOST_VARIABLES = 20_000_000  # each takes over a kilobyte by the time it is solved
_MOST_CHECKED_BLOCKS = 100_000_000  # times periods
_COOLING_TIMES = 20  # time constants, after which a start costs the same to the sixth decimal


def _blocks(unit: Thermal) -> int:
    if unit.blocks:
        return len(unit.blocks)
    return unit.segments if unit.cost and unit.cost.c else 1


def _start_pairs(unit: Thermal, case: Case, periods: int) -> int:
    """For each start, the earlier stops that would give it a cost other than the coldest."""
    off_hours = unit.start_cost[-1].off_hours if len(unit.start_cost) > 1 else 0.0
    if unit.start_cooling:
        off_hours = max(off_hours, _COOLING_TIMES * unit.start_cooling.hours)
    lags = whole_periods(max(off_hours - unit.min_down_hours, 0), case.market.period_minutes / 60)
    return min(lags, periods // 2)


def _variables_a_period(case: Case) -> dict[str, int]:
    """Roughly, by the advice that would cut them."""
    periods = case.periods
    others = sum(1 for _ in case.participants()) - len(case.thermal)
    further_products = len(case.reserve) - 1 if isinstance(case.reserve, tuple) else 0
    return {
        "use fewer participants": 4 * len(case.thermal) + 6 * len(case.storage) + others,
        "use fewer reserve products": further_products * (len(case.thermal) + len(case.storage)),
        "lower the thermal units' segments or blocks": sum(map(_blocks, case.thermal)),
        "shorten start_cost's off_hours or start_cooling's hours": sum(
            _start_pairs(unit, case, periods) for unit in case.thermal
        ),
    }


def variables_of(case: Case) -> int:
    return sum(_variables_a_period(case).values()) * case.periods


def too_large(case: Case) -> str | None:
    """Why the case cannot be solved as one model, if it cannot."""
    parts = _variables_a_period(case)
    each = sum(parts.values())
    if each * case.periods <= MOST_VARIABLES:
        return None
    fix = max(parts, key=parts.__getitem__)
    reason = (
        f"the model would have about {each * case.periods:,} variables ({case.periods:,} periods "
        f"of {each:,}), and the limit is {MOST_VARIABLES:,}; {fix}, or lower market.periods"
    )
    if _fits_day_by_day(case):
        reason += ", or clear it day by day with simulate"
    return reason


def _fits_day_by_day(case: Case) -> bool:
    two_days = whole_periods(48, case.market.period_minutes / 60)
    return sum(_variables_a_period(case).values()) * two_days <= MOST_VARIABLES


def require_model_fits(case: Case, *, only_checking: bool = False) -> None:
    """`check` also serves cases that only `simulate` can run."""
    if only_checking and _fits_day_by_day(case):
        blocks = sum(map(_blocks, case.thermal)) * case.periods
        if blocks <= _MOST_CHECKED_BLOCKS:
            return
    if reason := too_large(case):
        raise CaseError(reason)
