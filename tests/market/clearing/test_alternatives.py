import pytest
from small import case, unit

import poolmarket as pm

# One of the three must run. Their days cost 1,000, 1,005 and 1,100.
CLOSE = case(
    [50],
    unit("A", 50, 20, min_mw=50),
    unit("B", 50, 10, min_mw=50, no_load_cost=505),
    unit("C", 50, 22, min_mw=50),
    market={"pricing": "highest-offer", "make_whole": "none"},
)


def search(count, tolerance, day=CLOSE, **options):
    result = pm.run(day, alternatives=count, alternatives_tolerance=tolerance, **options)
    return result.to_dict()["alternatives"]


@pytest.mark.parametrize(
    ("count", "tolerance", "costs", "complete"),
    [
        (5, 0.001, [], True),
        (5, 0.005, [1005], True),
        (1, 0.2, [1005], False),
        (5, 0.2, [1005, 1100], True),
    ],
)
def test_commitments_are_found_in_order_within_the_tolerance(count, tolerance, costs, complete):
    found = search(count, tolerance)
    assert (found["offer_costs"], found["complete"]) == (costs, complete)


def test_each_is_settled_and_the_ranges_cover_them():
    found = search(5, 0.01)
    assert found["prices"]["energy"]["system"] == {"min": [10], "max": [20]}
    assert found["benefit"]["thermal"] == found["profit"]["B"] == {"min": -505, "max": 0}


def test_the_ranges_as_a_table():
    ranges = pm.run(CLOSE, alternatives=5, alternatives_tolerance=0.01).ranges
    assert ranges.query("figure == 'energy_price'").to_numpy().tolist() == [
        ["energy_price", "system", 1, 10, 20]
    ]


def test_a_unit_that_is_free_to_idle_makes_no_alternative():
    assert search(3, 0.5, case([10], unit("A", 50, 10), unit("B", 50, 11)))["found"] == 0


def test_under_producer_benefit_the_tolerance_is_on_the_benefit():
    # A and C both leave a benefit of 0; B leaves -505.
    assert search(5, 0.01, objective="producer-benefit")["found"] == 1


def test_alternatives_keep_within_line_limits():
    far = {
        "thermal.B.bus": "far",
        "line": [
            {"name": "L", "from_bus": "far", "to_bus": "system", "reactance": 0.1, "limit_mw": 40}
        ],
    }
    assert search(5, 0.2, CLOSE.set_all(far))["offer_costs"] == [1100]


def test_a_comparison_marks_the_differences_within_the_ranges(cli):
    cases = {"base": CLOSE, "no A": CLOSE.without("A"), "only C": CLOSE.without("A", "B")}
    comparison = pm.compare(cases, alternatives=5, alternatives_tolerance=0.01)
    marks = comparison.to_dict()["within_ranges"]
    assert (marks["no A"]["benefit"]["total"], marks["no A"]["prices"]["energy"]["system"]) == (
        True,
        [True],
    )
    assert (marks["only C"]["benefit"]["total"], marks["only C"]["prices"]["energy"]["system"]) == (
        False,
        [False],
    )
    pm.run(CLOSE).save("close")
    done = cli(
        "compare",
        "close/case.toml",
        "--without",
        "A",
        "--alternatives",
        "5",
        "--alternatives-tolerance",
        "0.01",
    )
    assert "~-505.00" in done.out


def test_idling_at_no_cost_does_not_use_up_the_count():
    spare = unit("spare", 50, 99, ramp_up_mw_per_hour=10)
    assert search(1, 0.005, CLOSE.set("thermal", [*CLOSE.thermal, spare]))["offer_costs"] == [1005]
