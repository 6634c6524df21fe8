"""The ε-dominance archive. Objectives are member x (deficit, daily cost), both to be least."""

import numpy as np

from poolmarket.market.base.quantities import Floats, Ints

BOXES = 500  # along each objective, as in the paper
_MARGIN = 0.1  # of the front's extent, so that its ends add to the hypervolume


def undominated(objectives: Floats) -> Ints:
    """The Pareto front: the members that no other dominates, by rising deficit."""
    order = np.lexsort(objectives.T[::-1])
    cost = objectives[order, 1]
    return order[cost < np.minimum.accumulate(np.append(np.inf, cost[:-1]))]


def archived(objectives: Floats, boxes: int = BOXES) -> Ints:
    """One member, the nearest its centre, from each box that no other box dominates.

    The grid spans the front. Each end is alone in a box 0, and so is never lost.
    """
    front = undominated(objectives)
    values = objectives[front]
    place = boxes * ((values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-12))
    box = np.ceil(place)
    nearest_first = np.argsort(np.sum((place - box + 0.5) ** 2, axis=1), kind="stable")
    return front[nearest_first[undominated(box[nearest_first])]]


def hypervolume(objectives: Floats, frame: Floats) -> float:
    """The area that a front dominates, as a share of the box around `frame` and its margin."""
    if not len(objectives):
        return 0.0
    extent = (1 + _MARGIN) * np.maximum(np.ptp(frame, axis=0), 1e-9)
    shares = np.clip((objectives[undominated(objectives)] - frame.min(axis=0)) / extent, 0, 1)
    return float(np.diff(shares[:, 0], append=1) @ (1 - shares[:, 1]))
