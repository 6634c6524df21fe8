"""What the operator guards against beside each line's own limit, as a case states it."""

from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from poolmarket.market.base.errors import number
from poolmarket.market.base.record import NonNegative, Number, Record, Series, Text


class Security(Record):
    """The `[security]` table: N-1, and the price of an overload."""

    outages: Literal["all"] | tuple[Text, ...] = ()
    """The lines against whose loss, one at a time, the schedule must be safe (N-1): `"all"`, or a
    list of names. A line whose loss would split the network is left out, with a note.
    """

    overload_price: NonNegative | None = None
    """The `overload_price` of every line and interface that states none."""

    @field_validator("outages", mode="before")
    @classmethod
    def _all_or_names(cls, value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        is_list = isinstance(value, list | tuple)
        if value == "all" or (is_list and all(isinstance(name, str | int) for name in value)):
            return value
        raise ValueError(f'must be "all", or a list of lines such as ["L1"], not {value!r:.60}')


class Interface(Record):
    """A limit on a weighted sum of flows. It holds in the intact network only."""

    name: Text
    """The name of the interface, which no line, link or participant may have."""

    lines: dict[Text, Number]
    """The weight on the flow of each line or link, such as `{ L1 = 1, L2 = -1 }`."""

    max_mw: Series | None = None
    """The most that the weighted sum may be, in MW."""

    min_mw: Series | None = None
    """The least that the weighted sum may be, in MW. A limit on flow the other way is negative."""

    overload_price: NonNegative | None = None
    """The cost of a MW beyond a limit for an hour. Without it the limits are hard."""

    @field_validator("lines", mode="before")
    @classmethod
    def _weights(cls, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise ValueError(f"must be a table of weights, as in {{ L1 = 1 }}, not {value!r:.60}")
        return value

    def __hash__(self) -> int:
        """Pydantic's own fails on the table of weights."""
        return hash((self.name, frozenset(self.lines.items())))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.lines:
            raise ValueError("lines is empty; give each line its weight, as in { L1 = 1, L2 = -1 }")
        if self.min_mw is not None and self.max_mw is not None:
            least, most = np.atleast_1d(self.min_mw), np.atleast_1d(self.max_mw)
            if least.size > 1 and most.size > 1:  # the case checks their lengths
                least, most = least[: most.size], most[: least.size]
            least, most = np.broadcast_arrays(least, most)
            for t in np.flatnonzero(least > most)[:1]:
                where = f" in period {t + 1}" if least.size > 1 else ""
                raise ValueError(
                    f"min_mw {number(least[t])} is above max_mw {number(most[t])}{where}; a limit "
                    "on flow the other way is negative"
                )
        return self
