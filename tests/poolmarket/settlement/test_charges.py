"""A charge is one edit to one file, and the residual notices when nobody funds it."""

import csv
import json
import re

import pytest
from copied import Copy
from openpyxl import load_workbook
from small import case, unit

import poolmarket as pm
from poolmarket.settlement import charges
from poolmarket.settlement.ledger import POOL, Account, Party, Role, producer

# Loads pay 2 on every MWh from a thermal unit.
BONUS = """
BONUS = Account("bonus", "fuel bonus", "load pays for the bonus", total_of=Role.LOAD)


def bonus(day: PricedDay) -> Payments:
    yield from shared_by_loads(day, 2 * day.book.hours * day.schedule.thermal_mw.sum())
    for unit in day.book.thermal:
        yield POOL, producer(unit.name), 2 * day.book.hours * day.quantities[unit.name]["mw"].sum()


CHARGES = (
    Charge(BONUS, bonus),
"""
CASE = """
name = "two"
load = [{ name = "town", mw = [60, 90] }, { name = "mill", mw = [20, 30] }]
thermal = [
    { name = "coal", max_mw = 100, cost = { b = 10 } },
    { name = "gas", max_mw = 100, cost = { b = 30 } },
]
"""
# Coal makes 80 and 100 MWh and gas 20, at prices of 10 and 30. Coal earns 2,000 without the bonus.


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    copy = Copy(tmp_path_factory.mktemp("bonus"))
    copy.edit("settlement/charges.py", "CHARGES = (\n", BONUS)
    (copy.folder / "two.toml").write_text(CASE)
    return copy


@pytest.fixture(scope="module")
def command(edited):
    with edited.command_line() as command:
        yield command


def test_a_new_charge_is_in_the_json_and_the_saved_result(edited, command):
    data = json.loads(command("run", "two.toml", "--out", "saved", "--json"))
    assert {name: row["bonus"] for name, row in data["settlement"].items()} == {
        "coal": 360,
        "gas": 40,
    }
    assert {name: row["bonus"] for name, row in data["payments"].items()} == {
        "mill": 100,
        "town": 300,
    }
    assert (data["ledger"]["bonus"], data["ledger"]["residual"]) == (400, 0)
    assert data["benefit"]["total"] == 2_000 + 400
    assert "bonus,400" in (edited.folder / "saved" / "ledger.csv").read_text()
    command("report", "saved")
    page = re.sub(r"<[^>]*>|\s+", " ", (edited.folder / "saved" / "report.html").read_text("utf-8"))
    assert re.search(r"load pays for the bonus +400\.00", page)
    assert re.search(r"producer +kind +profit +fuel bonus +energy", page)
    assert re.search(r"load +MWh +fuel bonus +energy", page)


def test_a_new_charge_is_in_the_terminal_and_the_workbook(edited, command):
    shown = command("run", "two.toml", "--out", "day.xlsx")
    assert re.search(r"load pays for the bonus +400\.00", shown)
    assert re.search(r"kind +fuel bonus +energy.*\n.*\nthermal +400\.00", shown)
    book = load_workbook(edited.folder / "day.xlsx")
    for sheet, name, amount in [("Settlement", "coal", 360), ("Payments", "town", 300)]:
        header, *rows = book[sheet].values
        assert {row[0]: row[header.index("bonus")] for row in rows}[name] == amount
    assert ("load pays for the bonus", 400) in [row[:2] for row in book["Summary"].values]


def test_a_new_charge_is_in_a_sweep(edited, command):
    vary = "load.mill.mw=0,10"
    command(
        "sweep", "two.toml", "--vary", vary, "--jobs", 1, "--out", "sweep", "--report", "sweep.html"
    )
    with (edited.folder / "sweep" / "runs.csv").open() as file:
        assert [float(row["bonus"]) for row in csv.DictReader(file)] == [2 * 150, 2 * 170]
    with (edited.folder / "sweep" / "producers.csv").open() as file:
        assert [float(row["bonus"]) for row in csv.DictReader(file)] == [300, 0, 340, 0]
    assert "Bonus" in (edited.folder / "sweep.html").read_text("utf-8")


def test_a_new_charge_is_in_a_comparison_and_a_simulation(edited, command):
    shown = command("compare", "two.toml", "--without", "mill", "--report", "compare.html")
    assert re.search(r"fuel bonus +400\.00 +300\.00", shown)
    assert "load, on fuel bonus" in (edited.folder / "compare.html").read_text("utf-8")
    data = json.loads(command("simulate", "two.toml", "--days", 3, "--json"))
    assert [day["bonus"] for day in data["days"]] == [400] * 3
    assert data["settlement"]["gas"]["bonus"] == 3 * 40


def with_charge(monkeypatch, rule):
    gift = Account("gift", "gift", "load pays for the gift", total_of=Role.LOAD)
    monkeypatch.setattr(charges, "CHARGES", (*charges.CHARGES, charges.Charge(gift, rule)))


def test_the_residual_catches_a_charge_that_no_one_funds(monkeypatch):
    with_charge(monkeypatch, lambda day: iter([(POOL, producer("G"), 75.0)]))
    result = pm.run(case([50], unit("G", 100, 10)))
    assert result.settlement.loc["G", "profit"] == 75
    assert result.ledger["residual"] == -75


def test_two_faults_that_cancel_in_the_residual_are_both_said(monkeypatch):
    levy = Account("levy", "levy", "levy", total_of=Role.LOAD)
    collected = charges.Charge(levy, lambda day: charges.shared_by_loads(day, 75))
    monkeypatch.setattr(charges, "CHARGES", (*charges.CHARGES, collected))
    with_charge(monkeypatch, lambda day: iter([(Party(Role.POOL, "fund"), producer("G"), 75.0)]))
    result = pm.run(case([50], unit("G", 100, 10)))
    assert result.ledger["residual"] == 0
    assert list(result.notes) == [
        "levy does not balance: it collects 75.00 more than it pays out",
        "gift does not balance: it collects 75.00 less than it pays out",
    ]


@pytest.mark.parametrize(
    ("name", "stage", "message"),
    [
        ("reserve", "day-ahead", "a name other than reserve"),
        ("cost", "day-ahead", "a name other than cost"),
        ("gift", "day_ahead", "choose from day-ahead"),
    ],
)
def test_a_charge_that_would_be_miscounted_is_an_error(monkeypatch, name, stage, message):
    charge = charges.Charge(Account(name, "x", "x", Role.LOAD), lambda day: iter([]), stage)
    monkeypatch.setattr(charges, "CHARGES", (*charges.CHARGES, charge))
    with pytest.raises(pm.PoolmarketError, match=message):
        pm.run(case([50], unit("G", 100, 10)))


def test_a_payment_to_no_participant_is_an_error(monkeypatch):
    with_charge(monkeypatch, lambda day: iter([(POOL, producer("ghost"), 1.0)]))
    with pytest.raises(pm.PoolmarketError, match="gift names 'ghost', which is no producer"):
        pm.run(case([50], unit("G", 100, 10)))


def test_a_charge_that_does_not_arise_has_no_column(monkeypatch):
    with_charge(monkeypatch, lambda day: iter([]))
    assert "gift" not in str(pm.run(case([50], unit("G", 100, 10))).to_dict())


@pytest.mark.parametrize("name", ["three-bus", "scarf", "three-plants"])
def test_the_tables_are_sums_of_the_transfers(name):
    result = pm.run(name)
    transfers = result.transfers
    received = transfers[transfers["payee_role"] == "producer"].groupby("payee")["amount"].sum()
    profit = received.sub(result.settlement["cost"], fill_value=0)
    assert profit.to_dict() == pytest.approx(result.settlement["profit"].to_dict(), abs=1e-4)
    paid = transfers[transfers["payer_role"] == "load"].groupby("payer")["amount"].sum()
    bills = result.payments[["energy", "reserve", "make_whole"]].sum(axis=1)
    assert paid.to_dict() == pytest.approx(bills.to_dict(), abs=1e-4)
