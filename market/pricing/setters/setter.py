"""Who or what set a price, in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from poolmarket.market.base.errors import some_of

AT_MINIMUM = "at its minimum"
WATER = "by the value of its water"
STORED = "by the value of its stored energy"
RESERVE = "by the reserve that it gives up"
BID = "by its bid"
SHIFT = "by shifting, which links it to other periods"
TIE = "at a limit, where several prices fit"

# These name no participant.
SHED = "the price cap, as load is shed"
CAP = "the price cap"
FLOOR = "the price floor"
OVERLOAD = "the price of an overload, added to offers elsewhere"
RAMPS = "ramp limits, which link it to other periods"
TIE_AT_ZERO = "no offer, as several prices fit and 0 is one"
NONE_IN_USE = "no offer, as none that may set it is in use"
UNNAMED = "no single offer"


@dataclass(frozen=True)
class Setter:
    name: str | None  # None if it is no participant: then `state` says what it is
    bus: str | None
    state: str = ""

    @property
    def text(self) -> str:
        """Such as "G3", "G6, at its minimum" or "the price cap, as load is shed"."""
        return ", ".join(part for part in (self.name, self.state) if part)

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "bus": self.bus, "state": self.state, "text": self.text}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Setter":
        return cls(data["name"], data["bus"], data["state"])


Setters: TypeAlias = list[list[Setter]]  # for each period


def setters_text(setters: Sequence[Setter], most: int = 3) -> str:
    """One period's setters in a line."""
    return some_of((setter.text for setter in setters), most, "; ")
