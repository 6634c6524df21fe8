import pytest
from small import case, store, unit

import poolmarket as pm


def day(forecast, demand=(50, 150), market=None, **keys):
    """The price is 10 up to 100 MW, and 50 above."""
    lake = store(strategy={"kind": "self-schedule", "price_forecast": forecast}, **keys)
    units = unit("base", 100, 10), unit("peak", 100, 50)
    return case(list(demand), *units, storage=[lake], market=market)


@pytest.mark.parametrize(
    ("forecast", "keys", "mw"),
    [
        ([10, 50], {"pump_efficiency": 0.8}, [-20, 16]),
        ([41, 50], {"pump_efficiency": 0.8}, [0, 0]),  # 0.8 * 50 is below 41
        ([10, 50], {"cost_per_mwh": 21}, [0, 0]),
        ([10, 50], {"changeover_hours": 1}, [0, 0]),
        ([10, 50], {"final_mwh": 45}, [-15, 20]),
        (30, {}, [0, 0]),
    ],
)
def test_it_takes_its_best_day_at_the_forecast(forecast, keys, mw):
    assert pm.run(day(forecast, **keys)).schedule["lake"].tolist() == pytest.approx(mw)


def test_it_bears_the_loss_of_a_wrong_forecast():
    result = pm.run(day([50, 10]))
    assert result.schedule["lake"].tolist() == [20, -20]
    assert result.benefit["storage"] == 20 * 10 - 20 * 50


def test_the_forecast_is_a_series_like_any_other(tmp_path, monkeypatch):
    with pytest.raises(pm.CaseError, match=r"'lake': strategy\.price_forecast has 3"):
        day([10, 50, 90])
    assert pm.run(day([10, 50, 90], market={"periods": 2})).schedule["lake"].tolist() == [-20, 20]

    monkeypatch.chdir(tmp_path)
    (tmp_path / "prices.csv").write_text("EUR/MWh\n50\n10\n")
    from_file = day(0).set("storage.lake.strategy.price_forecast", {"file": "prices.csv"})
    assert from_file == day([50, 10])
    pm.run(from_file).save("out")
    assert pm.load("out/case.toml") == from_file


def test_a_final_level_out_of_reach_is_named():
    with pytest.raises(pm.InfeasibleError, match="'lake' cannot get from 50 to 100 MWh"):
        pm.run(day([10, 50], final_mwh=100))
