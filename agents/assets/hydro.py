"""A hydro plant."""

from typing import Any

import numpy as np
from pydantic import model_validator

from poolmarket.agents.assets.asset import Output, OwnDay
from poolmarket.agents.assets.renewable import Renewable
from poolmarket.agents.strategies.protocol import Context
from poolmarket.market.book.offers import RenewableOffer
from poolmarket.market.book.reservoirs import HydroTerms, last_level_mwh


class Hydro(Renewable, HydroTerms):
    """A renewable plant that may also be limited by its water."""

    @model_validator(mode="before")
    @classmethod
    def _from_renewable(cls, data: Any) -> Any:
        return data.stated() if type(data) is Renewable else data

    def output(self, day: OwnDay) -> Output:
        """Where water limits it, idle turbines are curtailed only as far as water is spilled."""
        output = super().output(day)
        if self.inflow_mw is None and self.energy_budget_mwh is None:
            return output
        spilled_mw = day.get("spilled_mw", 0.0)
        return output._replace(curtailed_mw=np.minimum(output.curtailed_mw, spilled_mw))

    def state_after(self, day: OwnDay, hours: float) -> dict[str, Any]:
        """The level of its reservoir, if it has one."""
        if self.end_mwh is None:
            return {}
        return {"initial_mwh": last_level_mwh(self, day["mw"], hours)}

    def offer(self, context: Context) -> RenewableOffer:
        """The expected output, with the plant's water limits and reserve offer."""
        return super().offer(context).replace(**self._terms(HydroTerms, context.periods))
