"""N-1, soft limits and interfaces, from the input to the page."""

import json

import openpyxl
import pandas as pd
import pyomo.environ as pyo
import pytest
from places import SAVED
from small import unit

import poolmarket as pm
from poolmarket.cases.formats import mps
from poolmarket.cases.order_book import order_book
from poolmarket.market.clearing import alternatives
from poolmarket.market.clearing.methods import solve_plainly
from poolmarket.market.clearing.search import clearing_day, search
from poolmarket.market.model.solvers.highs import Highs
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.network.ratings import INTACT
from poolmarket.studies.sizing.refusals import EXACT


def line(name, **keys):
    ends = {"from_bus": "north", "to_bus": "south"}
    return {"name": name, **ends, "reactance": 0.1, "limit_mw": 110} | keys


# After the loss of west, east carries all that coal sends. Coal saves 40 a MWh.
CORRIDOR = pm.Case(
    name="corridor",
    market={"gap": 0, "pricing": "marginal"},
    security={"outages": ["east", "west"]},
    load=[{"name": "town", "bus": "south", "mw": [100, 200]}],
    thermal=[unit("coal", 300, 10, bus="north"), unit("gas", 300, 50, bus="south")],
    line=[line("east", emergency_mw=120), line("west", emergency_mw=250)],
)
BORDER = {"name": "border", "lines": {"east": 1, "west": 1}, "max_mw": [90, 130]}
BOTH = CORRIDOR.add(interface=BORDER)
SOFT = CORRIDOR.set("line.east.overload_price", 25)
CABLE = {"name": "cable", "from_bus": "north", "to_bus": "south", "limit_mw": 10}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"security.outages": ["eats"]}, "security.outages: no line is named 'eats'.*east"),
        ({"security.outages": "east"}, 'security.outages.*must be "all", or a list'),
        ({"link": [CABLE], "security.outages": ["cable"]}, "'cable' is a link"),
        ({"interface.border.lines.wets": 1}, "interface 'border'.*named 'wets'.*west"),
        ({"interface.border.lines": ["east"]}, "'border': lines must be a table of weights"),
        ({"interface.border.name": "east"}, "interface 'east': the name is used twice"),
        ({"interface": [BORDER, BORDER]}, "interface 'border': the name is used twice"),
        ({"interface.border.max_mw": [1, 2, 3]}, "interface 'border': max_mw has 3 values"),
        ({"line.east.emergency_mw": [1, 2, 3]}, "line 'east': emergency_mw has 3 values"),
        ({"line": []}, "security.outages is stated, but the case has no lines"),
        ({"line": [], "security": None}, "interface 'border': the case has no lines"),
        ({"line": [], "security": {"overload_price": 1}}, "security.overload_price is stated"),
    ],
)
def test_bad_input_is_refused_by_name(changes, message):
    with pytest.raises(pm.CaseError, match=message):
        BOTH.set_all(changes)


def test_a_line_that_is_taken_out_leaves_the_outages_and_the_interfaces():
    one = BOTH.without("east")
    assert one.security.outages == ("west",)
    assert one["border"].lines == {"west": 1}
    assert any("border loses east" in note for note in one.source.notes)
    none = BOTH.without("line")
    assert (none.interface, none.security) == ((), pm.Security())
    assert BOTH.without("border") == CORRIDOR
    assert pm.run(CORRIDOR.without("security")).offer_cost == 3000


def test_limits_and_weights_are_scaled():
    assert BOTH.scale("interface.*.max_mw", 2)["border"].max_mw == (180, 260)
    assert BOTH.scale("interface.border.lines.east", 2)["border"].lines == {"east": 2, "west": 1}
    assert "emergency_mw" in BOTH.scale("line.*.limit_mw", 2).source.notes[0]


@pytest.mark.parametrize("name", ["east", "file", 'a "b".c'])
def test_a_case_reads_back_from_its_file_and_its_workbook(name, cli, tmp_path):
    changes = {
        "line.east.emergency_mw": [120, 125],
        "line.east.name": name,
        "security.outages": [name],
        "interface.border.lines": {name: 1, "west": -0.5},
    }
    case = BOTH.set_all(changes)
    case.save(tmp_path / "saved.toml")
    assert pm.load(tmp_path / "saved.toml") == case
    assert hash(pm.load(tmp_path / "saved.toml").interface) == hash(case.interface)
    cli("new", tmp_path / "book", "--from", tmp_path / "saved.toml", "--xlsx")
    assert pm.load(tmp_path / "book.toml") == case.set("name", "book")
    assert case.set("interface", case.table("interface")) == case


def test_limits_are_read_from_files(tmp_path):
    (tmp_path / "limits.csv").write_text("east,border\n120,90\n125,130\n")
    BOTH.save(tmp_path / "case.toml")
    changes = {
        "line.east.emergency_mw": {"file": str(tmp_path / "limits.csv"), "column": "east"},
        "interface.border.max_mw": {"file": str(tmp_path / "limits.csv"), "column": "border"},
    }
    assert pm.run(pm.load(tmp_path / "case.toml", changes)).flows["border"].tolist() == [90, 125]


def test_check_counts_them(cli, tmp_path):
    BOTH.set("line.east.overload_price", 25).save(tmp_path / "case.toml")
    assert "interfaces 1; soft limits 1; outages 2" in cli("check", tmp_path / "case.toml").out


def test_a_model_with_too_many_rows_for_outages_is_not_written(tmp_path, monkeypatch):
    pm.run(CORRIDOR, write_model=tmp_path / "small.mps")
    assert "network.outage" in (tmp_path / "small.mps").read_text()
    monkeypatch.setattr(mps, "_MOST_OUTAGE_TERMS", 10)
    with pytest.raises(pm.CaseError, match="8 rows for its 2 outages"):
        pm.run(CORRIDOR, write_model=tmp_path / "large.mps")
    assert not (tmp_path / "large.mps").exists()


def test_methods_that_cannot_honour_them_refuse():
    with pytest.raises(pm.CaseError, match=r"cannot honour (security|interface)"):
        pm.run(BOTH, method="ga")
    with pytest.raises(pm.CaseError, match="lines or links"):
        pm.run(
            BOTH.set_all(
                {"market.objective": "producer-benefit", "market.pricing": "highest-offer"}
            )
        )


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"security.outages": "all"}, "security"),
        ({"interface": [BORDER]}, "interface"),
        ({"line.hill-city.overload_price": 5}, "overload_price"),
    ],
)
def test_sizing_refuses_each_key(changes, key):
    case = pm.load("three-bus").add(line=[line("east"), line("west")]).set_all(changes)
    with pytest.raises(pm.CaseError, match=f"sizing cannot honour {key}"):
        EXACT.require_case(case)


def test_a_sweep_varies_a_rating():
    sweep = pm.sweep(CORRIDOR, {"line.east.emergency_mw": [120, 150]})
    assert sweep.runs["offer_cost"].tolist() == [3000 + 80 * 40, 3000 + 50 * 40]


def test_the_limits_that_bind_are_in_every_output(cli, tmp_path):
    result = pm.run(BOTH)
    expected = [("border", None, 1, 90, 90, 0, 40), ("east", "west", 2, 120, 120, 0, 40)]
    assert [tuple(row.values()) for row in result.to_dict()["binding"]] == expected
    result.save(tmp_path / "out")
    assert pm.load_result(tmp_path / "out").binding.equals(result.binding)
    assert pd.read_csv(tmp_path / "out" / "binding.csv")["shadow_price"].tolist() == [40, 40]
    result.save(tmp_path / "out.xlsx")
    assert (
        list(openpyxl.load_workbook(tmp_path / "out.xlsx")["Binding limits"].values)[1:] == expected
    )
    result.report(tmp_path / "page.html")
    assert "reaches 2 limits, 1 after an outage" in (tmp_path / "page.html").read_text("utf-8")
    assert "shadow_price" not in pm.run(BOTH, pricing="highest-offer").to_dict()["binding"][0]
    assert "Limits that bind" not in cli("run", "three-bus").out


def test_a_link_and_a_lower_limit_are_listed_as_the_case_states_them():
    back = {"name": "back", "lines": {"east": -1, "west": -1}, "min_mw": -70}
    found = pm.run(CORRIDOR.add(link=CABLE, interface=back))._outcome.binding
    assert found[:2] == (("back", None, 1, -70, -70, 0, 40), ("cable", None, 1, 10, 10, 0, 40))


def test_a_result_that_was_saved_without_them_gets_them_from_its_flows(tmp_path):
    pm.run("three-bus").save(tmp_path)
    saved = json.loads((tmp_path / "result.json").read_text())
    del saved["binding"]
    (tmp_path / "result.json").write_text(json.dumps(saved | {"format": 1}))
    assert pm.load_result(tmp_path).binding["limit_mw"].tolist() == [30, 100]
    assert pm.load_result(SAVED / "studies-2" / "simulate").binding.empty


def test_an_overload_sets_a_price_and_stays_out_of_welfare():
    result = pm.run(SOFT)
    assert result.prices["south"].tolist() == [10, 35]
    assert result.offer_cost == 3000 + 80 * 25
    assert result.welfare["total"] == -3000
    assert "price of an overload" in result.price_setters["text"].iloc[-1]
    assert [note for note in result.notes if "80 MW, on east after the outage of west" in note]


def test_a_comparison_names_the_limits_and_warns_of_overloads():
    runs = pm.compare({"base": SOFT, "insecure": SOFT.without("security")})
    [effect] = runs.to_dict()["effects"].values()
    assert effect["overload_mwh"] == -80
    why = " ".join(effect["why"])
    assert "no longer bind: east after the loss of west" in why
    assert "cost of overloads goes from 2,000" in why


def test_a_simulation_cuts_the_limits_and_their_prices_to_each_day(tmp_path):
    case = BOTH.set_all(
        {
            "market.period_minutes": 720,
            "load.town.mw": [200] * 4,
            "line.east.emergency_mw": [120, 121, 122, 123],
            "interface.border.max_mw": [130, 90, 91, 130],
            "thermal.gas.blocks.1.price": [50, 51, 52, 53],
        }
    )
    pm.simulate(case, days=2, lookahead_hours=12, out=tmp_path / "days")
    simulation = pm.load_result(tmp_path / "days")
    table = simulation.binding
    assert table["flow_mw"].to_dict() == {1: 120, 2: 90, 3: 91, 4: 123}
    assert table["shadow_price"].tolist() == [40, 41, 42, 43]
    assert pd.read_csv(tmp_path / "days" / "binding.csv")["period"].tolist() == [1, 2, 3, 4]
    simulation.report(tmp_path / "page.html")
    assert "Limits that bind" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("pricing", ["marginal", "relaxed"])
def test_a_row_on_flows_sets_prices_apart(pricing):
    def narrow(model):
        flow = model.flow["east", 1] + model.flow["cable", 1]
        model.narrow = pyo.Constraint(expr=flow <= 30)

    # With the cable at -10, east carries 40 and so does west: coal sends 70.
    result = pm.run(CORRIDOR.add(link=CABLE), extend=narrow, pricing=pricing)
    assert result.flows.loc[1].to_dict() == {"east": 40, "west": 40, "cable": -10}
    assert result.prices.loc[1].to_dict() == {"north": 10, "south": 50}
    assert result.ledger["residual"] == 0
    assert not result.notes


def test_a_row_on_output_is_in_no_price_and_says_so():
    def quota(model):
        model.quota = pyo.Constraint(expr=model.mw["coal", 1] <= 70)

    result = pm.run(CORRIDOR, extend=quota)
    assert result.prices.loc[1].tolist() == [50, 50]
    assert "in no price: quota" in result.notes[0]


def test_the_validator_checks_a_row_on_flows(monkeypatch):
    monkeypatch.setattr(
        "poolmarket.market.network.limits.Network.add_flows",
        lambda _, branch, period: 0 * branch - 1,
    )
    result = pm.run(CORRIDOR, extend=lambda model: model.flow["east", 1].setub(30))
    assert [violation.rule for violation in result._outcome.violations] == ["extend"]


def test_an_interface_that_stays_below_its_minimum_is_named_with_a_way_out():
    with pytest.raises(pm.InfeasibleError, match=r"(?s)as little as 100 MW.*overload_price"):
        pm.run(CORRIDOR.add(interface=BORDER | {"min_mw": 500, "max_mw": None}))


def test_alternatives_count_their_overloads(monkeypatch):
    # Each schedule pays 1,000 for overloads, which would pay for any number of units on.
    units = [unit(f"G{n}", 200, 10, bus="north", min_mw=1, start_cost=100 + n) for n in range(4)]
    day = pm.Case(
        name="one line",
        market={"gap": 0},
        load=[{"name": "town", "bus": "south", "mw": [160]}],
        thermal=units,
        line=[line("east", overload_price=20)],
    )
    searches = []
    monkeypatch.setattr(alternatives, "search", lambda *a: searches.append(a) or search(*a))
    result = pm.run(day, alternatives=5, alternatives_tolerance=1.5 / 2700)
    assert result.offer_cost == 1600 + 100 + 50 * 20
    assert result.to_dict()["alternatives"]["found"] == 1
    assert len(searches) == 2


def test_an_outage_that_changes_nothing_is_not_charged_again():
    # The spur's flow is the same after any outage. In period 2 its limit is too.
    spur = line("spur", from_bus="south", to_bus="end", emergency_mw=[100, 110], overload_price=5)
    day = CORRIDOR.add(line=spur).set_all({"load.town.bus": "end", "load.town.mw": [105, 115]})
    model = clearing_day(order_book(day))
    found = search(model, Highs(), Options(), solve_plainly)
    assert found.value == pytest.approx(220 * 10 + (2 * 5 + 5) * 5)
    book = model.book
    flows_mw = found.schedule.flows_mw(book)
    passed = book.ratings.reached(flows_mw, -1)
    whole_day = book.ratings.through_the_day(passed, flows_mw)
    assert whole_day.period[whole_day.outage != INTACT].tolist() == [0, 0]
