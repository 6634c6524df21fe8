"""Egret's plain reserve, spinning reserve and flexible ramping, for the system and by region."""

from dataclasses import dataclass

import numpy as np

from poolmarket.cases.formats.egret.keys import in_service, penalty
from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, Parts, plain
from poolmarket.market.base.quantities import ROUNDING


@dataclass(frozen=True)
class Service:
    name: str
    direction: str
    minutes: float
    penalty_key: str


SPINNING = Service("spinning_reserve", "up", 10, "spinning_reserve_penalty_price")
SERVICES = (
    SPINNING,
    Service("flexible_ramp_up", "up", 20, "flexible_ramp_penalty_price"),
    Service("flexible_ramp_down", "down", 20, "flexible_ramp_penalty_price"),
)
_REGIONS = ("area", "zone")


class Requirements:
    """A product for each service, and one more for each region that requires it.

    In Egret one award meets both a region's requirement and the system's. So a unit offers its
    region's product alone, which counts towards the system's. Each service has a ramp limit of its
    own there, so that is a `reserve_max_mw`: with `minutes`, the services would share one.
    """

    def __init__(self, elements: Entry, system: Entry) -> None:
        self._system = system
        self._products: dict[str, Keys] = {}
        self._regional: dict[str, tuple[Service, str, str]] = {}  # with the region's kind and name
        self._provider_buses: dict[str, set[str]] = {}
        for service in SERVICES:
            self._read(service, system, service.name)
        for kind in _REGIONS:
            for region in in_service(elements, kind):
                for service in SERVICES:
                    name = f"{service.name} in {kind} {region.name}"
                    if self._read(service, region, name):
                        self._regional[name] = service, kind, region.name
                        if service.name in self._products:
                            self._products[name]["counts_towards"] = [service.name]
        if self._products and system.value("reserve_ramping_constraints", False):
            system.unsupported("reserve_ramping_constraints")

    def _read(self, service: Service, entry: Entry, name: str) -> bool:
        key = f"{service.name}_requirement"
        mw = entry.series(key, 0, least=0)
        if mw.any():
            self._products[name] = {
                "name": name,
                "direction": service.direction,
                "mw": plain(mw),
                "shortage_price": penalty(self._system, service.penalty_key),
            }
        elif entry.has(key):
            entry.reading.findings.harmless(key)
        return bool(mw.any())

    def offers(self, unit: Entry, keys: Keys) -> Keys:
        """The reserve keys of a thermal unit whose other `keys` are known."""
        limits: Keys = dict.fromkeys(self._products, 0)
        prices: Keys = {}
        for service in SERVICES:
            if (name := self._product_for(unit, service)) is None:
                continue
            self._provider_buses.setdefault(name, set()).add(keys["bus"])
            ramp_mw = keys[f"ramp_{service.direction}_mw_per_hour"]
            most_mw = np.array([np.inf if ramp_mw is None else ramp_mw * service.minutes / 60])
            if service is SPINNING:
                if (capacity_mw := unit.limits("spinning_capacity")) is not None:
                    most_mw = np.minimum(most_mw, capacity_mw)
                if (price := unit.series("spinning_cost", 0, least=0)).any():
                    prices[name] = plain(price)
            if np.isinf(most_mw).all():
                del limits[name]
            else:
                limits[name] = plain(most_mw)
            if most_mw.any() and _ramps_can_bind(keys, service.direction, unit.reading.hours):
                unit.unsupported(
                    f"{service.name} that is free of a unit's ramp, start-up and shutdown limits"
                )
        return {"reserve_max_mw": limits or None, "reserve_price": prices or None}

    def _product_for(self, unit: Entry, service: Service) -> str | None:
        names = [
            name
            for kind in _REGIONS
            if unit.has(kind)
            and (name := f"{service.name} in {kind} {unit.data[kind]}") in self._regional
        ]
        if len(names) > 1:
            unit.unsupported(f"{service.name} for both the area and the zone of a unit")
        if names and not unit.has("area"):
            unit.approximate("a unit with no area serves its zone, though not in Egret 0.6.2")
        if names:
            return names[0]
        return service.name if service.name in self._products else None

    def add_zones(self, parts: Parts, buses: list[Entry]) -> None:
        """Egret places a unit by its own keys. Where its bus agrees, the region is a zone."""
        free = parts.buses_in_use()
        zones: dict[str, list[str]] = {}
        for product, (_, kind, region) in self._regional.items():
            name = f"{kind} {region}"
            inside = [b.name for b in buses if b.name in free and str(b.data.get(kind)) == region]
            if inside:
                zones[name] = inside
                free -= set(inside)
                parts.add("zone", name, {"buses": inside})
            if name in zones and self._provider_buses.get(product, set()) <= set(zones[name]):
                self._products[product]["zones"] = [name]

    def reserve(self) -> Keys | list[Keys] | None:
        """The case's `reserve`: one table, if the file has only the plain requirement."""
        mw = self._system.series("reserve_requirement", 0, least=0)
        products = list(self._products.values())
        if not mw.any():
            return products or None
        keys = {"mw": plain(mw), "shortage_price": penalty(self._system, "reserve_shortfall_cost")}
        return [{"name": "reserve"} | keys, *products] if products else keys


def _ramps_can_bind(keys: Keys, direction: str, hours: float) -> bool:
    """Our awards count against these limits, and those of Egret's services do not."""
    peak_mw = max(np.max(keys["max_mw"]), keys["initial_mw"] or 0)
    ramp_mw = keys[f"ramp_{direction}_mw_per_hour"]
    reach_mw = [] if ramp_mw is None else [keys["min_mw"] + ramp_mw * hours]
    if direction == "up":
        reach_mw += [keys["start_max_mw"], keys["stop_max_mw"]]
    return any(mw is not None and mw < peak_mw - ROUNDING for mw in reach_mw)
