"""An RTS-GMLC folder: its network, units and day-ahead series, for the chosen days."""

from collections import defaultdict
from contextlib import suppress
from datetime import datetime, time
from pathlib import Path
from typing import Any

import numpy as np

from poolmarket.cases.consistency.timestamps import HOUR, iso
from poolmarket.cases.formats.findings import Findings
from poolmarket.cases.formats.parts import islands
from poolmarket.cases.formats.rts_gmlc.files import Folder, Row
from poolmarket.cases.formats.rts_gmlc.units import fuels, storage_keys, thermal_keys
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
    """With `full`, thermal units state their fuel and heat rates in place of costs."""
    return _Reader(folder, findings, full).case()


class _Reader:
    def __init__(self, folder: Folder, findings: Findings, full: bool) -> None:
        self.folder = folder
        self.findings = findings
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
        spinning, reserve_mw = self._reserve()
        lists = {
            "load": loads,
            **self._units(spinning),
            "line": [self._line(row) for row in folder.table("branch.csv")],
            "link": [
                self._ends(row) | {"limit_mw": row.number("MW Load")}
                for row in folder.table("dc_branch.csv", required=False)
            ],
        }
        case = {
            "name": f"rts-gmlc-{folder.day}",
            "timestamps": [iso(midnight + hour * HOUR) for hour in range(24 * folder.days)],
            "reserve": {"mw": reserve_mw} if spinning else None,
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
            loads += [
                {"name": f"load-{bus}", "bus": bus, "mw": tidy(mw * per_mw)}
                for bus, mw in shares.items()
            ]
        return loads

    def _reserve(self) -> tuple[list[Row], Floats]:
        spinning = []
        total_mw = np.zeros(24 * self.folder.days)
        for product in self.folder.table("reserves.csv", required=False):
            name = product.text("Reserve Product")
            if name.startswith("Spin_Up"):
                spinning.append(product)
                series = self._series(name, "Requirement")
                total_mw += product.number("Requirement (MW)") if series is None else series
                self.findings.approximate(
                    "the spinning requirements are summed, and only thermal units meet them", name
                )
            else:
                self.pointers.pop(("DAY_AHEAD", name, "Requirement"), None)
                self.findings.approximate("other reserves are left out", name)
        return spinning, tidy(total_mw)

    def _units(self, spinning: list[Row]) -> dict[str, list[dict[str, Any]]]:
        units = defaultdict(list)
        for row in self.generators:
            name = row.text("GEN UID")
            kind = row.text("Unit Type")
            unit = {"name": name, "bus": self._bus(row, "Bus ID")}
            unit["technology"] = row.text("Category") if row.has("Category") else kind
            if kind in _THERMAL:
                keys = thermal_keys(row, spinning, self.fuel_of.get(name))
                if (max_mw := self._series(name, "PMax MW")) is not None:
                    keys["max_mw"] = max_mw
                units["thermal"].append(unit | keys)
                self.findings.approximate(
                    "the initial state is assumed: every thermal unit is on, and free to stop"
                )
            elif kind in _RENEWABLE:
                units[_RENEWABLE[kind]].append(unit | self._renewable(row, name, kind))
            elif kind == "STORAGE":
                units["storage"].append(unit | storage_keys(row, self.reservoirs))
            elif kind == "SYNC_COND":
                self.findings.approximate("synchronous condensers are left out", name)
            else:
                known = (*_THERMAL, *_RENEWABLE, "STORAGE", "SYNC_COND")
                raise CaseError(f"{row.place}: Unit Type {kind} is unknown; {suggest(kind, known)}")
        return units

    def _renewable(self, row: Row, name: str, kind: str) -> dict[str, Any]:
        rating_mw = row.number("PMax MW")
        if kind == "CSP":
            stores = [r.text("Storage") for r in self.reservoirs if r.text("GEN UID") == name]
            inflow_mw = self._required(next(iter(stores), name), "Natural_Inflow", name)
            self.findings.approximate("CSP is solar capped at its rating, with no store", name)
            return {"max_mw": rating_mw, "forecast_mw": np.minimum(inflow_mw, rating_mw)}
        keys: dict[str, Any] = {"forecast_mw": self._required(name, "PMax MW")}
        if (min_mw := self._series(name, "PMin MW")) is not None:
            keys["min_mw"] = min_mw
            if np.array_equal(min_mw, keys["forecast_mw"]):
                self.findings.approximate("hydro and rooftop PV are fixed at their series")
        elif least_mw := row.number("PMin MW"):
            keys["min_mw"] = least_mw
        pointer = self.pointers.get(("REAL_TIME", name, "PMax MW"))
        if kind == "WIND" and self.folder.days > 1:
            if pointer and self.folder.find(pointer).exists():
                keys["actual_mw"] = tidy(self.folder.series(pointer))
            else:
                self.findings.approximate("wind with no REAL_TIME file blows as forecast", name)
        keys["max_mw"] = max(rating_mw, *map(np.max, keys.values()))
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
        return line
