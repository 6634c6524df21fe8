"""Run a heuristic for its generations, and keep the best member that it ever scores."""

import math
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from poolmarket.heuristics import ga, tlbo
from poolmarket.heuristics.decoder import Decoder
from poolmarket.heuristics.method import Heuristic
from poolmarket.heuristics.population import Population, first_genes
from poolmarket.market.base.quantities import Floats
from poolmarket.market.book.order_book import OrderBook
from poolmarket.market.book.schedule import Schedule
from poolmarket.market.model.solvers.protocol import Options, Progress

_GENERATIONS = {"ga": ga.generations, "tlbo": tlbo.generations}


class Score(NamedTuple):
    """Less is better, so a feasible member beats every other."""

    penalty: float
    value: float  # the offer cost, or minus the producers' benefit


@dataclass(frozen=True)
class Found:
    schedule: Schedule
    curve: list[Score]  # the best so far, from the first population on
    evaluations: int
    ending: str  # generations, time-limit or interrupted


class _Scorer:
    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self.evaluations = 0
        self.best = Score(math.inf, math.inf), np.zeros(0)

    def __call__(self, genes: Floats) -> Population:
        members = self._decoder.evaluate(genes)
        self.evaluations += len(genes)
        first = np.lexsort((members.value, members.penalty))[0]
        score = Score(float(members.penalty[first]), float(members.value[first]))
        if score < self.best[0]:
            self.best = score, genes[first].copy()  # one assignment, so Ctrl-C cannot part them
        return members


def objective_sign(book: OrderBook) -> int:
    """What turns a score's value into the objective."""
    return 1 if book.market.objective == "cost" else -1


def search(book: OrderBook, heuristic: Heuristic, options: Options) -> Found:
    """The clock is read between generations, so the first population is always scored."""
    began = time.monotonic()
    rng = np.random.default_rng(heuristic.seed)
    decoder = Decoder(book)
    sign = objective_sign(book)
    scorer = _Scorer(decoder)
    curve: list[Score] = []
    genes = first_genes(book, decoder.plants, heuristic.population, rng)
    ending = "generations"
    try:
        for _ in _GENERATIONS[heuristic.method](genes, decoder.units, scorer, rng):
            best = scorer.best[0]
            curve.append(best)
            seconds = time.monotonic() - began
            done = len(curve) - 1
            if options.progress:
                objective = math.inf if best.penalty else sign * best.value
                task = f"{heuristic.method}, generation {done:,} of {heuristic.generations:,}"
                options.progress(Progress(seconds, objective, -sign * math.inf, task))
            if done == heuristic.generations:
                break
            if seconds >= (options.time_limit or math.inf):
                ending = "time-limit"
                break
    except KeyboardInterrupt:
        if not curve:
            raise
        ending = "interrupted"
    best, genes = scorer.best
    if best != curve[-1]:  # found in a generation that was cut short
        curve.append(best)
    return Found(decoder.schedule(genes), curve, scorer.evaluations, ending)
