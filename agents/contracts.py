"""A contract: what it pays, and how it moves a renewable plant's offer."""

from typing import Self

import numpy as np
from pydantic import StrictBool, model_validator

from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.base.record import Capacity, NonNegative, Number, Record, Text


class Contract(Record):
    """A feed-in premium, a contract for difference (CfD) or a forward sale. Loads pay for it."""

    alternatives = ((("premium",), ("strike",)),)

    name: Text
    """Its name, unique among contracts."""

    holder: Text
    """The producers that hold it: a name, an owner, a technology or a kind. Without `mw` they must
    all be renewable plants, and a plant holds at most one such contract.
    """

    premium: NonNegative | None = None
    """What is paid on each MWh delivered, on top of the price. Give this or `strike`."""

    strike: Number | None = None
    """The strike price. The holder gets `strike` less the day-ahead price at its bus on each MWh,
    and pays back when the price is higher.
    """

    one_sided: StrictBool = False
    """With `strike`: whether the holder never pays back."""

    at_negative_prices: StrictBool = True
    """If false, nothing is paid in a period whose price is below 0."""

    mw: Capacity | None = None
    """With `strike`: a fixed volume, in MW, in place of the output delivered. It is for one
    producer of any kind, and changes no offer.
    """

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.premium is None and self.strike is None:
            raise ValueError("it pays nothing; give it a premium or a strike")
        if self.premium is not None and self.mw is not None:
            raise ValueError(
                "a premium is paid on output, so it takes no mw; give a strike instead"
            )
        if self.premium is not None and self.one_sided:
            raise ValueError("one_sided is for a strike, not a premium; leave it out")
        return self

    @property
    def on_output(self) -> bool:
        """Whether it pays on what is delivered, and not on a fixed volume."""
        return self.mw is None

    def per_mwh(self, price: Floats) -> Floats:
        """What the holder gets for a MWh in each period, at these prices."""
        paid = np.full(len(price), self.premium) if self.strike is None else self.strike - price
        if self.one_sided:
            paid = np.maximum(paid, 0)
        return paid if self.at_negative_prices else np.where(price < -ROUNDING, 0.0, paid)

    def offer_price(self, own: Floats, price_floor: float) -> Floats:
        """The lowest price at which producing pays a plant that would otherwise ask `own`."""
        if self.strike is None:
            lowered = own - (self.premium or 0.0)
            return lowered if self.at_negative_prices else np.maximum(lowered, np.minimum(own, 0))
        lowest = price_floor if self.at_negative_prices else np.minimum(own, 0)
        return np.where(self.strike >= own - ROUNDING, lowest, own)
