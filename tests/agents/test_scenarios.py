import math

import numpy as np
import pytest
from small import case, unit

import poolmarket as pm

MODEL = {"spread": 0.1, "count": 50, "keep": 4}
HISTORY = {"past_forecast_mw": [10] * 6, "past_actual_mw": [12, 14, 7, 4, 10, 10]}


def paths(scenarios):
    return np.array([scenario["mw"] for scenario in scenarios])


def day(errors, names="W", kind="wind", market=None, forecast_mw=(40, 50)):
    farms = [
        {"name": n, "max_mw": 100, "forecast_mw": forecast_mw, "errors": errors} for n in names
    ]
    return case(300, unit("G", 400, 30), market=market, **{kind: farms})


@pytest.mark.parametrize(("minutes", "lag"), [(60, 1), (15, 4)])
def test_errors_have_the_spread_and_the_hourly_correlation_asked_for(minutes, lag):
    keys = {"spread": 0.05, "correlation": 0.7, "count": 4000, "period_minutes": minutes}
    mw = paths(pm.make_scenarios([100] * 9, 200, **keys))
    assert mw.mean(axis=0) == pytest.approx(100, abs=0.6)
    assert mw.std(axis=0) == pytest.approx(10, rel=0.04)
    assert np.corrcoef(mw.T)[0, [lag, 2 * lag]] == pytest.approx([0.7, 0.49], abs=0.04)


def test_clipping_moves_the_mean_inwards_as_the_normal_law_says():
    mw = paths(pm.make_scenarios([0, 100], 100, spread=0.1, count=5000))
    shift = 10 / math.sqrt(2 * math.pi)
    assert (mw.min(), mw.max()) == (0, 100)
    assert mw.mean(axis=0) == pytest.approx([shift, 100 - shift], abs=0.3)
    [note] = pm.run(day(MODEL, forecast_mw=[1, 1])).notes
    assert note == "the scenarios' mean energy is over 5% above the forecast's: W"


def test_a_draw_is_repeatable_and_differs_by_seed_farm_and_forecast():
    def errors_mw(errors=MODEL, at=0, forecast_mw=(40, 50)):
        farm = day(errors, "WX", forecast_mw=forecast_mw).wind[at]
        return np.round(farm.outcomes_mw(2) - forecast_mw, 6).tolist()

    made = paths(pm.make_scenarios([40, 50], 100, name="W", **MODEL)) - [40, 50]
    assert errors_mw() == np.round(made, 6).tolist()
    others = errors_mw(MODEL | {"seed": 1}), errors_mw(at=1), errors_mw(forecast_mw=(41, 50))
    assert errors_mw() not in others


def test_another_area_keeps_the_draw_and_the_night_stays_dark():
    keys = {"irradiance_w_per_m2": [0, 600], "efficiency": 0.2, "errors": MODEL}
    small, large = (pm.Renewable(name="S", area_m2=m2, **keys) for m2 in (1e4, 3e4))
    assert large.outcomes_mw(2) == pytest.approx(3 * small.outcomes_mw(2))
    for plant in (small, day(MODEL, kind="solar", forecast_mw=[0, 50]).solar[0]):
        assert np.ptp(plant.outcomes_mw(2), axis=0).astype(bool).tolist() == [False, True]


def test_scenarios_are_made_for_the_day_and_not_for_longer_series():
    cut = day(MODEL, market={"periods": 2}, forecast_mw=[40, 50, 60, 70]).wind[0]
    whole = day(MODEL).wind[0]
    assert cut.outcomes_mw(2).tolist() == whole.outcomes_mw(2).tolist()
    assert cut.probabilities.tolist() == whole.probabilities.tolist()
    assert day(MODEL, market={"periods": 5}, forecast_mw=40).wind[0].outcomes_mw(5).shape == (4, 5)


def test_a_history_gives_whole_days_and_is_not_held_to_the_days_length(tmp_path):
    pm.run(day(HISTORY, market={"period_minutes": 720})).save(tmp_path)
    [farm] = pm.load(tmp_path / "case.toml").wind
    assert farm.outcomes_mw(2).tolist() == [[42, 54], [37, 44], [40, 50]]
    assert farm.probabilities == pytest.approx(1 / 3)


def test_a_longer_horizon_runs_on_into_the_next_past_day():
    made = pm.make_scenarios([40, 50, 2], 100, periods_per_day=2, **HISTORY)
    assert paths(made).tolist() == [[42, 54, 0], [37, 44, 2]]


def test_reduction_by_hand():
    # 10 is the weighted median. Adding 30 then saves 0.3 x 20, and adding 0 only 0.2 x 10 + 0.8.
    many = [{"probability": p, "mw": mw} for p, mw in [(0.2, 0), (0.1, 1), (0.4, 10), (0.3, 30)]]
    few = pm.reduce_scenarios(many, 2)
    assert paths(few).tolist() == [[10], [30]]
    assert [scenario["probability"] for scenario in few] == pytest.approx([0.7, 0.3])


def test_reduction_matches_the_definition():
    random = np.random.default_rng(0)
    mw, chances = random.uniform(0, 50, (25, 4)), random.dirichlet(np.ones(25))

    def distance(kept):
        return sum(
            p * min(math.dist(row, mw[k]) for k in kept) for p, row in zip(chances, mw, strict=True)
        )

    kept = []
    for _ in range(6):
        kept.append(min(set(range(25)) - set(kept), key=lambda k: distance([*kept, k])))
    many = [{"probability": p, "mw": row} for p, row in zip(chances, mw, strict=True)]
    assert paths(pm.reduce_scenarios(many, 6)).tolist() == mw[sorted(kept)].tolist()


def test_repeats_are_merged():
    assert pm.make_scenarios([5, 6], 9, spread=0, count=4, keep=3) == [
        {"probability": 1, "mw": [5, 6]}
    ]


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ({}, "give spread, or both"),
        ({"spread": 15}, "share of max_mw"),
        ({"spread": [0.1] * 3}, "errors.spread has 3 values|forecast_mw has 2 values"),
        ({"spread": 0.1, "count": 10**6}, "errors.count must be at most 5000"),
        ({"spread": 0.1, "seed": -1}, "errors.seed must be at least 0"),
        ({"spread": 0.1, "seed": 1.5}, "seed must be a whole number"),
        ({"spread": 0.1, "kep": 1}, "did you mean keep"),
        (HISTORY | {"spread": 0.1}, "do not go together"),
        (HISTORY | {"past_actual_mw": [1]}, "same periods"),
        (HISTORY, "'W': errors: the history has 6 values; give whole days of 24"),
    ],
)
def test_bad_errors_are_refused(errors, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.run(day(errors))


@pytest.mark.parametrize(
    ("many", "keep", "words"),
    [
        ([{"probability": 0.5, "mw": 1}], 1, "sum to 0.5"),
        ([{"probability": 1, "mw": 1}], 0, "keep must be at least 1"),
        ([{"probability": 0.5, "mw": [1] * n} for n in (2, 3)], 1, "has 3 values"),
        ([{"probability": 0.5, key: 1} for key in ("mw", "speed_m_per_s")], 1, "in one way"),
    ],
)
def test_a_bad_reduction_is_refused(many, keep, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.reduce_scenarios(many, keep)
