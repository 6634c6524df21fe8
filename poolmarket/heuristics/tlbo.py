"""Teaching-learning-based optimisation, in its teacher and learner phases."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from poolmarket.heuristics.population import Evaluate
from poolmarket.market.base.quantities import Floats


def generations(genes: Floats, units: int, evaluate: Evaluate, rng: Generator) -> Iterator[None]:
    """Yield after the first class, and after each round of both phases."""
    genes = genes.copy()
    genes[:, :units] = (genes[:, :units] + rng.random(genes[:, :units].shape)) / 2
    fitness = evaluate(genes).fitness
    while True:
        yield
        for phase in (teacher_step, learner_step):
            tried = np.clip(genes + rng.random(genes.shape) * phase(genes, fitness, rng), 0, 1)
            found = evaluate(tried).fitness
            better = found > fitness
            genes[better], fitness[better] = tried[better], found[better]


def teacher_step(genes: Floats, fitness: Floats, rng: Generator) -> Floats:
    """The best student less the class's mean, times a teaching factor of 1 or 2."""
    factor = rng.integers(1, 3, (len(genes), 1, 1))
    return genes[fitness.argmax()] - factor * genes.mean(axis=0)


def learner_step(genes: Floats, fitness: Floats, rng: Generator) -> Floats:
    """Towards another student who is better, or away from one who is not."""
    size = len(genes)
    other = (np.arange(size) + rng.integers(1, size, size)) % size
    return np.where(fitness[other] > fitness, 1, -1)[:, None, None] * (genes[other] - genes)
