"""The decoder's own arithmetic, against the validator and the settlement."""

import numpy as np
import pytest
from random_cases import random_case
from random_plants import random_plants_case
from small import case, store, unit

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.heuristics.decoder import Decoder
from poolmarket.heuristics.population import first_genes
from poolmarket.market.diagnosis.simple import explain_simply
from poolmarket.market.model.solvers.protocol import Options
from poolmarket.market.money.costs import offer_cost
from poolmarket.market.money.payments import pay
from poolmarket.market.pricing import as_paid, rule_prices
from poolmarket.market.validator import validate


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("objective", ["cost", "producer-benefit"])
@pytest.mark.parametrize("make", [random_case, random_plants_case])
def test_any_genes_are_worth_what_settlement_says(make, objective):
    verdicts = []
    for seed in range(50):
        book, rng = order_book(pm.Case(**make(seed, objective))), np.random.default_rng(seed)
        if book.grid.networked or explain_simply(book):
            continue
        decoder = Decoder(book)
        first = first_genes(book, decoder.plants, 2, rng)
        genes = np.concatenate([first, rng.random(first.shape)])
        members = decoder.evaluate(genes)
        for own, value, penalty in zip(genes, members.value, members.penalty, strict=True):
            schedule = decoder.schedule(own)
            settled = offer_cost(book, schedule)
            if objective != "cost":
                prices = as_paid(book, schedule, rule_prices(book, schedule, Options()))
                settled = -pay(book, schedule, prices).producer_benefit
            assert value == pytest.approx(settled, abs=1e-4), seed
            assert (penalty > 0) == bool(validate(book, schedule)), seed
            verdicts.append(penalty > 0)
    assert 10 < sum(verdicts) < len(verdicts) / 2


def decoded(day, *rows):
    decoder, genes = Decoder(order_book(day)), np.array(rows, dtype=float)
    return decoder.schedule(genes), decoder.evaluate(genes[None])


def test_short_runs_are_lengthened_and_short_stops_run_through():
    slow = unit("B", 50, 30, min_mw=10, min_up_hours=2, min_down_hours=2)
    day = case([40] * 8, unit("A", 100, 10), slow)
    schedule, _ = decoded(day, [1] * 8, [1, 0, 0, 1, 0, 0, 0, 1], [0] * 8)
    assert schedule.on[1].tolist() == [1, 1, 1, 1, 0, 0, 0, 1]


@pytest.mark.parametrize(("price_gene", "started"), [(0, [0, 1]), (1, [1, 0])])
def test_missing_capacity_comes_from_the_unit_that_does_best_at_the_price(price_gene, started):
    # At 10, big loses 500 and small 30. At 30, big earns 1,500 and small loses 10.
    big = unit("big", 100, 10, min_mw=1, no_load_cost=500)
    day = case([20], big, unit("small", 20, 30, min_mw=1, no_load_cost=10))
    schedule, _ = decoded(day, [0], [0], [price_gene])
    assert schedule.on[:, 0].tolist() == started


def test_the_price_gene_puts_a_dear_block_in_use_for_the_producers():
    rules = {"objective": "producer-benefit", "pricing": "highest-offer"}
    day = case([50, 50], unit("A", 100, 10), unit("B", 100, 30), market=rules)
    schedule, members = decoded(day, [1, 1], [1, 1], [0, 1])
    assert schedule.thermal_mw[1].tolist() == [0, 0.001]
    assert -members.value[0] == pytest.approx(49.999 * 20)


def test_the_penalty_weighs_energy_by_four_and_reserve_by_two():
    day = case([130, 95], unit("A", 100, 10), reserve={"mw": [0, 12]})
    assert decoded(day, [1, 1], [0, 0])[1].penalty[0] == pytest.approx(4 * 30 + 2 * 7)


def test_spare_water_is_spent_where_the_price_gene_is_highest():
    lake = store(pump_min_mw=20, pump_efficiency=0.75, changeover_hours=1)
    day = case([50] * 4, unit("A", 100, 10), storage=[lake])
    schedule, _ = decoded(day, [1] * 4, [0, 0.5, 0.5, 0.5], [0, 1, 0.8, 0.3])
    assert schedule.storage_mw[0].tolist() == [-20, 0, 15, 0]  # period 2 is the changeover


def test_a_hydro_budget_goes_to_the_peaks():
    dam = {"name": "dam", "max_mw": 50, "energy_budget_mwh": 40}
    day = case([60, 100, 80], unit("A", 100, 10), hydro=[dam])
    schedule, _ = decoded(day, [1] * 3, [0.5] * 3, [0] * 3)
    assert schedule.thermal_mw[0] == pytest.approx([60, 70, 70], abs=0.01)


def test_a_slow_unit_is_readied_for_a_peak():
    day = case([50, 140], unit("A", 100, 10), unit("slow", 100, 30, ramp_up_mw_per_hour=25))
    schedule, _ = decoded(day, [1, 1], [1, 1], [0, 0])
    assert schedule.thermal_mw.tolist() == [[35, 100], [15, 40]]


@pytest.mark.parametrize(("shortage_price", "served_mw"), [(None, 90), (50, 90), (5, 100)])
def test_priced_load_makes_way_for_reserve_where_that_pays(shortage_price, served_mw):
    reserve = {"mw": 10} | ({"shortage_price": shortage_price} if shortage_price else {})
    smelter = {"name": "smelter", "mw": 30, "price": 40}
    day = case([80], unit("A", 100, 10), load=[smelter], reserve=reserve)
    assert decoded(day, [1], [0])[0].load_mw.sum() == served_mw
