"""The network's parts, as a case states them."""

from typing import ClassVar, Self

from pydantic import model_validator

from poolmarket.market.base.record import Capacity, NonNegative, Number, Record, Text


class Branch(Record):
    """Joins two buses. Flow is positive from `from_bus` to `to_bus`."""

    name: Text
    """The name of the line or link, unique in the case."""

    from_bus: Text
    """The bus that a positive flow leaves. A bus needs no participants."""

    to_bus: Text
    """The bus that a positive flow reaches."""

    limit_mw: Capacity | None = None
    """The most flow in either direction (thermal rating), in MW. Without it there is no limit."""

    @model_validator(mode="after")
    def _two_ends(self) -> Self:
        if self.from_bus == self.to_bus:
            raise ValueError(f"from_bus and to_bus are both {self.to_bus!r}; correct one of them")
        return self


class Line(Branch):
    """Carries 100 / reactance MW for each radian of angle across it, less its phase shift."""

    reactance: Number
    """The reactance, per unit on 100 MVA. It may be negative, but not 0."""

    emergency_mw: Capacity | None = None
    """The most flow after the loss of another line (emergency rating), in MW. The default is
    `limit_mw`.
    """

    overload_price: NonNegative | None = None
    """The cost of a MW over a limit for an hour. Without it the limits are hard."""

    phase_shift_degrees: Number = 0.0
    """The phase shift, in degrees. The flow in MW is 100 / reactance * (angle difference - shift),
    with both angles in radians.
    """

    angle_min_degrees: Number | None = None
    """The least angle difference across the line, in degrees. It is checked afterwards, not
    enforced.
    """

    angle_max_degrees: Number | None = None
    """The greatest angle difference across the line, in degrees. It is checked afterwards, not
    enforced.
    """

    @model_validator(mode="after")
    def _has_reactance(self) -> Self:
        if abs(self.reactance) < 1e-9:
            raise ValueError("reactance is 0; give it a small value, or make its two buses one")
        return self


class Link(Branch):
    """A lossless DC link, whose flow the operator chooses."""

    noun: ClassVar[str] = "link"

    @property
    def back_key(self) -> str:
        """The key that limits a negative flow."""
        return "limit_mw"
