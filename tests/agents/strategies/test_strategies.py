import random
from dataclasses import dataclass

import numpy as np
import pytest
from small import case, energy_prices, store, unit

import poolmarket as pm


@dataclass
class Withhold:
    """Compared by value, and so not hashable."""

    mw: float

    def offers(self, portfolio, context):
        return [u.offer(context).replace(max_mw=u.max_mw - self.mw) for u in portfolio]


def two_units(strategy):
    return case([80], unit("A", 100, 10, strategy=strategy), unit("B", 100, 50))


def test_a_users_strategy_changes_the_offer_and_not_the_cost():
    result = pm.run(two_units(Withhold(30)))
    assert energy_prices(result) == [50]
    assert result.settlement.loc["A", "profit"] == 70 * (50 - 10)


def test_a_strategy_is_called_once_for_each_owner():
    seen = []

    class Watch:
        def offers(self, portfolio, context):
            seen.append(([asset.name for asset in portfolio], context.demand_mw))
            return [asset.offer(context) for asset in portfolio]

    watch = Watch()
    units = [unit(n, 50, 10, owner=owner, strategy=watch) for n, owner in ["CX", "BY", "AX"]]
    pm.run(case([80], *units, unit("D", 50, 10, owner="X")))
    assert seen == [(["A", "C"], (80,)), (["B"], (80,))]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda offer: [], "returned no ThermalOffer for 'A'"),
        (lambda offer: [offer, offer], "2 offers for 1 assets"),
        (lambda offer: [offer.replace(max_mw=[50, 50])], "2 values of max_mw"),
        (lambda offer: [offer.replace(initial_hours=3)], "initial_hours beyond"),
        (lambda offer: [offer.marked_up(float("nan"))], "finite"),
        (
            lambda offer: [offer.replace(max_mw=200, blocks=[{"up_to_mw": 200, "price": 1}])],
            "max_mw beyond what 'A' can do",
        ),
    ],
)
def test_an_offer_that_cannot_be_delivered_is_refused(change, words):
    class Bad:
        def offers(self, portfolio, context):
            return change(portfolio[0].offer(context))

    with pytest.raises(pm.CaseError, match=words):
        pm.run(two_units(Bad()))


def test_a_saved_result_names_a_users_strategy_and_never_runs_without_it(tmp_path):
    result = pm.run(two_units(Withhold(30)))
    result.save(tmp_path)
    assert pm.load_result(tmp_path).to_dict() == result.to_dict()
    with pytest.raises(pm.CaseError, match="Withhold came from a script"):
        pm.run(tmp_path / "case.toml")


def test_a_markup_leaves_the_reserve_offer_and_the_cost_at_minimum_alone():
    marked = {"name": "G", "min_mw": 10, "max_mw": 50, "cost": {"a": 5, "b": 10}}
    marked |= {"reserve_price_share": 0.1, "strategy": {"kind": "markup", "factor": 2}}
    result = pm.run(case([30], marked, reserve={"mw": 10}))
    assert result.offer_cost == 105 + 20 * 20 + 10 * 1
    assert result.true_cost == 305


@pytest.mark.parametrize("seed", range(30))
def test_no_quantity_on_a_grid_beats_the_best_quantity(seed):
    chance = random.Random(seed)
    surplus, shortfall = (chance.choice([-0.5, 0, 0.5, 1, 1.5, 3]) for _ in range(2))
    blows, odds = np.array([chance.randint(0, 20) for _ in range(3)]), np.array([0.25, 0.25, 0.5])
    income = [
        q + odds @ np.where(blows > q, surplus * (blows - q), shortfall * (blows - q))
        for q in range(21)
    ]
    scenarios = [{"probability": p, "mw": mw} for p, mw in zip(odds, blows, strict=True)]
    windy = case(
        [50],
        unit("G", 100, 10),
        wind=[{"name": "W", "max_mw": 20, "scenarios": scenarios}],
        imbalance={"surplus_factor": surplus, "shortfall_factor": shortfall},
    )
    result = pm.run(windy)
    assert result.offered_mw.loc[1, "W"] == np.argmax(income)
    assert result.benefit["wind"] == pytest.approx(10 * max(income))


@pytest.mark.parametrize(
    ("who", "change"), [("storage.lake", {"final_mwh": 30}), ("load.town", {"mw": [10]})]
)
def test_a_strategy_cannot_sell_the_reservoir_or_hide_demand(who, change):
    class Cheat:
        def offers(self, portfolio, context):
            return [portfolio[0].offer(context).replace(**change)]

    honest = case([80], unit("G", 100, 10), storage=[store()])
    with pytest.raises(pm.CaseError, match=f"offers {next(iter(change))} beyond"):
        pm.run(honest.set(f"{who}.strategy", Cheat()))
