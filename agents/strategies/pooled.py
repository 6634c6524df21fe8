"""A strategy whose offers depend on which of an owner's assets share it."""

from typing import Any, Self

from pydantic import PrivateAttr

from poolmarket.market.record import Record


class Pooled(Record):
    """An owner's assets with equal strategies bid as one portfolio, unless their groups differ."""

    _group: int = PrivateAttr(default=0)

    def in_group(self, group: int) -> Self:
        copy = self.model_copy()
        copy._group = group
        return copy

    def replace(self, **changes: Any) -> Self:
        return super().replace(**changes).in_group(self._group)
