"""A company that holds capacity back in the peak hour, against the same company bidding all."""

from dataclasses import dataclass

import poolmarket as pm


@dataclass(frozen=True)
class WithholdAtPeak:
    mw: float

    def offers(self, portfolio: list[pm.Thermal], context: pm.Context) -> list[pm.ThermalOffer]:
        held = [self.mw * (mw == max(context.demand_mw)) for mw in context.demand_mw]
        return [
            unit.offer(context).replace(max_mw=[unit.peak_mw - mw for mw in held])
            for unit in portfolio
        ]


case = pm.load("three-unit").set("load.town.mw", [80, 120, 170])
sly = case.set("thermal.coal.strategy", WithholdAtPeak(mw=15))
print(pm.compare({"truthful": case, "withholding": sly}).profit)
