"""The lists that the manual keeps by hand agree with the code."""

import re
from typing import get_args

from manual import first_column, read, section
from random_cases import random_case

import poolmarket as pm
from poolmarket.cases.order_book import order_book
from poolmarket.market.formulation.day import build_day
from poolmarket.market.formulation.producer_benefit import aim_at_benefit


def test_the_json_keys_are_those_listed():
    everything = pm.run("three-unit", pricing="convex-hull", alternatives=1).to_dict()
    everything |= pm.run("three-unit", method="ga", generations=1).to_dict()
    listed = pm.load("three-unit").replace(reserve=[{"name": "fast", "mw": 0}])
    everything |= pm.run(listed).to_dict()
    everything |= pm.run(pm.load("three-bus").set("market.network", "single")).to_dict()
    everything |= pm.run(listed.set("market.clearing", "stochastic")).to_dict()
    of_a_run = section("docs/reference/commands.md", "JSON").split("`compare` adds")[0]
    assert first_column(of_a_run) == everything.keys()


def test_the_formulation_lists_exactly_the_rows():
    built = {"extend.row", "network.line", "run.output", "run.reserve", "alternative.cost"}
    built |= {"alternative.differs", "load.window", "load.moved"}
    built |= {"network.outage", "network.interface", "network.flow"}
    built |= {"reserve.limit_down", "reserve.product_limit", "reserve.minutes", "reserve.spare"}
    built |= {"reserve.offline", "reserve.offline_limit", "thermal.floor", "renewable.floor"}
    built |= {"storage.footroom", "storage.room"}
    built |= {"storage.reserve_limit", "renewable.reserve_limit"}
    built |= {"thermal.balancing", "moves.cost", "moves.thermal", "moves.renewable"}
    built |= {"moves.storage"}
    built |= {"thermal.rejoin", "thermal.to_come", "thermal.gives_way", "renewable.budget_left"}
    built |= {"real_time.missed"}
    built |= {f"stochastic.{name}" for name in ("shed", "on", "start", "stop", "stored", "water")}
    built |= {"stochastic.award", "stochastic.spill", "stochastic.full"}
    for seed in range(60):
        day = build_day(order_book(pm.Case(**random_case(seed, "producer-benefit"))))
        aim_at_benefit(day)
        built |= day.model.rows.keys()
    assert first_column(read("docs/background/formulation.md")) == built


def test_each_strategy_is_listed_with_the_participants_that_can_use_it():
    table = section("docs/reference/case.md", "Strategies").split("\n### ")[0]
    listed = set()
    for strategy, kinds in re.findall(r"^\| `(.*?)` \| (.*?) \|", table, re.MULTILINE):
        listed |= {(strategy, kind) for kind in kinds.split(", ")}
    allowed = set()
    for kind, field in pm.Case.model_fields.items():
        for record in get_args(field.annotation):
            allowed |= {(strategy, kind) for strategy in getattr(record, "strategy_kinds", ())}
    assert listed == allowed
