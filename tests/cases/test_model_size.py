import pytest

import poolmarket as pm
from poolmarket.cli.check_view import understand


def long_case(periods, **keys):
    coal = {"name": "coal", "max_mw": 100, "cost": {"b": 20, "c": 0.01}} | keys
    town = {"name": "town", "mw": 50}
    return pm.Case(name="long", market={"periods": periods}, load=[town], thermal=[coal])


@pytest.mark.parametrize(
    "study", [pm.run, lambda case: pm.compare({"a": case, "b": case}), understand]
)
def test_a_model_that_cannot_fit_is_refused_with_its_size(study):
    with pytest.raises(pm.CaseError, match=r"201,000,000 variables.*segments.*simulate"):
        study(long_case(200_000, segments=1000))


def test_start_costs_by_time_off_count_too():
    with pytest.raises(pm.CaseError, match="shorten start_cost's off_hours"):
        pm.run(long_case(100_000, start_cooling={"cost": 100, "hours": 50}))


def test_a_case_that_fits_day_by_day_is_checked_and_simulated():
    case = long_case(20_000, segments=1000)
    assert any("too large for run" in note for note in understand(case)["notes"])
    day = pm.simulate(case, days=1, lookahead_hours=0, pricing="pay-as-bid")
    assert day.offer_cost == pytest.approx(24 * (20 * 50 + 0.01 * 50**2))


def test_a_year_of_cooling_units_passes_the_check():
    year = long_case(8760, start_cooling={"cost": 100, "hours": 10}).to_dict()
    year["thermal"] = [year["thermal"][0] | {"name": f"G{n}"} for n in range(60)]
    assert any("too large for run" in note for note in understand(pm.Case(**year))["notes"])
