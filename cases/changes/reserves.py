"""Keep reserve products and zones consistent when something is taken out of a case."""

from collections.abc import Set
from typing import Any

from poolmarket.cases.changes.selectors import groups_of
from poolmarket.cases.consistency.contracts import Labels, selected
from poolmarket.cases.kinds import BRANCHES, KINDS, LISTS
from poolmarket.cases.plain import to_plain
from poolmarket.market.base.by_product import BY_PRODUCT
from poolmarket.market.book.reserve_products import SPINNING


def product_names(data: dict[str, Any]) -> list[str]:
    if isinstance(to_plain(data.get("reserve")), dict):
        return [SPINNING]
    return [str(table.get("name")) for table in _tables(data, "reserve")]


def with_reserves_left(
    data: dict[str, Any], gone: Set[tuple[str, str]], notes: list[str]
) -> dict[str, Any]:
    """`data` still has the participants and lines that are `gone`, each by its kind and name."""
    left = {
        kind: [table for table in data[kind] if (kind, str(table["name"])) not in gone]
        for kind in LISTS
    }
    products = {name for kind, name in gone if kind == "reserve"}
    data = dict(data)
    if zones := _tables(data, "zone"):
        lost = _buses(data) - _buses(left)
        data["zone"] = [_less(zone, "buses", lost) for zone in zones]
    if listed := _tables(data, "reserve"):
        before, after = _labels(data), _labels(left)
        data["reserve"] = [
            _with_providers_left(_less(table, "counts_towards", products), before, after, notes)
            for table in listed
            if str(table.get("name")) not in products
        ]
    if products:
        if not listed or not data["reserve"]:
            del data["reserve"]
        for kind in KINDS:
            data[kind] = [_not_offering(table, products) for table in data[kind]]
    return data


def _tables(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """Empty unless it is a list of tables. Validation says what else is wrong."""
    found = list(map(to_plain, data[key])) if isinstance(data.get(key), list | tuple) else []
    return found if all(isinstance(table, dict) for table in found) else []


def _buses(data: dict[str, Any]) -> set[str]:
    branches = [table for kind in BRANCHES for table in data[kind]]
    ends = {str(table.get(end)) for table in branches for end in ("from_bus", "to_bus")}
    return ends | {str(table.get("bus", "system")) for kind in KINDS for table in data[kind]}


def _labels(data: dict[str, Any]) -> Labels:
    producers = [(kind, table) for kind in KINDS if kind != "load" for table in data[kind]]
    return {str(table["name"]): (*groups_of(kind, table), kind) for kind, table in producers}


def _less(table: dict[str, Any], key: str, names: Set[str]) -> dict[str, Any]:
    if not isinstance(table.get(key), list):
        return table
    return table | {key: [name for name in table[key] if str(name) not in names]}


def _with_providers_left(
    product: dict[str, Any], before: Labels, after: Labels, notes: list[str]
) -> dict[str, Any]:
    if not isinstance(product.get("providers"), list):
        return product
    words = map(str, product["providers"])
    lost = {word for word in words if selected(word, before) and not selected(word, after)}
    product = _less(product, "providers", lost)
    if lost and not product["providers"]:
        notes.append(f"reserve {product.get('name')} has lost the last of its providers")
    return product


def _not_offering(table: dict[str, Any], products: Set[str]) -> dict[str, Any]:
    for key in BY_PRODUCT:
        if isinstance(table.get(key), dict):
            table = table | {key: {p: own for p, own in table[key].items() if p not in products}}
    return table
