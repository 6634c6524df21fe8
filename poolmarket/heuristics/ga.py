"""The genetic algorithm of Naidoo, Coetzee and Potgieter (2019)."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from poolmarket.heuristics.population import Evaluate, Population
from poolmarket.market.base.quantities import Flags, Floats

_CROSSED = 0.5  # the share of children
# Of the rows of one child, this many are changed on average.
_UNITS_MUTATED = 1.0
_ROWS_SHIFTED = 0.2
_LEVEL_MUTATED = 0.5  # the chance for each row of storage or price


def generations(genes: Floats, units: int, evaluate: Evaluate, rng: Generator) -> Iterator[None]:
    """Yield after the first population, and after each generation."""
    size = len(genes)
    members = evaluate(genes)
    while True:
        yield
        parents = rng.choice(size, (2, size), p=members.fitness / members.fitness.sum())
        children = crossed(members.genes[parents[0]], members.genes[parents[1]], rng)
        children[:, :units] = mutated_at_switches(children[:, :units] > 0.5, rng)
        children[:, units:] = _mutated_levels(children[:, units:], rng)
        members = _elite(Population.joined(evaluate(shifted(children, rng)), members), size)


def crossed(mothers: Floats, fathers: Floats, rng: Generator) -> Floats:
    """Cut only between rows, so that each unit keeps a day that meets its minimum times."""
    size, rows, _ = mothers.shape
    cut = np.where(rng.random(size) < _CROSSED, rng.integers(1, max(rows, 2), size), rows)
    return np.where((np.arange(rows) < cut[:, None])[..., None], mothers, fathers)


def mutated_at_switches(on: Flags, rng: Generator) -> Flags:
    """Move a start or a stop, by one period or more. The ends of the day count as switches."""
    size, units, periods = on.shape
    on = on.copy()
    chosen = rng.random((size, units)) < _UNITS_MUTATED / max(units, 2)
    days = on[chosen]
    switches = np.pad(days[:, 1:] != days[:, :-1], ((0, 0), (1, 1)), constant_values=True)
    at = (switches * rng.random(switches.shape)).argmax(axis=1, keepdims=True)
    later = np.where(at % periods == 0, at == 0, rng.random(at.shape) < 0.5)
    length = np.floor((periods + 1) ** (rng.random(at.shape) ** 2))  # mostly short
    beyond = np.where(later, np.arange(periods) - at, at - 1 - np.arange(periods))
    state = ~np.take_along_axis(days, np.where(later, at, at - 1), axis=1)
    on[chosen] = np.where((beyond >= 0) & (beyond < length), state, days)
    return on


def _mutated_levels(genes: Floats, rng: Generator) -> Floats:
    """Change two periods of a row: swap them, move a little from one to the other, or redraw."""
    genes = genes.copy()
    member, row = np.nonzero(rng.random(genes.shape[:2]) < _LEVEL_MUTATED)
    first, second = rng.integers(genes.shape[2], size=(2, member.size))
    a, b = genes[member, row, first], genes[member, row, second]
    step = rng.normal(size=a.size) * 10 ** rng.uniform(-2.5, -0.5, a.size)
    drawn = np.clip(rng.uniform(-0.1, 1.1, a.size), 0, 1)
    moves = np.array([(b, a), (a + step, b - step), (a + step, b), (drawn, b), (drawn, 1 - drawn)])
    new = moves[rng.integers(len(moves), size=a.size), :, np.arange(a.size)]
    genes[member, row, second], genes[member, row, first] = new[:, 1], new[:, 0]
    return np.clip(genes, 0, 1)


def shifted(genes: Floats, rng: Generator) -> Floats:
    """Move a row's whole day one period earlier or later."""
    size, rows, periods = genes.shape
    chosen = rng.random((size, rows, 1)) < _ROWS_SHIFTED / rows
    source = np.arange(periods) + chosen * rng.choice([-1, 1], chosen.shape)
    return np.take_along_axis(genes, np.clip(source, 0, periods - 1), axis=2)


def _elite(members: Population, size: int) -> Population:
    """The fittest. Copies come last, or one schedule would soon fill the population."""
    order = np.argsort(-members.fitness, kind="stable")
    ranked = members.fitness[order]
    copy = np.append(False, np.isclose(ranked[1:], ranked[:-1], rtol=1e-9, atol=0))
    return members.of(order[np.argsort(copy, kind="stable")][:size])
