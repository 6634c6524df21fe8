"""What a comparison says of each what-if. In three-unit, coal has 100 MW at 20."""

import json
import pickle
import re
import shlex
from pathlib import Path

import pytest
from small import case, unit

import poolmarket as pm

FIRST = ["compare", "ten-unit-pool", "--without", "wind", "--without", "storage"]


def two_units():
    return case([50, 150], unit("coal", 100, 20), unit("gas", 100, 40))


def test_dearer_gas_costs_the_system_its_fuel_and_load_the_price():
    base = two_units()
    comparison = pm.compare({"base": base, "dear": base.scale("thermal.gas.blocks.*.price", 2)})
    assert comparison.gains["dear"].to_dict() == {
        "consumers": -150 * 40,
        "producers": 100 * 40,
        "network": 0,
        "public": 0,
        "operator": 0,
        "total": -50 * 40,
    }
    effect = comparison.effects.loc["dear"]
    assert (effect.offer_cost, effect.least, effect.most, effect.firm) == (2000, 2000, 2000, True)
    assert "period 2, from 40.00 (set by gas) to 80.00 (set by gas)" in comparison.explanation
    assert "pricing rule" not in comparison.explanation  # 4,000 is only twice 2,000


def test_the_units_whose_running_changes_most_are_named():
    base = two_units()
    comparison = pm.compare({"base": base, "small": base.set("thermal.coal.max_mw", 60)})
    assert re.search(r"in MWh: coal -40, gas \+40\b", comparison.explanation)


def test_an_effect_is_not_firm_at_a_loose_gap_and_firm_at_the_gap_that_its_note_names(cli):
    def effect(gap):
        what_if = "cheap: thermal.G1.cost.b*=0.99"
        done = cli("compare", "kazarlis-10", "--gap", gap, "--what-if", what_if, "--json")
        return done.json["effects"]["cheap"], done.err

    loose, said = effect(0.02)
    assert loose["firm"] is False
    tight, said_then = effect(re.search(r"--gap (\S+) would settle", said)[1])
    assert tight["firm"] is True
    assert "not firm" not in said_then
    saving = 0.01 * 16.19 * 455 * 24  # G1 runs flat out all day
    for cost in (loose["offer_cost"], tight["offer_cost"]):
        assert cost["least"] - 0.01 <= -saving <= cost["most"] + 0.01


def test_each_what_if_is_set_against_the_base_under_its_own_rule(cli):
    rules = ["--pricing", "marginal,pay-as-bid"]
    effects = cli("compare", "three-unit", "--without", "gas", *rules, "--json").json["effects"]
    assert {label: effect["against"] for label, effect in effects.items()} == {
        "pay-as-bid": "marginal",
        "marginal, without gas": "marginal",
        "pay-as-bid, without gas": "pay-as-bid",
    }
    assert effects["pay-as-bid"]["offer_cost"] == {"change": 0, "least": 0, "most": 0}
    assert effects["pay-as-bid"]["welfare"]["total"] == 0


def test_what_ifs_that_change_the_rule_are_all_set_against_the_base(cli):
    rule = "market.pricing=pay-as-bid"
    what_ifs = ["--what-if", f"a: {rule}", "--what-if", f"b: {rule}; without gas"]
    done = cli("compare", "three-unit", "--pricing", "marginal", *what_ifs, "--json").json
    assert [effect["against"] for effect in done["effects"].values()] == ["base", "base"]
    assert done["runs"]["b"]["pricing"] == "pay-as-bid"


def test_less_load_is_not_called_a_gain():
    base = two_units()
    comparison = pm.compare({"base": base, "less": base.scale("load.*.mw", 0.5)})
    assert not comparison.effects.loc["less", "comparable"]
    assert "firm load differs by 100 MWh" in comparison.notes[0]
    assert "system gains" not in comparison.explanation.replace("Whether the system gains", "")


def test_load_that_is_shed_shows_beside_welfare(cli):
    shed = ["--set", "market.shortage=price", "--without", "oil"]
    assert re.search(r"load shed, MWh +\+10.00", cli("compare", "three-unit", *shed).out)


def test_the_first_command_ends_with_its_answer_on_one_screen(cli):
    out = cli(*FIRST).out
    answer = out[out.index("Who gains") :]
    assert len(answer.splitlines()) < 24
    assert max(map(len, out.splitlines())) <= 80
    assert "Energy prices" not in out
    assert "worse off without storage" in answer
    assert "G6,\n  at its minimum" in answer
    command = shlex.split(re.search(r"^  poolmarket (.*)$", answer, re.MULTILINE)[1])
    welfare = cli(*command, "--json").json["effects"]["without storage"]["welfare"]
    assert welfare["producers"] < 0  # and it was a gain
    assert f"{welfare['total']:,.2f}" in answer


def test_many_days_add_up_have_no_proven_range_and_read_back(tmp_path):
    base = two_units()
    cases = {"base": base, "dear": base.scale("thermal.gas.blocks.*.price", 2)}
    comparison = pm.compare(cases, days=3, pricing=["marginal", "pay-as-bid"])
    effect = comparison.to_dict()["effects"]["marginal, dear"]
    assert effect["welfare"]["total"] == -3 * 2000
    assert effect["offer_cost"] == {"change": 6000, "least": None, "most": None}
    assert effect["firm"] is None
    assert comparison.profit_by_owner.loc["coal", "marginal"] == 3 * 100 * 20
    for _ in range(2):  # the second replaces the first
        comparison.save(tmp_path / "days")
    again = pm.load_result(tmp_path / "days")
    assert again.to_dict() == comparison.to_dict()
    again.save(tmp_path / "days.xlsx")
    again.report(tmp_path / "days.md")
    assert "not checked" in (tmp_path / "days.md").read_text()


def test_a_saved_comparison_tells_the_same_story(cli):
    what_if = ["--what-if", "closed: without gas", "--set", "market.price_cap=500"]
    printed = cli("compare", "three-unit", *what_if, "--out", "saved", "--json").json
    saved = pm.load_result("saved")
    assert json.loads(json.dumps(saved.to_dict())) == printed
    assert pickle.loads(pickle.dumps(saved)).explanation == saved.explanation
    assert Path("saved/effects.csv").read_text().splitlines()[1].startswith("closed,base,")
    saved.report("page.md")
    page = Path("page.md").read_text().replace("\\", "")
    assert "Changed case: market.price_cap=500\n" in page
    assert page.index("closed (without gas)") < page.index("Benefit")


@pytest.mark.parametrize(
    ("flags", "says"),
    [
        (["--what-if", "without gas"], "colon"),
        (["--what-if", "a: without gas", "--what-if", "b: without nuclear"], "nuclear"),
        (["--what-if", "a: without gas", "--what-if", "a: without oil"], "'a'"),
        (["--what-if", "base: without gas"], "'base'"),
        (["--without", "gas", "--what-if", "without gas: without oil"], "choose another"),
        (["--pricing", "marginal,relaxed", "--what-if", "a: market.pricing=pay-as-bid"], "'a'"),
        (["--lookahead-hours", "2"], "--days"),
        (["--days", "2", "--alternatives", "2"], "one day"),
    ],
)
def test_bad_input_is_refused_before_any_solve(cli, monkeypatch, flags, says):
    monkeypatch.setattr("highspy.Highs", None)
    done = cli("compare", "three-unit", *flags)
    assert (done.status, done.out) == (2, "")
    assert says in done.err
