"""The heuristics and sizing refuse any key or kind of participant that they do not list."""

import pytest
from small import case, unit
from small_sizing import sunny

import poolmarket as pm
from poolmarket.agents.assets.asset import Asset
from poolmarket.agents.assets.thermal import Thermal
from poolmarket.cases import supported_keys
from poolmarket.cases.case import Case
from poolmarket.cases.support import Keys, Support
from poolmarket.market.base.record import Record, Series
from poolmarket.market.book.offers import ThermalOffer
from poolmarket.market.book.settings import Market
from poolmarket.market.book.terms import Participant
from poolmarket.market.book.thermal_terms import Block
from poolmarket.market.network.lines import Line
from poolmarket.studies.sizing import study

GROUPS = [
    keys
    for name, group in vars(supported_keys).items()
    if name.isupper() and isinstance(group[0], Keys)
    for keys in group
]
EVERYTHING = Support("the method", tuple(GROUPS))
QUICK = {"population": 4, "generations": 1, "optimum": False}
METHODS = {
    "method ga": lambda day: pm.run(day, method="ga", **QUICK),
    "method tlbo": lambda day: pm.run(day, method="tlbo", **QUICK),
    "sizing": lambda day: pm.size(day, points=2),
}


def in_a_later_release(record):
    record.__module__ = "poolmarket.later"
    return record


class LabelledUnit(Thermal):
    maker: str = ""


@in_a_later_release
class NoisyUnit(Thermal):
    noise_db: float = 0.0


@in_a_later_release
class NoisyOffer(ThermalOffer):
    noise_db: float = 0.0


class NoisyBidder:
    def offers(self, assets, context):
        return [NoisyOffer(**asset.offer(context).stated(), noise_db=3) for asset in assets]


class FlatBidder:
    def offers(self, assets, context):
        return [ThermalOffer(name="G", max_mw=20, blocks=[Block(up_to_mw=20, price=10)])]


class HourlyBlock(Block):
    price: Series


class TabledUnit(Thermal):
    min_mw: dict[str, float]

    def _require_order(self, low, high):
        pass


@in_a_later_release
class BuriedLine(Line):
    depth_m: float = 0.0


@in_a_later_release
class LateMarket(Market):
    closes_hours: float = 12.0


@in_a_later_release
class Tax(Record):
    rate: float = 0.0


class Flywheel(Asset):
    pass


@in_a_later_release
class WiderCase(Case):
    tax: Tax = Tax()
    flywheel: tuple[Flywheel, ...] = ()

    def _lengths(self):
        yield "load", 2


def with_unit(thermal):
    return Case(**sunny().stated() | {"thermal": [thermal]})


def wider(**keys):
    return WiderCase(**case([10, 5], unit("G", 20, 10)).stated() | keys)


@pytest.mark.parametrize("method", METHODS)
def test_a_new_key_is_refused_unless_it_is_at_its_default(method):
    METHODS[method](with_unit(NoisyUnit(**unit("G", 20, 10), noise_db=0)))
    with pytest.raises(pm.CaseError, match=f"{method} cannot honour noise_db of 'G'; remove that"):
        METHODS[method](with_unit(NoisyUnit(**unit("G", 20, 10), noise_db=3)))


@pytest.mark.parametrize("method", METHODS)
def test_a_key_that_only_a_strategy_adds_is_refused(method):
    with pytest.raises(pm.CaseError, match=f"{method} cannot honour noise_db of 'G'"):
        METHODS[method](with_unit(unit("G", 20, 10, strategy=NoisyBidder())))


@pytest.mark.parametrize("method", METHODS)
def test_a_series_in_place_of_a_number_is_refused(method):
    blocks = [HourlyBlock(up_to_mw=20, price=[10, 12])]
    day = with_unit(Thermal(name="G", max_mw=20, blocks=blocks, strategy=FlatBidder()))
    with pytest.raises(pm.CaseError, match=r"blocks\.price of 'G' as a series; give one value"):
        METHODS[method](day)


def test_a_field_of_a_users_own_subclass_is_no_obstacle():
    day = with_unit(LabelledUnit(**unit("G", 20, 10), maker="Acme"))
    assert METHODS["method ga"](day).status == "heuristic"


def test_moga_does_not_take_on_what_exact_sizing_learns(monkeypatch):
    keys = (*study.EXACT.keys, Keys(NoisyUnit, single=("noise_db",)))
    monkeypatch.setattr(study, "EXACT", Support("sizing", keys))
    day = with_unit(NoisyUnit(**unit("G", 20, 10), noise_db=3))
    assert pm.size(day, points=2).status == "optimal"
    with pytest.raises(pm.CaseError, match="moga cannot honour noise_db of 'G'; remove that, or"):
        pm.size(day, method="moga", **QUICK)


@pytest.mark.parametrize(
    ("keys", "refused"),
    [
        ({"tax": {"rate": 0.1}}, "tax; remove that"),
        ({"flywheel": [{"name": "F1"}, {"name": "F2"}]}, "flywheel of 'F1', 'F2'; remove that"),
        ({"market": LateMarket(closes_hours=3)}, "market.closes_hours; remove that"),
        ({"reserve": [{"name": "a", "mw": 1}]}, "[[reserve]] of 'a'; state one [reserve]"),
        (
            {"line": [BuriedLine(name="L", from_bus="system", to_bus="b", reactance=1, depth_m=2)]},
            "depth_m of 'L'; remove that",
        ),
        (
            {"thermal": [TabledUnit(name="G", max_mw=20, min_mw={"winter": 2})]},
            "min_mw of 'G' as a table; give one value",
        ),
    ],
)
def test_the_refusal_names_the_place_and_the_fix(keys, refused):
    with pytest.raises(pm.CaseError) as raised:
        EVERYTHING.require_case(wider(**keys))
    assert str(raised.value) == f"the method cannot honour {refused}"


def test_new_tables_at_their_defaults_pass():
    EVERYTHING.require_case(wider(tax={"rate": 0}, flywheel=[], market=LateMarket(closes_hours=12)))


def test_a_new_kind_of_offer_is_refused():
    class FlywheelOffer(Participant):
        pass

    with pytest.raises(pm.CaseError, match="cannot honour the kind FlywheelOffer of 'F'"):
        EVERYTHING.require_offers([FlywheelOffer(name="F")])


def test_every_listed_key_exists():
    for keys in GROUPS:
        assert {*keys.single, *keys.lists, *keys.unchecked} <= keys.record.model_fields.keys()
