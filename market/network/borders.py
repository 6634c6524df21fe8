"""The borders between the zones of a zonal market."""

from typing import ClassVar, Self

from pydantic import model_validator

from poolmarket.market.base.record import Capacity, Record, Text
from poolmarket.market.network.lines import Link


class Border(Record):
    """What a zonal market may trade between two zones (net transfer capacity, NTC)."""

    name: Text
    """The border's name, unique among borders."""

    from_zone: Text
    """The zone that a positive flow leaves."""

    to_zone: Text
    """The zone that a positive flow reaches."""

    limit_mw: Capacity
    """The most flow from `from_zone` to `to_zone`, in MW."""

    back_mw: Capacity | None = None
    """The most flow the other way, in MW. The default is `limit_mw`."""

    @model_validator(mode="after")
    def _two_ends(self) -> Self:
        if self.from_zone == self.to_zone:
            raise ValueError(
                f"from_zone and to_zone are both {self.to_zone!r}; correct one of them"
            )
        return self


class BorderLink(Link):
    """A border in an order book. Each end is a bus of its zone, all of whose buses are one node."""

    noun: ClassVar[str] = "border"

    from_zone: Text
    to_zone: Text
    back_mw: Capacity | None = None

    @property
    def back_key(self) -> str:
        return "limit_mw" if self.back_mw is None else "back_mw"
