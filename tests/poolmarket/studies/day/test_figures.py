import pytest
from pages import NAMES, hostile_case
from small import case, store, unit

import poolmarket as pm
from poolmarket.market.book.terms import Participant
from poolmarket.studies.day.sections import offer_stack
from poolmarket.studies.day.sections.offer_blocks import Block, merged
from poolmarket.studies.day.view import DayView


def lines(figure):
    return {trace.name: list(trace.y) for trace in figure.data}


def bars(figure):
    """Middle, width, price and name of each block of an offer stack, from left to right."""
    drawn = (bar for bar in figure.data if bar.type == "bar")
    return sorted(
        (*block, bar.name)
        for bar in drawn
        for block in zip(bar.x, bar.width, bar.customdata, strict=True)
    )


@pytest.fixture(scope="module")
def pumped():
    """The lake pumps 20 MW at 10, and gives it back when 30 MW must be shed."""
    day = case([20, 100], unit("G", 50, 10), storage=[store()], market={"shortage": "price"})
    return pm.run(day)


def test_dispatch_stacks_up_to_demand(pumped):
    assert lines(pumped.plot.dispatch()) == {
        "thermal": [40, 50],
        "storage": [0, 20],
        "pumping": [-20, 0],
        "unserved": [0, 30],
        "demand": [20, 100],
    }


def test_levels_and_commitment(pumped):
    assert lines(pumped.plot.storage()) == {"lake": [70, 50], "upper limit": [100, 100]}
    assert list(pumped.plot.commitment().data[0].z) == [[80, 100]]
    grid = pm.run("three-unit").plot.commitment().data[0]
    assert dict(zip(grid.y, grid.z, strict=True))["gas"] == [None, 50, 100]


def test_the_offer_stack_is_in_order_of_price_with_demand_and_price_marked():
    figure = pm.run("three-unit").plot.offer_stack(2)
    assert bars(figure) == [
        (40, 80, 20, "thermal"),
        (90, 20, 20, "thermal, not scheduled"),
        (120, 40, 40, "thermal"),
        (160, 40, 40, "thermal, not scheduled"),
        (240, 120, 90, "thermal, not scheduled"),
    ]
    demand, price = figure.data[-2:]
    assert (demand.x, price.y) == ((120, 120), (20, 20))


def test_the_stack_holds_offers_and_not_costs_and_only_what_is_available():
    marked = unit("A", [10, 4], 10, strategy={"kind": "markup", "factor": 2})
    cable = [{"name": "cable", "max_mw": 3, "tariff": [50, 5]}]
    result = pm.run(case([5, 7], marked, unit("out", [9, 2], 90, min_mw=5), interconnector=cable))
    assert bars(result.plot.offer_stack(2)) == [
        (1.5, 3, 5, "interconnector"),
        (5, 4, 20, "thermal"),
    ]


def test_the_stack_has_a_farms_bid_without_asking_its_strategy_again(monkeypatch):
    """Selling a MW more gains 0.5 when it blows and loses 0.5 when not, which is likelier."""
    chances = [{"probability": 0.6, "mw": 4}, {"probability": 0.4, "mw": 14}]
    result = pm.run(case([4], wind=[{"name": "W", "max_mw": 20, "scenarios": chances}]))
    monkeypatch.delattr("poolmarket.agents.strategies.BestQuantity.offers")
    assert bars(result.plot.offer_stack()) == [(2, 4, 0, "wind")]


def test_the_stack_names_an_offer_that_it_cannot_draw(pumped):
    class WithNewKind(DayView):
        offers = (Participant(name="G"),)

    left_out = "Left out, since the stack cannot draw this kind of offer: G."
    day = WithNewKind(pumped.case, pumped._outcome, {})
    assert left_out in offer_stack.section(day).parts
    assert offer_stack.figure(day).layout.title.text.endswith("; without G")
    assert "without" not in pumped.plot.offer_stack().layout.title.text


def test_merging_keeps_the_megawatts_their_cost_and_a_wide_blocks_own_price():
    stack = [Block(price, False, "thermal", "G", 1) for price in range(10)]
    few = merged([*stack, Block(99, False, "thermal", "big", 10)], 4)
    assert [(block.price, block.mw) for block in few] == [(2, 5), (7, 5), (99, 10)]


@pytest.mark.parametrize("period", [0, 3, -1, 1.5, "1"])
def test_a_period_outside_the_day_is_refused(pumped, period):
    with pytest.raises(pm.CaseError, match="from 1 to 2"):
        pumped.plot.offer_stack(period)


def test_reserve_is_drawn_against_its_requirement():
    unit_keys = {"reserve_price": 2, "reserve_max_mw": 8}
    reserve = {"share_of_demand": 0.1, "shortage_price": 500}
    result = pm.run(case([50, 100], unit("G", 200, 10, **unit_keys), reserve=reserve))
    assert lines(result.plot.reserve()) == {
        "thermal": [5, 8],
        "short": [0, 2],
        "requirement": [5, 10],
        "price": [2, 500],
    }


def test_a_wind_bid_is_drawn_against_its_scenarios():
    chances = [{"probability": 0.5, "mw": [4, 8]}, {"probability": 0.5, "mw": [6, 12]}]
    farm = {"name": "W", "max_mw": 20, "scenarios": chances, "strategy": "expected"}
    plot = pm.run(case([50, 7], unit("G", 50, 10), wind=[farm])).plot
    assert [t.y for t in plot.wind("W").data if t.name == "scenarios"] == [(4, 8), (6, 12)]
    assert (lines(plot.wind())["bid"], lines(plot.wind())["scheduled"]) == ([5, 10], [5, 7])
    with pytest.raises(pm.CaseError, match="did you mean W"):
        plot.wind("w")


def test_a_network_has_a_price_for_each_bus_and_its_full_lines():
    """As in docs/guides/network.md: hill-city carries 2/3 of 90 and 1/3 of 15 MW, then is full."""
    plot = pm.run("three-bus").plot
    assert lines(plot.prices()) == {
        "city": [20, 80],
        "hill": [20, 20],
        "island": [20, 120],
        "port": [20, 50],
    }
    grid = plot.congestion().data[0]
    assert dict(zip(grid.y, grid.z, strict=True)) == {"hill-city": [65, 100], "cable": [50, 100]}


def test_a_figure_that_does_not_apply_is_empty_and_says_why(pumped):
    for figure in (pumped.plot.reserve(), pumped.plot.wind(), pumped.plot.congestion()):
        assert not figure.data
        assert figure.layout.title.text.startswith("The case has no ")


def test_the_hour_that_clocks_repeat_is_drawn_twice():
    starts = ["2024-10-27T02:00+02:00", "2024-10-27T02:00+01:00"]
    figure = pm.run(case([5, 6], unit("G", 10, 1), timestamps=starts)).plot.prices()
    assert figure.data[0].x == ("2024-10-27T02:00:00", "2024-10-27T03:00:00")
    assert "UTC+02:00" in figure.layout.xaxis.title.text


@pytest.mark.parametrize("hours", [(1, 2, 2, 3), (1, 3, 4, 5)])
def test_a_clock_change_without_offsets_leaves_no_pile_and_no_hole(hours):
    starts = [f"2024-10-27T0{hour}:00" for hour in hours]
    figure = pm.run(case([5] * 4, unit("G", 10, 1), timestamps=starts)).plot.dispatch()
    assert [x[11:16] for x in figure.data[0].x] == ["01:00", "02:00", "03:00", "04:00"]
    assert "first period's clock" in figure.layout.xaxis.title.text


def test_runs_of_different_lengths_and_kinds_share_a_figure(pumped):
    half_hours = case([4, 4, 8], unit("G", 10, 3), market={"period_minutes": 30})
    plot = pm.Comparison({"pumped": pumped, "short": pm.run(half_hours)}).plot
    assert lines(plot.prices()) == {"pumped": [10, 10_000], "short": [3, 3, 3]}
    assert {bar.name: bar.x for bar in plot.dispatch().data}["thermal"] == (90, 8)
    assert {bar.name: bar.x for bar in plot.benefit().data}["storage"] == (199_800, None)


def test_no_name_reaches_plotly_as_markup():
    comparison = pm.compare({name: hostile_case() for name in NAMES[:3]})
    for plot in (comparison.plot, comparison[NAMES[0]].plot):
        for method in (name for name in dir(plot) if not name.startswith("_")):
            drawn = str(getattr(plot, method)().to_dict())
            for ours in ("<br>", "<extra>", "</extra>"):
                drawn = drawn.replace(ours, "")
            assert not [mark for mark in ("<", "$", "%{x} ") if mark in drawn], method
