"""Heat rates, fuel prices and CO2 rates must all count fuel in one unit."""

import re
import unicodedata
from typing import Any

from poolmarket.market.base.errors import CaseError

_LEAST_HEAT_RATE = 0.5  # in MMBtu or GJ for a MWh: a seventh of what a perfect engine burns
_FUEL_UNITS = {"MMBtu": "(?:mm)?btu", "GJ": "[kmg]j", "MWh": "[kmg]wh"}
_AMOUNTS = ("no_load_fuel", "start_fuel")
_MULTIPLE = re.compile(r"(?<![a-z])(?:k?btu|[kmt]j|[kg]wh)(?![a-z])|000", re.IGNORECASE)
_PER = r"(?:/|per|_) ?"


class FuelUnits:
    """The first header of a case's tables that says how fuel is counted."""

    def __init__(self) -> None:
        self._first: tuple[str, str] | None = None

    def require_same(self, header: str, key: str, schema: Any) -> None:
        if key in _AMOUNTS and _MULTIPLE.search(header):
            raise CaseError(
                f"column {header!r} is not in MMBtu, GJ or MWh; convert it to the unit that fuels "
                f"are priced in, and name it {key}"
            )
        unit = _fuel_unit(unicodedata.normalize("NFKC", header), key, schema)
        if unit is None:
            return
        self._first = self._first or (header, unit)
        other_header, other_unit = self._first
        if unit != other_unit:
            raise CaseError(
                f"column {header!r} counts fuel in {unit}, but column {other_header!r} counts it "
                f"in {other_unit}; convert one of them and its header "
                "(1 MWh is 3.6 GJ, or 3.412142 MMBtu)"
            )


def _fuel_unit(header: str, key: str, schema: Any) -> str | None:
    if key in ("heat_rate", "rate"):
        pattern = rf"(?<![a-z])(?:FUEL)[ _]?(?:{_PER}| )[km]wh"
    elif key in _AMOUNTS:
        pattern = r"(?<![a-z])(?:FUEL)(?![a-z])"
    elif key in ("price", "co2_t") and "co2_t" in schema.model_fields:
        pattern = rf"{_PER}(?:FUEL)"
    else:
        return None
    for unit, spelling in _FUEL_UNITS.items():
        if re.search(pattern.replace("FUEL", spelling), header, re.IGNORECASE):
            return unit
    return None


def require_real_heat_rate(rate: float, place: str, cell: str) -> None:
    """For one that was converted from its header's unit, such as Btu/kWh."""
    if 0 < rate < _LEAST_HEAT_RATE:
        raise CaseError(
            f"{place} holds {cell!r}, which is too low for that unit; correct the cell or the "
            "header, or set decimal if its mark separates thousands"
        )
