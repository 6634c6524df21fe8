"""A key that takes one value for all reserve products, or a table with a value for each."""

from collections.abc import Callable, Mapping
from typing import Any, NoReturn

BY_PRODUCT = ("reserve_price", "reserve_max_mw")  # the keys that may be such a table


class ByProduct(dict[str, Any]):
    """A table that cannot change, so that a record which holds it can be hashed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)

    def _refuse(self, *args: Any, **keys: Any) -> NoReturn:
        raise TypeError("a table by product cannot be changed; give the key a new table")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse


def for_each_product(value: Any, change: Callable[[Any], Any]) -> Any:
    """`change` of the one value, or of each in a table."""
    if isinstance(value, ByProduct):
        return ByProduct({product: change(own) for product, own in value.items()})
    return change(value)


def of_product(value: Any, product: str, absent: float) -> Any:
    """The one value, or the product's own; `absent` if there is none."""
    if isinstance(value, ByProduct):
        return value.get(product, absent)
    return absent if value is None else value


def one_or_by_product(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """A validator of both forms, from that of one value. A table with `file` is one series."""

    def validate(value: Any) -> Any:
        if not isinstance(value, Mapping) or "file" in value:
            return read(value)
        table = {}
        for product, own in value.items():
            try:
                table[str(product)] = read(own)
            except ValueError as error:
                raise ValueError(f"of {product} {error}") from None
        return ByProduct(table)

    return validate
