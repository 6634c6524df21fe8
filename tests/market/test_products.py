"""A reserve product is data: the operator clears, prices and settles any number of them."""

import pytest
from random_plants import random_plants_case
from small import case, unit

import poolmarket as pm
from poolmarket.cases import order_book
from poolmarket.market.book.settings import PRICING_RULES

# A has 20 MW to spare and B may hold 25. Any more takes A's output at 10 for B's at 30.
UNITS = (
    unit("A", 100, 10, reserve_price=2),
    unit("B", 100, 30, reserve_price=5, reserve_max_mw=25),
)
FEASIBLE_SEEDS = [seed for seed in range(24) if seed not in (8, 11, 14, 21)]


@pytest.fixture
def products(monkeypatch):
    """Plain products, put straight into the book."""

    def use(**reserves):
        monkeypatch.setattr(order_book, "reserve_products", lambda case: reserves)

    return use


def test_two_products_share_the_same_headroom(products):
    products(fast=pm.Reserve(mw=30), slow=pm.Reserve(mw=30, shortage_price=50))
    result = pm.run(case([80], *UNITS))
    assert result.offer_cost == 65 * 10 + 15 * 30 + 35 * 2 + 25 * 5
    assert result.reserve_mw.loc[1].to_dict() == {"A": 35, "B": 25}
    assert result.reserve_prices.loc[1].to_dict() == {"fast": 22, "slow": 22}
    assert result.ledger["reserve_payment"] == 60 * 22


def test_each_product_has_its_own_shortage_price_and_payment_rule(products):
    fast, slow = pm.Reserve(mw=45, pricing="pay-as-bid"), pm.Reserve(mw=15, shortage_price=10)
    products(fast=fast, slow=slow)
    result = pm.run(case([80], *UNITS))
    assert result.offer_cost == 80 * 10 + 20 * 2 + 25 * 5 + 15 * 10
    assert result.reserve_prices.loc[1].tolist() == pytest.approx([(20 * 2 + 25 * 5) / 45, 10])
    assert result.settlement["reserve_revenue"].tolist() == [20 * 2, 25 * 5]
    assert result.notes == ["reserve slow is up to 15 MW short, in period 1"]


def test_a_plants_limit_is_on_all_products_together(products):
    products(fast=pm.Reserve(mw=10), slow=pm.Reserve(mw=10))
    tie = {"name": "tie", "max_mw": 100, "tariff": 99, "reserve_max_mw": 12}
    result = pm.run(case([80], UNITS[0], interconnector=[tie]))
    assert result.reserve_mw.loc[1].to_dict() == {"A": 8, "tie": 12}


def test_an_infeasible_day_names_the_product(products):
    products(fast=pm.Reserve(mw=[0, 30]), slow=pm.Reserve(mw=0))
    slow_unit = unit("A", 100, 10, ramp_up_mw_per_hour=20)
    with pytest.raises(pm.InfeasibleError, match="reserve fast is 10 MW short of 30 MW"):
        pm.run(case([50, 50], slow_unit))


def test_an_infeasible_day_blames_only_the_hard_requirements(products):
    products(fast=pm.Reserve(mw=30), slow=pm.Reserve(mw=40, shortage_price=50))
    with pytest.raises(pm.InfeasibleError, match="reserve fast 30 MW exceeds the 25 MW"):
        pm.run(case([10], UNITS[1]))


def test_a_heuristic_refuses_two_products(products):
    products(fast=pm.Reserve(mw=10), slow=pm.Reserve(mw=10))
    with pytest.raises(pm.CaseError, match="takes one reserve product, not fast, slow"):
        pm.run(case([80], *UNITS), method="ga")


@pytest.mark.parametrize("seed", FEASIBLE_SEEDS)
def test_a_requirement_split_in_two_costs_the_same(products, seed):
    day = pm.Case(**random_plants_case(seed) | {"reserve": None})
    day = day.set("market.pricing", PRICING_RULES[seed % 6])
    products(all=pm.Reserve(mw=15, shortage_price=80))
    whole = pm.run(day, gap=0)
    products(one=pm.Reserve(mw=5, shortage_price=80), two=pm.Reserve(mw=10, shortage_price=80))
    split = pm.run(day, gap=0, lost_opportunity=True)
    assert split.offer_cost == pytest.approx(whole.offer_cost, abs=1e-3)
    assert (split.violations, split.ledger["residual"]) == ([], 0)
