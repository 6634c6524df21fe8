"""Outages reach every study. Oil makes up whatever is out."""

import pytest
from small import case, unit

import poolmarket as pm

OUTAGES = [
    {"plant": "coal", "start": "2025-03-01T12:00", "end": "2025-03-02T12:00", "max_mw": 30},
    {"plant": "cape", "start": "2025-03-02", "end": "2025-03-02", "max_mw": 5},
    {"plant": "cable", "start": 4, "end": 4},
]
OIL_MW = [0, 40, 55, 25]


def works():
    return case(
        [100] * 4,
        unit("coal", 70, 20),
        unit("oil", 200, 90),
        wind=[{"name": "cape", "max_mw": 40, "forecast_mw": 20, "actual_mw": 30}],
        interconnector=[{"name": "cable", "min_mw": 5, "max_mw": 10, "tariff": 0}],
        outage=OUTAGES,
        market={"period_minutes": 720},
        timestamps=[f"2025-03-0{day}T{hour}:00" for day in "12" for hour in ("00", "12")],
    )


@pytest.mark.parametrize("lookahead_hours", [0, 24])
def test_a_simulation_has_them_on_their_days(lookahead_hours):
    result = pm.simulate(works(), lookahead_hours=lookahead_hours)
    assert result.schedule["oil"].tolist() == OIL_MW
    assert result.to_dict()["true_cost"] == 12 * (90 * sum(OIL_MW) + 20 * 200)


def test_a_sweep_varies_what_is_left():
    costs = pm.sweep(works(), {"outage.1.max_mw": [30, 20]}, jobs=1).runs["true_cost"].tolist()
    assert costs[1] - costs[0] == 12 * 2 * 10 * (90 - 20)


def test_a_comparison_of_days_shows_what_they_cost(cli):
    works().save("works.toml")
    runs = cli("compare", "works.toml", "--without", "outage", "--days", 2, "--json").json["runs"]
    with_them, without = (run["true_cost"] for run in runs.values())
    assert (with_them, without) == (12 * (90 * sum(OIL_MW) + 20 * 200), 12 * 20 * 280)


def test_a_plant_that_is_left_out_takes_its_own_with_it():
    assert [outage.plant for outage in works().without("wind").outage] == ["coal", "cable"]
    assert works().without("coal", "outage").outage == ()
