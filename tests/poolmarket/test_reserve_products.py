"""Reserve products outside the operator: tables, files, pages, studies and a user's own code."""

from pathlib import Path

import openpyxl
import pandas as pd
import pyomo.environ as pyo
import pytest
from small import case, unit

import poolmarket as pm
from poolmarket.cases.writing import case_text
from poolmarket.output.case_workbook import write_new_workbook

# A holds all that it is asked for but `standby`, which B holds more cheaply while it is off.
# `fast` counts towards `standby`, so B holds 30 - 10 MW and then 40 - 10 MW.
A = unit("A", 200, 10, reserve_price={"fast": [4, 6], "down": 2, "standby": 3})
B = unit(
    "B",
    100,
    30,
    min_mw=10,
    start_cost=500,
    start_minutes=10,
    reserve_price={"fast": 9, "standby": 1},
)
STANDBY = {"name": "standby", "minutes": 10, "offline": True}
CURVE = [{"up_to_mw": [30, 40], "price": 100}]
CASE = case(
    [80, 100],
    A,
    B,
    reserve=[
        {"name": "fast", "mw": 10, "counts_towards": ["standby"]},
        {"name": "down", "direction": "down", "mw": [5, 15]},
        STANDBY | {"demand_curve": CURVE},
    ],
).set("market.pricing", "marginal")
BILL = 10 * (4 + 6) + (5 + 15) * 2 + (20 + 30) * 1


@pytest.fixture(scope="module")
def result():
    return pm.run(CASE)


@pytest.fixture
def file(cli):
    Path("day.toml").write_text(case_text(CASE))
    return "day.toml"


def test_the_tables_give_each_product_and_its_holders(result):
    assert result.reserves["standby"].to_dict("list") == {
        "requirement_mw": [30, 40],
        "awarded_mw": [20, 30],
        "short_mw": [0, 0],
        "price": [1, 1],
    }
    assert result.awards_mw["down"].to_dict("list") == {"A": [5, 15], "B": [0, 0]}
    assert result.reserve_mw.to_dict("list") == {"A": [10, 10], "B": [20, 30]}
    assert result.ledger["reserve_payment"] == BILL


def test_plain_reserve_has_awards_and_no_new_output(cli):
    plain = pm.run(case([80], unit("A", 100, 10), reserve={"mw": 5}))
    assert plain.awards_mw["spinning"].to_dict("list") == {"A": [5]}
    assert plain.reserves.empty
    assert "Reserve products" not in cli("run", "ten-unit-pool", "--out", "out").out
    assert not Path("out/reserves.csv").exists()


def test_the_terminal_sums_up_each_product(cli, file):
    rows = [line.split() for line in cli("run", file).out.splitlines()]
    assert ["fast", "up", "10", "10", "0", "5.00", "100.00"] in rows
    assert ["standby", "up", "35", "25", "10", "1.00", "50.00"] in rows
    assert "reserve down: 5 to 15 MW down, from 2 providers" in cli("check", file).out


def test_a_saved_schedule_is_settled_with_its_own_awards(cli, file, result):
    cli("run", file, "--out", "out")
    assert pd.read_csv("out/reserves.csv")["down.awarded_mw"].tolist() == [5, 15]
    assert pm.load_result("out").awards_mw.equals(result.awards_mw)
    again = cli("settle", file, "out/schedule.csv", "--json").json
    assert (again["violations"], again["notes"]) == ([], [])
    assert again["ledger"]["reserve_payment"] == BILL

    schedule = pd.read_csv("out/schedule.csv").drop(columns=["A.reserve_mw", "B.reserve_mw"])
    schedule[["A.reserves.standby", "B.reserves.standby"]] = [[20, 0], [30, 0]]
    assert pm.settle(CASE, schedule).offer_cost == result.offer_cost + 50 * (3 - 1)


def test_a_misspelt_product_in_a_schedule_is_named():
    schedule = pd.DataFrame({"A": [80, 100], "B": [0, 0], "A.reserves.fsat": [10, 10]})
    with pytest.raises(pm.CaseError, match=r"A\.reserves\.fast"):
        pm.settle(CASE, schedule)


def test_a_name_that_is_an_awards_column_is_refused():
    with pytest.raises(pm.CaseError, match="that name is a schedule column"):
        CASE.replace(thermal=[A, B | {"name": "A.reserves.fast"}])


def test_the_workbook_and_the_page_hold_each_product(cli, file):
    cli("run", file, "--out", "day.xlsx", "--report", "day.html")
    header, first, _ = openpyxl.load_workbook("day.xlsx")["Reserve awards MW"].values
    assert dict(zip(header, first, strict=True))["B.reserves.standby"] == 20
    page = Path("day.html").read_text("utf-8")
    assert all(text in page for text in ("Who holds it", "standby by period", "down by period"))


def test_a_figure_stacks_what_meets_the_requirement(result):
    drawn = {trace.name: list(trace.y) for trace in result.plot.reserve("standby").data}
    assert drawn == {
        "thermal": [20, 30],
        "met by fast": [10, 10],
        "requirement": [30, 40],
        "price": [1, 1],
    }
    with pytest.raises(pm.CaseError, match="standby"):
        result.plot.reserve("standbye")


def test_a_users_rule_prices_each_product():
    def doubled(day):
        energy, reserve = day.prices("marginal")
        assert day.awards_mw["standby"]["B"].tolist() == [20, 30]
        return energy, 2 * reserve[["standby", "fast", "down"]]

    assert pm.run(CASE, pricing=doubled).ledger["reserve_payment"] == 2 * BILL
    assert pm.run(CASE, pricing=lambda day: (10, 1)).ledger["reserve_payment"] == 20 + 20 + 50


@pytest.mark.parametrize("reserve", [[1, 2], {"fast": 1}, {"fast": 1, "down": 1, "other": 1}])
def test_a_rule_that_does_not_say_which_product_is_refused(reserve):
    with pytest.raises(pm.CaseError, match="a column for each of down, fast"):
        pm.run(CASE, pricing=lambda day: (10, reserve))


def test_extend_limits_an_award_that_is_held_while_off(result):
    def at_most_5(model):
        model.few = pyo.Constraint(expr=model.reserves["B", "standby", 2] <= 5)

    limited = pm.run(CASE, extend=at_most_5)
    assert limited.awards_mw["standby"].loc[2].to_dict() == {"A": 25, "B": 5}
    assert (limited.offer_cost, limited.violations) == (result.offer_cost + 25 * (3 - 1), [])


def test_a_strategy_sees_the_products_and_prices_each():
    class Flat:
        def offers(self, assets, context):
            prices = {product.name: 7 for product in context.reserve if product.direction == "down"}
            return [asset.offer(context).replace(reserve_price=prices) for asset in assets]

    found = pm.run(CASE.set("thermal.A.strategy", Flat()))
    assert found.reserve_prices["down"].tolist() == [7, 7]


def test_a_comparison_and_a_sweep_follow_a_products_offer(cli, file):
    done = cli("compare", file, "--what-if", "dear: thermal.A.reserve_price.down=8")
    assert "reserve down goes from 2.00 to 8.00" in " ".join(done.out.split())
    swept = pm.sweep(CASE, vary={"reserve.down.mw": [0, 10]}, jobs=1)
    assert swept.runs["reserve_payment"].tolist() == [BILL - 40, BILL]


def test_a_simulation_cuts_the_series_inside_products_and_resumes(cli):
    """Two days of two periods. B runs late on the first, and so cannot stand by at midnight."""
    days = case(
        [80, 250, 80, 80],
        A | {"reserve_price": {"standby": [3, 3, 5, 7]}},
        B | {"min_down_hours": 12, "no_load_cost": 100, "reserve_price": 1},
        reserve=[STANDBY | {"demand_curve": [{"up_to_mw": [10, 20, 30, 40], "price": 100}]}],
    ).set_all({"market.period_minutes": 720, "market.pricing": "highest-offer"})
    Path("days.toml").write_text(case_text(days))
    for _ in range(2):
        done = cli("simulate", "days.toml", "--out", "out", "--report", "days.html")
        assert ["standby", "up", "25", "25", "2.00", "2,640.00"] in map(
            str.split, done.out.splitlines()
        )
    found = pm.load_result("out")
    assert found.awards_mw["standby"].to_dict("list") == {"A": [0, 0, 30, 0], "B": [10, 20, 0, 40]}
    assert pd.read_csv("out/reserves.csv")["standby.price"].tolist() == [1, 1, 5, 1]
    assert found.ledger["reserve_payment"] == 12 * (10 + 20 + 30 * 5 + 40)
    whole = pm.settle(days, "out/schedule.csv")
    assert (whole.violations, whole.offer_cost) == ([], found.offer_cost)
    assert "Reserve products, on average" in Path("days.html").read_text("utf-8")


def test_a_cases_workbook_holds_the_products_and_the_offers(cli, file):
    path, notes = write_new_workbook("mine", file)
    assert not notes
    assert pm.load(path) == CASE.set("name", "mine")
    assert "reserve" in openpyxl.load_workbook("mine.xlsx").sheetnames


def test_a_cascade_counts_once_against_the_other_owners_capacity():
    # B's 100 MW would just meet 70 MW of load and 30 MW of standby, which includes `fast`.
    day = CASE.set_all({"load.town.mw": [70, 60]})
    assert pm.market_power(day).rsi["A"].tolist() == [1, 1]


def test_check_counts_a_cascade_once(cli, file):
    assert cli("check", file, "--json").json["reserve_mw"] == [30, 40]
