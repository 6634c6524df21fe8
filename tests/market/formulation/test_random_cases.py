"""The engine against an independent textbook model, on seeded small cases.

POOLMARKET_SEEDS sets how many are tried.
"""

import os
import random
from functools import cache

import pytest
import textbook
from random_cases import random_case
from random_plants import random_plants_case

import poolmarket as pm

SEEDS = range(int(os.environ.get("POOLMARKET_SEEDS", 60)))
FEWER = SEEDS[: len(SEEDS) // 4]


def run_or_none(data, **options):
    try:
        return pm.run(pm.Case(**data), **options)
    except pm.InfeasibleError:
        return None


@cache
def solved(seed, goal, pricing):
    return run_or_none(random_case(seed, goal), pricing=pricing)


def result_of(seed, goal="cost", pricing=None):
    """One run for all the tests of a case, by default under the case's own rule."""
    return solved(seed, goal, pricing or random_case(seed, goal)["market"]["pricing"])


def objective(result):
    return result and result.objective


def near(value):
    return value if value is None else pytest.approx(value, abs=2e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_least_cost_and_marginal_prices_match_the_textbook(seed):
    data = random_case(seed)
    result = result_of(seed, pricing="marginal")
    assert objective(result) == near(textbook.optimum(data))
    if result is None:
        return
    assert result.violations == []
    clipped = any("cut off" in note for note in result.notes)
    if not clipped and "pricing" not in data.get("reserve", {}):
        assert textbook.price_error(data, result.to_dict()) == near(0)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_producer_benefit_matches_the_textbook(seed):
    data = random_case(seed, "producer-benefit")
    result = result_of(seed, "producer-benefit")
    assert objective(result) == near(textbook.optimum(data))
    assert result is None or result.violations == []


@pytest.mark.parametrize("goal", ["cost", "producer-benefit"])
@pytest.mark.parametrize("seed", FEWER)
def test_hydro_imports_and_storage_reserve_match_the_textbook(seed, goal):
    data = random_plants_case(seed, goal)
    result = run_or_none(data)
    assert objective(result) == near(textbook.optimum(data))
    assert result is None or result.violations == []


@pytest.mark.parametrize("goal", ["cost", "producer-benefit"])
@pytest.mark.parametrize("seed", FEWER)
def test_the_pyomo_back_end_agrees(seed, goal):
    data = random_case(seed, goal)
    other = run_or_none(data, solver="appsi_highs")
    assert objective(other) == near(objective(result_of(seed, goal)))
    assert other is None or other.violations == []


def feasible(seed, pricing=None):
    """The first feasible case from this seed on, and its result."""
    while True:
        if result := result_of(seed, pricing=pricing):
            return random_case(seed), result
        seed += 1_000_000


@pytest.mark.parametrize("pricing", ["marginal", "highest-offer"])
@pytest.mark.parametrize("seed", FEWER)
def test_money_balances(seed, pricing):
    _, result = feasible(seed, pricing=pricing)
    producers, loads = result.settlement, result.payments
    paid_in = loads[["energy", "reserve", "make_whole"]].to_numpy().sum()
    paid_out = producers[["energy_revenue", "reserve_revenue", "make_whole"]].to_numpy().sum()
    assert paid_in == near(paid_out)
    assert result.ledger["residual"] == 0
    assert result.benefit["total"] == near(paid_in + result.ledger["imbalance"] - result.true_cost)
    assert result.costs.sum() == near(result.true_cost)


@pytest.mark.parametrize("seed", FEWER)
def test_the_order_of_participants_changes_nothing(seed):
    data, result = feasible(seed)
    shuffled = {
        key: random.Random(seed).sample(part, len(part))[::-1] if isinstance(part, list) else part
        for key, part in data.items()
    }
    assert pm.run(pm.Case(**shuffled)).to_dict() == result.to_dict()


@pytest.mark.parametrize("seed", FEWER)
def test_names_change_no_price_of_a_given_schedule(seed):
    data, result = feasible(seed, pricing="marginal")
    old = sorted(unit["name"] for unit in data["thermal"])
    new = dict(zip(old, reversed(old), strict=True))
    data["thermal"] = [unit | {"name": new[unit["name"]]} for unit in data["thermal"]]
    schedule = result.schedule.rename(columns=new)
    for suffix, table in [(".on", result.on), (".reserve_mw", result.reserve_mw)]:
        schedule = schedule.join(table.rename(columns=new).add_suffix(suffix))
    renamed = pm.settle(pm.Case(**data), schedule, pricing="marginal")
    assert renamed.prices.to_numpy() == pytest.approx(result.prices.to_numpy(), abs=1e-6)


@pytest.mark.parametrize("seed", FEWER)
def test_a_saved_schedule_settles_to_the_same_result(seed, tmp_path):
    _, result = feasible(seed)
    result.save(tmp_path)
    again = pm.settle(tmp_path / "case.toml", tmp_path / "schedule.csv").to_dict()
    differing = {key for key, value in result.to_dict().items() if again[key] != value}
    assert differing == {"status", "bound", "gap"}


@pytest.mark.parametrize("seed", FEWER)
def test_any_schedule_at_all_can_be_settled(seed):
    _, result = feasible(seed)
    chance = random.Random(seed)
    schedule = result.schedule[result.settlement.index].map(
        lambda mw: chance.choice([mw, 0, mw + 7, -mw, 500])
    )
    schedule.iloc[0, 0] = 1e5
    settled = pm.settle(result.case, schedule, pricing="marginal")
    assert "balance" in {violation["rule"] for violation in settled.violations}
    assert settled.prices.notna().all(axis=None)
