from itertools import product

import numpy as np
import pytest
from small import case, unit

import poolmarket as pm
from poolmarket.cases.order_book import order_book


def offered(outcomes, chances, strategy, factors=(0.5, 1.5)):
    scenarios = [{"probability": p, "mw": mw} for p, mw in zip(chances, outcomes, strict=True)]
    farm = {"name": "W", "max_mw": 20, "scenarios": scenarios, "strategy": strategy}
    imbalance = {"surplus_factor": factors[0], "shortfall_factor": factors[1]}
    return order_book(case(50, unit("G", 99, 30), wind=[farm], imbalance=imbalance)).offered_mw[0]


def averse(**keys):
    return {"kind": "risk-averse"} | keys


def worth(sold, outcomes, chances, prices, level, weight):
    """For each row of `sold`, from the definition: sort the incomes and average the worst."""
    miss = outcomes - sold[:, None]
    income = (sold[:, None] + np.where(miss > 0, 0.5, 1.5) * miss) @ prices
    order = np.argsort(income, axis=1)
    tail = np.diff(np.minimum(np.cumsum(chances[order], axis=1), 1 - level), prepend=0)
    cvar = (tail * np.sort(income, axis=1)).sum(axis=1) / (1 - level)
    return (1 - weight) * income @ chances + weight * cvar


@pytest.mark.parametrize(("weight", "mw"), [(0, 15), (0.3, 15), (0.4, 5), (1, 5)])
def test_the_bid_falls_to_the_bad_day_once_that_weighs_half(weight, mw):
    # The calm day weighs 0.2 (1 - weight) + weight, which is a half at 0.375.
    assert offered([[5], [15]], [0.2, 0.8], averse(level=0.9, weight=weight)).tolist() == [mw]


@pytest.mark.parametrize("seed", range(20))
def test_no_quantity_on_a_fine_grid_is_better(seed):
    random = np.random.default_rng(seed)
    day = random.integers(0, 21, (6, 2)), random.dirichlet(np.ones(6))
    prices, level, weight = random.uniform(5, 90, 2), random.uniform(0.3, 0.95), (seed % 4 + 1) / 4
    sold = offered(*day, averse(level=level, weight=weight, price_forecast=prices))
    grid = np.array(list(product(np.arange(0, 20.1, 0.25), repeat=2)))
    best = worth(grid, *day, prices, level, weight).max()
    assert worth(sold[None], *day, prices, level, weight)[0] >= best - 1e-6


@pytest.mark.parametrize(
    ("weight", "factors"), [(0, (0.5, 1.5)), (0, (1.5, 0.5)), (1e-6, (0.2, 1.3))]
)
def test_without_weight_it_is_the_best_quantity(weight, factors):
    random = np.random.default_rng(1)
    day = random.uniform(0, 20, (9, 5)), random.dirichlet(np.ones(9))
    neutral = offered(*day, "best-quantity", factors)
    assert offered(*day, averse(weight=weight), factors) == pytest.approx(neutral)


def test_a_period_forecast_to_pay_nothing_gets_the_best_quantity():
    strategy = averse(weight=1, price_forecast=[30, 0, -5])
    assert offered([[5] * 3, [15] * 3], [0.2, 0.8], strategy).tolist() == [5, 15, 15]


def test_factors_that_reward_a_miss_are_refused():
    with pytest.raises(pm.CaseError, match="surplus_factor to be at most"):
        offered([[5], [15]], [0.2, 0.8], averse(), (1.5, 0.5))
