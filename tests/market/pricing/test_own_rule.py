import pandas as pd
import pytest

import poolmarket as pm


def zonal(day):
    """Every bus gets the dearest marginal price."""
    energy, reserve = day.prices("marginal")
    return energy.max(axis=1), reserve


def test_a_rule_from_a_script_is_settled_like_any_other():
    comparison = pm.compare({"base": "three-bus"}, pricing=["marginal", zonal])
    result = comparison["zonal"]
    assert result.prices.loc[2].tolist() == [120] * 4
    assert result.settlement.loc["coal", ["profit", "lost_opportunity"]].tolist() == [
        120 * 100,
        180 * 100,
    ]
    assert result.ledger[["congestion_rent", "residual"]].tolist() == [0, 0]


def test_a_rule_sees_offers_and_the_schedule_and_is_clipped():
    def by_bus(day):
        dear = day.offers["diesel"].blocks[0].price * day.on["diesel"] + day.flows["cable"]
        return {bus: dear if bus == "island" else 1e6 for bus in day.buses}, 0

    prices = pm.run("three-bus", pricing=by_bus).prices
    assert (prices["island"].tolist(), prices["city"].tolist()) == ([15, 150], [10_000] * 2)


@pytest.mark.parametrize(
    "answer",
    [
        None,
        [1, 2],
        ([1, 2], 0),
        (float("nan"), 0),
        ({"nowhere": 1}, 0),
        (pd.Series([1, 2, 3], index=[*"abc"]), 0),
    ],
)
def test_a_bad_answer_is_refused(answer):
    with pytest.raises(pm.CaseError, match=r"must return \(energy, reserve\)"):
        pm.run("three-unit", pricing=lambda day: answer)


def test_a_saved_result_names_the_rule_and_never_runs_without_it(tmp_path):
    result = pm.run("three-bus", pricing=zonal)
    result.save(tmp_path)
    assert pm.load_result(tmp_path).to_dict() == result.to_dict()
    with pytest.raises(pm.CaseError, match="zonal came from a script"):
        pm.run(tmp_path / "case.toml")
    assert pm.run(tmp_path / "case.toml", pricing=zonal).to_dict() == result.to_dict()


def test_a_series_is_read_by_its_periods():
    backwards = pd.Series([3, 2, 1], index=[3, 2, 1])
    assert pm.run("three-unit", pricing=lambda _: (backwards, 0)).prices["system"].tolist() == [
        1,
        2,
        3,
    ]
