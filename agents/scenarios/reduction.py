"""Scenario reduction, by fast forward selection."""

import numpy as np

from poolmarket.market.base.quantities import Floats, Ints

MOST_SCENARIOS = 5000  # the distances between them take 200 MB


def fast_forward(paths: Floats, probabilities: Floats, keep: int) -> tuple[Ints, Floats]:
    """The rows kept, in their first order, and their new probabilities.

    Each step adds the path that most shortens the expected distance to the nearest one kept.
    A path left out gives its probability to that one. Repeats are never kept.
    """
    from scipy.spatial.distance import cdist

    # distance[i, j]: from path i to the nearest path kept, if j were kept too.
    distance = cdist(paths, paths)
    nearest = np.zeros(len(paths), dtype=int)
    left = np.full(len(paths), np.inf)
    while keep and (left[probabilities > 0] > 0).any():
        expected = np.where(left > 0, probabilities @ distance, np.inf)
        # The first of equals, so that rounding in the sum cannot decide.
        chosen = int(np.argmax(expected <= expected.min() * (1 + 1e-12)))
        nearest[distance[:, chosen] < left] = chosen
        left = distance[:, chosen].copy()
        np.minimum(distance, left[:, None], out=distance)
        keep -= 1
    kept = np.unique(nearest)
    return kept, np.bincount(nearest, probabilities)[kept]
