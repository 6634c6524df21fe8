"""Turn a plant's genes into flows that it can follow. Arrays are member x period."""

import numpy as np

from poolmarket.market.base.quantities import ROUNDING, Flags, Floats, per_period, whole_periods
from poolmarket.market.book.offers import StorageOffer

_IDLE = 1 / 6  # genes this near to a half ask for no flow
_EXACT = 1e-9


class Store:
    def __init__(self, plant: StorageOffer, hours: float) -> None:
        self._plant = plant
        self._generate_mw = plant.units * plant.generate_max_mw
        self._pump_mw = plant.units * plant.pump_max_mw
        self._drawn = hours / plant.generate_efficiency
        self._stored = hours * plant.pump_efficiency
        self._kept = (1 - plant.leakage_per_hour) ** hours
        self._least_mwh, self._most_mwh = plant.level_range_mwh
        self._rest = whole_periods(plant.changeover_hours, hours)
        self._generates_from = plant.periods_barred_after("pumping", hours)
        self._pumps_from = plant.periods_barred_after("generating", hours)

    def flows(self, genes: Floats, worth: Floats) -> tuple[Floats, Floats]:
        """Generation less pumping, and the MWh by which each member still misses its levels."""
        plant = self._plant
        if plant.fixed_mw is not None:
            mw = np.broadcast_to(per_period(plant.fixed_mw, genes.shape[1]), genes.shape)
            return mw, np.zeros(len(genes))
        share = np.maximum(np.abs(genes - 0.5) - _IDLE, 0) / (0.5 - _IDLE)
        wanted_mw = share * np.where(genes > 0.5, self._generate_mw, -self._pump_mw)
        mw, level = self._within_limits(self._nearest(wanted_mw))
        self._meet_end_level(mw, level, worth)
        beyond_mwh = np.abs(level - np.clip(level, self._least_mwh, self._most_mwh)).sum(axis=1)
        return mw, beyond_mwh + np.abs(level[:, -1] - plant.end_mwh)

    def genes(self, mw: Floats) -> Floats:
        most_mw = np.maximum(np.where(mw > 0, self._generate_mw, self._pump_mw), ROUNDING)
        return 0.5 + np.sign(mw) * _IDLE + (0.5 - _IDLE) * mw / most_mw

    def _within_limits(self, mw: Floats) -> tuple[Floats, Floats]:
        """Go through the day, cutting flows to the reservoir, the changeover and the machines."""
        levels = np.empty(mw.shape)
        level = np.full(len(mw), self._plant.initial_mwh)
        generates_from = np.full(len(mw), self._generates_from)
        pumps_from = np.full(len(mw), self._pumps_from)
        for t, drawn in enumerate(self._mwh(mw).T):
            level = self._kept * level
            drawn = np.minimum(np.maximum(drawn, level - self._most_mwh), level - self._least_mwh)
            mw[:, t] = now = self._flow(drawn, t >= generates_from, t >= pumps_from)
            levels[:, t] = level = level - self._mwh(now)
            pumps_from[now > 0] = generates_from[now < 0] = t + 1 + self._rest
        return mw, levels

    def _meet_end_level(self, mw: Floats, level: Floats, worth: Floats) -> None:
        """In place: spend spare water where power is worth most, or make it up where least."""
        member = np.arange(len(mw))
        for _ in range(mw.shape[1]):
            excess = level[member, -1] - self._plant.end_mwh
            member = member[np.abs(excess) > _EXACT]
            excess = excess[np.abs(excess) > _EXACT]
            if not member.size:
                break
            new_mw, change, reach = self._corrections(mw[member], level[member], excess[:, None])
            left = np.abs(excess[:, None] - change * reach)
            helps = left < np.abs(excess[:, None]) - _EXACT
            rank = np.sign(excess)[:, None] * worth[member]
            t = np.where(helps, rank, -np.inf).argmax(axis=1)
            chosen = np.flatnonzero(helps.any(axis=1))
            member, t = member[chosen], t[chosen]
            mw[member, t] = new_mw[chosen, t]
            later = np.arange(mw.shape[1]) - t[:, None]
            level[member] -= change[chosen, t, None] * (later >= 0) * self._kept ** np.abs(later)

    def _corrections(self, mw: Floats, level: Floats, excess: Floats) -> tuple[Floats, ...]:
        """For each period alone: its best flow, the MWh more drawn, and how much lasts the day."""
        reach = np.maximum(self._kept ** np.arange(mw.shape[1])[::-1], _EXACT)
        most = _least_from_here((level - self._least_mwh) * reach) / reach
        least = -_least_from_here((self._most_mwh - level) * reach) / reach
        drawn = self._mwh(mw)
        period = np.arange(mw.shape[1])
        new_mw = self._flow(
            drawn + np.minimum(np.maximum(excess / reach, least), most),
            ~self._near(mw < 0) & (period >= self._generates_from),
            ~self._near(mw > 0) & (period >= self._pumps_from),
        )
        change = self._mwh(new_mw) - drawn
        return new_mw, change * ((change > least - _EXACT) & (change < most + _EXACT)), reach

    def _near(self, active: Flags) -> Flags:
        """Where another period within the changeover is active."""
        near = np.zeros_like(active)
        for lag in range(1, min(self._rest + 1, active.shape[1])):
            near[:, lag:] |= active[:, :-lag]
            near[:, :-lag] |= active[:, lag:]
        return near

    def _mwh(self, mw: Floats) -> Floats:
        return mw * np.where(mw > 0, self._drawn, self._stored)

    def _flow(self, mwh: Floats, may_generate: Flags, may_pump: Flags) -> Floats:
        """The flow that draws this energy, or as much of it as the plant can."""
        mw = mwh * np.where(mwh > 0, may_generate / self._drawn, may_pump / self._stored)
        return self._rounded_down(mw)

    def _rounded_down(self, mw: Floats) -> Floats:
        """The nearest flow towards zero that whole machines can carry."""
        plant = self._plant
        generating = mw > 0
        size = np.abs(mw)
        least = np.where(generating, plant.generate_min_mw, plant.pump_min_mw)
        most = np.where(generating, plant.generate_max_mw, plant.pump_max_mw)
        machines = np.floor((size + _EXACT) / np.maximum(least, 10 * ROUNDING))
        return np.copysign(np.minimum(size, np.minimum(machines, plant.units) * most), mw)

    def _nearest(self, mw: Floats) -> Floats:
        plant = self._plant
        below = self._rounded_down(mw)
        least = np.where(mw > 0, plant.generate_min_mw, -plant.pump_min_mw)
        most = np.maximum(np.where(mw > 0, plant.generate_max_mw, plant.pump_max_mw), ROUNDING)
        above = least * np.ceil(np.abs(mw) / most - _EXACT)
        return np.where(np.abs(above - mw) < np.abs(mw - below), above, below)


def _least_from_here(values: Floats) -> Floats:
    return np.minimum.accumulate(values[:, ::-1], axis=1)[:, ::-1]
