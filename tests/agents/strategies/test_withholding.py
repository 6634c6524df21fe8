import pytest
from random_cases import random_case
from small import case, energy_prices, unit

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.base.quantities import per_period


def firm(*units, demand=(100,), market=None, rival_mw=500, **keys):
    """Units of one owner that withholds, beside a rival at 60."""
    owned = [u | {"owner": "Firm", "strategy": {"kind": "withholding"} | keys} for u in units]
    return case(list(demand), *owned, unit("rival", rival_mw, 60), market=market)


def offered_mw(day):
    units = order_book(day).thermal
    return {u.name: per_period(u.max_mw, day.periods).tolist() for u in units if u.owner}


def test_the_dearest_blocks_of_the_whole_portfolio_go_first():
    blocks = [{"up_to_mw": 60, "price": 10}, {"up_to_mw": 100, "price": 40}]
    units = {"name": "A", "max_mw": 100, "blocks": blocks}, unit("B", 100, 30)
    day = firm(*units, demand=[150] * 3, share=[0, 0.1, 0.3])
    assert offered_mw(day) == {"A": [100, 80, 60], "B": [100, 100, 80]}
    result = pm.run(day)
    assert energy_prices(result) == [30, 30, 60]
    assert result.profit_by_owner["Firm"] == 2 * 60 * 20 + 60 * 50 + 80 * 30


def test_a_minimum_goes_whole_or_not_at_all():
    day = firm(unit("A", 100, 10), unit("B", 50, 30, min_mw=20), demand=[9] * 3, mw=[30, 40, 55])
    assert offered_mw(day) == {"A": [100, 90, 95], "B": [20, 20, 0]}


@pytest.mark.parametrize(
    ("limits", "kept"),
    [
        ({}, [0, 0, 0]),
        ({"must_run": True}, [20, 20, 20]),
        ({"initial_hours": 1, "min_up_hours": 2}, [20, 20, 20]),
        ({"initial_hours": 2, "min_up_hours": 2}, [0, 0, 0]),
        (
            {"initial_hours": 5, "initial_mw": 100, "ramp_down_mw_per_hour": 30, "stop_max_mw": 20},
            [70, 40, 20],
        ),
    ],
)
def test_a_unit_that_cannot_stop_stays_and_the_note_says_so(limits, kept):
    day = firm(unit("A", 100, 10, min_mw=20, **limits), demand=[100] * 3, share=1)
    result = pm.run(day)
    assert result.schedule["A"].tolist() == kept
    assert [f"up to {kept[0]} MW less" in note for note in result.notes] == [True] * any(kept)


def test_withholding_is_no_way_out_of_a_minimum_up_time():
    day = firm(unit("A", 100, 10, min_mw=20, min_up_hours=3), demand=[100] * 2, share=[0, 1])
    assert offered_mw(day) == {"A": [100, 20]}


def test_capacity_off_the_market_holds_no_reserve_but_dear_capacity_does():
    def reserved(**keys):
        return firm(unit("A", 100, 10), demand=[50], rival_mw=0, mw=40, **keys).set(
            "reserve.mw", 30
        )

    assert pm.run(reserved(price=90)).reserve_mw.loc[1, "A"] == 30
    with pytest.raises(pm.InfeasibleError):
        pm.run(reserved())


@pytest.mark.parametrize(("price", "paid"), [(90, 90), (5000, 200), (5, 10)])
def test_what_is_priced_high_is_never_above_the_cap_or_below_cost(price, paid):
    market = {"pricing": "pay-as-bid", "price_cap": 200}
    result = pm.run(firm(unit("A", 100, 10), rival_mw=0, market=market, mw=30, price=price))
    assert result.settlement.loc["A", "energy_revenue"] == 70 * 10 + 30 * paid
    assert len(result.notes) == (price > 200)


def test_a_cost_curves_minimum_is_priced_high_with_the_rest():
    curved = {"name": "A", "min_mw": 40, "max_mw": 100, "cost": {"a": 7, "b": 10}}
    assert pm.run(firm(curved, share=1, price=50)).offer_cost == 7 + 100 * 50


@pytest.mark.parametrize("seed", range(10))
def test_the_schedule_is_one_that_the_true_units_can_follow(seed):
    drawn = pm.Case(**random_case(seed))
    rival = unit("rival", 10_000, 500)
    honest = drawn.set("thermal", [rival, *drawn.thermal])
    try:
        pm.run(honest)
    except pm.InfeasibleError:
        pytest.skip("the case has no schedule even without withholding")
    shares = [(0, 1, 0.7)[(seed + t) % 3] for t in range(drawn.periods)]
    keys = {"owner": "Firm", "strategy": {"kind": "withholding", "share": shares}}
    result = pm.run(drawn.set("thermal", [rival, *(u.replace(**keys) for u in drawn.thermal)]))
    schedule = result.schedule.join(result.on.add_suffix(".on"))
    assert pm.settle(honest, schedule).violations == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "add share or mw"),
        ({"share": 20}, "write 20% as 0.2"),
        ({"share": 0.2, "mw": 5}, "do not go together"),
        ({"mw": [5], "price": 90}, "the amount is one number"),
        ({"mw": [5, 5, 5]}, "thermal 'A': strategy.mw has 3"),
    ],
)
def test_bad_keys(keys, words):
    with pytest.raises(pm.CaseError, match=words):
        firm(unit("A", 100, 10), **keys)


@pytest.mark.parametrize("pricing", ["pay-as-bid", "marginal"])
@pytest.mark.parametrize(
    ("cost", "capped", "paid"), [(20, True, 100), (20, False, 180), (150, True, 150)]
)
def test_a_capped_markup_earns_nothing_above_the_cap(pricing, cost, capped, paid):
    strategy = {"kind": "markup", "factor": 9} | ({"capped": True} if capped else {})
    market = {"pricing": pricing, "price_cap": 100}
    result = pm.run(case([10], unit("A", 50, cost, strategy=strategy), market=market))
    assert result.benefit["total"] == 10 * (paid - cost)
