"""The pool of Naidoo et al. (2019): its dispatch, its objective's optimum, and least cost."""

from pathlib import Path

import pandas as pd

import poolmarket as pm

# The paper's benefit table counts no reserve income and no make-whole.
case = pm.load("ten-unit-pool", {"reserve.share_of_demand": 0, "market.make_whole": "none"})
published = Path(__file__).with_name("ten-unit-pool-published.csv")
runs = {
    "Fig. 9": pm.settle(case, published),
    "Eq. 1 optimum": pm.run(case, objective="producer-benefit"),
    "least cost": pm.run(case),
}


def summary(result: pm.Result) -> dict[str, float]:
    return {f"{kind} benefit": amount for kind, amount in result.benefit.items()} | {
        "Eq. 1": result.ledger["load_payment"] - result.offer_cost,
        "offer cost": result.offer_cost,
        "load pays": result.ledger["load_payment"],
    }


table = pd.DataFrame({label: summary(result) for label, result in runs.items()})
print(table.to_string(float_format="{:,.0f}".format))
prices = pd.DataFrame({label: result.prices["system"] for label, result in runs.items()})
print(prices.agg(["min", "mean", "max"]).add_suffix(" price", axis=0).round(2))
