"""Reserve products, outages, soft limits and interfaces against the oracle, on seeded small cases.

test_invariants.py holds the same cases to what is true of any market.
"""

import json
import tomllib
from collections import Counter

import pytest
import textbook
from places import ROOT
from seeded_studies import (
    COUNT,
    MAKERS,
    SECURE_SEEDS,
    TOLERANCE,
    general,
    near,
    study_of,
    was_clipped,
)
from textbook_network import (
    interface_flows,
    island,
    limited_flows,
    nodes,
    outages,
    overload_mw,
    transfer,
)
from textbook_reserve import ROUNDING, awarded, excess_mw

import poolmarket as pm

CHECKS = ROOT / "tests" / "checks" / "security"
on_grids = pytest.mark.parametrize("seed", SECURE_SEEDS["grid"])
on_products = pytest.mark.parametrize("seed", SECURE_SEEDS["products"])


def known_costs():
    for file in sorted(CHECKS.glob("*.expect.json")):
        run = json.loads(file.read_text())[0]
        if "offer_cost" in run.get("expect", {}):
            yield file.name.removesuffix(".expect.json"), run["expect"]["offer_cost"]


@pytest.mark.parametrize(("name", "cost"), list(known_costs()))
def test_the_textbook_finds_the_costs_worked_out_by_hand(name, cost):
    data = tomllib.loads((CHECKS / f"{name}.toml").read_text())
    data["market"]["periods"] = len(data["load"][0]["mw"])
    assert textbook.optimum(data) == near(cost)


@pytest.mark.parametrize("kind", ["grid", "products"])
@pytest.mark.parametrize("seed", range(COUNT // 10))
def test_least_cost_and_the_prices_nearest_zero_match_the_textbook(kind, seed):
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
    if not was_clipped(result):
        prices = textbook.Problem(data).by_row(output["prices"])
        assert prices == near(textbook.prices_nearest_zero(data, output["schedule"]))


@pytest.mark.parametrize("kind", ["grid", "products"])
@pytest.mark.parametrize("place", range(COUNT // 100))
def test_convex_hull_prices_are_those_nearest_zero(kind, place):
    study = study_of(kind, SECURE_SEEDS[kind][place])
    for output in study.unclipped(["convex-hull"]).values():
        assert study.terms.by_row(output["prices"]) == near(study.dual.prices_nearest_zero())


def filled_limits(data, output):
    """The entries that `binding` should have, by name, outage and period."""
    filled = {}
    for t in range(data["market"]["periods"]):
        for limit, mw in limited_flows(data, output, t):
            if not limit.low + 1e-4 < mw < limit.high - 1e-4:
                is_interface = any(each["name"] == limit.name for each in data["interface"])
                stated = limit.low if is_interface and mw < limit.high - 1e-4 else limit.high
                entry = {"flow_mw": mw, "limit_mw": stated, "overload_mw": overload_mw(limit, mw)}
                filled[limit.name, limit.outage, t + 1] = entry
    return filled


@on_grids
def test_binding_lists_the_limits_that_the_flows_fill_or_pass(seed):
    study = study_of("grid", seed)
    expected = filled_limits(study.data, study.cleared)
    for output in study.outputs.values():
        listed = {(x["name"], x["outage"], x["period"]): x for x in output["binding"]}
        assert listed.keys() == expected.keys()
        for key, entry in expected.items():
            assert {column: listed[key][column] for column in entry} == near(entry), key
    for t in study.terms.periods:
        flows = {name: mw[t] for name, mw in study.cleared["flows"].items()}
        assert flows == near(flows | interface_flows(study.data, flows))


def congestion_price(data, output, t, source, sink):
    """What the shadow prices charge for a MW from one bus of an island to another."""
    limits = {(x.name, x.outage): x for x, _ in limited_flows(data, output, t)}
    total = 0
    for entry in output["binding"]:
        if entry["period"] == t + 1:
            moved = {link["name"]: 0 for link in data.get("link", [])}
            moved |= transfer(data, source, sink, entry["outage"])
            if entry["outage"] is None:
                moved |= interface_flows(data, moved)
            limit = limits[entry["name"], entry["outage"]]
            sign = 1 if entry["flow_mw"] > limit.high - 1e-4 else -1
            total += sign * entry["shadow_price"] * moved[entry["name"]]
            assert entry["shadow_price"] >= 0
            if entry["overload_mw"] > TOLERANCE:
                assert entry["shadow_price"] == near(limit.price)
    return total


@on_grids
def test_shadow_prices_explain_the_differences_between_marginal_prices(seed):
    study = study_of("grid", seed)
    for output in study.unclipped(["marginal"]).values():
        price = output["prices"]["energy"]
        for sink in nodes(study.data):
            source = min(island(study.data, sink))
            for t in study.terms.periods if source != sink else []:
                charged = congestion_price(study.data, output, t, source, sink)
                assert price[sink][t] - price[source][t] == near(charged), (sink, t)


def short_mw(study, product, t):
    return max(0, -excess_mw(study.terms.products, study.cleared["schedule"], product, t))


def offers_taken(study, product, t):
    """Pairs of a price and the MW awarded at it."""
    taken = []
    for name, part in study.dual.producers.items():
        mw = awarded(study.cleared["schedule"][name], product.name, t)
        if mw > ROUNDING:
            taken.append((part.participant.awards.price[product.name, t], mw))
    return taken


@on_products
def test_each_product_reports_its_requirement_awards_and_shortfall(seed):
    study = study_of("products", seed)
    output, periods = study.cleared, study.terms.periods
    for product in study.terms.products:
        held = [sum(mw for _, mw in offers_taken(study, product, t)) for t in periods]
        reported = output["reserves"][product.name]
        assert reported["requirement_mw"] == near(product.requirement)
        assert reported["awarded_mw"] == near(held)
        assert reported["short_mw"] == near([short_mw(study, product, t) for t in periods])
    for output in study.outputs.values():
        price, reserves = output["prices"]["reserve"], output["reserves"]
        bill = sum(price[x][t] * reserves[x]["awarded_mw"][t] for x in reserves for t in periods)
        assert output["ledger"]["reserve_payment"] == near(bill * study.terms.h)


@on_products
def test_no_free_award_is_held_that_no_requirement_needs(seed):
    study = study_of("products", seed)
    products, schedule = study.terms.products, study.cleared["schedule"]
    for product in products:
        met = [each for each in products if each.name in product.meets]
        for t in study.terms.periods:
            if any(price >= 0 for price, _ in offers_taken(study, product, t)):
                assert min(excess_mw(products, schedule, each, t) for each in met) < TOLERANCE


@on_products
def test_reserve_prices_from_offers_match_the_textbook(seed):
    study = study_of("products", seed)
    highest, average = (
        study.outputs[x]["prices"]["reserve"] for x in ("highest-offer", "pay-as-bid")
    )
    for t in study.terms.periods:
        setters = {}
        for product in study.terms.products:
            taken = offers_taken(study, product, t)
            paid, held = sum(price * mw for price, mw in taken), sum(mw for _, mw in taken)
            assert average[product.name][t] == near(paid / held if held else 0)
            missing = product.missing_by_step(t, short_mw(study, product, t))
            steps = zip(product.steps(t), missing, strict=True)
            setters[product.name] = [price for price, _ in taken]
            setters[product.name] += [step.price for step, mw in steps if mw > ROUNDING]
        for product in study.terms.products:
            prices = [price for name in product.meets for price in setters[name]]
            assert highest[product.name][t] == near(max(prices, default=0)), (product.name, t)


def grid_traits(study):
    data, binding = study.data, study.cleared["binding"]
    prices = zip(*study.cleared["prices"]["energy"].values(), strict=True)
    priced = [entry for entry in binding if entry["shadow_price"] > 0]
    interfaces = [each["name"] for each in data["interface"]]
    return {
        "a limit after an outage": any(entry["outage"] for entry in priced),
        "an overload": any(entry["overload_mw"] > 0 for entry in binding),
        "an interface": any(entry["name"] in interfaces for entry in priced),
        "an outage left out": data["security"]["outages"] == "all"
        and len(outages(data)) < len(data["line"]),
        "prices of both signs": any(min(period) < 0 < max(period) for period in prices),
    }


def product_traits(study):
    traits, schedule = Counter(), study.cleared["schedule"]
    for product in study.terms.products:
        for t in study.terms.periods:
            holders = [own for own in schedule.values() if awarded(own, product.name, t) > ROUNDING]
            traits["down"] += bool(holders) and product.direction == "down"
            traits["a cascade"] += bool(holders) and len(product.meets) > 1
            traits["a zone"] += bool(holders) and "zones" in product.data
            traits["off"] += any("on" in own and not own["on"][t] for own in holders)
            traits["a store"] += any("machines" in own for own in holders)
            traits["a curve"] += len(product.steps(t)) > 1 and short_mw(study, product, t) > 1
    return traits


@pytest.mark.parametrize(("kind", "traits"), [("grid", grid_traits), ("products", product_traits)])
def test_the_cases_meet_every_feature(kind, traits):
    found = [traits(study_of(kind, seed)) for seed in SECURE_SEEDS[kind][:3]]
    assert [name for name in found[0] if not any(each[name] for each in found)] == []
