"""The recipes of CONTRIBUTING.md are applied to a copy of the package, and then used."""

import csv
import json
import re

import pytest
from copied import Copy
from manual import blocks
from openpyxl import load_workbook
from pytest import approx

PAGE = "CONTRIBUTING.md"
PLAIN = """
name = "town"
load = [{ name = "town", mw = [80, 150, 110] }]
thermal = [
    { name = "coal", max_mw = 100, cost = { b = 20 } },
    { name = "oil", max_mw = 200, cost = { b = 90 } },
]
"""
# In plain.toml coal makes 80, 100 and 100 MW and oil 0, 50 and 10, at prices of 20, 90 and 90.
# day.toml adds the page's smelter: 30 MW at 60, and 50 MWh in all. It takes 30 and 10 MW from oil.
COST = 280 * 20 + 40 * 60 + 20 * 90
ADDER = 'thermal.oil.strategy={ kind = "adder", per_mwh = 10 }'


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    copy = Copy(tmp_path_factory.mktemp("recipes"))
    for block in blocks(PAGE, "python"):
        heading, code = block.split("\n", 1)
        copy.add(heading.removeprefix("# "), code)
    for block in blocks(PAGE, "diff"):
        copy.patch(block)
    [smelter] = blocks(PAGE, "toml")
    (copy.folder / "plain.toml").write_text(PLAIN)
    (copy.folder / "day.toml").write_text(PLAIN + smelter)
    return copy


@pytest.fixture(scope="module")
def command(copy):
    with copy.command_line() as command:
        yield command


@pytest.fixture
def data(command):
    return lambda *arguments: json.loads(command(*arguments, "--json"))


def words_of(page):
    text = re.sub(r"<script.*?</script>", "", page.read_text("utf-8"), flags=re.DOTALL)
    return " ".join(re.sub(r"<[^>]*>", " ", text).split())


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def settled(copy, data, smelter_mw, *options):
    """Coal runs as it would, and oil makes up the rest."""
    lines = ["period,coal,oil,smelter"]
    for period, (load, mw) in enumerate(zip([80, 150, 110], smelter_mw, strict=True), 1):
        coal = min(load - mw, 100)
        lines.append(f"{period},{coal},{load - mw - coal},{mw}")
    (copy.folder / "given.csv").write_text("\n".join(lines))
    return data("settle", "day.toml", "given.csv", *options)


def test_the_charge_is_paid_to_wind_by_the_load(data):
    day = data("run", "plain.toml", "--set", 'wind=[{ name = "farm", max_mw = 4 }]')
    assert day["settlement"]["farm"]["premium"] == day["payments"]["town"]["premium"] == 5 * 12
    assert day["settlement"]["farm"]["profit"] == 4 * (20 + 90 + 90) + 5 * 12
    assert day["ledger"]["residual"] == 0


def test_the_pricing_rule_gives_the_mean(data):
    day = data("run", "plain.toml", "--pricing", "daily-mean")
    assert day["prices"]["energy"]["system"] == approx([200 / 3] * 3)
    assert day["settlement"]["oil"]["make_whole"] == approx(60 * (90 - 200 / 3))


def test_the_strategy_raises_the_offer_and_not_the_cost(data):
    day = data("run", "plain.toml", "--set", ADDER)
    assert day["prices"]["energy"]["system"] == [20, 100, 100]
    assert day["settlement"]["oil"]["profit"] == 60 * 10


@pytest.mark.parametrize(
    "rule", ["highest-offer", "marginal", "relaxed", "convex-hull", "average-incremental"]
)
def test_the_kind_clears_and_sets_a_price(data, rule):
    day = data("run", "day.toml", "--pricing", rule)
    assert day["schedule"]["smelter"]["mw"] == [0, 30, 10]
    assert day["prices"]["energy"]["system"] == approx([20, 90, 60])
    assert day["benefit"]["interruptible"] == approx(30 * (90 - 60))
    assert (day["offer_cost"], day["costs"]["interruptions"]) == (COST, 40 * 60)
    assert (day["violations"], day["ledger"]["residual"]) == ([], 0)


def test_the_kind_is_paid_as_bid(data):
    day = data("run", "day.toml", "--pricing", "pay-as-bid")
    assert day["settlement"]["smelter"]["energy_revenue"] == 40 * 60
    assert (day["ledger"]["load_payment"], day["ledger"]["residual"]) == (approx(COST), 0)


def test_the_kind_holds_reserve_beside_its_output(data):
    changes = [
        "reserve.mw=5",
        "interruptible.smelter.reserve_max_mw=5",
        "thermal.coal.reserve_max_mw=0",
        "thermal.oil.reserve_max_mw=0",
    ]
    day = data("run", "day.toml", *(f"--set={change}" for change in changes))
    assert day["schedule"]["smelter"] == {"mw": [0, 25, 10], "reserve_mw": [5, 5, 5]}
    assert day["settlement"]["smelter"]["reserve_revenue"] == 5 * (90 - 60)


@pytest.mark.parametrize(
    ("mw", "broken"),
    [([0, 30, 10], []), ([0, 35, 10], ["max_mw"]), ([15, 30, 10], ["left_mwh"])],
)
def test_the_kind_is_validated(copy, data, mw, broken):
    assert [fault["rule"] for fault in settled(copy, data, mw)["violations"]] == broken


def test_the_kind_loses_the_opportunity_of_its_whole_contract(copy, data):
    day = settled(copy, data, [0, 0, 0], "--pricing", "highest-offer", "--lost-opportunity")
    assert day["settlement"]["smelter"]["lost_opportunity"] == 50 * (90 - 60)


def test_the_kind_is_in_the_terminal_the_workbook_and_the_page(copy, command):
    shown = command("run", "day.toml", "--out", "day.xlsx", "--report", "day.html")
    assert re.search(r"^interruptible .* 900\.00", shown, re.MULTILINE)
    header, *rows = load_workbook(copy.folder / "day.xlsx")["Schedule MW"].values
    assert [row[header.index("smelter")] for row in rows] == [0, 30, 10]
    assert "smelter interruptible 900.00" in words_of(copy.folder / "day.html")
    # Only the offer stack draws what is not scheduled.
    assert "interruptible, not scheduled" in (copy.folder / "day.html").read_text("utf-8")


def test_the_kind_carries_its_contract_into_the_next_day(data):
    days = data("simulate", "day.toml", "--days", 3)["days"]
    without = 280 * 20 + 60 * 90
    assert [day["offer_cost"] for day in days] == [COST, without - 10 * (90 - 60), without]


def test_the_kind_is_swept(copy, command):
    vary = "interruptible.smelter.left_mwh=0,25"
    command("sweep", "day.toml", "--vary", vary, "--jobs", 1, "--out", "swept")
    rows = rows_of(copy.folder / "swept" / "producers.csv")
    assert [float(row["profit"]) for row in rows if row["producer"] == "smelter"] == [0, 25 * 30]


def test_the_kind_counts_in_market_power(data):
    smelter = data("market-power", "day.toml", "--set", ADDER)["owners"]["smelter"]
    assert smelter["capacity_share"] == approx(30 / 330, abs=1e-6)
    assert smelter["extra_profit"] == approx(30 * 10)


@pytest.mark.parametrize("option", ["--method=ga", "--method=tlbo", "--objective=producer-benefit"])
def test_the_kind_is_refused_by_what_does_not_know_it(command, option):
    assert "'smelter'" in command("run", "day.toml", "--pricing=highest-offer", option, status=2)


def test_the_study_is_shown_saved_loaded_and_reported(copy, command):
    oil = '{ name = "oil", max_mw = 200, cost = { b = 90 } }'
    gas = '{ name = "gas", max_mw = 200, cost = { b = 40 } }'
    shown = command("outages", "plain.toml", "--set", f"thermal=[{gas}, {oil}]", "--out", "lost")
    assert re.search(r"gas +17,000\.00", shown)  # 340 MWh at 90 - 40
    rows = rows_of(copy.folder / "lost" / "outages.csv")
    assert {row["unit"]: float(row["extra_cost"]) for row in rows} == {"gas": 17_000, "oil": 0}
    command("report", "lost")
    assert "gas 17,000.00 oil 0.00" in words_of(copy.folder / "lost" / "report.html")


def test_the_option_reaches_every_study(copy, data):
    capped = "plain.toml", "--price-cap", 50
    bill = 80 * 20 + 260 * 50
    assert data("run", *capped)["ledger"]["load_payment"] == bill
    compared = data("compare", *capped, "--without", "coal")["runs"]
    assert [run["ledger"]["load_payment"] for run in compared.values()] == [bill, 340 * 50]
    days = data("simulate", *capped, "--days", 2)["days"]
    assert [day["load_payment"] for day in days] == [bill, bill]
    data("sweep", *capped, "--vary", "thermal.oil.cost.b=40,90", "--jobs", 1, "--out", "capped")
    rows = rows_of(copy.folder / "capped" / "runs.csv")
    assert [float(row["load_payment"]) for row in rows] == [80 * 20 + 260 * 40, bill]
    assert data("market-power", *capped)["periods"]["price"] == approx([20, 50, 50])


@pytest.mark.parametrize("study", ["best-response", "learn"])
def test_the_option_reaches_the_games(data, study):
    game = data(study, "plain.toml", "--price-cap", 50, "--owner", "coal", "--factors", "1,2")
    at_cost = 200 * (50 - 20)
    assert game["deviations"]["coal"] == approx([at_cost, at_cost + 80 * 20])


def test_the_section_is_on_the_page(copy, command):
    command("run", "plain.toml", "--report", "plain.html")
    assert "Energy sold producer MWh coal 280.00 oil 60.00" in words_of(copy.folder / "plain.html")
