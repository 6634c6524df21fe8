"""A Series with a time index is read by its times, as a file's column is."""

import pickle
import random
import re

import numpy as np
import pandas as pd
import pytest

import poolmarket as pm

TIMES = pd.date_range("2025-01-13", periods=6, freq="30min")
HALVES = pd.Series([10.0, 20, 30, 40, 50, 60], TIMES)
SHUFFLED = HALVES.iloc[[3, 0, 5, 1, 4, 2]]
MEANS = (15, 35, 55)
HOURS = ("2025-01-13T00:00", "2025-01-13T01:00", "2025-01-13T02:00")
COAL = {"name": "coal", "max_mw": 500, "cost": {"b": 10}}


def case_of(mw, **keys):
    return pm.Case(
        **{"name": "day", "load": [{"name": "town", "mw": mw}], "thermal": [COAL]} | keys
    )


def test_half_hours_cost_what_their_energy_does():
    result = pm.run(case_of(HALVES))
    assert result.true_cost == 10 * 210 / 2
    assert "load.town.mw: rows of 30 minutes are averaged to periods of 60 minutes" in result.notes
    assert case_of(HALVES, market={"period_minutes": 30}).load[0].mw == tuple(HALVES)


@pytest.mark.parametrize(
    ("index", "dated"),
    [
        (TIMES, True),
        (TIMES.to_period(), True),
        (TIMES.astype(str), True),
        (TIMES.strftime("%d.%m.%Y %H:%M"), True),
        (pd.Index(TIMES.to_pydatetime(), dtype=object), True),
        (pd.CategoricalIndex(TIMES), True),
        (pd.interval_range(TIMES[0], periods=6, freq="30min"), True),
        (pd.MultiIndex.from_arrays([TIMES.date, TIMES.time]), True),
        (TIMES + pd.to_timedelta([0, 1, -1, 2, 0, -3], "us"), True),
        (TIMES - TIMES[0], False),
        (pd.Index(TIMES.time), False),
    ],
)
def test_every_kind_of_time_index(index, dated):
    series = HALVES.set_axis(index).iloc[[3, 0, 5, 1, 4, 2]]
    for given in (series, series.to_frame(), series.reset_index()):
        case = case_of(given)
        assert (case.load[0].mw, case.timestamps) == (MEANS, HOURS if dated else ())


def test_elapsed_times_run_past_a_day():
    series = pd.Series(np.arange(96.0), pd.timedelta_range(0, periods=96, freq="30min"))
    assert case_of(series[::-1]).load[0].mw == tuple(np.arange(0.5, 96, 2))


def test_periods_are_never_taken_for_their_ends():
    series = pd.Series(1.0, pd.period_range("2025-01-13 01:00", periods=24, freq="h"))
    assert case_of(series).timestamps[0] == "2025-01-13T01:00"


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 23), ("2025-10-26", 25)])
def test_a_clock_change_keeps_its_hours(day, hours):
    times = pd.date_range(day, periods=2 * hours, freq="30min", tz="Europe/Berlin")
    series = pd.Series(np.arange(2.0 * hours), times)
    for given in (series[::-1], series.tz_localize(None)):
        case = case_of(given)
        assert case.load[0].mw == tuple(np.arange(0.5, 2 * hours, 2))
        assert case.timestamps[-1].startswith(f"{day}T23:00")


def test_whole_numbers_and_other_labels_stay_positional():
    for index in ([2, 1, 0], list("cba")):
        series = pd.Series([5, 6, 7], index)
        assert case_of(series).load[0].mw == case_of(series.to_frame()).load[0].mw == (5, 6, 7)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (pd.concat([HALVES, HALVES[:1]]), "rows 0 and 6 both start at 2025-01-13T00:00"),
        (HALVES.drop(TIMES[2]), "add the missing rows"),
        (HALVES.where(HALVES != 30), "row 2, column 'values' is empty"),
        (HALVES.set_axis(TIMES.where(HALVES != 30)), "row 2, column 'index' .* no time"),
        (HALVES[:1], "do not fill one period"),
        (HALVES[:0], "has no values"),
        (HALVES.set_axis(TIMES.date), "dates do not say when each row starts"),
        (HALVES.set_axis(TIMES - TIMES[2]), "no time of day"),
        (HALVES.set_axis(TIMES - TIMES[0]).iloc[[0, 1, 3]], "gaps or repeats"),
        (pd.DataFrame({"a": HALVES, "b": HALVES}), "say which column"),
    ],
)
def test_what_cannot_be_read_is_refused(series, message):
    with pytest.raises(pm.CaseError, match=f"load 'town': mw: .*{message}"):
        case_of(series)


def test_series_must_start_together():
    late = HALVES.shift(1, freq="h")
    with pytest.raises(pm.CaseError, match=r"thermal\.coal\.max_mw starts at 2025-01-13T01:00"):
        case_of(HALVES, thermal=[COAL | {"max_mw": late}])
    with pytest.raises(pm.CaseError, match=r"thermal\.coal\.max_mw starts at 2025-01-13T01:00"):
        case_of(HALVES).set("thermal.coal.max_mw", late)
    chosen = {"file": HALVES, "start": "2025-01-13T01:00"}
    assert case_of(chosen).load[0].mw == MEANS[1:]


def test_records_keep_the_times_until_a_case_reads_them():
    mine = SHUFFLED.copy()
    town = pickle.loads(pickle.dumps(pm.Load(name="town", mw=mine).replace(owner="city")))
    wind = pm.Renewable(name="w", max_mw=99, scenarios=[{"probability": 1, "mw": mine}])
    limits = {"generate_max_mw": 1, "pump_max_mw": 1, "energy_max_mwh": 2, "initial_mwh": 1}
    strategy = {"kind": "self-schedule", "price_forecast": mine}
    store = pm.Storage(name="s", **limits, strategy=strategy)
    reserve = pm.Reserve(mw=mine)
    mine[:] = 0
    keys = {"load": (town,), "wind": [wind], "storage": [store], "reserve": reserve}
    base = case_of([1, 2, 3])
    for case in (pm.Case(name="day", **keys), base.replace(**keys), base.set_all(keys)):
        assert case.load[0].mw == case.wind[0].scenarios[0].mw == case.reserve.mw == MEANS
        assert case.storage[0].strategy.price_forecast == MEANS
        assert case.timestamps == HOURS
    changed = base.set_all({"load": [town], "load.town.owner": "village"})
    assert changed.load[0].mw == MEANS


def test_a_series_is_added_and_scaled_by_its_times():
    base = case_of([1, 2, 3])
    for city in ({"name": "city", "mw": SHUFFLED}, pm.Load(name="city", mw=SHUFFLED)):
        assert base.add(load=[city]).load[1].mw == MEANS
    doubled = base.set_all({"load.town.mw": SHUFFLED, "load.town.mw*": 2})
    assert doubled.load[0].mw == (30, 70, 110)
    assert base.set_all({"load.town.mw": SHUFFLED, "load.town.mw.2": 0}).load[0].mw == (15, 0, 55)


def test_a_record_that_needs_a_case_to_align_its_series_says_so():
    keys = {"name": "w", "max_mw": HALVES.resample("h").max()[::-1], "forecast_mw": HALVES * 1000}
    keys["forecast_mw"].name = "wind (kW)"
    with pytest.raises(pm.CaseError, match="give these keys to the case as a dict"):
        pm.Renewable(**keys)
    assert case_of(HALVES, wind=[keys]).wind[0].forecast_mw == MEANS


def test_a_sweep_reads_each_value_by_its_times():
    values = [SHUFFLED, 2 * HALVES]
    table = pm.sweep(case_of([1, 2, 3]), {"load.town.mw": values}, jobs=1).runs
    assert table["true_cost"].tolist() == [1050, 2100]
    assert table["load.town.mw"].nunique() == 2


class Holding:
    def __init__(self, max_mw):
        self.max_mw = max_mw

    def offers(self, portfolio, context):
        return [unit.offer(context).replace(max_mw=self.max_mw) for unit in portfolio]


def test_an_offer_is_cut_to_the_day():
    def coal_mw(series):
        units = [COAL | {"strategy": Holding(series)}, COAL | {"name": "oil", "cost": {"b": 90}}]
        case = case_of(pd.Series(100, TIMES[2:]), thermal=units)
        return pm.run(case).schedule["coal"].tolist()

    assert coal_mw(SHUFFLED) == [35, 55]
    with pytest.raises(pm.CaseError, match=r"Holding of 'coal'.* no row starts at 2025-01-13T01"):
        coal_mw(HALVES.shift(2, freq="h"))


def test_a_schedule_is_matched_by_time(tmp_path):
    case = case_of(HALVES)
    times = pd.date_range("2025-01-12 23:00", periods=5, freq="h")
    schedule = pd.DataFrame({"coal": [1, *MEANS, 2]}, times).iloc[[2, 0, 4, 3, 1]]
    schedule.to_csv(tmp_path / "schedule.csv")
    for given in (
        schedule,
        schedule.to_period("h").rename_axis("period"),
        schedule.rename_axis("timestamp").reset_index(),
        schedule.sort_index()[1:4].shift(7, freq="D"),
        tmp_path / "schedule.csv",
    ):
        assert pm.settle(case, given).schedule["coal"].tolist() == list(MEANS)
    with pytest.raises(pm.CaseError, match="the schedule starts at 2025-01-13T01:00"):
        pm.settle(case, schedule.sort_index()[2:])
    with pytest.raises(pm.CaseError, match="its rows last 30 minutes"):
        pm.settle(case, HALVES[:3].to_frame("coal"))


def random_series(rng):
    start = rng.choice(["2025-01-13", "2025-01-13 01:00", "2025-03-30", "2025-10-26", "2024-02-28"])
    minutes = rng.choice([15, 30, 30, 60, 60, 120, 45])
    zone = rng.choice([None, None, "UTC", "Europe/Berlin"])
    times = pd.date_range(start, periods=rng.choice([8, 24, 49]), freq=f"{minutes}min", tz=zone)
    if rng.random() < 0.3:
        times = times.tz_localize(None)
    name = rng.choice(["MW", "Load (kW)", "energy [MWh]", "demand"])
    series = pd.Series([rng.randrange(1, 9000) / 100 for _ in times], times, name=name)
    rows = list(range(len(series)))
    fault = rng.choice(["shuffled", "shuffled", "twin", "gap", "blank", "blank end", "", ""])
    if fault == "shuffled":
        rng.shuffle(rows)
    elif fault == "twin":
        rows.append(rng.choice(rows))
    elif fault == "gap":
        rows.remove(rng.choice(rows))
    elif fault:
        series.iloc[-1 if fault == "blank end" else rng.choice(rows)] = np.nan
    return series.iloc[rows].rename_axis(rng.choice(["time", "time", "Hour ending"]))


def test_a_series_and_its_csv_give_the_same_case_notes_and_errors(tmp_path):
    path = tmp_path / "load.csv"
    base = case_of([1])

    def outcome(given):
        try:
            case = base.set("load.town.mw", given)
        except pm.CaseError as error:
            return None, [str(error).replace(f"{path}: ", "")]
        return case, [note.partition(": ")[2] for note in case.source.notes]

    def as_rows(message):
        """Line 2 of the file is row 0."""

        def renumbered(found):
            return "row" + re.sub(r"\d+", lambda n: str(int(n[0]) - 2), found[1])

        message = message.replace("the file's order", "the given order")
        return re.sub(r"line(s? \d+(?: and \d+)?)", renumbered, message)

    read = 0
    for seed in range(60):
        series = random_series(random.Random(seed))
        series.to_csv(path)
        case, said = outcome({"file": str(path)})
        assert outcome(series) == (case, list(map(as_rows, said))), seed
        read += case is not None
    assert 20 < read < 50
