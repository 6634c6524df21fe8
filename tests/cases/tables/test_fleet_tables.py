"""An analyst's tables of units, fuels and outages, saved in the usual ways."""

from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest

import poolmarket as pm
from poolmarket.cases.outages import periods_out

FLEET = "name,owner,fuel,max_mw,Heat Rate (Btu/kWh)\nSüd 1,Énergie,hard coal,400,9500\n"
FUELS = "name,Price ($/MMBtu),CO2 (kg/MMBtu)\nhard coal,2,95\n"
HOURS = [f"2025-03-{day:02}T{hour:02}:00:00+01:00" for day in (1, 2, 3) for hour in range(24)]


@pytest.fixture
def load(tmp_path):
    def read(outages="", options="", fleet=FLEET, fuels=FUELS, more=""):
        lines = [
            f'name = "c"\ntimestamps = {HOURS}\nload = [{{ name = "town", mw = {[1] * 72} }}]',
            'thermal = { file = "fleet.csv" }',
            'fuel = { file = "fuels.csv", columns = { co2_t = "CO2" } }',
            more,
        ]
        file = "outages.csv" if isinstance(outages, str) else "outages.xlsx"
        if outages:
            lines.append(f'outage = {{ file = "{file}"{options and ", "}{options} }}')
        texts = {"fleet.csv": fleet, "fuels.csv": fuels, "case.toml": "\n".join(lines)}
        if isinstance(outages, str):
            texts[file] = outages
        else:
            book = openpyxl.Workbook()
            book.active.append(["plant", "start", "end"])
            book.active.append(outages)
            book.save(tmp_path / file)
        for name, text in texts.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return pm.load(tmp_path / "case.toml")

    return read


def out(start, end, header="plant,start,end"):
    return f"{header}\nSüd 1,{start},{end}\n"


def first_and_last(case):
    periods = periods_out(case, case.outage[0]).nonzero()[0] + 1
    return periods[0], periods[-1]


@pytest.mark.parametrize(
    ("outages", "options", "periods"),
    [
        (out(3, 5), "", (3, 5)),
        (out("01.03.2025", "02.03.2025"), "", (1, 48)),
        (out("2-Mar-25", "2-Mar-25"), "", (25, 48)),
        (out("02/03/2025", "03/03/2025"), "day_first = true", (25, 72)),
        (out("3/2/2025 6:00 AM", "3/2/2025 1:30 PM"), "day_first = false", (31, 38)),
        (out("02/03/2025 06:00", "14/03/2025 06:00"), "", (31, 72)),
        (out("2025-03-01 06:00", "2025-03-01 24:00"), "", (7, 24)),
        (out("2025-03-01T06:00Z", "2025-03-01T08:00Z"), "", (8, 9)),
        (out("2025-03-01 06:00", "2025-03-01 08:00", "plant,Start (UTC),End (UTC)"), "", (8, 9)),
        (["Süd 1", date(2025, 3, 1), date(2025, 3, 2)], "", (1, 48)),
        (["Süd 1", datetime(2025, 3, 1, 6), datetime(2025, 3, 2)], "", (7, 24)),
        ("plant,start,end\nSu\u0308d\xa01,3,5\n", "", (3, 5)),
    ],
)
def test_an_outage_holds_when_its_table_says(load, outages, options, periods):
    assert first_and_last(load(outages, options)) == periods


@pytest.mark.parametrize(
    ("outages", "words"),
    [
        (out("02/03/2025", "03/03/2025"), "set day_first"),
        (out("2025-03-01 06:00", "2025-03-02"), "2025-03-02 00:00 if the plant is back"),
        (out("2025-03-01 06:00 EST", "2025-03-01 08:00 EST"), "on the case's clock"),
        (out(45717, 45718), "a date saved as a number"),
        (out(45717.25, 45717.5), "a time saved as a number"),
        (out("2025-03-01", "2025-03-02") + "Süd 1,TBD,TBD\n", "line 3, column 'start'"),
    ],
)
def test_a_doubtful_outage_is_refused(load, outages, words):
    with pytest.raises(pm.CaseError, match=words):
        load(outages, more="market = { periods = 24 }")


def test_a_zone_in_a_header_is_not_passed_over(load):
    case = load(out("2025-03-01 06:00", "2025-03-01 08:00", "plant,Start (CET),End (CET)"))
    assert first_and_last(case) == (7, 8)
    assert any("'Start (CET)' is taken to be on the case's clock" in n for n in case.source.notes)


def test_an_outages_mw_is_not_guessed_to_be_what_is_left(load):
    with pytest.raises(pm.CaseError, match=r'max_mw = "Available \(MW\)" }, ignore = \["MW"\]'):
        load("plant,start,end,MW,Available (MW)\nSüd 1,3,5,100,300\n")


def test_a_data_frame_of_outages_keeps_its_zone(load):
    times = pd.to_datetime(["2025-03-01 06:00", "2025-03-01 08:00"], utc=True)
    frame = pd.DataFrame({"plant": ["Süd 1"], "start": times[:1], "end": times[1:]})
    assert first_and_last(pm.Case(**load().to_dict(), outage=frame)) == (8, 9)


@pytest.mark.parametrize("unit", ["(Btu/kWh)", "\uff08Btu/kWh\uff09", "(Btu/kWh) [Btu/kWh]"])
def test_heat_rates_and_co2_are_converted(load, unit):
    case = load(fleet=FLEET.replace("(Btu/kWh)", unit))
    assert (case["Süd 1"].heat_rate, case.fuel[0].price, case.fuel[0].co2_t) == (9.5, 2, 0.095)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"fuels": FUELS.replace("$/MMBtu", "EUR/MWh")}, "counts fuel in MWh"),
        ({"fuels": FUELS.replace("kg/MMBtu", "kg/GJ")}, "counts fuel in GJ"),
        ({"fleet": FLEET.replace("Btu/kWh", "kJ/kWh")}, "counts it in GJ"),
        ({"fleet": FLEET.replace("9500", "9.5")}, "too low for that unit"),
    ],
)
def test_units_of_fuel_that_cannot_be_right_are_refused(load, tables, words):
    with pytest.raises(pm.CaseError, match=words):
        load(**tables)


def test_an_accent_stored_apart_makes_no_second_owner(load):
    case = load(fleet=FLEET + "B,E\u0301nergie,hard\xa0coal,100,9000\n")
    assert {(unit.owner, unit.fuel) for unit in case.thermal} == {("Énergie", "hard coal")}
