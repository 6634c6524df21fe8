"""A sizing study's tables and sentences, for the terminal and the page alike."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from poolmarket.cases.sizing import UNITS
from poolmarket.output.wording import cents, counted, percent

_SIZE_NAMES = {
    "area_m2": "area",
    "max_mw": "peak",
    "volume_m3": "volume",
    "capacity_mwh": "energy",
    "generate_max_mw": "turbine",
    "pump_max_mw": "pump",
}
_MILESTONES = (0, 0.01, 0.03, 0.1, 0.3, 0.6, 1)  # shares of the generations


class Rows(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def size_label(name: str, key: str) -> str:
    return f"{name} {_SIZE_NAMES[key]} {UNITS.get(key, 'MW')}"


def headline(data: Mapping[str, Any]) -> str:
    days = f" over {len(data['weights'])} weighted days" * (len(data["weights"]) > 1)
    return f"{data['status']}, {counted(len(data['points']), 'point')}{days}"


def paid_parts(data: Mapping[str, Any]) -> list[str]:
    """The parts of the daily cost that are anywhere a cent or more."""
    costs = [point["costs"] for point in data["points"]]
    return [part for part in costs[0] if any(abs(each[part]) >= 0.005 for each in costs)]


def front(data: Mapping[str, Any]) -> Rows:
    points = data["points"]
    columns = {
        "unserved MWh": [f"{point['unserved_mwh']:,.1f}" for point in points],
        "daily cost": [cents(point["daily_cost"]) for point in points],
        "true cost": [cents(point["true_cost"]) for point in points],
    }
    if "heuristic" in data:
        columns["optimum"] = [cents(point["optimum"]) for point in points]
        columns["distance"] = [percent(point["distance"]) for point in points]
    else:
        columns["bound"] = [cents(point["bound"]) for point in points]
        columns["gap"] = [percent(point["gap"] and round(point["gap"], 6)) for point in points]
    return _by_point("Front", data, columns)


def costs(data: Mapping[str, Any]) -> Rows:
    columns = {part: [cents(p["costs"][part]) for p in data["points"]] for part in paid_parts(data)}
    return _by_point("Parts of the daily cost", data, columns)


def sizes(data: Mapping[str, Any]) -> Rows:
    columns = {
        size_label(name, key): [
            f"{point['sizes'][name][key]:,.{0 if key.endswith(('m2', 'm3')) else 1}f}"
            for point in data["points"]
        ]
        for name, keys in data["points"][0]["sizes"].items()
        for key in keys
    }
    return _by_point("Sizes", data, columns)


def components(data: Mapping[str, Any]) -> Rows:
    rows = [
        [size_label(c["name"], c["key"]), cents(c["life_cycle_cost"]), f"{c['daily_cost']:,.4f}"]
        for c in data["components"]
    ]
    return Rows("Cost of one unit", ["size", "life-cycle cost", "daily cost"], rows)


def convergence(about: Mapping[str, Any]) -> Rows:
    curve = about["convergence"]["hypervolume"]
    shown = sorted({round(share * (len(curve) - 1)) for share in _MILESTONES}) if curve else []
    rows = [[f"{at:,}", f"{curve[at]:.4f}"] for at in shown]
    return Rows("Convergence", ["generation", "hypervolume"], rows)


def verdict(data: Mapping[str, Any]) -> str:
    """What ε-MOGA did, and how far it ended from the exact front."""
    about, points = data["heuristic"], data["points"]
    text = (
        f"ε-MOGA, seed {about['seed']}: {counted(about['evaluations'], 'evaluation')} left "
        f"{counted(len(about['archive']['deficit_mw']), 'point')} in its archive. "
    )
    distances = [point["distance"] for point in points if point["distance"] is not None]
    if not distances:
        return f"{text}Their distance from the exact front is not known."
    return (
        f"{text}At their own deficits, the {len(distances):,} measured cost "
        f"{percent(min(distances))} to {percent(max(distances))} more than the exact front, and "
        f"{percent(about['distance'])} at the median. Its least deficit is "
        f"{points[0]['deficit_mw']:,.2f} MW, against {about['front'][0]['deficit_mw']:,.2f} MW."
    )


def violations(data: Mapping[str, Any]) -> list[str]:
    return [
        f"point {at}, day {fault['day']}, period {fault['period']}: "
        + " ".join(filter(None, [fault["participant"], fault["message"]]))
        for at, point in enumerate(data["points"], 1)
        for fault in point["violations"]
    ]


def _by_point(title: str, data: Mapping[str, Any], columns: Mapping[str, list[str]]) -> Rows:
    deficits = [f"{point['deficit_mw']:,.2f}" for point in data["points"]]
    rows = enumerate(zip(deficits, *columns.values(), strict=True), 1)
    return Rows(title, ["point", "deficit MW", *columns], [[str(at), *row] for at, row in rows])
