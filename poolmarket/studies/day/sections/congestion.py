"""Full lines, their rent, and the prices that they set apart."""

from typing import NamedTuple

import numpy as np

from poolmarket.cases.case import Case
from poolmarket.cases.zonal import day_ahead_branches
from poolmarket.market.base.errors import counted, some_of
from poolmarket.market.base.quantities import Flags, Floats, per_period, ratio
from poolmarket.market.network.borders import BorderLink
from poolmarket.market.network.lines import Branch
from poolmarket.output.page import style, traces
from poolmarket.output.page.parts import Cell, Figure, Part, Section, Table
from poolmarket.output.wording import cents, natural
from poolmarket.settlement.charges import CONGESTION_RENT
from poolmarket.studies.day.sections import prices
from poolmarket.studies.day.view import DayView

_MOST_DRAWN = 20
_MOST_LISTED = 10
_FULL_WITHIN_MW = 1e-4
_READING = (
    'A flow below 0 runs from the "to" bus to the "from" bus. Rent is flow times the price '
    "difference between the two ends, so a line that is never full can have rent too, even below 0."
)
_READING_BORDERS = (
    'A flow below 0 runs from the "to" zone to the "from" zone. Rent is flow times the price '
    "difference between the two zones."
)
_SCALE = (
    (0.0, "#FFFFFF"),
    (0.6, "#BFDDF0"),
    (0.99, style.BLUE),
    (0.995, style.INK),
    (1.0, style.INK),
)


class BranchUse(NamedTuple):
    """One line or link over the day."""

    name: str
    from_bus: str
    to_bus: str
    limit_mw: float | None  # where it varies, that of the period with the largest flow
    largest_mw: float
    periods_full: int
    rent: float

    @property
    def loading(self) -> float:
        return abs(self.largest_mw) / self.limit_mw if self.limit_mw else 0.0


def _limits_mw(day: DayView) -> dict[str, Floats]:
    """Of each line or link that has a limit, by period, in the direction of its flow."""
    limits = {}
    for branch in day_ahead_branches(day.case):
        if branch.limit_mw is not None:
            limits[branch.name] = per_period(branch.limit_mw, day.case.periods)
        if isinstance(branch, BorderLink) and branch.back_mw is not None:
            back = np.less(day.outcome.flows[branch.name], 0)
            back_mw = per_period(branch.back_mw, day.case.periods)
            limits[branch.name] = np.where(back, back_mw, limits[branch.name])
    return limits


def _ends(branch: Branch) -> tuple[str, str]:
    """Its buses, or a border's zones."""
    if isinstance(branch, BorderLink):
        return branch.from_zone, branch.to_zone
    return branch.from_bus, branch.to_bus


def _full(day: DayView, name: str, limit_mw: Floats) -> Flags:
    return np.abs(day.outcome.flows[name]) > limit_mw - _FULL_WITHIN_MW


def branch_uses(day: DayView) -> list[BranchUse]:
    """The most congested first."""
    price_at = day.outcome.energy_prices
    limits = _limits_mw(day)
    found = []
    for branch in sorted(day_ahead_branches(day.case), key=lambda b: natural(b.name)):
        flows = day.outcome.flows[branch.name]
        limit = limits.get(branch.name)
        spread = np.subtract(price_at[branch.to_bus], price_at[branch.from_bus])
        full = 0 if limit is None else int(_full(day, branch.name, limit).sum())
        found.append(
            BranchUse(
                name=branch.name,
                from_bus=_ends(branch)[0],
                to_bus=_ends(branch)[1],
                limit_mw=None if limit is None else float(limit[np.abs(flows).argmax()]),
                largest_mw=max(flows, key=abs),
                periods_full=full,
                rent=day.hours * float(spread @ flows),
            )
        )
    return sorted(found, key=_congestion, reverse=True)


def _congestion(use: BranchUse) -> tuple[int, float, float]:
    """A line that is never full may earn rent too, but is not its cause."""
    rent = abs(use.rent) if use.periods_full else 0.0
    return use.periods_full, rent, use.loading


def figure(day: DayView) -> Figure | None:
    stated = _limits_mw(day)
    ranked = [use.name for use in branch_uses(day) if use.name in stated]
    limits = {name: stated[name] for name in ranked if stated[name].any()}
    if not limits:
        return None
    flows = {name: np.abs(day.outcome.flows[name]) for name in limits}
    title = "Flow as a share of the limit"
    if day.case.periods == 1:
        loading = {name: 100 * flows[name][0] / limit[0] for name, limit in limits.items()}
        return traces.ranking(title, "% of the limit", "lines", loading, style.BLUE)
    names = list(limits)[:_MOST_DRAWN]
    shares = []
    for name in names:
        share = np.where(limits[name] > 0, 100 * ratio(flows[name], limits[name]), 100)
        full = flows[name] > limits[name] - _FULL_WITHIN_MW
        shares.append(np.where(full, share, np.minimum(share, 99)))  # so that 99.6% is not black
    title += ", black where full"
    if len(names) < len(limits):
        title += f": the {len(names)} most congested of {len(limits):,}"
    chart = day.figure(title)
    traces.add_grid(chart, day.x, names, shares, _SCALE, "of the limit")
    return chart


def section(day: DayView) -> Section | None:
    branches = branch_uses(day)
    if not branches and day.one_price:
        return None
    parts: list[Part] = []
    if branches:
        full = sum(use.periods_full > 0 for use in branches)
        header = ["name", "from", "to", "limit, MW", "largest flow, MW", "periods full", "rent"]
        zonal = day.case.market.network == "zonal"
        one, many = ("border", "borders") if zonal else ("line or link", "lines and links")
        count = counted(len(branches), one, many)
        intact = ", with no line lost" if day.case.security.outages and not zonal else ""
        more = len(branches) > _MOST_LISTED
        caption = f"The {_MOST_LISTED} most congested" if more else many.capitalize()
        parts += [
            f"Full in at least one period{intact}: {full:,} of {count}. "
            f"The congestion rent is {cents(day.outcome.statement.totals[CONGESTION_RENT])}.",
            _idle_limits(day, branches),
            figure(day),
            Table(header, branches[:_MOST_LISTED], caption, 3),
            _READING_BORDERS if zonal else _READING,
            varying_limits(day.case),
        ]
        if more:
            parts.append(Table(header, branches, f"All {many}", 3, folded=True))
    if not day.one_price:
        if day.case.periods > 1:
            parts.append(prices.by_bus(day))
        parts.append(_buses(day))
    return Section("Congestion", parts)


def varying_limits(case: Case) -> str | None:
    if any(isinstance(branch.limit_mw, tuple) for branch in day_ahead_branches(case)):
        return "A limit that varies is shown for the period of the largest flow."
    return None


def _idle_limits(day: DayView, branches: list[BranchUse]) -> str | None:
    """A line or link can be at its limit without setting any prices apart."""
    price_at = day.outcome.energy_prices
    limits = _limits_mw(day)
    ends = {each.name: (each.from_bus, each.to_bus) for each in day_ahead_branches(day.case)}
    found = []
    for use in branches:
        if use.periods_full:
            full = _full(day, use.name, limits[use.name]) & (limits[use.name] > 0)
            first, second = ends[use.name]
            level = np.subtract(price_at[second], price_at[first]).round(2) == 0
            if periods := int((full & level).sum()):
                found.append(f"{use.name} in {counted(periods, 'period')}")
    if not found:
        return None
    return f"Full with the same price at both ends, so earning no rent: {some_of(found)}."


def _buses(day: DayView) -> Table:
    columns = {"price": day.outcome.energy_prices, **day.outcome.price_parts}
    buses = sorted(columns["price"], key=natural)
    rows: list[list[Cell]] = [
        [bus, *(float(np.mean(part[bus])) for part in columns.values())] for bus in buses
    ]
    return Table(["bus", *columns], rows, "Mean price by bus, and its parts", folded=True)
