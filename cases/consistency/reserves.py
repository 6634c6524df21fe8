"""What only the whole case can check about its zones and reserve products."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from poolmarket.cases.consistency.contracts import producer_labels, selected
from poolmarket.cases.zonal import buses_of
from poolmarket.market.base.by_product import BY_PRODUCT, ByProduct
from poolmarket.market.base.errors import suggest
from poolmarket.market.book.reserve_products import ReserveProduct, by_name

if TYPE_CHECKING:
    from poolmarket.cases.case import Case


def listed_products(case: Case) -> tuple[ReserveProduct, ...]:
    """The `[[reserve]]` tables; none for a case with `[reserve]`."""
    return case.reserve if isinstance(case.reserve, tuple) else ()


def providers_of(case: Case) -> dict[str, frozenset[str]]:
    """The producers' names, for each product that lists its providers."""
    limited = [product for product in listed_products(case) if product.providers is not None]
    labels = producer_labels(case) if limited else {}
    return {
        product.name: frozenset(
            name for word in product.providers or () for name in selected(word, labels)
        )
        for product in limited
    }


def require_reserves(case: Case) -> None:
    if case.zone:
        _require_zones(case)
    products = listed_products(case)
    _require_unique("reserve", (product.name for product in products))
    for product in products:
        _require_known_zones(case, product)
        _require_providers(case, product)
    for product in products:
        _require_cascade(case, product)
    names = list(by_name(case.reserve))
    for kind, asset in case.participants():
        for key in BY_PRODUCT:
            table = vars(asset).get(key)
            for name in table if isinstance(table, ByProduct) else ():
                if name not in names:
                    fix = suggest(name, names) if names else "add a [[reserve]] of that name"
                    raise ValueError(
                        f"{kind} {asset.name!r}: {key} names {name!r}, which is no reserve "
                        f"product; {fix}"
                    )


def _require_unique(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{kind} {name!r}: the name is used twice; rename one")


def _require_zones(case: Case) -> None:
    _require_unique("zone", (zone.name for zone in case.zone))
    known = buses_of(case)
    zone_of: dict[str, str] = {}
    for zone in case.zone:
        for bus in zone.buses:
            if bus not in known:
                raise ValueError(
                    f"zone {zone.name!r}: buses names {bus!r}, where no participant, line or link "
                    f"is; {suggest(bus, sorted(known))}"
                )
            if zone_of.setdefault(bus, zone.name) != zone.name:
                raise ValueError(
                    f"zone {zone.name!r}: the bus {bus!r} is already in zone {zone_of[bus]!r}; "
                    "keep it in one of them"
                )


def _require_known_zones(case: Case, product: ReserveProduct) -> None:
    known = [zone.name for zone in case.zone]
    for name in product.zones or ():
        if name not in known:
            fix = suggest(name, known) if known else "add a [[zone]] with its name and buses"
            raise ValueError(
                f"reserve {product.name!r}: zones names {name!r}, which is no zone; {fix}"
            )


def _require_providers(case: Case, product: ReserveProduct) -> None:
    labels = producer_labels(case) if product.providers else {}
    for word in product.providers or ():
        if not selected(word, labels):
            known = [label for name, own in labels.items() for label in (name, *own)]
            raise ValueError(
                f"reserve {product.name!r}: providers names {word!r}, which is no producer's "
                f"name, owner, technology or kind; {suggest(word, known)}"
            )


def _require_cascade(case: Case, product: ReserveProduct) -> None:
    others = {other.name: other for other in listed_products(case) if other is not product}
    for name in product.counts_towards:
        place = f"reserve {product.name!r}: counts_towards names {name!r}"
        if name == product.name:
            raise ValueError(f"{place}, which is the product itself; name only others")
        if name not in others:
            fix = suggest(name, others) if others else "add it, or remove counts_towards"
            raise ValueError(f"{place}, which is no reserve product; {fix}")
        other = others[name]
        if other.direction != product.direction:
            raise ValueError(
                f"{place}, whose direction is {other.direction} and not {product.direction}; "
                "name only products of the same direction"
            )
        if outside := _reach(case, product) - _reach(case, other):
            raise ValueError(
                f"{place}, whose zones leave out the bus {min(outside)!r}; widen the zones of "
                f"{name!r}, or narrow those of {product.name!r}"
            )


def _reach(case: Case, product: ReserveProduct) -> set[str]:
    if product.zones is None:
        return buses_of(case)
    return {bus for zone in case.zone if zone.name in product.zones for bus in zone.buses}
