"""Sentences of a comparison that must not mislead."""

from dataclasses import replace

from small import case, unit

import poolmarket as pm
from poolmarket.studies.compare import explanation
from poolmarket.studies.compare.side_by_side import SideBySide


def words(text):
    return " ".join(text.split())


def test_many_days_name_what_was_changed(cli):
    flags = ["--days", 2, "--without", "gas", "--set", "market.price_cap=500"]
    done = cli("compare", "three-unit", *flags)
    assert "market.price_cap=500" in done.out
    assert "worse off without gas" in words(done.out)


def test_a_note_on_every_run_is_said_once(cli):
    done = cli("compare", "three-unit", "--days", 2, "--without", "gas")
    assert done.err.count("one day that repeats") == 1
    assert "every run: " in done.err


def test_a_doubt_is_in_the_answer_or_else_on_standard_error(cli):
    command = ["compare", "three-unit", "--what-if", "more: load.*.mw*=1.05"]
    done = cli(*command)
    assert "differs by 19.5 MWh" in done.out
    assert "differs" not in done.err
    assert "differs by 19.5 MWh" in cli(*command, "--json").err


def test_several_rules_say_who_does_best_and_what_each_is_set_against(cli):
    rules = ["--pricing", "marginal,highest-offer,pay-as-bid"]
    out = words(cli("compare", "three-unit", "--without", "gas", *rules).out)
    assert "Consumers do best under pay-as-bid; producers do best under highest-offer." in out
    assert "Set against marginal instead: highest-offer; pay-as-bid." in out


def test_what_ifs_that_change_nothing_are_not_called_rules():
    base = case([50], unit("coal", 100, 20))
    told = pm.compare({"base": base, "a": base, "b": base}).explanation
    assert "rules" not in told
    assert told.count("The schedule is the same") == 2


def test_a_what_if_that_also_changes_the_rule_says_so(cli):
    what_if = "both: market.pricing=pay-as-bid; without gas"
    out = cli("compare", "three-unit", "--what-if", what_if).out
    assert "The pricing rule changes too, from marginal to pay-as-bid" in out


def test_a_loss_smaller_than_the_gaps_is_not_stated_as_a_fact():
    """Coal's markup adds 1,810 to the offer cost, but moving 10 MWh to gas wastes only 10."""
    base = case([100], unit("coal", 100, 20), unit("gas", 10, 21))
    marked_up = base.set("thermal.coal.strategy", {"kind": "markup", "factor": 2})
    runs = pm.compare({"base": base, "markup": marked_up})._side_by_side
    assert explanation.story_of(runs, "markup").answer.startswith("The system loses 10.00.")

    loose = {
        label: replace(run, totals=replace(run.totals, bound=run.totals.bound - 50))
        for label, run in runs.runs.items()
    }
    story = explanation.story_of(SideBySide(loose, runs.against), "markup")
    assert story.answer.startswith("The system seems to lose 10.00.")
    assert "gaps, 100 together" in story.cautions[0]


def test_a_unit_behind_a_full_link_does_not_set_the_price(cli):
    out = words(cli("compare", "three-bus", "--what-if", "big: line.*.limit_mw*=3").out)
    assert "at bus city, from 80.00 (set by coal and gas) to 20.00 (set by coal)" in out


def fuelled():
    """A MWh of coal costs 20 and emits 1 t. One of gas costs 30 and emits 0.5 t."""
    return pm.Case(
        name="fuelled",
        load=[{"name": "town", "mw": [100]}],
        fuel=[
            {"name": "coal", "price": 2, "co2_t": 0.1},
            {"name": "gas", "price": 6, "co2_t": 0.1},
        ],
        thermal=[
            {"name": "C", "max_mw": 120, "fuel": "coal", "heat_rate": 10},
            {"name": "G", "max_mw": 120, "fuel": "gas", "heat_rate": 5},
        ],
    )


def told_of(base, changes):
    return words(pm.compare({"base": base, "new": base.set_all(changes)}).explanation)


def test_a_carbon_price_is_told_as_a_fuel_switch_and_a_cost_for_each_tonne():
    told = told_of(fuelled(), {"carbon.price": 50})
    assert "The system loses 1,000." in told
    assert "The public purse gains 2,500." in told
    assert "CO2 falls by 50 t (50%)" in told
    assert "each tonne avoided costs it 20.00." in told
    assert "switches from coal to gas. By fuel, in MWh: coal -100, gas +100." in told
    assert "+2,500 is paid for carbon" in told


def test_a_dearer_fuel_is_no_cost_of_avoiding_carbon():
    told = told_of(fuelled(), {"fuel.coal.price": 4})
    assert "CO2 falls by 50 t" in told
    assert "sellers of coal" in told
    assert "each tonne" not in told


def test_less_of_one_fuel_is_no_switch():
    told = told_of(fuelled(), {"wind": [{"name": "farm", "max_mw": 30}]})
    assert "Output changes by fuel, in MWh: coal -30." in told
    assert "each tonne" not in told


def test_the_cost_of_shifting_is_not_called_a_loss_of_load():
    base = case([50, 110], unit("coal", 100, 20), unit("oil", 100, 90))
    shift = {"up_mw": 10, "down_mw": 10, "window_hours": 2, "cost_per_mwh": 3}
    assert "Shifting load costs 30.00 more." in told_of(base, {"load.*.shift": shift})


def test_a_premium_is_not_laid_to_the_pricing_rule():
    windy = fuelled().set("wind", [{"name": "farm", "max_mw": 30}])
    told = told_of(windy, {"contract": [{"name": "aid", "holder": "farm", "premium": 10}]})
    assert "Contracts move 300 to producers" in told
    assert "depends on the pricing rule" not in told
