"""Times and units of a series, and the timestamps that a case takes from them."""

import csv
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import poolmarket as pm
from poolmarket.cases.tables.fitting import fit
from poolmarket.cases.tables.options import SeriesOptions
from poolmarket.cases.tables.series import SeriesFile
from poolmarket.cases.tables.summary import summary

UNIT = '[[thermal]]\nname = "G"\nmax_mw = 1e6\ncost = { b = 10 }\n'


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def counting(header, labels, file="s.csv"):
    """A file whose values count its rows from 1."""
    rows = (f"{label},{n}\n" for n, label in enumerate(labels, 1))
    Path(file).write_text(f"{header}\n{''.join(rows)}", "utf-8")


def every(minutes, count, start="2025-01-13", form="%Y-%m-%d %H:%M"):
    return list(pd.date_range(start, periods=count, freq=f"{minutes}min").strftime(form))


def read(**keys):
    return summary({"file": "s.csv", "column": "MW"} | keys)


def load(options="", more="", changes=None):
    mw = f'{{ file = "s.csv"{options and ", "}{options} }}'
    Path("c.toml").write_text(f'name = "c"\n[[load]]\nname = "L"\nmw = {mw}\n{UNIT}{more}')
    return pm.load("c.toml", changes)


@pytest.mark.parametrize("inner", ["", "more"])
def test_operators_exports(cli, data_folder, inner):
    folder = data_folder("real-exports") / inner
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        where = ["--where", row["filter"]] if row["filter"] else []
        found = cli(
            "series", folder / row["file"], "--column", row["column"], *where, "--json"
        ).json
        assert (len(found["values"]), found["step_minutes"]) == (
            int(row["rows"]),
            int(row["step_minutes"]),
        )
        assert sum(found["values"]) == pytest.approx(float(row["sum"]), abs=1e-3)
        assert row["first_timestamp"].startswith(found["timestamps"][0]), row["file"]


HOURS = range(1, 25)
DAYS = [
    ("time", every(60, 24, form="%d.%m.%Y %H:%M"), 60),
    ("time", every(30, 48, form="%m/%d/%y %I:%M:%S %p"), 30),
    ("time", every(60, 24, form="%d%b%Y:%H:%M:%S"), 60),
    ("time", every(60, 24, form='"%A, %B %d, %Y %H:%M"'), 60),
    ("time", every(60, 24, form="%Y%m%d:%H%M"), 60),
    ("time", every(60, 24, form="%Y年%m月%d日 %H:%M"), 60),
    ("time", every(60, 24, form="%Y%m%d%H"), 60),
    ("time", every(15, 96, "2025-01-13 00:15"), 15),
    ("time", [45670 + round(h / 24, 5) for h in range(24)], 60),
    ("time", [1736726400 + 3600 * h for h in range(24)], 60),
    ("time", [f"2025-01-13 {h - 1:02}:00-{h:02}:00" for h in HOURS], 60),
    (
        "MTU",
        [f"13/01/2025 {h - 1:02}:00:00 (CET) - 13/01/2025 {h:02}:00:00 (CET)" for h in HOURS],
        60,
    ),
    ("Interval End", every(5, 7, "2025-01-13 00:05"), 5),
    ("date,time", [f"13-Jan-25,{h}:00" for h in HOURS], 60),
    ("date,time", [f"2025-01-13,{h % 24}:00" for h in HOURS], 60),
    ("date,hours", [f"13-01-2025,{h - 1} - {h}" for h in HOURS], 60),
    ("date,hours", [f"13-01-2025,{h - 1}-{h}" for h in HOURS], 60),
    ("date,time", every(30, 48, form="%Y-%m-%d,%H%M"), 30),
    ("date,time", every(15, 8, form="%Y-%m-%d,%H.%M"), 15),
    ("date,time", every(60, 24, form="%Y-%m-%d,%I %p"), 60),
    ("date,HE", [f"20250113,HE{h:02}" for h in HOURS], 60),
    ("date,hour", [f"2025-01-13 00:00:00,{h - 1}" for h in HOURS], 60),
    ("date,Godz.", [f"2025-01-13,{h}" for h in HOURS], 60),
    ("date,hour,interval", [f"2025-01-13,{h},{n}" for h in (1, 2) for n in range(1, 13)], 5),
    ("Year,Month,Day,Period", [f"2025,1,13,{n}" for n in range(1, 289)], 5),
    ("Year,Month,Day,Hour,Minute", every(30, 48, form="%Y,%m,%d,%H,%M"), 30),
    ("published,start", [f"2025-01-12 11:07,{t}" for t in every(60, 24)], 60),
    ("to,from", [*map(",".join, zip(every(60, 5)[1:], every(60, 4), strict=True))], 60),
]


@pytest.mark.parametrize(("header", "labels", "step"), DAYS, ids=range(len(DAYS)))
def test_ways_to_write_a_time(header, labels, step):
    counting(f"{header},MW", labels)
    found = read()
    assert found["timestamps"][0].startswith("2025-01-13T00:00")
    assert (found["step_minutes"], found["values"]) == (step, [*range(1, len(labels) + 1)])


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/London", "2024-10-27", 25),
        ("Europe/Berlin", "2024-03-31", 23),
        ("America/Chicago", "2021-11-07", 25),
    ],
)
def test_a_clock_change(zone, day, hours, minutes, backwards):
    midnight = datetime.fromisoformat(day).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)
    count = hours * 60 // minutes
    starts = [
        (midnight + timedelta(minutes=minutes * n)).astimezone(ZoneInfo(zone)) for n in range(count)
    ]
    for header, label in [("time", "{1:%Y-%m-%d %H:%M}"), ("date,period", "{1:%Y-%m-%d},{0}")]:
        rows = [f"{label.format(n, start)},{n}\n" for n, start in enumerate(starts, 1)]
        Path("s.csv").write_text(f"{header},MW\n" + "".join(rows[:: -1 if backwards else 1]))
        assert read()["values"] == [*range(1, count + 1)]
        assert any(f"has {hours} hours" in note for note in read()["notes"])
        assert read(timezone=zone)["timestamps"] == [
            t.isoformat(timespec="minutes") for t in starts
        ]
        assert load('column = "MW"').periods == hours


def test_a_shuffled_repeated_hour_is_ordered_by_its_period_or_else_said():
    periods = [4, 1, 3, 2, *range(5, 26)]
    Path("s.csv").write_text("date,period,MW\n" + "".join(f"2024-10-27,{n},{n}\n" for n in periods))
    assert read()["values"] == sorted(periods)
    counting("time,MW", [f"2024-10-27 0{hour}:00" for hour in (2, 1, 3, 2)])
    assert "the file's order is kept" in " ".join(read()["notes"])


def test_a_flag_orders_the_repeated_hour():
    rows = ["1,N,1", "2,Y,3", "2,N,2", "3,N,4"]
    Path("s.csv").write_text("date,hour,DSTFlag,MW\n" + "".join(f"2021-11-07,{r}\n" for r in rows))
    assert read()["values"] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("hours", "day", "words"),
    [
        ([0, 1, 3, 4], "2025-01-13", "a row lasts 60 minutes"),
        ([0, 1, 2, 2, 3], "2025-01-13", "both start at 2025-01-13T02:00"),
        ([10, 11, 13, 14], "2025-03-30", "a row lasts 60 minutes"),
        ([0, 1, 2, 2, 3], "2025-03-30", "both start at"),
        ([0, 1, 3, 4], "2025-10-26", "a row lasts 60 minutes"),
        ([0, 1, 2], "2025-02-30", "which is no date"),
    ],
)
def test_gaps_and_repeats_are_refused(hours, day, words):
    counting("time,MW", [f"{day} {hour:02}:00" for hour in hours])
    with pytest.raises(pm.CaseError, match=words):
        read()
    assert len(read(time="none")["values"]) == len(hours)


def test_a_long_table_names_the_where_that_it_needs():
    counting("time,area,MW", [f"{time},{area}" for time in every(60, 2) for area in "AB"])
    with pytest.raises(pm.CaseError, match="where, such as area=A"):
        read()
    assert load('column = "MW", where = { area = "b" }').load[0].mw == (2, 4)


def test_one_date_that_may_be_read_both_ways_gives_no_timestamps():
    counting("time,MW", ["01/02/2025 00:00", "01/02/2025 01:00"])
    assert (read()["timestamps"], read()["step_minutes"]) == ([], 60)
    assert "day_first" in read()["notes"][0]
    assert read(day_first=False)["timestamps"][0] == "2025-01-02T00:00"


def test_start_and_periods_pick_a_stretch_whatever_lies_outside_it():
    counting("time,MW", every(30, 3) + every(30, 48, "2025-01-14"))
    case = load("start = 2025-01-14, periods = 2, scale = 10")
    assert case.load[0].mw == (45, 65)
    assert case.timestamps == ("2025-01-14T00:00", "2025-01-14T01:00")
    with pytest.raises(pm.CaseError, match="cover only 24"):
        load("start = 2025-01-14, periods = 25")


def test_the_period_is_changed_before_the_series_is_averaged():
    counting("time,MW", every(30, 4))
    assert load().load[0].mw == (1.5, 3.5)
    assert load(changes={"market.period_minutes": 30}).load[0].mw == (1, 2, 3, 4)
    assert load(changes={"market.period_minutes": 15}).load[0].mw == (1, 1, 2, 2, 3, 3, 4, 4)
    assert load(changes={"load.L.mw.2": 9, "load.L.mw.scale": 2}).load[0].mw == (3, 9)
    assert load(changes={"load.L.mw": 5}).periods == 2
    with pytest.raises(pm.CaseError, match="as the case is loaded"):
        load().set("market.period_minutes", 30)
    with pytest.raises(pm.CaseError, match="do not fit periods of 20"):
        load(changes={"market.period_minutes": 20})


def fitted(header, key, **keys):
    counting(f"time,{header}", every(15, 2))
    options = SeriesOptions(file="s.csv", **keys)
    return fit(SeriesFile(Path("s.csv")).series(options), options, key, None).values[0]


@pytest.mark.parametrize(
    ("header", "key", "factor"),
    [
        ("load_kW", "mw", 0.001),
        ("G10_kW", "mw", 0.001),
        ("LoadKW", "mw", 0.001),
        ("Last / GW", "max_mw", 1000),
        ("KW Nord [MW]", "mw", 1),
        ("Wind 100 MW", "mw", 1),
        ("実績(万kW)", "mw", 10),
        ("Load (kilowatts)", "mw", 0.001),
        ("Netzlast [MWh]", "mw", 4),
        ("kWh per quarter hour", "mw", 0.004),
        ("MWh/h", "mw", 1),
        ("level [GWh]", "energy_max_mwh", 1000),
        ("level [MWh]", "energy_max_mwh", 1),
        ("Price EUR/MWh", "tariff", 1),
        ("price_eur_mwh", "price", 1),
        ("RON/MWh", "price_forecast", 1),
        ("ct/kWh", "tariff", 10),
        ("wind (km/h)", "speed_m_per_s", 1 / 3.6),
        ("GHI W/m²", "irradiance_w_per_m2", 1),
        ("GHI [kW/m2]", "irradiance_w_per_m2", 1000),
    ],
)
def test_a_unit_is_converted_to_the_keys(header, key, factor):
    assert fitted(header, key) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("header", "keys", "words"),
    [
        ("Price [EUR/MWh]", {}, "is in EUR/MWh, but mw is in MW"),
        ("PV 500 kW", {}, "may be in kW or MW"),
        ("factor (%)", {}, "is in %"),
        ("kW", {"scale": 0.001}, "scale would do so again"),
    ],
)
def test_a_doubtful_unit_is_refused_until_it_is_stated(header, keys, words):
    with pytest.raises(pm.CaseError, match=words):
        fitted(header, "mw", **keys)
    assert fitted(header, "mw", unit="MW") == 1


def test_a_unit_outside_the_header_is_not_dropped():
    Path("s.csv").write_text("period,load\n,kW\n1,2000\n")
    assert load('column = "load"').load[0].mw == (2,)
    Path("s.csv").write_text("load,unit\n2,GW\n")
    assert load().load[0].mw == (2000,)
    Path("s.csv").write_text("All values in kW\nload\n2000\n")
    with pytest.raises(pm.CaseError, match="the text around it says kW"):
        load()
    Path("s.csv").write_text("MWh\n2\n")
    with pytest.raises(pm.CaseError, match="set step_minutes"):
        load()
    assert load("step_minutes = 60").load[0].mw == (2,)


def test_series_of_different_days_are_not_shared_scenarios_silently():
    counting("time,MW", every(60, 2))
    counting("time,MW", every(60, 2, "2019-06-01"), "w.csv")
    wind = '[[wind]]\nname = "W"\nmax_mw = { file = "w.csv" }\n'
    for changes in ({}, {"wind.W.max_mw.start": "2019-06-01"}):
        paired = load(more=wind, changes=changes)
        assert (paired.timestamps[0], paired.wind[0].max_mw) == ("2025-01-13T00:00", (1, 2))
        assert "is lined up with the case" in paired.source.notes[0]
    with pytest.raises(pm.CaseError, match=r"2025-01-13T00:00, but w.csv \(MW\) starts at 2019"):
        load("start = 2025-01-13", wind)
    assert load(more=wind, changes={"timestamps": []}).timestamps == ()
    for start in ("2025-01-12", "2019-06-01 01:00"):  # out of step by a day, or by an hour
        counting("time,MW", every(60, 26, start), "w.csv")
        with pytest.raises(pm.CaseError, match="give each its start"):
            load(more=wind)
    with pytest.raises(pm.CaseError, match="timestamps starts at 2025"):
        load().set("thermal.G.max_mw", {"file": "w.csv"})


def test_timestamps_follow_the_case_into_its_results(cli):
    counting("time,MW", every(60, 3, form="%Y-%m-%dT%H:%M:%S+01:00"))
    stamps = tuple(every(60, 3, form="%Y-%m-%dT%H:%M+01:00"))
    case = load()
    short = case.set("market.periods", 2)
    assert short.timestamps == stamps[:2]
    assert short.without("G").set("market.periods", 3).timestamps == stamps
    cli("new", "copy", "--from", "c.toml")
    assert pm.load("copy.toml").timestamps == stamps
    assert "2025-01-13 02:00" in cli("run", "c.toml", "--out", "out").out
    result = pm.load_result("out")
    assert result.timestamps == stamps == tuple(result.to_dict()["timestamps"])
    schedule = pd.read_csv("out/schedule.csv")
    assert tuple(schedule["timestamp"]) == stamps
    for given in ("out/schedule.csv", schedule):
        assert pm.settle("out/case.toml", given).offer_cost == 60


def test_a_schedule_as_a_person_keeps_it():
    counting("time,MW", every(60, 2))
    Path("day.csv").write_text(
        "Plan\nTime;g [kW];G.ON\n13.01.2025 01:00;2.000,0;WAHR\n13.01.2025 00:00;1.000;WAHR\n"
    )
    result = pm.settle(load(), "day.csv")
    assert (result.schedule["G"].tolist(), result.violations) == ([1, 2], [])


@pytest.mark.parametrize(
    ("header", "labels", "step"),
    [
        ("date,time", [f"2025-01-{13 + n // 24},{(n + 6) % 24}:00" for n in range(48)], 60),
        ("date,hour", [f"2025-01-{13 + n // 24},{(n + 6) % 24}" for n in range(48)], 60),
        ("date,hour", [f"2025-01-{13 + n // 24},{(n + 1) % 24}" for n in range(48)], 60),
        ("time", [f"26.10.2025 {hour}:00" for hour in ("01", "2A", "2B", "03")], 60),
        ("hour,minute", [f"{n // 4},{n % 4 * 15}" for n in range(8)], 15),
        ("hour,interval", [f"{n // 4 + 1},{n % 4 + 1}" for n in range(8)], 15),
        ("hour", [n / 2 for n in range(6)], 30),
        ("Settlement Period", range(1, 49), 30),
        ("block,hour", [f"{n // 24 + 1},{n % 24 + 1}" for n in range(96)], None),  # seasons
        ("date,hour,min", [f"2025-01-13,{n},{n * n % 7}" for n in range(24)], 60),
    ],
)
def test_rows_that_are_in_order_stay_so(header, labels, step):
    counting(f"{header},MW", labels)
    found = read()
    assert (found["values"], found["step_minutes"]) == ([*range(1, len(labels) + 1)], step)


def test_one_date_that_passes_midnight_is_refused():
    counting("date,hour,MW", [f"2025-01-13,{(n + 6) % 24}" for n in range(24)])
    with pytest.raises(pm.CaseError, match="line 20 passes midnight"):
        read()


def test_whole_days_that_are_apart_are_joined_with_a_note():
    counting("time,MW", every(60, 24) + every(60, 24, "2025-07-13"))
    case = load()
    assert (case.load[0].mw, case.timestamps) == (tuple(range(1, 49)), ())
    assert "days are missing, first 2025-01-14" in case.source.notes[0]
    with pytest.raises(pm.CaseError, match="add the missing rows"):
        load("periods = 48")


def test_a_gap_after_the_markets_periods_does_no_harm():
    counting("time,MW", every(60, 3) + every(60, 2, "2025-01-13 07:00"))
    assert load(changes={"market.periods": 3}).load[0].mw == (1, 2, 3)
    with pytest.raises(pm.CaseError, match="add the missing rows"):
        load(changes={"market.periods": 4})


@pytest.mark.parametrize(
    ("header", "mw"),
    [("LOADKW", 0.001), ("负荷(万千瓦)", 10), ("Wind (100 MW)", 1), ("Zone (W) MW", 1)],
)
def test_a_unit_among_other_words(header, mw):
    assert fitted(header, "mw") == mw


@pytest.mark.parametrize(
    "header", ["Zone (W)", "Load ('000 MW)", "Tsd. kW", "Load [10^3 MW]", "Load (MW x 10)"]
)
def test_a_multiple_or_a_lone_w_is_refused(header):
    with pytest.raises(pm.CaseError, match="may be in"):
        fitted(header, "mw")


def test_thousands_points_in_a_comma_separated_file():
    Path("s.csv").write_text("area,MW\nA,3.826\nA,1.250\n")
    assert "3.826 is read with a decimal point" in read()["notes"][0]
    for evidence in ("A,987", "B,987", "B,1.234.567", 'B,"400,5"'):
        Path("s.csv").write_text(f"area,MW\nA,3.826\nA,1.250\n{evidence}\n")
        with pytest.raises(pm.CaseError, match="decimals or thousands"):
            read(where="area=A")
    Path("s.csv").write_text("area,MW\nA,3.826\nA,1.250\nA,2\n")
    assert read()["values"] == [3.826, 1.25, 2]


def test_a_row_named_as_a_statistic_is_left_out_only_if_it_is_one():
    Path("s.csv").write_text("level,MW\nmin,100\naverage,200\nmax,300\n")
    assert read()["values"] == [100, 200, 300]
    rows = "Total,90,16\nAverage,45,15\nMax,50,20\n"
    Path("u.csv").write_text(f"name,max_mw,cost.b\nA,40,10\nB,50,20\n{rows}")
    assert [u.name for u in pm.load("ramping", {"thermal": {"file": "u.csv"}}).thermal] == [*"AB"]


def test_a_table_of_units_may_name_each_ones_file_and_column():
    Path("s.csv").write_text("007,B\n30,1\n40,2\n")
    Path("u.csv").write_text("name,max_mw.file,max_mw.column,cost.b\nA,s.csv,007,5\nB,s.csv,B,6\n")
    Path("c.toml").write_text('name = "c"\nthermal = { file = "u.csv" }\nload = [{name="L",mw=1}]')
    assert [unit.max_mw for unit in pm.load("c.toml").thermal] == [(30, 40), (1, 2)]
