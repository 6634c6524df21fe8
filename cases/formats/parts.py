"""The parts of a case that Egret and UnitCommitment.jl describe alike."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, TypeAlias

import numpy as np

from poolmarket.cases.formats.entries import Entry, Reading
from poolmarket.cases.formats.findings import Findings
from poolmarket.market.base.errors import CaseError
from poolmarket.market.base.quantities import ROUNDING, Floats, whole_periods

Keys: TypeAlias = dict[str, Any]
MOST_PRICES = 300  # each is a participant with a series of its own


def plain(series: Floats) -> float | list[float]:
    return series.tolist() if np.ptp(series) else float(series[0])


def technology_from(*labels: Any) -> str | None:
    """A unit's fuel and type as one label, such as "NG CT". What is not text says nothing."""
    words: dict[str, str] = {}
    for label in labels:
        if isinstance(label, str) and label.isprintable() and (word := label.strip()):
            words.setdefault(word.casefold(), word)
    return " ".join(words.values()) or None


class Parts:
    """A case's lists, filled entry by entry."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._lists: dict[str, list[Keys]] = defaultdict(list)

    def add(self, kind: str, name: str, keys: Keys) -> None:
        self._lists[kind].append({"name": name} | {k: v for k, v in keys.items() if v is not None})

    def of_kind(self, kind: str) -> list[Keys]:
        return self._lists.get(kind, [])

    def buses_in_use(self) -> set[str]:
        return buses_in_use(self._lists)

    def add_priced(
        self,
        kind: str,
        entry: Entry,
        bus: str,
        price: Floats,
        owner: str | None = None,
        technology: str | None = None,
        **series_mw: Floats,
    ) -> None:
        """One participant for each price; of many prices, one with them all as a series."""
        prices = np.unique(price).tolist()
        if kind != "load" and any(prices):
            entry.approximate("a renewable's cost is its offer, and is not taken from its profit")
        keys: Keys = {"bus": bus, "owner": owner, "technology": technology}
        if len(prices) == 1 or len(prices) > MOST_PRICES:
            whole = {key: plain(mw) for key, mw in series_mw.items()}
            self.add(kind, entry.name, keys | whole | {"price": plain(price)})
            return
        entry.approximate("a price that varies gives one participant for each price")
        keys["owner"] = owner or entry.name
        for each in prices:
            cut = {key: plain(mw * (price == each)) for key, mw in series_mw.items()}
            self.add(kind, f"{entry.name} at {each:.15g}", keys | cut | {"price": each})

    def add_profiled(
        self,
        unit: Entry,
        bus: str,
        price: Floats,
        min_mw: Floats,
        max_mw: Floats,
        technology: str | None = None,
    ) -> None:
        """A unit with no commitment. Below 0 MW it is a buyer."""
        self.add_priced(
            "renewable",
            unit,
            bus,
            price,
            technology=technology,
            min_mw=min_mw.clip(0),
            max_mw=max_mw.clip(0),
        )
        if (min_mw < 0).any():
            unit.approximate("output below 0 is a load at the same price")
            buying = replace(unit, name=f"{unit.name} buying")
            self.add_priced("load", buying, bus, price, mw=(-min_mw).clip(0))

    def case(
        self,
        name: str,
        reserve: Keys | list[Keys] | None,
        networked: bool,
        security: Keys | None = None,
    ) -> Keys:
        """`networked`: whether the file has a branch, even one that is out."""
        lists = self._lists
        reading = self.reading
        if not lists["load"]:
            raise CaseError("has no load, so there is nothing to clear; add one")
        line_names = self._rename_repeats()
        for interface in lists["interface"]:
            interface["lines"] = {line_names[line]: w for line, w in interface["lines"].items()}
        if security and "outages" in security:
            security = security | {"outages": [line_names[line] for line in security["outages"]]}
        case = {
            "name": name,
            "market": {"periods": reading.periods, "period_minutes": round(60 * reading.hours, 9)},
            "reserve": reserve,
            "security": security,
            "islands": islands(lists, networked, reading.findings),
        }
        return {key: value for key, value in (case | lists).items() if value}

    def _rename_repeats(self) -> dict[str, str]:
        """In these formats, only parts of one kind need different names. Gives each line's."""
        taken = set()
        line_names = {}
        order = {"load": 1, "line": 1, "link": 1, "interface": 2}
        for kind in sorted(self._lists, key=lambda kind: order.get(kind, 0)):
            if kind == "zone":  # zones have names of their own
                continue
            for part in self._lists[kind]:
                stated = part["name"]
                while part["name"] in taken:
                    part["name"] = f"{kind}-{part['name']}"
                    self.reading.findings.approximate(
                        "a name that is used twice has its kind put in front", part["name"]
                    )
                taken.add(part["name"])
                if kind == "line":
                    line_names[stated] = part["name"]
        return line_names


def buses_in_use(lists: Mapping[str, list[Keys]]) -> set[str]:
    keys = ("bus", "from_bus", "to_bus")
    return {part[key] for parts in lists.values() for part in parts for key in keys if key in part}


def islands(lists: Mapping[str, list[Keys]], networked: bool, findings: Findings) -> list[str]:
    """The buses in use that no line or link reaches. With no network, all are one node."""
    used = {part["bus"] for parts in lists.values() for part in parts if "bus" in part}
    if not networked:
        if len(used) > 1:
            findings.approximate("there is no branch, so all buses are one node")
        return []
    branches = (*lists["line"], *lists["link"])
    alone = sorted(used - {branch[end] for branch in branches for end in ("from_bus", "to_bus")})
    if alone:
        findings.approximate("a bus that no branch in service reaches is an island", *alone)
    return alone


def with_commitment(entry: Entry, key: str, status: Sequence[bool | None], unit: Keys) -> Keys:
    """A fixed commitment as `must_run` and outages, where those mean the same."""
    hours = entry.reading.hours
    max_mw = np.atleast_1d(unit["max_mw"])
    stopping_costs = (
        whole_periods(unit["min_down_hours"], hours) > 1
        or unit["stop_cost"]
        or any(step["cost"] for step in unit["start_cost"])
    )
    if stopping_costs and np.ptp(max_mw) and max_mw.min() == 0 == unit["min_mw"]:
        entry.unsupported("staying on through a maximum output of 0")
    # An outage may cut a run short of its minimum time, which a fixed stop may not.
    may_cut_a_run = (
        None in status
        and False in status[status.index(None) :]
        and whole_periods(unit["min_up_hours"], hours) > 1
    )
    if may_cut_a_run:
        entry.unsupported(f"a stop by {key} that could cut a minimum up time short")
        return unit
    if False in status:
        _note_overrides(entry, key, status, unit)
    max_mw = max_mw * [each is not False for each in status]
    must_run: bool | list[bool] = any(status)
    if must_run and None in status:
        must_run = [each is True for each in status]
    return unit | {"max_mw": plain(max_mw), "must_run": must_run or None}


def _note_overrides(entry: Entry, key: str, status: Sequence[bool | None], unit: Keys) -> None:
    """Our outage sets aside limits that the file's own tool would keep, and find infeasible."""
    hours = entry.reading.hours
    first_off = status.index(False)
    runs = [(on, len(list(run))) for on, run in groupby(status)][:-1]  # the last is not ended
    if unit["initial_hours"] > 0:
        owed = whole_periods(unit["min_up_hours"] - unit["initial_hours"], hours)
        stop_mw = unit["stop_max_mw"]
        too_high = stop_mw is not None and unit["initial_mw"] > stop_mw + ROUNDING
        if first_off < owed or (first_off == 0 and too_high):
            entry.approximate(
                f"a unit that {key} fixes off stops, though its initial state would keep it on"
            )
        runs = runs[1:]
    if any(on and length < whole_periods(unit["min_up_hours"], hours) for on, length in runs):
        entry.approximate(f"a unit that {key} fixes off stops within its minimum up time")


def storage_keys(
    entry: Entry, keys: Keys, costs: tuple[float, float], final_mwh: tuple[float, float]
) -> Keys:
    """Complete a storage unit that has `costs` to charge and discharge, and a range to end in."""
    least_mwh, most_mwh = final_mwh
    if most_mwh <= least_mwh + ROUNDING:
        keys["final_mwh"] = least_mwh
    elif most_mwh >= keys["energy_max_mwh"] - ROUNDING:
        keys["final_min_mwh"] = least_mwh
    else:
        entry.unsupported("a range of final levels that stops short of full storage")
        keys["final_mwh"] = least_mwh
    charge, discharge = costs
    if charge == discharge:
        return keys | {"cost_per_mwh": charge}
    return keys | {"pump_cost_per_mwh": charge, "generate_cost_per_mwh": discharge}
