"""Does paying each offer its own price save money, once the bidders have learnt the rule?

Two companies with a cost of 20 learn what to ask, up to the cap of 100. Each is sure to sell 30 MW.
"""

import pandas as pd
import plotly.express as px

import poolmarket as pm

rules = {"uniform price": "marginal", "pay-as-bid": "pay-as-bid"}
learnt = {
    label: pm.learn("duopoly", pricing=rule, factors=range(1, 6), repeats=10)
    for label, rule in rules.items()
}

prices = pd.DataFrame({label: study.by_seed["price"] for label, study in learnt.items()})
table = prices.agg(["min", "mean", "max"]).add_suffix(" of 10 seeds", axis=0)
table.loc["truthful"] = [study.market_power.summary["truthful_price"] for study in learnt.values()]
print(table.rename_axis(columns="price paid").round(1))

daily = pd.DataFrame({label: study.history["price"] for label, study in learnt.items()})
labels = {"value": "price paid, mean of 50 days", "variable": "rule"}
title = "Two companies learn what to ask: the first of the 10 seeds"
figure = px.line(daily.rolling(50).mean(), labels=labels, title=title)
figure.write_html("uniform_or_pay_as_bid.html")
