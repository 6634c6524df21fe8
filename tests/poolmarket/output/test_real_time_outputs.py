"""Real time in each thing that a user reads."""

import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from small import case, store, unit

import poolmarket as pm

# The farm sells 30 MW in each hour. In the first it then has 60 or 20.
FARM = {
    "name": "farm",
    "max_mw": 60,
    "strategy": "expected",
    "scenarios": [{"probability": 0.25, "mw": [60, 30]}, {"probability": 0.75, "mw": [20, 30]}],
}
UNITS = unit("coal", 75, 20, technology="coal"), unit("gas", 100, 50, technology="gas")
PLAIN = case([100, 80], *UNITS, wind=[FARM], market={"pricing": "marginal"})
WINDY = PLAIN.replace(real_time={"period_minutes": 30})


@pytest.fixture(scope="module")
def result():
    return pm.run(WINDY)


def test_the_tables_are_by_outcome_and_interval(result):
    real = result.real_time
    assert real.prices["system"].loc[2].tolist() == [50, 50, 20, 20]
    assert real.schedule["coal"].loc[1].tolist() == [40, 40, 50, 50]
    assert real.cover.T.to_dict("list") == {"coal": [3.75, -7.5, 0], "gas": [3.75, 0, 0]}
    assert real.offer_cost == 0.25 * 800 + 0.75 * 1750 + 1000
    assert real.flows.shape == (8, 0)


def test_curtailment_shedding_and_spill_cover_what_no_plant_can():
    fixed = unit("coal", 70, 20, min_mw=70)
    town = {"name": "mill", "mw": [0, 0], "actual_mw": [0, -40]}
    day = case([100, 100], fixed, wind=[FARM], load=[town], real_time={})
    assert pm.run(day).real_time.cover.T.to_dict("list") == {
        "wind": [0, -0.25 * 30 - 30, 0],
        "spill": [0, -10, 0],
        "load shed": [0.75 * 10, 0, 0],
    }


def test_a_saved_result_opens_whole(result, tmp_path):
    result.save(tmp_path / "out")
    assert pm.load_result(tmp_path / "out").to_dict() == result.to_dict()
    prices = pd.read_csv(tmp_path / "out/real_time_prices.csv")
    assert prices.iloc[5].tolist() == [2, 2, 1, 50, 0]
    again = pm.settle(tmp_path / "out/case.toml", tmp_path / "out/schedule.csv")
    assert again.to_dict()["real_time"] == result.to_dict()["real_time"]
    result.save(tmp_path / "out.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx")["Real time outcomes"].values)
    assert rows[2][:3] == (2, 0.75, 2750)


def test_the_figures_draw_the_tables(result):
    lines = {trace.name: list(trace.y) for trace in result.plot.real_time().data}
    assert lines["real time, expected"] == [42.5, 42.5, 20, 20]
    assert lines["day-ahead"] == [20] * 4
    layers = {trace.name: list(trace.y) for trace in result.plot.cover().data}
    assert layers == {"coal": [5, 5, 0, 0], "gas": [5, 5, 0, 0], "error": [10, 10, 0, 0]}
    worst, best = result.plot.profit_spread().data
    assert (worst.x[0], best.x[0]) == (-500 + 225, 600 + 225)  # the farm's
    with pytest.raises(pm.CaseError, match="outcome must be from 1 to 2, not 3"):
        result.plot.cover(3)


def test_only_a_case_with_real_time_shows_any(cli):
    PLAIN.save("day.toml")
    plain = cli("run", "day.toml", "--out", "out", "--report", "page.html")
    assert "real" not in plain.out + " ".join(map(str, Path("out").iterdir()))
    assert "real_time" not in json.loads(Path("out/result.json").read_text())
    assert "Real time" not in Path("page.html").read_text()
    played = cli("run", "day.toml", "--real-time", "--out", "out", "--report", "page.html")
    assert "Who covered the errors" in played.out
    assert "imbalance" not in played.out
    assert "Who covered each error" in Path("page.html").read_text()


def test_a_sweep_has_the_columns_of_real_time():
    sweep = pm.sweep(WINDY, {"thermal.gas.max_mw": [100, 1]}, jobs=1)
    assert sweep.runs["unserved_mwh"].tolist() == [0, 0.75 * 4]
    assert sweep.runs["real_time_offer_cost"][0] == 2512.5
    farm = sweep.producers.set_index("producer").loc["farm"].iloc[0]
    assert farm[["profit_lowest", "profit_highest"]].tolist() == [1200 - 500, 1200 + 600]


def test_a_comparison_explains_an_effect_that_only_real_time_has():
    """In the calm the store gives 5 MWh in place of gas at 50, and takes it back at 20 + 2 x 1."""
    rules = {"lookahead_hours": 1, "foresight": "perfect"}
    day = PLAIN.replace(storage=[store(cost_per_mwh=1)], real_time=rules)
    runs = pm.compare({"base": day, "none": day.without("storage")})
    assert runs.gains.loc["total", "none"] == -0.75 * 5 * (50 - 22)
    text = runs.explanation
    assert "changes by +105: 0.00 in the day-ahead market, and +105 after it" in text
    assert "gas from 0 to 3.8" in text
    assert "storage from 3.8 to 0" in text
    assert "to others: 3.8 MWh before, and 0 now" in text  # coal refills the store
    assert "releases reserve" not in text
    assert "Real time has no bound" in text
    assert "The change in day-ahead cost is firm" in text


def test_a_saving_from_released_reserve_is_not_put_down_to_errors():
    """Coal alone can hold reserve, so gas runs for 20 MW until that is released."""
    day = case([75], unit("coal", 75, 20), unit("gas", 100, 50, reserve_max_mw=0), real_time={})
    text = pm.compare({"none": day, "held": day.replace(reserve={"mw": 20})}).explanation
    assert "changes by 0.00: +600 in the day-ahead market, and -600 after it" in text
    assert "0 MWh before, and 20 now. It releases reserve" in text


def test_a_run_with_real_time_is_no_gain_or_loss_against_one_without():
    text = pm.compare({"plain": PLAIN, "played": WINDY}).explanation
    assert "Whether the system gains cannot be told" in text
    assert "Only one of the runs has real time" in text


def test_runs_whose_actual_loads_differ_cannot_be_compared():
    more = WINDY.set("load.town.actual_mw", [110, 80])
    assert "firm load differs by 10 MWh" in str(pm.compare({"a": WINDY, "b": more}).notes)


def test_shed_load_stands_in_the_first_table_of_each_command(cli):
    """With 1 MW of gas, the calm leaves 100 - 75 - 1 - 20 = 4 MW unserved for an hour."""
    WINDY.save("day.toml")
    small = "thermal.gas.max_mw=1"
    assert "shed" not in cli("run", "day.toml").out
    words = " ".join(cli("run", "day.toml", "--set", small).out.split())
    assert "real time: 3 MWh expected; it is shed in 1 of 2 outcomes, and 4 MWh in the" in words
    words = " ".join(cli("compare", "day.toml", "--what-if", f"small: {small}").out.split())
    assert "load shed, MWh 0.00 3.00" in words
    swept = cli("sweep", "day.toml", "--vary", f"{small},100", "--jobs", 1).out
    assert "shed, MWh" in swept
    assert [row.split()[-1] for row in swept.strip().splitlines()[-2:]] == ["3.00", "0.00"]


@pytest.mark.parametrize(("initial_mwh", "named"), [(50, True), (0, False)])
def test_a_store_that_must_rejoin_the_plan_is_named_when_load_is_shed(initial_mwh, named):
    """Coal is at its limit in both hours, so the store could never take back what it gave."""
    lake = store(initial_mwh=initial_mwh, cost_per_mwh=1)
    day = case([75, 75], UNITS[0], storage=[lake], real_time={"lookahead_hours": 1})
    result = pm.run(day.set("load.town.actual_mw", [80, 75]))
    assert result.real_time.unserved_mwh == 5
    assert ("energy and power to spare (lake)" in str(result.notes)) == named


def test_figures_of_the_day_ahead_market_alone_say_so():
    assert "day-ahead market alone" in str(pm.run(WINDY, lost_opportunity=True).notes)
    assert "day-ahead" not in str(pm.run(PLAIN, lost_opportunity=True).notes)
    assert "are of the day-ahead market" in str(pm.market_power(WINDY).notes)
    assert "day-ahead" not in str(pm.market_power(PLAIN).notes)
