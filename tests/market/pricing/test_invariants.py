"""What must hold under every pricing rule, against an independent oracle, on seeded small cases.

POOLMARKET_SEEDS sets how many are tried.
"""

import random
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import textbook
from seeded_studies import (
    COUNT,
    DUAL_RULES,
    MAKERS,
    RULES,
    SECURE_SEEDS,
    TOLERANCE,
    column,
    convex,
    flat_prices,
    general,
    near,
    ramped,
    study_of,
    tight,
    was_clipped,
)
from textbook_fleet import at
from textbook_incremental import EPSILON, incremental_price_error
from textbook_money import accounts
from textbook_network import branches, node_of, nodes, overload_cost, power_flow

import poolmarket as pm


def seeded(count, networks, fleets, secure):
    """A fleet is a case of another kind with more added, and only some networks are congested."""
    counts = {"node": count, "network": networks, "plants": count, "fleet": fleets}
    seeds = {kind: range(counts[kind]) for kind in counts}
    seeds |= {kind: chosen[:secure] for kind, chosen in SECURE_SEEDS.items()}
    return [(kind, seed) for kind in seeds for seed in seeds[kind]]


MANY = seeded(COUNT // 60, COUNT // 22, COUNT // 20, COUNT // 60)
FEW = seeded(COUNT // 200, COUNT // 60, COUNT // 60, COUNT // 200)
on_many = pytest.mark.parametrize(("kind", "seed"), MANY)
on_few = pytest.mark.parametrize(("kind", "seed"), FEW)


def injections(data, output, t):
    injection = dict.fromkeys(nodes(data), 0)
    for _, producer in textbook.producers(data):
        injection[node_of(data, producer)] += output["schedule"][producer["name"]]["mw"][t]
    for load in data["load"]:
        injection[node_of(data, load)] -= output["schedule"][load["name"]]["mw"][t]
    return injection


def check_flows(data, output, t):
    flows = {name: mw[t] for name, mw in output["flows"].items()}
    left = injections(data, output, t)
    assert flows == near(flows | power_flow(data, left, flows))
    for branch in branches(data):
        mw = flows[branch["name"]]
        assert abs(mw) <= at(branch.get("limit_mw", abs(mw)), t) + 1e-5
        left[branch["from_bus"]] -= mw
        left[branch["to_bus"]] += mw
    assert left == near(dict.fromkeys(left, 0))


@pytest.mark.parametrize(
    ("kind", "seed"),
    [("network", seed) for seed in range(COUNT // 20)]
    + [("fleet", seed) for seed in range(COUNT // 10)],
)
def test_least_cost_flows_and_nodal_prices_match_the_textbook(kind, seed):
    data = general(MAKERS[kind](seed))
    least = textbook.optimum(data)
    if least is None:
        with pytest.raises(pm.InfeasibleError):
            pm.run(pm.Case(**data))
        return
    result = pm.run(pm.Case(**data), pricing="marginal")
    output = result.to_dict()
    assert output["offer_cost"] == near(least)
    assert output["violations"] == []
    if branches(data):
        for t in range(data["market"]["periods"]):
            check_flows(data, output, t)
    if not was_clipped(result):
        assert textbook.price_error(data, output) == near(0)


def check_money(output):
    paid_in = sum(x["energy"] + x["reserve"] for x in output["payments"].values())
    paid_out = sum(
        sum(column(output, key).values()) for key in ("energy_revenue", "reserve_revenue")
    )
    assert output["ledger"]["residual"] == near(0)
    assert paid_in - output["ledger"]["congestion_rent"] == near(paid_out)


@on_many
def test_money_balances(kind, seed):
    for output in study_of(kind, seed).outputs.values():
        check_money(output)


@on_many
def test_true_costs_carbon_and_contracts_match_the_textbook(kind, seed):
    study = study_of(kind, seed)
    for rule, output in study.outputs.items():
        expected = pd.DataFrame(accounts(study.data, output)).T
        for key in ("cost", "carbon_cost", "contracts"):
            assert column(output, key) == near(expected[key].to_dict()), (rule, key)
        total, ledger = expected.sum(), output["ledger"]
        assert output["true_cost"] == near(total["cost"])
        assert output["co2_t"] == near(total["co2_t"])
        assert ledger["carbon"] == near(total["carbon_cost"])
        assert ledger["contracts"] == near(total["contracts"])


def narrow(data):
    data["market"].update(price_floor=12, price_cap=28)
    return data


@on_few
def test_money_balances_after_clipping(kind, seed):
    study = study_of(kind, seed, narrow)
    for output in study.outputs.values():
        check_money(output)
    for rule in RULES[:-1]:
        energy = study.outputs[rule]["prices"]["energy"]
        assert all(12 <= price <= 28 for prices in energy.values() for price in prices)


@on_many
def test_rent_is_the_scheduled_flows_times_the_price_differences(kind, seed):
    study = study_of(kind, seed)
    for output in study.outputs.values():
        price = output["prices"]["energy"]
        rent = sum(
            mw * (price[branch["to_bus"]][t] - price[branch["from_bus"]][t])
            for branch in branches(study.data)
            for t, mw in enumerate(output["flows"][branch["name"]])
        )
        assert output["ledger"]["congestion_rent"] == near(rent * study.terms.h)


@on_few
def test_the_schedule_does_not_depend_on_the_rule(kind, seed):
    study = study_of(kind, seed)
    for rule in RULES[seed % 2 :: 2]:
        alone = pm.run(study.case, pricing=rule).to_dict()
        for key in ("schedule", "flows", "offer_cost", "true_cost"):
            assert alone[key] == study.cleared[key], (rule, key)
            assert all(output[key] == alone[key] for output in study.outputs.values()), key
        assert flat_prices(study, alone) == near(flat_prices(study, study.outputs[rule])), rule


def with_new_names(entry, new):
    keys = entry.keys() & {"name", "plant", "holder"}
    entry = entry | {key: new.get(entry[key], entry[key]) for key in keys}
    if "providers" in entry:
        entry["providers"] = [new.get(name, name) for name in entry["providers"]]
    return entry


def reordered(data, seed):
    """The case with every list shuffled and the producers' names reversed, and the new names."""
    old = sorted(producer["name"] for _, producer in textbook.producers(data))
    new = dict(zip(old, reversed(old), strict=True))
    other = dict(data)
    for key, part in data.items():
        if isinstance(part, list) and key != "timestamps":
            shuffled = random.Random(seed).sample(part, len(part))
            other[key] = [with_new_names(entry, new) for entry in shuffled]
    return other, new


@on_few
def test_prices_of_a_schedule_do_not_depend_on_the_order_of_participants(kind, seed, tmp_path):
    study = study_of(kind, seed)
    data, new = reordered(study.data, seed)

    def renamed(heading):
        name, dot, suffix = heading.partition(".")
        return new.get(name, name) + dot + suffix

    study.runs["marginal"].save(tmp_path)
    schedule = pd.read_csv(tmp_path / "schedule.csv", dtype=str).rename(columns=renamed)
    schedule.to_csv(tmp_path / "renamed.csv", index=False)
    for rule, output in study.outputs.items():
        other = pm.settle(pm.Case(**data), tmp_path / "renamed.csv", pricing=rule).to_dict()
        assert flat_prices(study, other) == near(flat_prices(study, output)), rule


@on_many
def test_lost_opportunity_matches_the_textbook(kind, seed):
    study = study_of(kind, seed)
    for rule, lost in study.lost_opportunity.items():
        assert column(study.outputs[rule], "lost_opportunity") == near(lost), rule


def is_forced_on(offer):
    """Whether it must run, or must pay for a stop in order not to."""
    held = offer.data.get("initial_mw", 0) + offer.data.get("initial_reserve_mw", 0)
    can_stop = held <= offer.data.get("stop_max_mw", held)
    held_on = offer.periods_owed() > 0 or offer.stop_cost[0] > 0 or not can_stop
    return any(offer.must_run) or (offer.initial_hours > 0 and held_on)


def can_stay_idle(study, build, data):
    if build is textbook.Farm:
        return not any(study.terms.series(data.get("min_mw", 0)))
    if build is textbook.Store:
        kept = data.get("final_mwh", data["initial_mwh"]) == data["initial_mwh"]
        kept = kept and data.get("final_min_mwh", 0) <= data["initial_mwh"]
        return kept and "leakage_per_hour" not in data
    return not is_forced_on(textbook.ThermalOffer(study.terms, data))


@on_many
def test_lost_opportunity_covers_make_whole(kind, seed):
    study = study_of(kind, seed)
    for build, data in textbook.producers(study.data):
        free = can_stay_idle(study, build, data)
        for rule, output in study.outputs.items():
            own = output["settlement"][data["name"]]
            least = own["make_whole"] if free else 0
            assert own["lost_opportunity"] >= least - TOLERANCE, (rule, data["name"])


@on_many
def test_pay_as_bid_leaves_no_make_whole_rent_or_lost_opportunity(kind, seed):
    output = study_of(kind, seed).outputs["pay-as-bid"]
    assert not any(column(output, "make_whole").values())
    assert not any(column(output, "lost_opportunity").values())
    assert output["ledger"]["congestion_rent"] == 0


@on_many
def test_the_duality_gap_is_everyones_lost_opportunity(kind, seed):
    study = study_of(kind, seed)
    for rule, value in study.values.items():
        output = study.outputs[rule]
        prices = output["prices"]
        lost = sum(column(output, "lost_opportunity").values())
        lost += study.dual.demand_lost_opportunity(output)
        lost += study.dual.best_rent(prices) - output["ledger"]["congestion_rent"]
        lost += overload_cost(study.data, output)
        assert output["offer_cost"] - value == near(lost), rule


@pytest.mark.parametrize(
    ("kind", "seed", "shape"), [(*key, general) for key in MANY] + [(*key, ramped) for key in FEW]
)
def test_convex_hull_prices_reach_the_highest_dual_value(kind, seed, shape):
    study = study_of(kind, seed, shape)
    output, highest = study.outputs["convex-hull"], study.highest_value
    assert highest <= output["offer_cost"] + TOLERANCE
    assert all(value <= highest + TOLERANCE for value in study.values.values())
    assert output["convex_hull"]["value"] == near(highest)
    assert output["convex_hull"]["bound"] == near(highest)
    assert abs(output["convex_hull"]["gap"]) <= 1e-5
    if "convex-hull" in study.values:
        assert study.values["convex-hull"] == near(highest)


@on_few
def test_a_tight_relaxation_gives_convex_hull_prices(kind, seed):
    study = study_of(kind, seed, tight)
    relaxed, hull = study.outputs["relaxed"], study.outputs["convex-hull"]
    if study.unclipped(["relaxed"]):
        assert study.dual.value(relaxed["prices"]) == near(study.highest_value)
    # The same prices are valid, so the tie rule must pick the same ones.
    assert flat_prices(study, relaxed) == near(flat_prices(study, hull))


@on_few
def test_without_integer_decisions_the_dual_rules_agree(kind, seed):
    study = study_of(kind, seed, convex)
    for rule, output in study.unclipped(DUAL_RULES).items():
        assert study.dual.value(output["prices"]) == near(output["offer_cost"]), rule
        assert max(column(output, "lost_opportunity").values()) == near(0), rule
        assert flat_prices(study, output) == near(flat_prices(study, study.cleared)), rule


def has_phase_shift(data):
    return any("phase_shift_degrees" in line for line in data.get("line", []))


def has_forced_flow(data):
    return any(np.max(each.get("min_mw", 0)) > 0 for each in data.get("interface", []))


@on_many
def test_marginal_prices_support_the_dispatch(kind, seed):
    study = study_of(kind, seed)
    for output in study.unclipped(["marginal"]).values():
        # This gap is the sum of what everyone could gain with the integers fixed.
        assert textbook.price_error(study.data, output) == near(0)
        if not has_phase_shift(study.data) and not has_forced_flow(study.data):
            assert output["ledger"]["congestion_rent"] >= -TOLERANCE


@on_many
def test_average_incremental_prices_are_valid_duals(kind, seed):
    study = study_of(kind, seed)
    for output in study.unclipped(["average-incremental"]).values():
        assert incremental_price_error(study.data, output) == near(0)


def unforced_units(study):
    units = [data for build, data in textbook.producers(study.data) if build is textbook.Thermal]
    offers = [textbook.ThermalOffer(study.terms, unit) for unit in units]
    return [offer.data for offer in offers if not is_forced_on(offer)]


@on_many
def test_average_incremental_prices_leave_next_to_no_make_whole(kind, seed):
    study = study_of(kind, seed)
    for output in study.unclipped(["average-incremental"]).values():
        energy = study.terms.by_row(output["prices"])
        reserve = [x for prices in output["prices"].get("reserve", {}).values() for x in prices]
        for unit in unforced_units(study):
            own = [energy[node_of(study.data, unit), t] for t in study.terms.periods]
            total = sum(map(abs, own + reserve))
            most = EPSILON * study.terms.h * total
            assert output["settlement"][unit["name"]]["make_whole"] <= most + TOLERANCE


def numbers(tree, path=()):
    """Every leaf of a result, by its path."""
    if isinstance(tree, list):
        tree = dict(enumerate(tree))
    if not isinstance(tree, dict):
        return {path: tree}
    return {to: x for key, each in tree.items() for to, x in numbers(each, (*path, key)).items()}


@on_many
def test_a_saved_schedule_settles_to_the_same_result(kind, seed, tmp_path):
    study, rule = study_of(kind, seed), RULES[seed % len(RULES)]
    study.runs[rule].save(tmp_path)
    saved = tmp_path / "case.toml", tmp_path / "schedule.csv"
    again = pm.settle(*saved, lost_opportunity=True).to_dict()
    for key in study.outputs[rule].keys() - {"status", "bound", "gap"}:
        assert numbers(again[key]) == near(numbers(study.outputs[rule][key])), (rule, key)


def has_congestion(study):
    return study.cleared["ledger"]["congestion_rent"] > 1


def has_duality_gap(study):
    return study.cleared["offer_cost"] > study.outputs["convex-hull"]["convex_hull"]["bound"] + 1


def has_weak_relaxation(study):
    return "relaxed" in study.values and study.values["relaxed"] < study.highest_value - 0.1


def traits(study):
    data, output = study.data, study.cleared
    make_whole = column(output, "make_whole")
    stores = [output["schedule"][store["name"]] for store in data.get("storage", [])]
    return {
        "no clipping": len(study.unclipped(RULES)) == len(RULES),
        "duality gap": has_duality_gap(study),
        "congestion": has_congestion(study),
        "congestion and a gap": has_congestion(study) and has_duality_gap(study),
        "make-whole": any(make_whole[unit["name"]] > 1 for unit in unforced_units(study)),
        "marginal is not average-incremental": incremental_price_error(data, output) > 1,
        "reserve price": any(map(any, output["prices"].get("reserve", {}).values())),
        "storage": any(any(store["mw"]) for store in stores),
        "link": any(any(output["flows"][link["name"]]) for link in data.get("link", [])),
        "phase shift": has_phase_shift(data),
        "negative reactance": any(line["reactance"] < 0 for line in data.get("line", [])),
    }


@pytest.mark.skipif(COUNT < 200, reason="too few cases to count on")
def test_the_cases_are_hard_enough_to_prove_something():
    counts = Counter()
    for key in MANY:
        counts.update({name: int(has) for name, has in traits(study_of(*key)).items()})
    least = {"no clipping": 0.75, "duality gap": 0.3, "congestion": 0.2}
    assert [name for name, n in counts.items() if n < least.get(name, 0.05) * len(MANY)] == []
    assert sum(has_duality_gap(study_of(*key, tight)) for key in FEW) >= len(FEW) / 5
    assert sum(has_weak_relaxation(study_of(*key, ramped)) for key in FEW) >= len(FEW) / 5
    assert sum(has_congestion(study_of(*key, convex)) for key in FEW) >= len(FEW) / 8
    assert sum(not study_of(*key, narrow).unclipped(["marginal"]) for key in FEW) >= len(FEW) / 3
