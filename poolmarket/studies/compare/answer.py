"""The table that answers a comparison: who gains, who pays, and how firm that is."""

from collections.abc import Iterator
from typing import NamedTuple

from poolmarket.output.wording import signed_cents
from poolmarket.studies.compare.effects import Effect
from poolmarket.studies.compare.side_by_side import SideBySide

_SIDES = {
    "consumers": "consumers",
    "producers": "producers",
    "network": "network (congestion rent)",
    "public": "public purse",
    "operator": "operator",
    "total": "whole system",
}
_ALWAYS = ("consumers", "producers", "total")
_NEED_THE_SAME_LOAD = ("consumers", "total")
_QUANTITIES = {
    "co2_t": "CO2, t",
    "unserved_mwh": "load shed, MWh",
    "curtailed_mwh": "curtailed, MWh",
    "overload_mwh": "overloads, MWh",
}
OTHER_LOAD = "! "
OTHER_LOAD_MEANING = (
    f"{OTHER_LOAD}Firm load differs, so this figure cannot be read as a gain or a loss."
)


class Row(NamedTuple):
    key: str  # in an effect's JSON
    heading: str
    changes: dict[str, float]  # by later run


def title(runs: SideBySide) -> str:
    references = set(runs.against.values())
    against = min(references) if len(references) == 1 else "the base under the same rule"
    return f"Who gains (+) and who pays (-), against {against}"


def title_exception(runs: SideBySide) -> str | None:
    """The runs that the title is not true of: the base itself, under its later rules."""
    if len(set(runs.against.values())) == 1:
        return None
    rule = {label: run.totals.pricing for label, run in runs.runs.items()}
    others = [label for label, other in runs.against.items() if rule[label] != rule[other]]
    if not others:
        return None
    return f"Set against {runs.against[others[0]]} instead: {'; '.join(others)}."


def welfare_rows(runs: SideBySide) -> Iterator[Row]:
    """The total is last. A side whose money moves in no run is left out."""
    for key, heading in _SIDES.items():
        changes = {label: effect.welfare[key] for label, effect in runs.effects.items()}
        if key in _ALWAYS or any(round(change, 2) for change in changes.values()):
            yield Row(key, heading, changes)


def quantity_rows(runs: SideBySide) -> Iterator[Row]:
    """What moves that welfare does not price in full."""
    for key, heading in _QUANTITIES.items():
        changes = {label: effect.quantities[key] for label, effect in runs.effects.items()}
        if any(round(change, 2) for change in changes.values()):
            yield Row(key, heading, changes)


def is_gain(effect: Effect, key: str) -> bool:
    """Whether the change in this row of welfare means a gain or a loss."""
    return effect.comparable or key not in _NEED_THE_SAME_LOAD


def welfare_text(effect: Effect, key: str) -> str:
    mark = "" if is_gain(effect, key) else OTHER_LOAD
    return mark + signed_cents(effect.welfare[key])


def firm_text(effect: Effect) -> str:
    return {True: "yes", False: "NO", None: "not checked"}[effect.firm]


def any_other_load(runs: SideBySide) -> bool:
    return not all(effect.comparable for effect in runs.effects.values())
