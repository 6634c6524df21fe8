"""How much a wind farm sells a day ahead, as the charge for a shortfall rises."""

import plotly.express as px

import poolmarket as pm

# One hour, in which 5, 15, ... 95 MW of wind are equally likely: 50 MW is expected.
outcomes = [{"probability": 0.1, "mw": mw} for mw in range(5, 100, 10)]
case = pm.Case(
    name="one windy hour",
    load=[pm.Load(name="city", mw=[200])],
    thermal=[pm.Thermal(name="gas", max_mw=300, cost={"b": 50})],
    wind=[pm.Renewable(name="farm", max_mw=100, scenarios=outcomes)],
)
sweep = pm.sweep(
    case,
    {
        "imbalance.shortfall_factor": [1.1, 1.3, 1.6, 2.1, 2.6, 4],
        "imbalance.surplus_factor": [0, 0.5],
    },
)

farm = sweep.producers.query("producer == 'farm'")
farm = farm.rename(columns=lambda name: name.removeprefix("imbalance."))
table = farm.pivot(index="shortfall_factor", columns="surplus_factor")[["offered_mwh", "profit"]]
print(table.to_string(float_format="{:,.1f}".format))
figure = px.line(
    farm,
    x="shortfall_factor",
    y="offered_mwh",
    color="surplus_factor",
    markers=True,
    title="The wind bid against the imbalance penalty",
)
figure.add_hline(50, line_dash="dot", annotation_text="expected output")
figure.write_html("imbalance_penalty.html")
