from dataclasses import replace

import pytest
from small import case, store, unit

import poolmarket as pm
from poolmarket.output.page.parts import Choice, Table, cell_text
from poolmarket.studies.day.sections import (
    benefit,
    commitment,
    congestion,
    dispatch,
    prices,
    settlement,
    statistics,
    technologies,
    welfare,
    wind,
)
from poolmarket.studies.day.view import DayView


def text(section):
    return " ".join(part for part in section.parts if isinstance(part, str))


def table(section, caption):
    """As it is read, with the header first."""
    (found,) = (p for p in section.parts if isinstance(p, Table) and p.caption.startswith(caption))
    return [list(found.header), *([*map(cell_text, row)] for row in found.rows)]


def lines(figure):
    return {trace.name: list(trace.y) for trace in figure.data}


@pytest.fixture(scope="module")
def fleet():
    """In half hours. The atom alone serves 40 MW at 5; then gas sets 30, and its start costs 70."""
    units = [
        unit("gas", 50, 30, technology="Gas CT", start_cost=70, initial_hours=-9, min_mw=1),
        unit("atom", 50, 5, technology="Nuclear", initial_hours=9, initial_mw=40),
    ]
    return pm.run(case([40, 70], *units, market={"period_minutes": 30, "pricing": "marginal"}))


def test_dispatch_is_by_technology_with_base_load_at_the_bottom(fleet):
    figure = fleet.plot.dispatch()
    drawn = [("Nuclear", [40, 50]), ("Gas CT", [0, 20]), ("demand", [40, 70])]
    assert list(lines(figure).items()) == drawn
    assert figure.layout.title.text == "Output by technology against demand"


def test_colours_differ_and_do_not_depend_on_who_else_runs():
    thermal = ["Coal", "Gas CC", "Gas CT", "Oil CT", "Oil ST", "Nuclear", "fusion"]
    solar = ["Solar PV", "Solar RTPV", "CSP"]
    kinds = dict.fromkeys(thermal, "thermal") | dict.fromkeys(solar, "solar")
    together = technologies.colours(kinds)
    assert together == {name: technologies.colours({name: k})[name] for name, k in kinds.items()}
    crowded = technologies.colours(kinds | dict.fromkeys(["old coal", "thermal"], "thermal"))
    assert len(set(crowded.values())) == len(kinds) + 2


def test_many_technologies_are_joined_in_the_figure_and_kept_in_its_table():
    units = [unit(f"G{mw}", mw, 1, technology=f"<b>{mw}") for mw in range(1, 21)]
    result = pm.run(case([210, 210], *units))
    drawn = lines(result.plot.dispatch())
    assert drawn["5 others"] == [15, 15]
    assert drawn["&lt;b&gt;20"] == [20, 20]
    assert len(table(dispatch.section(result._day()), "MW")[0]) == 22


def test_a_technology_cannot_take_the_place_of_demand():
    battery = store(technology="battery")
    day = pm.run(case([20, 70], unit("G", 50, 10, technology="demand"), storage=[battery]))._day()
    assert table(dispatch.section(day), "MW")[:2] == [
        ["period", "demand", "demand (producers)", "battery", "battery, charging"],
        ["1", "20.00", "40.00", "0.00", "-20.00"],
    ]


def test_statistics_have_no_empty_column(fleet):
    """The atom sells 20 MWh at 5 and 25 at 30: 850 for 45."""
    header, *rows = table(statistics.section(fleet._day()), "Output by technology")
    assert header[-3:] == ["capacity factor", "capture price", "starts"]
    assert rows == [
        ["Nuclear", "45.0", "81.8%", "50.0", "90.0%", "18.89", "0"],
        ["Gas CT", "10.0", "18.2%", "50.0", "20.0%", "30.00", "1"],
        ["total", "55.0", "100.0%", "100.0", "55.0%", "20.91", "1"],
    ]


def test_the_duration_curve_is_in_hours_and_the_table_says_who_set_each_price(fleet):
    (curve,) = fleet.plot.price_duration().data
    assert (curve.x, curve.y, curve.line.shape) == ((0, 0.5, 1), (30, 30, 5), "vh")
    assert table(prices.section(fleet._day()), "Prices")[1:] == [
        ["1", "5.00", "atom"],
        ["2", "30.00", "gas"],
    ]


def test_welfare_and_the_bill_and_a_profit_held_at_zero(fleet):
    """Load pays 20 MWh at 5, 35 at 30, and the start. The day costs 225 + 300 + 70."""
    section = welfare.section(fleet._day())
    gets = {who: amount for who, _, amount in table(section, "Who")[1:]}
    assert gets == {"consumers": "-1,220.00", "producers": "625.00", "total": "-595.00"}
    assert "only changes between runs" in text(section)
    section = settlement.section(fleet._day())
    assert [row[2] for row in table(section, "Producers")[1:]] == ["625.00", "* 0.00"]
    assert "holds at zero. That is so for 1 of 2 producers." in text(section)
    assert table(section, "What load pays")[1][-1] == "1,220.00"


def test_the_gap_is_given_in_money(fleet):
    assert "gap" not in text(welfare.section(fleet._day()))
    loose = DayView(fleet.case, replace(fleet._outcome, bound=500.0), {})
    assert "up to 95.00 less as offered" in text(welfare.section(loose))


def test_a_kind_that_make_whole_holds_at_zero_is_marked_and_the_whole_price_is_said():
    """10 MWh at 5, and a start of 20."""
    day = pm.run(case([10], unit("G", 50, 5, start_cost=20)))._day()
    assert table(benefit.section(day), "")[1][:2] == ["thermal", "* 0.00"]
    assert "5.00 per MWh for energy, and 7.00 with all other charges" in text(prices.section(day))


def test_reserve_and_the_offer_stack_use_the_colours_of_the_dispatch():
    plot = pm.run(case([5, 6], unit("G", 50, 5, technology="coal"), reserve={"mw": 5})).plot
    firsts = (figure.data[0] for figure in (plot.dispatch(), plot.reserve(), plot.offer_stack()))
    assert len({(trace.name, trace.marker.color) for trace in firsts}) == 1


def star(limit_mw):
    """Buses 101 to 140, each with 1 MW of load and a unit at its number, but 101 has all at 1."""
    buses = [str(number) for number in range(101, 141)]
    links = [
        {"name": f"to {bus}", "from_bus": "101", "to_bus": bus, "limit_mw": limit_mw}
        for bus in buses[1:]
    ]
    return pm.Case(
        name="star",
        market={"pricing": "marginal"},
        thermal=[unit(f"G{bus}", 99, 1 if bus == "101" else int(bus), bus=bus) for bus in buses],
        load=[{"name": f"L{bus}", "mw": [0.25, 1], "bus": bus} for bus in buses],
        link=links,
    )


def test_the_dearest_and_cheapest_bus_are_named_and_no_tick_is_a_rank():
    day = pm.run(star(0.5))._day()
    section = prices.section(day)
    assert "highest at bus 140 (70.50) and lowest at bus 101 (1.00)" in text(section)
    assert "differ in 1 of 2 periods, and most in period 2" in text(section)
    assert [row[4:6] for row in table(section, "Prices")[1:]] == [["all", "all"], ["101", "140"]]
    axis = prices.by_bus(day).layout.xaxis
    assert list(axis.ticktext) == [str(140 - place) for place in axis.tickvals]
    assert lines(prices.duration(day))["dearest bus, 140"] == [140, 140, 1]
    assert "network" in [row[0] for row in table(welfare.section(day), "Who")]


def test_equal_buses_are_said_to_be_equal():
    said = text(prices.section(pm.run(star(5))._day()))
    assert "All 40 buses have the same price in every period." in said


def test_a_full_link_that_sets_no_prices_apart_is_named():
    """In period 1 the links just suffice, so the far buses may have either price."""
    result = pm.run(star(0.25))
    level = {bus: [1.0, row[1]] for bus, row in result._outcome.energy_prices.items()}
    day = DayView(result.case, replace(result._outcome, energy_prices=level), {})
    said = text(congestion.section(day))
    assert "earning no rent: to 140 in 1 period, to 139 in 1 period" in said


def test_units_that_run_all_day_are_drawn_in_a_large_fleet():
    idle = [unit(f"idle{i}", 10, 90, no_load_cost=1) for i in range(70)]
    result = pm.run(case([30, 40], unit("base", 30, 1), unit("peak", 20, 9, no_load_cost=1), *idle))
    assert result.plot.commitment().data[0].y == ("base", "peak")
    assert "make 85.7% of the thermal energy" in text(commitment.section(result._day()))


def test_every_renewable_plant_and_kind_is_in_the_menu_or_said_to_be_missing():
    solar = [{"name": f"S{i}", "max_mw": 10} for i in range(20)]
    farms = [{"name": f"W{mw}", "max_mw": mw} for mw in (1, 2)]
    dam = [{"name": "dam", "max_mw": 5, "energy_budget_mwh": 5}]
    result = pm.run(case([300], unit("G", 300, 9), solar=solar, wind=farms, hydro=dam))

    def menu(section):
        return next(list(part.options) for part in section.parts if isinstance(part, Choice))

    section = wind.section(result._day())
    totals = ["all", "all wind: 2 plants", "all solar: 20 plants"]
    assert menu(section) == [
        *totals,
        "W1 (wind)",
        "W2 (wind)",
        *(f"S{i} (solar)" for i in range(20)),
    ]
    assert "not the weather: dam." in text(section)
    assert table(section, "Bid and schedule by kind")[1] == ["wind", "2", "3.00", "3.00", "0.00"]
    assert lines(result.plot.wind("solar"))["bid"] == [200]

    crowded = wind.section(DayView(result.case, result._outcome, {}, runs_on_page=100))
    assert menu(crowded) == [*totals, "W2 (wind)", "S0 (solar)"]
    assert "The menu has 2 of the 22 plants" in text(crowded)
