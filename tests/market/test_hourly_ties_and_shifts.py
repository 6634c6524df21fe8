"""Ties that hold only in some periods, and shift windows that meet a midnight."""

import pytest
from small import case, store, unit

import poolmarket as pm

HALF_DAYS = {"period_minutes": 720}


def farm(name, mw, price):
    return {"name": name, "max_mw": mw, "scenarios": [{"probability": 1, "mw": mw}], "price": price}


def depot(name, mw, **keys):
    return {"name": name, "mw": mw, "shift": {"up_mw": mw / 2, "down_mw": mw / 2} | keys}


def test_farms_share_curtailment_in_the_periods_where_their_prices_tie():
    day = case([60, 60], wind=[farm("A", 100, [0, 1]), farm("B", 200, 0)])
    schedule = pm.run(day).schedule
    assert schedule["A"].tolist() == pytest.approx([20, 0])
    assert schedule["B"].tolist() == pytest.approx([40, 60])


def test_bids_share_in_the_periods_where_they_tie():
    bids = [{"name": "a", "mw": 40, "price": [30, 50]}, {"name": "b", "mw": 40, "price": [30, 40]}]
    schedule = pm.run(case([0, 0], unit("G", 50, 10), load=bids)).schedule
    assert schedule["a"].tolist() == pytest.approx([25, 40])
    assert schedule["b"].tolist() == pytest.approx([25, 10])


@pytest.mark.parametrize(
    ("cost", "a_mw", "b_mw"), [(0, [44, 36], [88, 72]), (1, [52, 28], [80, 80])]
)
def test_like_loads_share_a_shift_by_size(cost, a_mw, b_mw):
    """The cheap unit has 12 MW to spare in period 1."""
    loads = [depot("a", 40), depot("b", 80, cost_per_mwh=cost)]
    result = pm.run(case([0, 0], unit("G", 132, [10, 50]), unit("H", 100, 60), load=loads))
    assert result.schedule["a"].tolist() == pytest.approx(a_mw)
    assert result.schedule["b"].tolist() == pytest.approx(b_mw)
    assert result.violations == []


@pytest.mark.parametrize("lookahead_hours", [0, 24])
def test_simulated_windows_are_counted_from_period_one(tmp_path, lookahead_hours):
    """Windows of three periods leave day 2 with one period of each, so nothing moves then."""
    grid = unit("G", 100, [10, 50, 30, 5, 50, 10])
    days = case([0] * 6, grid, load=[depot("a", 40, window_hours=36)], market=HALF_DAYS)
    result = pm.simulate(days, out=tmp_path, lookahead_hours=lookahead_hours)
    assert result.schedule["a"].tolist() == pytest.approx([60, 20, 40, 40, 20, 60])
    assert any("each day: midnight cuts a shift window of a" in note for note in result.notes)
    assert pm.settle(tmp_path / "case.toml", tmp_path / "schedule.csv").violations == []


def test_a_note_on_the_last_level_names_the_key_that_was_stated():
    lake = store(final_min_mwh=10)
    days = case([50] * 4, unit("G", 100, [20, 30, -5, -5]), storage=[lake], market=HALF_DAYS)
    [note] = pm.simulate(days).notes
    assert "away from final_min_mwh" in note
    assert "lake at 100 MWh" in note


def test_a_shortage_that_shedding_cannot_mend_says_why():
    short = case([0, 0], unit("G", 10, 10), load=[depot("a", 40)], market={"shortage": "price"})
    with pytest.raises(pm.InfeasibleError, match=r"never shed.*lower shift\.down_mw"):
        pm.run(short)
