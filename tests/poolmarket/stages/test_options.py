"""An option is declared once, and the functions and commands agree on it."""

import inspect
import re
from dataclasses import fields

import pytest

import poolmarket as pm
from poolmarket import flags
from poolmarket.market.book.settings import PRICING_RULES
from poolmarket.market.pricing import RULES
from poolmarket.stages import options

GROUPS = [
    (options.SearchKeywords, flags.SearchFlags),
    (options.DayKeywords, flags.DayFlags),
    (options.RunKeywords, flags.RunFlags),
]


def keywords(function):
    return {name: p.default for name, p in inspect.signature(function).parameters.items()}


def test_run_takes_every_option_with_its_default():
    declared = {field.name: field.default for field in fields(options.RunOptions)}
    assert keywords(pm.run) == declared | {"case": inspect.Parameter.empty}


@pytest.mark.parametrize(("group", "flag_group"), GROUPS)
def test_each_keyword_has_a_flag_with_the_same_default(group, flag_group):
    given = flag_group().keywords() | flag_group().market()
    assert given.keys() == group.__annotations__.keys() - {"extend"}
    assert given == {name: getattr(options.RunOptions, name) for name in given}


def test_a_sweep_takes_all_of_runs_options_but_write_model(cli):
    def flags_of(command):
        return set(re.findall(r"^  (--[a-z-]+)", cli(command, "--help").out, re.MULTILINE))

    assert flags_of("run") - flags_of("sweep") == {"--write-model"}
    assert keywords(pm.run).keys() - keywords(pm.sweep).keys() == {"write_model"}


@pytest.mark.usefixtures("remembered_solves")
def test_a_sweep_by_a_heuristic_gives_what_its_runs_give(tmp_path):
    how = {"method": "tlbo", "seed": 3, "population": 4, "generations": 1}
    vary = {"reserve.share_of_demand": [0.02, 0.1]}
    swept = pm.sweep("kazarlis-10", vary, jobs=1, gap=0.01, out=tmp_path, **how)
    for share, row in zip(*vary.values(), swept.runs.itertuples(), strict=True):
        alone = pm.run(pm.load("kazarlis-10").set(*vary, share), gap=0.01, **how)
        assert (row.status, row.offer_cost) == ("heuristic", alone.offer_cost)
        assert row.distance == alone.heuristic["distance"]
    other_seed = pm.sweep("kazarlis-10", vary, jobs=1, gap=0.01, out=tmp_path, **how | {"seed": 4})
    assert other_seed.reused == 0


@pytest.mark.parametrize(
    ("study", "keyword"),
    [(pm.run, "gapp"), (pm.simulate, "alternatives"), (pm.market_power, "extend")],
)
def test_a_keyword_that_a_study_would_ignore_is_refused(study, keyword):
    with pytest.raises(TypeError, match=f"unexpected keyword argument '{keyword}'"):
        study("three-unit", **{keyword: 1})


def test_help_ends_with_what_comes_from_the_papers(cli):
    def headings(*command):
        return re.findall(r"^(\w.*):$", cli(*command, "--help").out, re.MULTILINE)

    assert headings()[-1] == "From the papers"
    assert re.search(r"From the papers:\n  size ", cli("--help").out)
    assert headings("run")[-1] == "The papers' heuristics"
    assert "--method" in cli("run", "--help").out.split("The papers' heuristics")[1]


def test_the_help_names_every_pricing_rule(cli):
    assert tuple(RULES) == PRICING_RULES
    shown = re.sub(r"\s", "", cli("run", "--help").out)
    assert [rule for rule in RULES if rule not in shown] == []


def test_size_neither_offers_real_time_nor_ignores_it(cli):
    assert "--real-time" not in cli("size", "--help").out
    refused = cli("size", "niamey-sizing-import", "--real-time")
    assert refused.status == 2
    assert "cannot honour real_time" in refused.err


def test_no_command_has_its_summary_cut_short(cli):
    assert "..." not in cli("--help").out.split("Options:")[1]


def test_compare_says_when_it_has_nothing_to_compare(cli):
    assert "the only run" in cli("compare", "three-unit", "--set", "thermal.oil.max_mw=99").err
    assert "the only run" not in cli("compare", "three-unit", "--without", "gas").err
    assert "the only run" not in cli("compare", "three-unit", "--pricing", "marginal,relaxed").err
