"""Series whose periods run across, and series that end before their file does."""

import pandas as pd
import pytest

import poolmarket as pm
from poolmarket.cases.tables.summary import summary

HOURS = [f"h{hour}" for hour in range(1, 25)]


@pytest.fixture
def read(tmp_path):
    def read(*rows, **keys):
        path = tmp_path / "s.csv"
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "utf-8")
        return summary({"file": str(path)} | keys)

    return read


def clock(minutes, first=0):
    times = (minutes * (n + first) for n in range(1440 // minutes))
    return [f"{time // 60:02}:{time % 60:02}" for time in times]


@pytest.mark.parametrize(
    "headings",
    [
        HOURS,
        range(24),
        range(1, 25),
        range(1, 49),
        range(96),
        [f"HE{hour:02}" for hour in range(1, 25)],
        [f"Hour {hour}" for hour in range(24)],
        [f"H{hour}Q{quarter}" for hour in range(1, 25) for quarter in range(1, 5)],
        [f"{hour:02}-{hour + 1:02}" for hour in range(24)],
        clock(60),
        clock(60, 1),
        clock(15, 1),
        [*clock(30)[1:], "00:00"],
    ],
)
def test_a_row_for_each_day(read, headings):
    count = len(headings)
    days = [["2025-05-15", *range(count, 2 * count), 7], ["2025-05-14", *range(count), 7]]
    found = read(["Load by day"], ["date", *headings, "Total"], *days)
    assert found["values"] == list(range(2 * count))
    starts = pd.date_range("2025-05-14", periods=2 * count, freq=f"{1440 // count}min")
    assert found["timestamps"] == list(starts.strftime("%Y-%m-%dT%H:%M"))
    assert "the numbers under 'Total' are left out" in found["notes"]


@pytest.mark.parametrize(
    ("headings", "day", "cells", "third_and_fourth"),
    [
        (HOURS, "03-30", [*range(23), ""], ["03:00+02:00", "04:00+02:00"]),
        (HOURS, "03-30", [0, 1, "-", *range(2, 23)], ["03:00+02:00", "04:00+02:00"]),
        (clock(60), "03-30", [0, 1, "", *range(2, 23)], ["03:00+02:00", "04:00+02:00"]),
        ([*HOURS, "h25"], "03-30", [*range(23), "", ""], ["03:00+02:00", "04:00+02:00"]),
        ([*HOURS, "h25"], "10-26", range(25), ["02:00+02:00", "02:00+01:00"]),
        ([1, 2, "3A", "3B", *range(4, 25)], "10-26", range(25), ["02:00+02:00", "02:00+01:00"]),
    ],
)
def test_clock_changes(read, headings, day, cells, third_and_fourth):
    ordinary = [50] * 24
    if len(headings) == 25:
        ordinary.insert(3 if "3B" in headings else 24, "")
    after = f"{pd.Timestamp(f'2025-{day}') + pd.Timedelta(days=1):%Y-%m-%d}"
    rows = ["date", *headings], [f"2025-{day}", *cells], [after, *ordinary]
    hours = 23 if day == "03-30" else 25
    assert read(*rows)["values"] == [*range(hours), *[50] * 24]
    stamps = read(*rows, timezone="Europe/Berlin")["timestamps"]
    assert [stamp[11:] for stamp in stamps[2:4]] == third_and_fourth
    assert stamps[hours].startswith(f"{after}T00:00")


def test_a_day_that_runs_past_midnight_keeps_its_order(read):
    header = ["date", *clock(60)[6:], *clock(60)[:6]]
    days = [["2025-05-14", *range(24)], ["2025-05-15", *range(24, 48)]]
    assert read(header, *days)["values"] == list(range(48))
    with pytest.raises(pm.CaseError, match="do not rise from left to right"):
        read(header, *days[::-1])


def test_series_down(read):
    rows = ["", *HOURS], ["North (kW)", *range(24)], ["South (kW)", *range(100, 124)]
    north = read(*rows, column="north")
    assert (north["values"], north["unit"], north["step_minutes"]) == (list(range(24)), "kW", 60)
    with pytest.raises(pm.CaseError, match=r"which row to read.*North \(kW\), South"):
        read(*rows)
    with pytest.raises(pm.CaseError, match="no column or row is named 'West'"):
        read(*rows, column="West")


def test_whole_times_across(read):
    times = [f"2025-05-{day} {time}" for day in (14, 15) for time in clock(60)]
    found = read(["zone", *times], ["a", *[0] * 48], ["b", *range(48)], column="b")
    assert (found["values"], found["timestamps"][47]) == (list(range(48)), "2025-05-15T23:00")


@pytest.mark.parametrize("keys", [{"column": "b"}, {"where": {"zone": "b"}}])
def test_days_and_series_down(read, keys):
    rows = [
        [f"2025-05-{day}", zone, *[day * scale] * 24]
        for day in (14, 15)
        for zone, scale in (("a", 1), ("b", 10))
    ]
    assert read(["date", "zone", *HOURS], *rows, **keys)["values"] == [140] * 24 + [150] * 24
    with pytest.raises(pm.CaseError, match="with where, such as zone="):
        read(["date", "zone", *HOURS], *rows)


def test_a_lone_row_of_48_is_not_assumed_to_be_one_day(read):
    rows = ["", *range(1, 49)], ["load", *range(48)]
    assert read(*rows)["step_minutes"] is None
    assert read(*rows, step_minutes=30)["step_minutes"] == 30


def test_one_hour_of_every_day_is_still_a_column(read):
    rows = ["date", *HOURS], ["2025-05-14", *range(24)], ["2025-05-15", *range(100, 124)]
    assert read(*rows, column="h3")["values"] == [2, 102]


@pytest.mark.parametrize(
    ("headings", "rows", "words"),
    [
        (range(1, 25), [[f"2025-05-14 0{h}:00", *[5] * 24] for h in (0, 1)], "which column"),
        (range(1, 32), [["2025-05-14", *[5] * 31]], "may not be the periods of one day"),
        ([f"h{n}" for n in range(1, 49)], [["2025-05-14", *[5] * 48]], "step_minutes = 30"),
        ([f"G{n}" for n in range(1, 25)], [["2025-05-14", *[5] * 24]], "which column"),
        ([*HOURS, "h25"], [["2025-05-14", *[5] * 25]], "'h25' makes a day of 25 hours"),
        (
            HOURS,
            [["2025-05-14", *[5] * 23, ""], ["2025-05-15", *[5] * 24]],
            "line 2, column 'h24' is empty",
        ),
    ],
)
def test_a_doubtful_layout_is_refused(read, headings, rows, words):
    with pytest.raises(pm.CaseError, match=words):
        read(["date", *headings], *rows)


def test_a_unit_over_the_days_or_the_hours_is_not_lost(tmp_path):
    def load(corner, headings):
        (tmp_path / "s.csv").write_text(f"{corner},{','.join(headings)}\n2025-05-14{',500' * 24}\n")
        (tmp_path / "c.toml").write_text(
            'name = "c"\nload = [{ name = "L", mw = { file = "s.csv" } }]'
        )
        return pm.load(tmp_path / "c.toml").load[0].mw

    assert list(load("date", [f"{hour} (kW)" for hour in HOURS])) == [0.5] * 24
    with pytest.raises(pm.CaseError, match="says kW"):
        load("Load (kW)", HOURS)


def test_blanks_and_dashes_at_the_end_are_counted(read):
    rows = [["time", "MW"], *zip(clock(60), [5, 6, "", "-", "--", "\u2013"], strict=False)]
    found = read(*rows, ["-", "-"], column="MW")
    assert found["values"] == [5, 6]
    assert "line 8 is left out" in found["notes"][0]
    assert "ends with 4 empty or dashed cells" in found["notes"][1]


def test_a_dash_in_the_middle_is_refused(read):
    with pytest.raises(pm.CaseError, match="line 3, column 'MW' holds '-'"):
        read(["time", "MW"], *zip(clock(60), [5, "-", 6, "-"], strict=False), column="MW")


def test_a_row_may_be_named_by_a_number(read):
    rows = ["bus", *HOURS], [101, *range(200, 224)], [102, *range(300, 324)]
    assert read(*rows, column="101")["values"] == list(range(200, 224))
