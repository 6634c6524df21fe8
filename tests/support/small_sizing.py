"""Small cases with a [sizing] table, in which a unit's daily cost is a round number."""

from small import case, unit

FREE_MONEY = {"interest_rate": 0, "project_years": 1}


def part(name, most, daily_cost, **keys):
    return {"name": name, "max": most, "capital": 365 * daily_cost} | keys


def panels(irradiance):
    return {"name": "PV", "area_m2": 50_000, "efficiency": 0.2, "irradiance_w_per_m2": irradiance}


def sunny():
    return case(
        [10, 5],
        unit("G", 6, 10),
        solar=[panels([1000, 0])],
        market={"period_minutes": 720},
        sizing=FREE_MONEY | {"area_m2": [part("PV", 1e5, 0.06)]},
    )


def mixed():
    store = {"name": "lake", "generate_max_mw": 8, "pump_max_mw": 8, "capacity_mwh": 100}
    store |= {"min_share": 0.1, "max_share": 0.9, "initial_share": 0.5, "pump_efficiency": 0.8}
    sizes = {
        "area_m2": [part("PV", 2e5, 0.06)],
        "capacity_mwh": [part("lake", 400, 2)],
        "generate_max_mw": [part("lake", 20, 9, min=1)],
    }
    return case(
        [6, 9, 12, 13],
        unit("G", 8, 20, min_mw=3, no_load_cost=10, start_cost=30),
        unit("H", 4, 60, min_mw=1, no_load_cost=5),
        solar=[panels([0, 900, 500, 0])],
        storage=[store],
        market={"period_minutes": 360},
        sizing=FREE_MONEY | sizes,
    )
