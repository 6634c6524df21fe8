"""ε-MOGA: a population, an archive, and offspring that each have a parent in both."""

import time
from typing import Annotated, NamedTuple

import numpy as np
from numpy.random import Generator
from pydantic import Field

from poolmarket.market.base.quantities import Floats, Ints
from poolmarket.market.base.record import Count, Record
from poolmarket.market.model.solvers.protocol import Options, Progress
from poolmarket.studies.sizing.moga.archive import archived
from poolmarket.studies.sizing.moga.decoder import Decoder

_MUTATED_SHARE = 0.2  # the paper's P(c/m)
_PAIRS = 100  # of offspring in a generation
_REACH = 0.25  # how far beyond its parents a crossed gene may lie
_FIRST_SPREAD, _LAST_SPREAD = 0.3, 0.002
_MUTATED_GENES = 4


class Moga(Record):
    seed: Annotated[int, Field(ge=0)]
    population: Annotated[Count, Field(ge=2, le=10_000)] = 200
    generations: Annotated[Count, Field(le=100_000)] = 1000


class Members(NamedTuple):
    genes: Floats
    objectives: Floats
    penalty: Floats  # 0 for a member that breaks no rule

    def at(self, chosen: Ints) -> "Members":
        return Members(*(part[chosen] for part in self))


class Evolved(NamedTuple):
    archive: Members  # by rising deficit
    fronts: list[Floats]  # the objectives of each generation's feasible archive
    evaluations: int
    ending: str


def evolve(decoder: Decoder, moga: Moga, options: Options) -> Evolved:
    rng = np.random.default_rng(moga.seed)
    began = time.monotonic()

    def scored(genes: Floats) -> Members:
        return Members(genes, *decoder.scores(genes))

    population = scored(decoder.random_genes(moga.population, rng))
    archive = _best(population)
    fronts = []
    ending = "generations"
    try:
        for generation in range(moga.generations + 1):
            fronts.append(archive.objectives[archive.penalty == 0])
            seconds = time.monotonic() - began
            if generation == moga.generations:
                break
            if seconds > (options.time_limit or np.inf):
                ending = "time-limit"
                break
            if options.progress:
                task = f"generation {generation:,} of {moga.generations:,}"
                options.progress(Progress(seconds, np.inf, -np.inf, task))
            elapsed = generation / moga.generations
            spread = _FIRST_SPREAD * (_LAST_SPREAD / _FIRST_SPREAD) ** elapsed
            genes = _offspring(population.genes, archive.genes, spread, decoder.shared, rng)
            offspring = scored(genes)
            archive = _best(Members(*map(np.concatenate, zip(archive, offspring, strict=True))))
            _replace_dominated(population, offspring, rng)
    except KeyboardInterrupt:
        ending = "interrupted"
    return Evolved(archive, fronts, moga.population + 2 * _PAIRS * (len(fronts) - 1), ending)


def _best(members: Members) -> Members:
    """Until a member is feasible, the archive is the one that comes closest."""
    feasible = np.flatnonzero(members.penalty == 0)
    if not feasible.size:
        return members.at(np.array([members.penalty.argmin()]))
    return members.at(feasible[archived(members.objectives[feasible])])


def _offspring(
    population: Floats, archive: Floats, spread: float, shared: int, rng: Generator
) -> Floats:
    """Each pair is crossed by extended linear recombination, or else both are mutated."""
    parents = np.stack([rng.choice(genes, _PAIRS) for genes in (population, archive)])
    blend = rng.uniform(-_REACH, 1 + _REACH, (2, _PAIRS, 1))
    crossed = blend * parents + (1 - blend) * parents[::-1]
    # The few shared genes bear on every hour: they change often, and ever more finely. An hour's
    # gene must still be able to switch its unit.
    is_shared = np.arange(parents.shape[2]) < shared
    changed = rng.random(parents.shape) < np.where(is_shared, 0.3, _MUTATED_GENES / is_shared.size)
    noise = changed * rng.normal(0, np.where(is_shared, spread, _FIRST_SPREAD), parents.shape)
    mutating = rng.random((_PAIRS, 1)) < _MUTATED_SHARE
    return np.concatenate(np.clip(np.where(mutating, parents + noise, crossed), 0, 1))


def _replace_dominated(population: Members, offspring: Members, rng: Generator) -> None:
    """Each offspring takes the place of a member that it dominates, if there is one."""
    margin = population.objectives.T[:, None] - offspring.objectives.T[..., None]
    better = (margin >= 0).all(axis=0) & (margin > 0).any(axis=0)
    cleaner = population.penalty - offspring.penalty[:, None]
    beats = (cleaner > 0) | ((cleaner == 0) & better)
    winners = np.flatnonzero(beats.any(axis=1))
    drawn = (beats[winners] * (1 + rng.random((winners.size, beats.shape[1])))).argmax(axis=1)
    losers, first = np.unique(drawn, return_index=True)
    for part, new in zip(population, offspring, strict=True):
        part[losers] = new[winners[first]]
