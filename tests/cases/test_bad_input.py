"""Bad input gets one error that names the file, the participant, the key and the fix."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import poolmarket as pm
from poolmarket.cases.order_book import order_book

BAD_CHANGES = [
    ("thermal.G1.max_mw", float("nan"), "thermal 'G1': max_mw must be a finite number"),
    ("thermal.G1.max_mw", "455", "thermal 'G1': max_mw must be a number, not '455'"),
    ("thermal.G1.max_mw", None, "thermal 'G1': max_mw is missing"),
    ("thermal.G1.max_mw", [455, 455], "thermal 'G1': max_mw has 2 values, but wind 'Wind1'"),
    ("thermal.G1.max_mw", [455, -1], "max_mw in period 2 must be at least 0"),
    ("thermal.G1.min_mw", True, "thermal 'G1': min_mw must be a number"),
    ("thermal.G1.min_mw", -1, "thermal 'G1': min_mw must be at least 0"),
    ("thermal.G1.segments", 2.5, "segments must be a whole number"),
    ("thermal.G1.cost.d", 1, "thermal 'G1': unknown key cost.d; choose from a, b, c"),
    ("thermal.G1.no_load_cost", 1, "cost and no_load_cost do not go together"),
    ("thermal.G1.blocks", [{"up_to_mw": 400, "price": 1}], "blocks end at 400 MW, below max_mw"),
    ("thermal.G1.blocks", [{"up_to_mw": 500}], "thermal 'G1': blocks[1].price is missing"),
    ("thermal.G1.stop_max_mw", 10, "stop_max_mw (10) is below min_mw (150)"),
    ("thermal.G1.initial_hours", 0, "neither on nor off"),
    ("thermal.G3.initial_mw", 50, "thermal 'G3': initial_mw is above 0, but the unit begins"),
    ("thermal.G1.start_cost", [{"off_hours": 2, "cost": 1}] * 2, "must rise in off_hours"),
    ("thermal.G1.strategy", {"kind": "markpu"}, "did you mean markup?"),
    ("thermal.G1.strategy", {"kind": "markup"}, "factor is missing"),
    ("thermal.G1.strategy", "expected", "use truthful or markup"),
    ("thermal.G1.name", "PSH1", "'PSH1': the name is used twice"),
    ("thermal.G1.name", "G2.on", "schedule column"),
    ("thermal.G1.name", "a\x1b[2J", "control character"),
    ("thermal.G11.max_mw", 1, "no participant of that kind is named 'G11'; did you mean G1?"),
    ("solar.S.max_mw", 1, "no participant of that kind is named 'S'"),
    ("wind.Wind1.scenarios.1.probability", 0.3, "wind 'Wind1': scenarios' probability values sum"),
    ("wind.Wind1.max_mw", 45, "in period 9, scenarios (50) is above max_mw (45)"),
    ("wind.Wind1.min_mw", 5, "in period 1, min_mw (5) is above scenarios (0)"),
    ("storage.PSH1.initial_mwh", 700, "energy_max_mwh (650) is below initial_mwh (700)"),
    ("storage.PSH1.pump_efficiency", 86, "pump_efficiency must be at most 1"),
    ("market.periods", 25, "has 24 values, but market.periods is 25"),
    ("market.price_floor", 1e5, "market: price_floor 100000 is above price_cap"),
    ("market.pricing", "marginel", "did you mean marginal?"),
    ("market.objective", "profit", "market.objective must be 'cost' or 'producer-benefit'"),
    ("markt.gap", 0, "unknown key markt; did you mean market?"),
    ("line", [{"name": "L"}], "line 'L': from_bus is missing"),
    ("link", [{"name": "L"}], "link 'L': from_bus is missing"),
    ("format", 2, "upgrade poolmarket"),
    ("thermal", {"name": "G"}, "written [[thermal]]"),
]


@pytest.mark.parametrize(("key", "value", "words"), BAD_CHANGES)
def test_a_bad_value(key, value, words):
    with pytest.raises(pm.CaseError) as error:
        pm.load("ten-unit-pool").set(key, value)
    assert str(error.value).startswith("ten-unit-pool: ")
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"name = ", "not valid TOML"),
        (b"", "name is missing"),
        (b'name = "x"\n[[load]]\nname = "a"\nmw = 5', "set market.periods"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "is not text"),
        (b"{", "not valid JSON"),
        (b'{"units": {}}', "not a PGLib-UC instance"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
    ],
    ids=range(7),
)
def test_a_bad_file(cli, content, words):
    Path("my.toml").write_bytes(content)
    done = cli("run", "my.toml")
    assert done.status == 2
    assert done.err.startswith("error: my.toml: ")
    assert words in done.err


def test_a_mistyped_case_name(cli):
    assert "did you mean ten-unit-pool?" in cli("run", "ten-unit").err


def test_records_built_in_code_raise_the_same_error():
    with pytest.raises(pm.CaseError, match="Thermal 'G': unknown key maxmw; did you mean max_mw"):
        pm.Thermal(name="G", maxmw=5)


def paths(value, prefix=""):
    parts = value.items() if isinstance(value, dict) else []
    if isinstance(value, list) and isinstance(value[0], dict):
        parts = [(value[0].get("name", 1), value[0])]
    for key, part in parts:
        yield f"{prefix}{key}"
        yield from paths(part, f"{prefix}{key}.")


POOL = pm.load("ten-unit-pool")
WORDS = st.sampled_from(["name", "file", "kind", "mw", "price", "", "markup"])
ANYTHING = st.recursive(
    st.booleans() | st.integers() | st.floats() | WORDS | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=4,
)


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(st.sampled_from([*paths(POOL.to_dict()), "thermal.G1.strategy"]), ANYTHING)
def test_any_value_anywhere_gives_offers_or_a_case_error(key, value):
    try:
        book = order_book(POOL.set(key, value))
    except pm.CaseError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert book.load_mw.shape == (1, book.periods)
