"""What a what-if does to emissions and to the use of each fuel, in words."""

from collections import defaultdict

import numpy as np

from poolmarket.market.base.errors import number, some_of
from poolmarket.market.base.quantities import per_period
from poolmarket.output.wording import cents
from poolmarket.studies.compare.compared_run import ComparedRun

_LEAST_MWH = 0.05
_LEAST_T = 0.05
_MOST_FUELS = 4


def emissions(
    after: ComparedRun, before: ComparedRun, loss: float | None, *, is_firm: bool
) -> str | None:
    """`loss` is the system's, or None if the runs' totals cannot be compared."""
    old = before.quantities["co2_t"]
    change = after.quantities["co2_t"] - old
    if abs(change) < _LEAST_T:
        return None
    verb = "rise" if change > 0 else "fall"
    text = f"CO2 {f'{verb}s' if is_firm else f'seems to {verb}'} by {_amount(change)} t"
    if old > 0:
        text += f" ({_amount(100 * change / old)}%)"
    text += ", which the system's figure does not value"
    # A loss to the sellers of a dearer fuel is not the cost of avoiding CO2.
    if is_firm and loss and change < 0 < round(loss, 2) and not _repriced_fuels(after, before):
        text += f": each tonne avoided costs it {cents(loss / -change)}"
    return f"{text}."


def fuel_switch(after: ComparedRun, before: ComparedRun, *, is_firm: bool) -> str | None:
    new, old = _mwh_by_fuel(after), _mwh_by_fuel(before)
    changes = {fuel: new[fuel] - old[fuel] for fuel in sorted({*new, *old})}
    moved = [fuel for fuel, mwh in changes.items() if abs(mwh) >= _LEAST_MWH]
    if not moved:
        return None
    moved.sort(key=lambda fuel: -abs(changes[fuel]))
    figures = ", ".join(
        f"{fuel} {'-' if changes[fuel] < 0 else '+'}{_amount(changes[fuel])}"
        for fuel in moved[:_MOST_FUELS]
    )
    loser, winner = min(moved, key=changes.__getitem__), max(moved, key=changes.__getitem__)
    fall, rise = -changes[loser], changes[winner]
    # One fuel has taken the other's place only if that is most of both changes.
    if is_firm and min(fall, rise) > max(fall, rise) / 2:
        return f"Output switches from {loser} to {winner}. By fuel, in MWh: {figures}."
    return f"Output changes by fuel, in MWh: {figures}."


def fuel_sellers(after: ComparedRun, before: ComparedRun) -> str | None:
    fuels = _repriced_fuels(after, before)
    if not fuels:
        return None
    return f"What the sellers of {some_of(fuels)} gain or lose by the new price is not counted."


def _repriced_fuels(after: ComparedRun, before: ComparedRun) -> list[str]:
    periods = min(after.case.periods, before.case.periods)
    old = {fuel.name: per_period(fuel.price, periods) for fuel in before.case.fuel}
    return [
        fuel.name
        for fuel in after.case.fuel
        if fuel.name in old and not np.array_equal(per_period(fuel.price, periods), old[fuel.name])
    ]


def _mwh_by_fuel(run: ComparedRun) -> defaultdict[str, float]:
    producers = run.totals.statistics.producers
    found: defaultdict[str, float] = defaultdict(float)
    for unit in run.case.thermal:
        if unit.fuel:
            found[unit.fuel] += producers[unit.name].production.mwh
    return found


def _amount(change: float) -> str:
    return number(abs(change), 0 if abs(change) >= 10 else 1)
