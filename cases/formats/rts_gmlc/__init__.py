"""An RTS-GMLC folder: its network, units and day-ahead series, for the chosen days."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, time
from pathlib import Path
from typing import Any

import numpy as np

from poolmarket.cases.consistency.timestamps import HOUR, iso
from poolmarket.cases.formats.findings import Findings
from poolmarket.cases.formats.parts import buses_in_use, islands
from poolmarket.cases.formats.rts_gmlc.files import Folder, Row
from poolmarket.cases.formats.rts_gmlc.reserves import is_eligible, product_keys, technology
from poolmarket.cases.formats.rts_gmlc.units import (
    fuels,
    spinning_limit_mw,
    start_minutes,
    storage_keys,
    thermal_keys,
)
from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.market.base.quantities import Floats, tidy

_THERMAL = ("CT", "CC", "STEAM", "NUCLEAR")
_RENEWABLE = {
    "WIND": "wind",
    "PV": "solar",
    "RTPV": "solar",
    "CSP": "solar",
    "HYDRO": "hydro",
    "ROR": "hydro",
}


def source_folder(path: Path) -> Path | None:
    """SourceData, given itself or one of the two folders above it."""
    for place in (path, path / "SourceData", path / "RTS_Data" / "SourceData"):
        with suppress(OSError):
            if (place / "gen.csv").exists() or (place / "timeseries_pointers.csv").exists():
                return place
    return None


def convert(folder: Folder, findings: Findings, full: bool) -> dict[str, Any]:
    """`full` adds fuels and heat rates, every reserve product, zones, ratings and actuals."""
    return _Reader(folder, findings, full).case()


class _Reader:
    def __init__(self, folder: Folder, findings: Findings, full: bool) -> None:
        self.folder = folder
        self.findings = findings
        self.full = full
        self.products = folder.table("reserves.csv", required=False)
        self.generators = folder.table("gen.csv")
        burners = [row for row in self.generators if full and row.text("Unit Type") in _THERMAL]
        self.fuels, self.fuel_of = fuels(burners, findings)
        self.buses: dict[str, Row] = {}
        for bus in folder.table("bus.csv"):
            name = bus.text("Bus ID")
            if name in self.buses:
                raise CaseError(f"{bus.place}: that Bus ID is there twice; renumber one")
            self.buses[name] = bus
        self.reservoirs = folder.table("storage.csv", required=False)
        # Each is taken out as it is used, so that what is left can be listed.
        self.pointers = {
            (row.text("Simulation"), row.text("Object"), row.text("Parameter")): row
            for row in folder.table("timeseries_pointers.csv")
        }

    def case(self) -> dict[str, Any]:
        folder = self.folder
        loads = self._loads()
        assert folder.day  # the loads' series have asked for it
        midnight = datetime.combine(folder.day, time())
        reserve: Any = None if self.full else self._summed_spinning()
        lists = {
            "load": loads,
            **self._units(),
            "line": [self._line(row) for row in folder.table("branch.csv")],
            "link": [
                self._ends(row) | {"limit_mw": row.number("MW Load")}
                for row in folder.table("dc_branch.csv", required=False)
            ],
        }
        zones = self._zones(buses_in_use(lists)) if self.full else {}
        if self.full:
            reserve = self._every_product(zones, lists)
        case = {
            "name": f"rts-gmlc-{folder.day}",
            "timestamps": [iso(midnight + hour * HOUR) for hour in range(24 * folder.days)],
            "reserve": reserve,
            "zone": [{"name": area, "buses": buses} for area, buses in zones.items()],
            "islands": islands(lists, bool(lists["line"] or lists["link"]), self.findings),
            "fuel": self.fuels,
            **lists,
        }
        for simulation, name, parameter in self.pointers:
            if simulation == "DAY_AHEAD":
                self.findings.unsupported(f"a series for {parameter}", name)
        return {key: value for key, value in case.items() if value}

    def _series(self, name: str, parameter: str, *other_names: str) -> Floats | None:
        pointer = self.pointers.pop(("DAY_AHEAD", name, parameter), None)
        return self.folder.series(pointer, *other_names) if pointer else None

    def _required(self, name: str, parameter: str, *other_names: str) -> Floats:
        if (series := self._series(name, parameter, *other_names)) is None:
            raise CaseError(
                f"timeseries_pointers.csv has no DAY_AHEAD row for {parameter} of {name}; add it"
            )
        return series

    def _real_time(self, name: str, parameter: str, *other_names: str) -> Floats | None:
        """Under `full`, what really happened, at its file's own step."""
        pointer = self.pointers.get(("REAL_TIME", name, parameter))
        if not self.full or pointer is None:
            return None
        if not self.folder.find(pointer).exists():
            what = "with no REAL_TIME file, a series turns out as forecast"
            self.findings.approximate(
                what, f"load of area {name}" if parameter == "MW Load" else name
            )
            return None
        return self.folder.at_own_step(pointer, *other_names)

    def _actuals(self, mw: Floats) -> dict[str, Any]:
        return {"actual_mw": tidy(mw), "actual_minutes": 1440 * self.folder.days / len(mw)}

    def _bus(self, row: Row, column: str) -> str:
        if (bus := row.text(column)) not in self.buses:
            raise CaseError(f"{row.place}: {column} {bus} is not in bus.csv; add it there")
        return bus

    def _loads(self) -> list[dict[str, Any]]:
        areas: dict[str, dict[str, float]] = defaultdict(dict)
        for name, bus in self.buses.items():
            if bus.number("MW Shunt G", 0):
                self.findings.unsupported("MW Shunt G", name)
            if mw := bus.number("MW Load"):
                areas[bus.text("Area")][name] = mw
        if not areas or any(sum(shares.values()) <= 0 for shares in areas.values()):
            raise CaseError("bus.csv: MW Load must add up to more than 0 in each area with load")
        loads = []
        for area, shares in areas.items():
            per_mw = self._required(area, "MW Load") / sum(shares.values())
            actual_mw = self._real_time(area, "MW Load")
            for name, mw in shares.items():
                load = {"name": f"load-{name}", "bus": name, "mw": tidy(mw * per_mw)}
                if actual_mw is not None:
                    load |= self._actuals(actual_mw * mw / sum(shares.values()))
                loads.append(load)
        return loads

    def _requirement_mw(self, product: Row) -> Floats | float:
        series = self._series(product.text("Reserve Product"), "Requirement")
        return product.number("Requirement (MW)") if series is None else series

    def _spinning(self) -> list[Row]:
        return [row for row in self.products if row.text("Reserve Product").startswith("Spin_Up")]

    def _summed_spinning(self) -> dict[str, Any] | None:
        spinning = self._spinning()
        total_mw = np.zeros(24 * self.folder.days)
        for product in self.products:
            name = product.text("Reserve Product")
            if product in spinning:
                total_mw += self._requirement_mw(product)
                self.findings.approximate(
                    "the spinning requirements are summed, and only thermal units meet them", name
                )
            else:
                self.pointers.pop(("DAY_AHEAD", name, "Requirement"), None)
                self.findings.approximate("other reserves are left out", name)
        return {"mw": tidy(total_mw)} if spinning else None

    def _zones(self, used: set[str]) -> dict[str, list[str]]:
        zones = defaultdict(list)
        for name, bus in self.buses.items():
            if name in used:
                zones[bus.text("Area")].append(name)
        return zones

    def _every_product(
        self, areas: Collection[str], lists: dict[str, list[dict[str, Any]]]
    ) -> list[dict[str, Any]]:
        technologies = {part.get("technology", "") for parts in lists.values() for part in parts}
        return [
            {"name": row.text("Reserve Product"), "mw": self._requirement_mw(row)}
            | product_keys(row, areas, technologies)
            for row in self.products
        ]

    def _units(self) -> dict[str, list[dict[str, Any]]]:
        units = defaultdict(list)
        for row in self.generators:
            name = row.text("GEN UID")
            kind = row.text("Unit Type")
            unit = {"name": name, "bus": self._bus(row, "Bus ID")}
            unit["technology"] = technology(row)
            if kind in _THERMAL:
                keys = thermal_keys(row, self.fuel_of.get(name))
                if not self.full:
                    keys["reserve_max_mw"] = spinning_limit_mw(row, self._spinning())
                elif (minutes := start_minutes(row)) is not None:
                    keys["start_minutes"] = minutes
                if (max_mw := self._series(name, "PMax MW")) is not None:
                    keys["max_mw"] = max_mw
                units["thermal"].append(unit | keys)
                self.findings.approximate(
                    "the initial state is assumed: every thermal unit is on, and free to stop"
                )
            elif kind in _RENEWABLE:
                keys = self._renewable(row, name, kind)
                units[_RENEWABLE[kind]].append(unit | keys | self._reserve_offer(row))
            elif kind == "STORAGE":
                keys = storage_keys(row, self.reservoirs)
                units["storage"].append(unit | keys | self._reserve_offer(row))
            elif kind == "SYNC_COND":
                self.findings.approximate("synchronous condensers are left out", name)
            else:
                known = (*_THERMAL, *_RENEWABLE, "STORAGE", "SYNC_COND")
                raise CaseError(f"{row.place}: Unit Type {kind} is unknown; {suggest(kind, known)}")
        return units

    def _reserve_offer(self, row: Row) -> dict[str, float]:
        """A plant that is not thermal offers reserve only if it says so."""
        if self.full and any(is_eligible(row, product) for product in self.products):
            return {"reserve_max_mw": row.number("PMax MW")}
        return {}

    def _renewable(self, row: Row, name: str, kind: str) -> dict[str, Any]:
        rating_mw = row.number("PMax MW")
        if kind == "CSP":
            stores = [r.text("Storage") for r in self.reservoirs if r.text("GEN UID") == name]
            inflow_mw = self._required(next(iter(stores), name), "Natural_Inflow", name)
            self.findings.approximate("CSP is solar capped at its rating, with no store", name)
            plant = {"max_mw": rating_mw, "forecast_mw": np.minimum(inflow_mw, rating_mw)}
            actual_mw = self._real_time(next(iter(stores), name), "Natural_Inflow", name)
            if actual_mw is not None:
                plant |= self._actuals(np.minimum(actual_mw, rating_mw))
            return plant
        keys: dict[str, Any] = {"forecast_mw": self._required(name, "PMax MW")}
        if (min_mw := self._series(name, "PMin MW")) is not None:
            keys["min_mw"] = min_mw
            if np.array_equal(min_mw, keys["forecast_mw"]):
                self.findings.approximate("hydro and rooftop PV are fixed at their series")
        elif least_mw := row.number("PMin MW"):
            keys["min_mw"] = least_mw
        pointer = self.pointers.get(("REAL_TIME", name, "PMax MW"))
        if kind == "WIND" and self.folder.days > 1 and not self.full:
            if pointer and self.folder.find(pointer).exists():
                keys["actual_mw"] = tidy(self.folder.series(pointer))
            else:
                self.findings.approximate("wind with no REAL_TIME file blows as forecast", name)
        keys["max_mw"] = max(rating_mw, *map(np.max, keys.values()))
        if (actual_mw := self._real_time(name, "PMax MW")) is not None:
            keys |= self._actuals(actual_mw)
            keys["max_mw"] = max(keys["max_mw"], np.max(keys["actual_mw"]))
        if price := row.number("VOM", 0):
            keys["price"] = price
        return keys

    def _ends(self, row: Row) -> dict[str, Any]:
        ends = {"from_bus": self._bus(row, "From Bus"), "to_bus": self._bus(row, "To Bus")}
        return {"name": row.text("UID")} | ends

    def _line(self, row: Row) -> dict[str, Any]:
        line = self._ends(row) | {"reactance": row.number("X") * (row.number("Tr Ratio", 0) or 1)}
        if limit_mw := row.number("Cont Rating"):
            line["limit_mw"] = limit_mw
        if self.full and (emergency_mw := row.number("STE Rating", 0)):
            line["emergency_mw"] = emergency_mw
        return line
