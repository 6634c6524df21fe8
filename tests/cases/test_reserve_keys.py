"""Reserve products and zones as a case states, changes and saves them."""

import pickle

import pytest
from small import case, unit

import poolmarket as pm

DAY = case(
    [100, 150],
    unit("A", 200, 10, bus="n", reserve_price={"fast": [3, 4], "reg. down": 2}),
    unit("B", 200, 30, reserve_max_mw={"fast": 5}),
    wind=[{"name": "W", "max_mw": 30, "reserve_max_mw": {"reg. down": 5}}],
    zone=[{"name": "north", "buses": ["n"]}],
    reserve=[
        {
            "name": "fast",
            "demand_curve": [{"up_to_mw": [10, 20], "price": 100}, {"up_to_mw": 40, "price": 20}],
            "zones": ["north"],
            "counts_towards": ["slow"],
        },
        {"name": "slow", "mw": 50, "providers": ["A", "B"]},
        {"name": "reg. down", "direction": "down", "share_of_demand": 0.1},
    ],
)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("reserve.slow.zones", ["nort"], "'slow': zones names 'nort', .* did you mean north"),
        ("reserve.slow.providers", ["wnd"], "providers names 'wnd', .* did you mean wind"),
        ("reserve.slow.name", "fast", "reserve 'fast': the name is used twice"),
        ("reserve.slow.name", "file", "the name is taken"),
        ("reserve.slow.mw", [1, 2, 3], "reserve 'slow': mw has 3 values"),
        ("reserve.slow.offline", True, "offline needs minutes"),
        ("reserve.slow.real_time", True, "real_time needs shortage_price or demand_curve"),
        ("reserve.slow.counts_towards", ["slow"], "the product itself"),
        ("reserve.slow.counts_towards", ["fast"], "whose zones leave out the bus 'system'"),
        ("reserve.slow.counts_towards", ["reg. down"], "whose direction is down and not up"),
        ("reserve.fast.demand_curve.2.price", 500, "must fall in price, but 500 follows 100"),
        ("reserve.fast.demand_curve.2.up_to_mw", 15, "15 follows 20 in period 2"),
        ("reserve.mw", 5, r"did you mean reserve\.\*\.mw"),
        ("reserve", {"mw": 5, "direction": "down"}, r"write \[\[reserve\]\]"),
        ("zone.north.buses", ["x"], "zone 'north': buses names 'x'"),
        ("thermal.A.reserve_price.fsat", 1, "'A': reserve_price names 'fsat', which is no reserve"),
        ("thermal.B.reserve_max_mw.fast", -1, "reserve_max_mw of fast must be at least 0"),
    ],
)
def test_a_bad_key_is_refused_by_name(key, value, message):
    with pytest.raises(pm.CaseError, match=message):
        DAY.set(key, value)


def test_a_bus_is_in_one_zone():
    with pytest.raises(pm.CaseError, match="'n' is already in zone 'north'"):
        DAY.add(zone=[{"name": "all", "buses": ["system", "n"]}])


def test_a_case_survives_a_file_a_table_and_a_pickle(tmp_path):
    DAY.save(tmp_path / "day.toml")
    assert pm.load(tmp_path / "day.toml") == DAY
    assert pickle.loads(pickle.dumps(DAY)) == DAY
    for kind in ("thermal", "reserve", "zone"):
        assert DAY.set(kind, DAY.table(kind)) == DAY


def test_a_price_by_product_is_read_from_a_file_and_scaled(tmp_path):
    (tmp_path / "prices.csv").write_text("fast\n7\n8\n")
    day = DAY.set("thermal.A.reserve_price.fast", {"file": tmp_path / "prices.csv"})
    day = day.scale("thermal.*.reserve_price.fast", 2)
    assert day.series("thermal.A.reserve_price.fast").tolist() == [14, 16]
    assert day.scale("thermal.A.reserve_price", 2)["A"].reserve_price["reg. down"] == 4


def test_one_price_for_all_is_not_dropped_by_setting_one_products():
    with pytest.raises(pm.CaseError, match="one value for all products; set it whole"):
        DAY.set("thermal.B.reserve_price", 3).set("thermal.B.reserve_price.fast", 1)


def test_a_shortage_price_keeps_the_requirement_of_the_curve_that_it_replaces():
    fast = DAY.set("reserve.fast.shortage_price", 7).reserve[0]
    assert (fast.mw, fast.shortage_price, fast.demand_curve) == (40, 7, None)


def test_what_is_taken_out_leaves_no_reference_behind():
    assert DAY.without("fast")["A"].reserve_price == {"reg. down": 2}
    assert DAY.without("slow").reserve[0].counts_towards == ()
    assert DAY.without("reserve").reserve is None
    assert DAY.without("A").reserve[1].providers == ("B",)
    assert DAY.without("A").zone[0].buses == ()


def test_a_product_added_beside_plain_reserve_makes_that_one_spinning():
    day = case([80], unit("A", 100, 10), reserve={"mw": 5}).add(reserve=[{"name": "x", "mw": 3}])
    assert [(each.name, each.mw) for each in day.reserve] == [("spinning", 5), ("x", 3)]


@pytest.mark.parametrize("offered", [None, {"fast": 6}, {"slow": 1}, 6])
def test_a_strategy_cannot_offer_more_of_a_product_than_its_unit_has(offered):
    class Boast:
        def offers(self, portfolio, context):
            return [each.offer(context).replace(reserve_max_mw=offered) for each in portfolio]

    with pytest.raises(pm.CaseError, match="offers reserve_max_mw beyond what 'B' can do"):
        pm.run(DAY.set("thermal.B.strategy", Boast()))
