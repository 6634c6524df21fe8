"""Stochastic clearing. Figures are by arithmetic, and real time is played to check each of them."""

import pytest
from small import unit

import poolmarket as pm
from poolmarket.market.book.settings import PRICING_RULES
from poolmarket.market.model.solvers.phase import OutOfTime
from poolmarket.market.stochastic import search

COAL = unit("coal", 60, 20)
GAS = unit("gas", 60, 50, min_mw=10, start_cost=300)
KNOWING = {"foresight": "perfect", "lookahead_hours": 24}


def farm(windy, calm, **keys):
    scenarios = [{"probability": 0.8, "mw": windy}, {"probability": 0.2, "mw": calm}]
    return {"name": "farm", "max_mw": 60, "scenarios": scenarios, "strategy": "expected"} | keys


def insured(market=(), **tables):
    """Gas is not needed at the mean wind of 50 MW, but 30 MW would be shed at 10."""
    keys = {
        "load": [{"name": "town", "mw": [100]}],
        "thermal": [COAL, GAS],
        "wind": [farm([60], [10])],
        "real_time": KNOWING,
    }
    rules = {"gap": 0, "clearing": "stochastic", "price_cap": 1000, **dict(market)}
    return pm.Case(name="insured", market=rules, **keys | tables)


def run(case, **options):
    """With the whole day in view, real time must cost just what was expected."""
    data = pm.run(case, **options).to_dict()
    assert data["violations"] == []
    assert data["ledger"]["residual"] == 0
    assert data["real_time"]["offer_cost"] == pytest.approx(data["objective"], abs=0.005)
    return data


def costs(data):
    keys = ("expected_cost", "deterministic_cost", "perfect_cost")
    return pytest.approx([data["stochastic"][key] for key in keys], abs=0.005)


@pytest.mark.parametrize("rule", PRICING_RULES)
def test_every_rule_prices_the_same_schedule(rule):
    data = run(insured(), pricing=rule)
    assert costs(data) == [1720, 6880, 1240]
    assert (data["offer_cost"], data["bound"], data["gap"]) == (1600, 1720, 0)


def test_it_implies_real_time_only_while_it_is_set():
    case = insured(real_time=None)
    assert case.real_time is not None
    assert insured().replace(real_time=None, market={"price_cap": 1000}).real_time is None


def test_actuals_are_played_but_not_foreseen():
    data = pm.run(insured(wind=[farm([60], [10], actual_mw=[60])])).to_dict()
    assert costs(data) == [1720, 6880, 1240]
    assert data["real_time"]["offer_cost"] == 1400


def test_a_priced_load_is_not_awarded_what_would_be_shed():
    loads = [{"name": "town", "mw": [70]}, {"name": "mill", "mw": [30], "price": 100}]
    data = run(insured(load=loads, thermal=[COAL]))
    # With it: 0.8 x 800 + 0.2 x 31,200 - 3,000. Without: 0.8 x 200 + 0.2 x 1,200.
    assert costs(data) == [400, 3880, 0.8 * (800 - 3000) + 0.2 * 1200]
    assert data["schedule"]["mill"]["mw"] == [0]


def test_load_shifts_out_of_the_hour_that_may_be_calm():
    shift = {"down_mw": 30, "up_mw": 30, "cost_per_mwh": 2}
    town = {"name": "town", "mw": [100, 30], "shift": shift}
    data = run(insured(load=[town], thermal=[COAL], wind=[farm([60, 0], [10, 0])]))
    assert data["schedule"]["town"]["mw"] == [70, 60]
    assert data["objective"] == 0.8 * 200 + 0.2 * 1200 + 1200 + 60


def test_a_store_ends_at_the_planned_level_so_the_plan_keeps_it_for_the_calm():
    store = {"name": "store", "power_mw": 30, "energy_max_mwh": 30, "initial_mwh": 30}
    store |= {"final_min_mwh": 0, "cost_per_mwh": 40}
    data = run(insured(thermal=[COAL], storage=[store]))
    # It is too dear for the ordinary plan, which then leaves it full in the calm too.
    assert data["schedule"]["store"]["mw"] == [30]
    assert data["objective"] == 1200 + 0.8 * 200 + 0.2 * 1200
    assert data["stochastic"]["deterministic_cost"] == 6880


def test_a_reservoir_is_not_planned_lower_than_its_output_leaves_it():
    dam = {"name": "dam", "max_mw": 30, "inflow_mw": 5, "energy_max_mwh": 40, "initial_mwh": 40}
    dam |= {"final_mwh": 0, "price": 40}
    data = run(insured(thermal=[COAL], hydro=[dam]))
    assert data["schedule"]["dam"]["mw"] == [30]
    # Real time may keep more water. After the ordinary plan it has only what would spill.
    assert data["objective"] == 0.8 * 800 + 0.2 * (1200 + 1200)
    assert data["stochastic"]["deterministic_cost"] == 0.8 * 800 + 0.2 * (1200 + 200 + 25_000)


@pytest.mark.parametrize(("outages", "expected"), [([], 0.8 * 800 + 0.2 * 1800), ("all", 1720)])
def test_limits_that_only_an_outcome_reaches_are_kept(outages, expected):
    """Two lines bring 90 MW of coal in the calm, but only 60 if either may be lost."""
    line = {"from_bus": "hill", "to_bus": "port", "reactance": 0.1, "limit_mw": 60}
    case = insured(
        load=[{"name": "town", "mw": [100], "bus": "port"}],
        thermal=[unit("coal", 200, 20, bus="hill"), GAS | {"bus": "port"}],
        wind=[farm([60], [10], bus="port")],
        line=[line | {"name": name} for name in "AB"],
        security={"outages": outages} if outages else {},
    )
    assert run(case)["objective"] == pytest.approx(expected)


@pytest.mark.parametrize("real_time", [False, True])
def test_reserve_is_paid_once_whether_it_is_released_or_bought_again(real_time):
    product = {"name": "up", "mw": 10, "shortage_price": 500, "real_time": real_time}
    thermal = [COAL | {"reserve_max_mw": 0}, GAS | {"reserve_price": 3}]
    assert run(insured(thermal=thermal, reserve=[product]))["objective"] == 1720 + 30


def test_it_sheds_no_more_day_ahead_than_the_ordinary_schedule():
    data = run(insured({"shortage": "price"}))
    assert (data["unserved_mw"], data["objective"]) == ([0], 1720)


def test_a_note_says_when_the_gap_lets_the_ordinary_schedule_stand():
    data = run(insured({"gap": 0.9}))
    assert (data["offer_cost"], data["objective"]) == (1000, 6880)
    assert data["bound"] <= 1720
    assert any("the ordinary schedule is kept" in note for note in data["notes"])


def test_there_is_no_perfect_cost_if_an_outcome_has_no_schedule():
    wind = farm([60], [0], reserve_max_mw=20)
    data = run(insured(thermal=[COAL | {"reserve_max_mw": 0}], wind=[wind], reserve={"mw": 5}))
    assert data["stochastic"]["perfect_cost"] is None
    assert any("outcome 2 has no day-ahead schedule" in note for note in data["notes"])


@pytest.mark.parametrize(
    ("stop", "status"), [(KeyboardInterrupt, "interrupted"), (OutOfTime, "time-limit")]
)
@pytest.mark.parametrize("step", ["point_of", "relax_whole_day"])
def test_a_search_that_is_cut_short_keeps_the_ordinary_schedule(monkeypatch, step, stop, status):
    def stopped(*_):
        raise stop

    monkeypatch.setattr(search, step, stopped)
    result = pm.run(insured())
    assert (result.status, result.offer_cost, result.violations) == (status, 1000, [])
    if step == "point_of":
        assert result.stochastic is None
        assert any("this is the ordinary schedule" in note for note in result.notes)
    else:
        assert (result.objective, result.gap) == (6880, None)


@pytest.mark.parametrize(
    ("market", "options", "name"),
    [
        ({"network": "single"}, {}, "network"),
        ({}, {"objective": "producer-benefit"}, "objective"),
        ({}, {"method": "ga"}, "clearing"),
        ({}, {"alternatives": 2}, "alternatives"),
        ({}, {"extend": lambda model: None}, "extend"),
        ({}, {"write_model": "day.mps"}, "write_model"),
    ],
)
def test_what_cannot_go_with_it_is_refused_by_name(market, options, name):
    with pytest.raises(pm.CaseError, match=name):
        pm.run(insured(market), **options)


def test_it_is_saved_and_shown(tmp_path):
    result = pm.run(insured())
    result.save(tmp_path / "out")
    assert pm.load_result(tmp_path / "out").stochastic == result.stochastic
    result.report(tmp_path / "day.html")
    assert "expected cost, ordinary schedule" in (tmp_path / "day.html").read_text()


def test_a_comparison_explains_it_and_claims_no_range_for_the_offer_cost():
    runs = {"base": insured({"clearing": "deterministic"}), "hedged": insured()}
    comparison = pm.compare(runs)
    text = " ".join(comparison.explanation.split())
    assert "lowers the expected offer cost by 5,160" in text
    assert "commits gas 1 h more" in text
    assert comparison.to_dict()["effects"]["hedged"]["offer_cost"]["least"] is None
