"""A simulation has the tables of a day, and both can be indexed by time."""

import pandas as pd
import pytest
from small import unit

import poolmarket as pm

# Figures of one search, which a simulation has for each day or not at all.
OF_ONE_SEARCH = {"objective", "bound", "gap", "convex_hull", "heuristic", "stochastic"}
BY_DAY = {"benefit", "profit_by_owner", "transfers"}


def public(kind):
    return {name for name in dir(kind) if not name.startswith("_")}


def tables_of(result):
    found = {name: getattr(result, name) for name in public(type(result))}
    return {name: t for name, t in found.items() if isinstance(t, pd.DataFrame | pd.Series)}


@pytest.fixture(scope="module")
def two_buses():
    """The line is full in the second half of each day, and the last half sheds 10 MW."""
    return pm.Case(
        name="two buses",
        market={"period_minutes": 720, "pricing": "marginal", "shortage": "price"},
        timestamps=[f"2025-01-0{day}T{hour}:00" for day in (1, 2) for hour in ("00", "12")],
        thermal=[unit("coal", 200, 20, bus="north"), unit("gas", 50, 50, bus="south")],
        wind=[{"name": "ridge", "bus": "north", "max_mw": 20, "forecast_mw": 10}],
        load=[
            {"name": "city", "bus": "south", "mw": [40, 90, 50, 120]},
            {"name": "farm", "bus": "north", "mw": 30},
        ],
        line=[
            {"name": "tie", "from_bus": "north", "to_bus": "south", "reactance": 1, "limit_mw": 60}
        ],
    )


@pytest.fixture(scope="module")
def both(two_buses):
    return pm.run(two_buses), pm.simulate(two_buses)


def test_a_simulation_has_all_that_a_result_has():
    assert public(pm.Result) - public(pm.Simulation) == OF_ONE_SEARCH


def test_days_that_nothing_links_give_the_tables_of_one_run(both, tmp_path):
    result, simulation = both
    simulation.save(tmp_path)
    for days in (simulation, pm.load_result(tmp_path)):
        for name, table in tables_of(result).items():
            if name not in BY_DAY:
                pd.testing.assert_frame_equal(
                    pd.DataFrame(getattr(days, name)), pd.DataFrame(table), obj=name
                )
        assert (days.timestamps, days.violations) == (result.timestamps, [])
    assert simulation.unserved_mw.tolist() == [0, 0, 0, 10]
    mean = (90 * 50 + 30 * 20) / 120
    assert simulation.price_parts.loc[2, "congestion"].tolist() == [20 - mean, 50 - mean]


def test_price_setters_count_through_the_days(both, two_buses):
    setters = both[1].price_setters
    assert setters.loc[3, "text"] == "coal"
    assert setters.loc[4, "text"].tolist() == ["coal", "the price cap, as load is shed"]
    assert pm.simulate(two_buses, pricing="relaxed").timed().price_setters.empty


def test_transfers_name_their_day(both):
    paid = both[1].transfers.query("payer == 'farm' and account == 'energy'")
    assert paid[["day", "amount"]].to_numpy().tolist() == [[1, 24 * 30 * 20], [2, 24 * 30 * 20]]


def test_timed_changes_the_index_of_every_table_by_period_and_nothing_else(both):
    for result in both:
        timed = tables_of(result.timed())
        for name, table in tables_of(result).items():
            if table.index.name == "period":
                times = pd.Timestamp("2025-01-01") + pd.to_timedelta(12 * (table.index - 1), "h")
                assert isinstance(timed[name].index, pd.DatetimeIndex), name
                assert timed[name].index.tolist() == times.tolist(), name
                assert timed[name].set_axis(table.index).equals(table), name
            else:
                assert timed[name].equals(table), name
        assert result.prices.index.tolist() == [1, 2, 3, 4]


def three_hours(*timestamps):
    load = [{"name": "town", "mw": [1, 2, 3]}]
    return pm.run(pm.Case(name="c", load=load, thermal=[unit("gas", 5, 9)], timestamps=timestamps))


BERLIN = {"tz": "Europe/Berlin"}
AUTUMN = ["02:00+02:00", "02:00+01:00", "03:00+01:00"]


@pytest.mark.parametrize(
    ("written", "keys", "expected"),
    [
        (AUTUMN, {}, ["00:00+00:00", "01:00+00:00", "02:00+00:00"]),
        (AUTUMN, BERLIN, AUTUMN),
        (["02:00", "02:00", "03:00"], {}, ["02:00", "02:00", "03:00"]),
        (["02:00", "02:00", "03:00"], BERLIN, AUTUMN),
        ([f"0{h}:00+05:30" for h in "123"], {}, [f"0{h}:00+05:30" for h in "123"]),
        ([], {"start": "2025-10-26T02:00"} | BERLIN, AUTUMN),
        (AUTUMN, {"start": "2025-10-26"}, ["00:00", "01:00", "02:00"]),
    ],
)
def test_the_night_when_the_clocks_go_back(written, keys, expected):
    index = three_hours(*(f"2025-10-26T{time}" for time in written)).timed(**keys).prices.index
    assert [t.isoformat(timespec="minutes") for t in index] == [f"2025-10-26T{t}" for t in expected]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, r'no timestamps.*timed\(start="2025-01-01"\)'),
        ({"start": "1/2/2025"}, "start must be a time such as"),
        ({"start": "2025-01-01", "tz": "Berlin"}, "tz must be a time zone"),
        ({"start": "2025-03-30T02:30"} | BERLIN, "does not fit the clock changes"),
    ],
)
def test_times_that_cannot_be_told_are_refused(keys, message):
    with pytest.raises(pm.CaseError, match=message):
        three_hours().timed(**keys)


def test_the_figures_run_through_all_the_days_by_technology(two_buses):
    plot = pm.simulate(two_buses.set("thermal.gas.technology", "OCGT")).plot
    layers = {trace.name: list(trace.y) for trace in plot.dispatch().data}
    assert layers["OCGT"] == [0, 30, 0, 50]
    assert layers["unserved"] == [0, 0, 0, 10]
    assert layers["demand"] == [70, 120, 80, 150]
    _, south = plot.price_duration().data
    cap = two_buses.market.price_cap
    assert list(zip(south.x, south.y, strict=True))[1:] == [(12, cap), (24, 50), (36, 20), (48, 20)]


def test_the_page_opens_with_welfare_and_a_notebook_shows_the_totals(both, tmp_path):
    simulation = both[1]
    simulation.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    parts = ["Who gets what", "Output by kind", "Cumulative profit", "Price duration curve"]
    assert sorted(parts, key=page.index) == parts
    true_cost = 12 * (20 * (60 + 80 + 70 + 80) + 50 * (30 + 50))
    assert f"{true_cost:,.2f}" in simulation._repr_html_()
    assert "load shed" in simulation._repr_html_()


def test_a_saved_simulation_gives_its_page_without_the_users_code(two_buses, tmp_path):
    pm.simulate(two_buses, pricing=lambda day: (30, 0), days=1, out=tmp_path)
    assert list(pm.load_result(tmp_path).plot.prices().data[0].y) == [30, 30]
