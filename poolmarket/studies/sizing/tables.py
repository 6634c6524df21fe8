"""A sizing study's tables and sentences, for the terminal and the page alike."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from poolmarket.cases.sizing import UNITS
from poolmarket.market.base.errors import counted
from poolmarket.output.wording import cents, percent
from poolmarket.studies.sizing.outcome import MogaSearch, Point, SizingOutcome

_SIZE_NAMES = {
    "area_m2": "area",
    "max_mw": "peak",
    "volume_m3": "volume",
    "capacity_mwh": "energy",
    "generate_max_mw": "turbine",
    "pump_max_mw": "pump",
}
_MILESTONES = (0, 0.01, 0.03, 0.1, 0.3, 0.6, 1)  # shares of the generations
_MOST_VIOLATIONS = 10


class Rows(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def size_label(name: str, key: str) -> str:
    return f"{name} {_SIZE_NAMES[key]} {UNITS.get(key, 'MW')}"


def headline(outcome: SizingOutcome) -> str:
    text = f"{outcome.status}, {counted(len(outcome.points), 'point')}"
    if len(outcome.weights) > 1:
        text += f" over {len(outcome.weights)} weighted days"
    return text


def paid_parts(outcome: SizingOutcome) -> list[str]:
    """The parts of the daily cost that come to a cent or more at some point."""
    costs = [point.costs for point in outcome.points]
    return [part for part in costs[0] if any(abs(each[part]) >= 0.005 for each in costs)]


def front(outcome: SizingOutcome) -> Rows:
    points = outcome.points
    columns = {
        "unserved MWh": [f"{point.unserved_mwh:,.1f}" for point in points],
        "daily cost": [cents(point.daily_cost) for point in points],
        "true cost": [cents(point.true_cost) for point in points],
    }
    if outcome.heuristic:
        columns["optimum"] = [cents(point.optimum) for point in points]
        columns["distance"] = [percent(point.distance) for point in points]
    else:
        columns["bound"] = [cents(point.bound) for point in points]
        columns["gap"] = [_gap_text(point.gap) for point in points]
    return _by_point("Front", outcome, columns)


def costs(outcome: SizingOutcome) -> Rows:
    columns = {
        part: [cents(point.costs[part]) for point in outcome.points] for part in paid_parts(outcome)
    }
    return _by_point("Parts of the daily cost", outcome, columns)


def sizes(outcome: SizingOutcome) -> Rows:
    columns = {}
    for name, keys in outcome.points[0].sizes.items():
        for key in keys:
            decimals = 0 if key.endswith(("m2", "m3")) else 1
            values = [point.sizes[name][key] for point in outcome.points]
            columns[size_label(name, key)] = [f"{value:,.{decimals}f}" for value in values]
    return _by_point("Sizes", outcome, columns)


def components(outcome: SizingOutcome) -> Rows:
    rows = [
        [size_label(part.name, part.key), cents(part.life_cycle_cost), f"{part.daily_cost:,.4f}"]
        for part in outcome.components
    ]
    return Rows("Cost of one unit", ["size", "life-cycle cost", "daily cost"], rows)


def convergence(search: MogaSearch) -> Rows:
    curve = search.hypervolumes
    shown = sorted({round(share * (len(curve) - 1)) for share in _MILESTONES}) if curve else []
    rows = [[f"{at:,}", f"{curve[at]:.4f}"] for at in shown]
    return Rows("Convergence", ["generation", "hypervolume"], rows)


def verdict(search: MogaSearch, points: Sequence[Point]) -> str:
    """What ε-MOGA did, and how far it ended from the exact front."""
    text = (
        f"ε-MOGA, seed {search.seed}: {counted(search.evaluations, 'evaluation')} left "
        f"{counted(len(search.archive_costs), 'point')} in its archive. "
    )
    distances = [point.distance for point in points if point.distance is not None]
    if not distances:
        return f"{text}Their distance from the exact front is not known."
    return (
        f"{text}At their own deficits, the {len(distances):,} measured cost "
        f"{percent(min(distances))} to {percent(max(distances))} more than the exact front, and "
        f"{percent(search.distance)} at the median. Its least deficit is "
        f"{points[0].deficit_mw:,.2f} MW, against {search.exact_front[0].deficit_mw:,.2f} MW."
    )


def first_violations(outcome: SizingOutcome) -> list[str]:
    lines = []
    for at, point in enumerate(outcome.points, 1):
        for day, fault in point.violations:
            what = f"{fault.participant} {fault.message}" if fault.participant else fault.message
            lines.append(f"point {at}, day {day}, period {fault.period}: {what}")
    return lines[:_MOST_VIOLATIONS]


def _gap_text(gap: float | None) -> str:
    return percent(None if gap is None else round(gap, 6))


def _by_point(title: str, outcome: SizingOutcome, columns: Mapping[str, list[str]]) -> Rows:
    deficits = [f"{point.deficit_mw:,.2f}" for point in outcome.points]
    rows = enumerate(zip(deficits, *columns.values(), strict=True), 1)
    return Rows(title, ["point", "deficit MW", *columns], [[str(at), *row] for at, row in rows])
