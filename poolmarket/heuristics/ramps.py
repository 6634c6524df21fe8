"""Dispatch period after period, within ramps and the start-up and shut-down limits."""

import numpy as np

from poolmarket.heuristics.dispatch import MeritDispatch, MeritOrder, Task
from poolmarket.heuristics.plants import Room
from poolmarket.heuristics.stack import Stack
from poolmarket.market.base.quantities import ROUNDING, Flags, Floats
from poolmarket.market.resources.thermal.fleet import Fleet


class Ramps:
    def __init__(self, fleet: Fleet, stack: Stack, merit: MeritOrder) -> None:
        self._merit = merit
        self._up_mw = stack.padded(fleet.ramp_up_mw, np.inf)
        self._down_mw = stack.padded(fleet.ramp_down_mw, np.inf)
        self._start_mw = stack.padded(fleet.start_mw, np.inf)
        self._stop_mw = stack.padded(fleet.stop_mw, np.inf)
        self._initial_mw = stack.padded(fleet.initial_mw, np.nan)
        self._initially_on = stack.padded(fleet.initially_on.astype(float), 1) > 0
        widest_mw = np.fmax(fleet.span_mw, fleet.initial_mw) - np.fmin(fleet.initial_mw, 0)
        self._binding = bool((np.minimum(fleet.ramp_up_mw, fleet.ramp_down_mw) < widest_mw).any())

    def reach(self, running: Flags, room: Room) -> tuple[Floats, Floats, Floats, Floats]:
        """What a commitment allows: the least output, the most, and the most with reserve.

        The fourth array is each member's MW of ramp violation, where its initial output is too
        far from those limits.
        """
        before = np.broadcast_to(self._initially_on, running[..., :1].shape)
        was_on = np.concatenate([before, running[..., :-1]], axis=2)
        stays_on = np.concatenate([running[..., 1:], np.ones_like(before)], axis=2)
        top_mw = np.minimum(room.top_mw * running, np.where(was_on, np.inf, self._start_mw))
        top_mw = np.minimum(top_mw, np.where(stays_on, np.inf, self._stop_mw))
        low_mw = np.zeros(top_mw.shape)
        high_mw = np.minimum(top_mw, room.high_mw)
        if self._binding:
            up_mw = self._up_mw[:, 0]
            down_mw = self._down_mw[:, 0]
            periods = running.shape[2]
            for t in reversed(range(periods - 1)):
                later_mw = _while_on(running[..., t + 1], high_mw[..., t + 1])
                high_mw[..., t] = np.fmin(high_mw[..., t], later_mw + down_mw)
            least_mw = most_mw = self._initial_mw[:, 0]
            for t in range(periods):
                on = running[..., t]
                low_mw[..., t] = np.fmax(least_mw - down_mw, 0) * on
                top_mw[..., t] = np.fmin(top_mw[..., t], _while_on(on, most_mw + up_mw))
                high_mw[..., t] = np.minimum(high_mw[..., t], top_mw[..., t])
                least_mw, most_mw = low_mw[..., t], _while_on(on, high_mw[..., t])
        clash_mw = np.maximum(low_mw - high_mw, 0).sum(axis=(1, 2))
        high_mw = np.maximum(high_mw, 0)
        return np.minimum(low_mw, high_mw), high_mw, top_mw, clash_mw

    def dispatch(self, task: Task) -> MeritDispatch:
        """Forwards; where that fails, backwards, which readies slow units for what is to come."""
        if not self._binding:
            return self._merit.dispatch(task)
        found = self._sweep(task, 1)
        missed_mw = found.unbalanced_mw(task) + found.short_mw(task)
        if (failed := missed_mw > ROUNDING).any():
            again = task.of(failed)
            other = self._sweep(again, -1)
            better = other.unbalanced_mw(again) + other.short_mw(again) < missed_mw[failed]
            for kept, new in zip(found, other, strict=True):
                kept[np.flatnonzero(failed)[better]] = new[better]
        return found

    def _sweep(self, task: Task, step: int) -> MeritDispatch:
        done: list[MeritDispatch] = []
        mw = held_mw = np.full(task.running[..., :1].shape, np.nan)
        for t in range(task.running.shape[2])[::step]:
            when = slice(t, t + 1)
            now = task.during(when)
            if step > 0:
                top_mw = np.fmin(now.top_mw, mw + self._up_mw)
                least_mw, most_mw = mw - self._down_mw, top_mw
            else:
                top_mw = now.top_mw
                least_mw, most_mw = mw + held_mw - self._up_mw, mw + self._down_mw
            high_mw = np.fmin(now.high_mw, most_mw)
            low_mw = np.minimum(np.fmax(now.low_mw, least_mw), high_mw)
            now = now._replace(low_mw=low_mw, high_mw=high_mw, top_mw=top_mw)
            done.append(self._merit.dispatch(now, when))
            mw = _while_on(now.running, done[-1].above_mw)
            held_mw = done[-1].reserve_mw
        return MeritDispatch._make(
            np.concatenate(part, 2) for part in zip(*done[::step], strict=True)
        )


def _while_on(on: Flags, mw: Floats) -> Floats:
    """No ramp binds to or from a period off: fmin and fmax pass over NaN."""
    return np.where(on, mw, np.nan)
