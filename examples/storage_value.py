"""What a pumped-storage plant saves the system, and what it earns, as wind grows."""

import plotly.express as px

import poolmarket as pm

# A windy night and a calm day, of twelve hours each.
case = pm.Case(
    name="night and day",
    market=pm.Market(period_minutes=720, gap=0),
    load=[pm.Load(name="city", mw=[60, 140])],
    thermal=[
        pm.Thermal(name="coal", max_mw=100, cost={"b": 30}),
        pm.Thermal(name="gas", max_mw=100, cost={"b": 60}),
    ],
    wind=[pm.Renewable(name="farm", max_mw=0)],
    storage=[
        pm.Storage(
            name="lake",
            pump_max_mw=40,
            generate_max_mw=40,
            energy_max_mwh=480,
            initial_mwh=0,
            pump_efficiency=0.75,
        )
    ],
)
farms = [
    {"wind.farm.max_mw": mw, "wind.farm.forecast_mw": [0.8 * mw, 0.2 * mw]}
    for mw in range(0, 241, 30)
]
runs = pm.sweep(case, {"without": ["none", "storage"]}, changes=farms).runs
runs = runs.rename(columns={"wind.farm.max_mw": "wind MW"}).set_index(["without", "wind MW"])

saving = runs.true_cost["storage"] - runs.true_cost["none"]
table = saving.to_frame("system saving").assign(profit=runs.benefit_storage["none"])
print(table.to_string(float_format="{:,.0f}".format))
labels = {"value": "a day", "variable": ""}
figure = px.line(table, markers=True, labels=labels, title="The value of storage as wind grows")
figure.write_html("storage_value.html")
