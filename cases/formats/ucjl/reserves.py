"""UnitCommitment.jl's spinning reserves, and who may hold them."""

from poolmarket.cases.formats.entries import Entry
from poolmarket.cases.formats.parts import Keys, plain
from poolmarket.cases.formats.ucjl.keys import UNLESS_ZERO
from poolmarket.market.base.errors import suggest
from poolmarket.market.base.record import LARGEST

_OLD_RESERVE = "Spinning (MW)"
_OLD_PENALTY = "Reserve shortfall penalty ($/MW)"


def read_products(root: Entry, parameters: Entry) -> dict[str, Keys]:
    """The keys of each product that we clear, by its name in the file."""
    if (old := root.table("Reserves", {})).has(_OLD_RESERVE):
        keys = _requirement(old, _OLD_RESERVE, parameters, _OLD_PENALTY)
        old.finish(unless_zero=UNLESS_ZERO)
        return {_OLD_RESERVE: keys}
    entries = {entry.name: entry for entry in root.entries("Reserves")}
    products = {}
    for name, entry in entries.items():
        kind = entry.typed("Type", str).lower()
        # Even with no requirement of its own, a product may serve its parent's.
        if not entry.series("Amount (MW)").any() and not entry.has("Parent"):
            root.reading.findings.harmless("reserves of 0 MW")
        elif kind != "spinning":
            entry.unsupported(f"{kind[:40]} reserve")
        else:
            products[name] = _requirement(entry, "Amount (MW)", entry, "Shortfall penalty ($/MW)")
    for name, keys in products.items():
        if served := [other for other in _ancestors(entries[name], entries) if other in products]:
            keys["counts_towards"] = served
        entries[name].finish(unless_zero=UNLESS_ZERO)
    return products


def _requirement(entry: Entry, amount: str, terms: Entry, penalty: str) -> Keys:
    price = terms.number(penalty, -1, least=-LARGEST) / entry.reading.hours
    soft = {"shortage_price": price} if price >= 0 else {}
    return {"mw": plain(entry.series(amount, least=0))} | soft


def _ancestors(product: Entry, entries: dict[str, Entry]) -> list[str]:
    names: list[str] = []
    while product.has("Parent"):
        parent = product.typed("Parent", str)
        if parent not in entries:
            raise product.error(f"Parent {parent!r:.40} is no reserve; {suggest(parent, entries)}")
        if parent in names:
            raise product.error(f"Parent {parent!r:.40} makes a circle of parents; remove it")
        names.append(parent)
        product = entries[parent]
    return names


def reserve_keys(products: dict[str, Keys]) -> Keys | list[Keys] | None:
    """A lone product is the plain `[reserve]`."""
    if len(products) > 1:
        return [{"name": name} | keys for name, keys in products.items()]
    return next(iter(products.values()), None)


def products_held(unit: Entry, products: dict[str, Keys], by_default: bool) -> list[str]:
    provides = unit.flags("Provides spinning reserves?", by_default)
    eligible = unit.typed("Reserve eligibility", list, [])
    if _OLD_RESERVE not in products:
        return [name for name in products if name in eligible]
    if any(provides) and not all(provides):
        unit.unsupported("changes of Provides spinning reserves? over time")
    return [_OLD_RESERVE] if any(provides) else []
