"""Several pricing rules from one clearing a day, and a simulation inside another study's folder."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from small import unit

import poolmarket as pm
from poolmarket.output.saving import result_folder
from poolmarket.stages.options import RunOptions
from poolmarket.stages.stage import Stage
from poolmarket.studies.simulate.run import require_days, simulate_under_rules

SAVED = Path(__file__).parents[3] / "saved/studies-1/simulate"
RULES = ["highest-offer", "marginal", "convex-hull", "pay-as-bid"]


def two_days(**keys):
    units = [unit("base", 100, 20), unit("peak", 100, 50, min_mw=40)]
    return pm.Case(
        name="two days",
        market={"period_minutes": 720},
        load=[{"name": "town", "mw": [60, 120, 70, 130]}],
        **{"thermal": units} | keys,
    )


@pytest.fixture
def cleared(monkeypatch):
    books = []
    clear = Stage.clear

    def counted(book, options, **keys):
        books.append(book)
        return clear(book, options, **keys)

    monkeypatch.setattr(Stage, "clear", counted)
    return books


@pytest.mark.parametrize("hours", [0, 12])
def test_one_clearing_a_day_gives_what_each_rule_gives_alone(cleared, hours):
    days = two_days()
    options = RunOptions(lost_opportunity=True)
    together = simulate_under_rules(days, RULES, options, lookahead_hours=hours)
    assert len(cleared) == 2
    for rule, simulation in zip(RULES, together, strict=True):
        alone = pm.simulate(days, pricing=rule, lookahead_hours=hours, lost_opportunity=True)
        assert simulation.to_dict() == alone.to_dict()
        assert simulation.prices.equals(alone.prices)
    assert together[0].prices["system"].tolist() == [20, 50, 20, 50]
    assert together[1].prices["system"].tolist() == [20, 20, 20, 20]


def test_offers_that_depend_on_the_rule_are_cleared_again(cleared):
    class DearIfPaidAsBid:
        def offers(self, portfolio, context):
            markup = 40 if context.market.pricing == "pay-as-bid" else 0
            blocks = [{"up_to_mw": 200, "price": 20 + markup}]
            return [asset.replace(blocks=blocks).offer(context) for asset in portfolio]

    units = [unit("sly", 200, 20, strategy=DearIfPaidAsBid()), unit("other", 200, 50)]
    rules = ["marginal", "pay-as-bid", "highest-offer"]
    runs = simulate_under_rules(two_days(thermal=units), rules, RunOptions())
    assert [run.schedule["sly"].sum() for run in runs] == [380, 0, 380]
    assert len(cleared) == 4


def test_ctrl_c_keeps_the_days_that_every_rule_finished():
    calls = []

    def flat(day):
        calls.append(day)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return 30, 0

    runs = simulate_under_rules(two_days(), ["marginal", flat], RunOptions())
    assert [(run.status, len(run.days), run.case.periods) for run in runs] == [
        ("interrupted", 1, 2)
    ] * 2


def test_too_many_days_and_options_of_one_day_are_refused_unsolved(cleared):
    require_days(two_days(), RunOptions(), days=2)
    with pytest.raises(pm.CaseError, match="ask for at most 2"):
        require_days(two_days(), RunOptions(), days=3)
    with pytest.raises(pm.CaseError, match="alternatives is for one day"):
        simulate_under_rules(two_days(), RULES, RunOptions(alternatives=2))
    assert not cleared


def test_its_files_go_into_another_folder_and_are_replaced_there(tmp_path):
    simulation = pm.simulate(two_days())
    for inner in ("first", "second", "second"):
        files = {f"{inner}/{name}": file for name, file in simulation._files().items()}
        result_folder.save(tmp_path / "both", result_folder.sealed(files, {}), ())
    folder = tmp_path / "both/second"
    assert not (tmp_path / "both/first").exists()
    for read in (pm.load_result(folder), pm.Simulation.from_saved(simulation._saved(), folder)):
        assert read.to_dict() == simulation.to_dict()
        assert read.schedule["town"].tolist() == [60, 120, 70, 130]
    simulation.save(tmp_path / "alone")
    assert (folder / "prices.csv").read_bytes() == (tmp_path / "alone/prices.csv").read_bytes()


@pytest.mark.parametrize(("short_by", "expected"), [(7, 14), (float("inf"), None)])
def test_the_gap_in_money_is_that_of_the_windows_together(monkeypatch, short_by, expected):
    clear = Stage.clear

    def with_a_weaker_bound(book, options, **keys):
        stage = clear(book, options, **keys)
        return replace(stage, cleared=replace(stage.cleared, bound=stage.cleared.value - short_by))

    monkeypatch.setattr(Stage, "clear", with_a_weaker_bound)
    assert pm.simulate(two_days(), lookahead_hours=12).to_dict()["gap_money"] == expected


@pytest.mark.parametrize(
    ("gaps", "hours", "expected"),
    [([0.01, 0.02], 0, 50), ([0.01, 0.02], 12, None), ([0, 0], 12, 0), ([0, None], 0, None)],
)
def test_an_older_simulation_works_out_its_gap_in_money(gaps, hours, expected):
    saved = json.loads((SAVED / "result.json").read_text()) | {"lookahead_hours": hours}
    for day, gap, cost in zip(saved["days"], gaps, [1000, 2000], strict=True):
        day |= {"gap": gap, "offer_cost": cost}
    assert pm.Simulation.from_saved(saved, SAVED).to_dict()["gap_money"] == expected


def test_shed_load_is_summed_and_the_water_rule_is_named():
    short = two_days(thermal=[unit("base", 100, 20)]).set("market.shortage", "price")
    data = pm.simulate(short, water="plan").to_dict()
    assert (data["unserved_mwh"], data["water"]) == (12 * (20 + 30), "plan")
