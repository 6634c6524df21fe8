"""What a what-if changes, and how much of that the solver has proven."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from poolmarket.market.base.errors import number
from poolmarket.output.wording import in_words
from poolmarket.settlement.ledger import money
from poolmarket.studies.compare.compared_run import ComparedRun

FIRM_SHARE = 0.2  # of the change: the widest range that still counts as firm
_CENT = 0.01
_LOAD_NOISE_MWH = 1e-4


@dataclass(frozen=True)
class Effect:
    """Each figure is the run's less that of the run that it is `against`."""

    against: str
    welfare: Mapping[str, float]
    cost_change: float  # in the offer cost
    least: float | None  # the change in the optimum lies between these
    most: float | None
    quantities: Mapping[str, float]
    same_clearing: bool
    comparable: bool  # the runs have the same firm load, whose value is left out of welfare
    notes: tuple[str, ...]

    @property
    def firm(self) -> bool | None:
        return _is_firm(self.cost_change, self.least, self.most)

    def cells(self) -> dict[str, Any]:
        """As one row of a table."""
        return {
            "against": self.against,
            **self.welfare,
            "offer_cost": self.cost_change,
            "least": self.least,
            "most": self.most,
            "firm": self.firm,
            "comparable": self.comparable,
            **self.quantities,
        }

    def to_json(self) -> dict[str, Any]:
        return {
            "against": self.against,
            "welfare": dict(self.welfare),
            "offer_cost": {"change": self.cost_change, "least": self.least, "most": self.most},
            "firm": self.firm,
            "comparable": self.comparable,
            **self.quantities,
            "notes": list(self.notes),
        }


def effect_of(after: ComparedRun, before: ComparedRun, against: str) -> Effect:
    change = money(after.offer_cost - before.offer_cost)
    same_clearing = after.shares_clearing(before)
    least, most = (0.0, 0.0) if same_clearing else _proven_range(after, before)
    welfare = _changes(after.statement.welfare.rows(), before.statement.welfare.rows())
    comparable = _same_firm_load(after, before)
    notes = list(_on_valuation(after, before, comparable))
    if least is None or most is None:
        notes.append(_without_bounds(after, before, change))
    elif not _is_firm(change, least, most):
        notes.append(_not_firm(after, before, change, least, most))
    if not same_clearing:
        notes += _on_later_stages(after, before)
    return Effect(
        against=against,
        welfare=welfare,
        cost_change=change,
        least=least,
        most=most,
        quantities=_changes(after.quantities, before.quantities),
        same_clearing=same_clearing,
        comparable=comparable,
        notes=tuple(notes),
    )


def _changes(after: Mapping[str, float], before: Mapping[str, float]) -> dict[str, float]:
    return {key: money(amount - before[key]) for key, amount in after.items()}


def _proven_range(after: ComparedRun, before: ComparedRun) -> tuple[float | None, float | None]:
    """Each optimum lies between its run's bound and its run's cost."""
    if after.cost_bound is None or before.cost_bound is None:
        return None, None
    least = after.cost_bound - before.offer_cost
    most = after.offer_cost - before.cost_bound
    return money(least), money(most)


def _is_firm(change: float, least: float | None, most: float | None) -> bool | None:
    if least is None or most is None:
        return None
    return most - least <= FIRM_SHARE * abs(change) or most - least < _CENT


def _same_firm_load(after: ComparedRun, before: ComparedRun) -> bool:
    own, other = after.firm_load_mwh, before.firm_load_mwh
    if own.shape != other.shape:  # periods of another length can hold the same load
        own, other = own.sum(keepdims=True), other.sum(keepdims=True)
    return bool(np.allclose(own, other, rtol=1e-9, atol=_LOAD_NOISE_MWH))


def _on_valuation(after: ComparedRun, before: ComparedRun, comparable: bool) -> Iterator[str]:
    if not comparable:
        more_mwh = after.firm_load_mwh.sum() - before.firm_load_mwh.sum()
        how = f"by {number(abs(more_mwh), 1)} MWh" if round(more_mwh, 1) else "in its timing"
        yield (
            f"firm load differs {how} and its value is left out of welfare, so the totals "
            "cannot be compared, nor can the consumers'"
        )
    shed = after.quantities["unserved_mwh"] or before.quantities["unserved_mwh"]
    if shed and after.case.market.price_cap != before.case.market.price_cap:
        yield (
            "shed load is valued at price_cap, which differs between the runs, so the total "
            "moves even where the same load is shed"
        )


def _on_later_stages(after: ComparedRun, before: ComparedRun) -> Iterator[str]:
    if bool(after.case.real_time) != bool(before.case.real_time):
        yield (
            "only one of the runs has real time; the other leaves out what covering the errors "
            "costs, so the change is one of method, and no gain or loss of the system"
        )
    elif after.case.real_time:
        yield (
            "real time has no bound: it is played interval by interval, and an equally cheap "
            "choice in the plan or in any interval may end better or worse"
        )


def _without_bounds(after: ComparedRun, before: ComparedRun, change: float) -> str:
    own, other = after.gap_money, before.gap_money
    effect = f"the change of {in_words(change, signed=True)} in offer cost has no proven range"
    if own is None or other is None:
        return f"{effect}, since a run has no bound"
    if round(own + other, 2) == 0:
        return f"{effect}, but each clearing of both runs reached its own optimum"
    return f"{effect}; the runs' own gaps are {in_words(other)} before and {in_words(own)} after"


def _not_firm(
    after: ComparedRun, before: ComparedRun, change: float, least: float, most: float
) -> str:
    costs = abs(after.offer_cost) + abs(before.offer_cost)
    # If the range holds zero, the best guess at the effect's size is the one that was found.
    sign_proven = least > 0 or most < 0
    size = min(abs(least), abs(most)) if sign_proven else abs(change)
    # At this gap, the range is narrow enough even if the change shrinks by all of its width.
    gap = _rounded_down(FIRM_SHARE * size / ((1 + FIRM_SHARE) * max(costs, 1.0)))
    advice = f"--gap {np.format_float_positional(gap, trim='-')}"
    if {after.totals.status, before.totals.status} != {"optimal"}:
        advice += ", if the exact method has the time to reach it,"
    settled = "it" if sign_proven or not gap else "an effect of this size"
    return (
        f"not firm: the offer cost changes by {in_words(change, signed=True)}, but the optimum's "
        f"change may be anywhere from {in_words(least, signed=True)} to "
        f"{in_words(most, signed=True)}; {advice} would settle {settled}"
    )


def _rounded_down(gap: float) -> float:
    """To one digit. A gap below a millionth is no quicker to prove than the optimum."""
    if gap < 1e-6:
        return 0.0
    exponent = math.floor(math.log10(gap))
    return float(f"{math.floor(gap / 10**exponent)}e{exponent}")
