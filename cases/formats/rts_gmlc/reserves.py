"""The reserve products of RTS-GMLC's reserves.csv, with their regions and providers."""

from collections.abc import Collection
from typing import Any

from poolmarket.cases.formats.rts_gmlc.files import Row
from poolmarket.market.base.errors import CaseError, suggest

_CATEGORIES = "Eligible Device SubCategories"
_REGIONS = "Eligible Regions"


def _listed(row: Row, column: str) -> list[str]:
    return [word.strip() for word in row.text(column).strip("()").split(",")]


def technology(unit: Row) -> str:
    return unit.text("Category" if unit.has("Category") else "Unit Type")


def is_eligible(unit: Row, product: Row) -> bool:
    return not product.has(_CATEGORIES) or technology(unit) in _listed(product, _CATEGORIES)


def product_keys(row: Row, areas: Collection[str], technologies: Collection[str]) -> dict[str, Any]:
    """All but the requirement. The data has no penalty, so that is hard."""
    if (direction := row.text("Direction").lower()) not in ("up", "down"):
        raise CaseError(f"{row.place}: Direction must be Up or Down, not {direction!r:.40}")
    keys: dict[str, Any] = {"direction": direction, "minutes": row.number("Timeframe (sec)") / 60}
    if row.has(_REGIONS):
        keys["zones"] = _listed(row, _REGIONS)
        for area in keys["zones"]:
            if area not in areas:
                raise CaseError(
                    f"{row.place}: {_REGIONS} names {area!r:.40}, which is no Area of bus.csv; "
                    f"{suggest(area, areas)}"
                )
    if row.has(_CATEGORIES):
        keys["providers"] = [word for word in _listed(row, _CATEGORIES) if word in technologies]
    return keys
