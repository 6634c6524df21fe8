"""What pumped storage is worth to the system, to wind and to itself, as forecast errors grow."""

import plotly.express as px

import poolmarket as pm

# Eight periods of three hours. Coal is cheap but slow to leave its plan; gas and oil are dear.
case = pm.Case(
    name="uncertain wind",
    market={"period_minutes": 180, "gap": 0, "pricing": "marginal"},
    real_time={"lookahead_hours": 24},
    load=[{"name": "city", "mw": [310, 290, 380, 450, 440, 470, 500, 370]}],
    thermal=[
        {
            "name": "coal",
            "max_mw": 300,
            "cost": {"b": 20, "c": 0.02},
            "balancing_up_mw": 15,
            "balancing_down_mw": 15,
        },
        {"name": "gas", "max_mw": 80, "cost": {"b": 45, "c": 0.1}},
        {"name": "oil", "max_mw": 300, "cost": {"b": 120, "c": 0.05}},
    ],
    wind=[
        {
            "name": "farm",
            "max_mw": 300,
            "forecast_mw": [160, 170, 150, 130, 140, 150, 150, 160],
            "strategy": "expected",
            "errors": {"spread": 0, "count": 200, "keep": 8},
        }
    ],
    storage=[
        {
            "name": "lake",
            "power_mw": 60,
            "energy_max_mwh": 600,
            "initial_mwh": 300,
            "pump_efficiency": 0.75,
        }
    ],
)
errors = {"wind.farm.errors.spread": [0, 0.05, 0.1, 0.15, 0.2]}
sides = {"welfare_total": "system", "benefit_wind": "wind", "benefit_storage": "storage"}


def gains(case):
    runs = pm.sweep(case, errors, jobs=1).runs.set_index(list(errors)).rename_axis("error")
    return runs.reindex(columns=list(sides), fill_value=0).rename(columns=sides)


# With no storage and no ramps, nothing links the intervals, so a look-ahead would change nothing.
without = gains(case.without("storage").set("real_time.lookahead_hours", 0))
table = gains(case) - without
foreseen = gains(case.set("real_time.foresight", "perfect")) - without
table["system, with foresight"] = foreseen["system"]
print(table.to_string(float_format="{:,.0f}".format))
labels = {
    "error": "standard deviation of the wind's error, as a share of its capacity",
    "value": "expected gain in a day",
    "variable": "gain to",
}
title = "What storage is worth as the forecast error grows"
figure = px.line(table, markers=True, labels=labels, title=title, template="plotly_white")
figure.update_xaxes(tickformat=".0%").write_html("storage_and_forecast_error.html")
