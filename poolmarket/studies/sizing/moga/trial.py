"""ε-MOGA's search, and then the exact solves that measure it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from poolmarket.market.base.errors import TimeLimitError
from poolmarket.market.base.quantities import ROUNDING, Floats
from poolmarket.market.model.solvers.protocol import Options, Solver
from poolmarket.settlement.notes import CAUSES
from poolmarket.studies.sizing.design import front_point, with_bound
from poolmarket.studies.sizing.exact.front import Front, undominated
from poolmarket.studies.sizing.moga.archive import hypervolume
from poolmarket.studies.sizing.moga.decoder import Decoder
from poolmarket.studies.sizing.moga.search import Evolved, Moga, evolve
from poolmarket.studies.sizing.outcome import ExactPoint, FoundFront, MogaSearch, Point
from poolmarket.studies.sizing.study import Study


def run_trial(
    study: Study, moga: Moga, count: int, solver: Solver | None, options: Options
) -> FoundFront:
    """Up to `count` points of the archive. With a solver, each is set against the exact front."""
    decoder = Decoder(study)
    found = evolve(decoder, moga, options)
    shown = found.archive.genes[_spread(found.archive.objectives[:, 0], count)]
    points = [front_point(study, decoder.design(genes), "heuristic") for genes in shown]
    exact: list[Point] = []
    proof = "skipped"
    if solver and found.ending != "interrupted":
        try:
            exact.extend(_measure(Front(study, solver, options, len(points) + 2), points))
            proven = all(point.status == "optimal" for point in exact)
            proof = "optimal" if proven else "time-limit"
        except TimeLimitError:
            proof = "time-limit"
        except KeyboardInterrupt:
            proof = "interrupted"
    distances = [point.distance for point in points if point.distance is not None]
    frame = found.archive.objectives
    search = MogaSearch(
        seed=moga.seed,
        population=moga.population,
        generations=moga.generations,
        evaluations=found.evaluations,
        ending=found.ending,
        hypervolumes=[round(hypervolume(front, frame), 6) for front in found.fronts],
        archive_deficits_mw=_listed(frame[:, 0]),
        archive_costs=_listed(frame[:, 1]),
        proof=proof,
        exact_front=tuple(map(ExactPoint.of, undominated(exact))),
        distance=round(float(np.median(distances)), 8) if distances else None,
    )
    status = "interrupted" if "interrupted" in (found.ending, proof) else "heuristic"
    return FoundFront(status, points, list(_notes(moga, found, proof)), search)


def _spread(deficits_mw: Floats, count: int) -> list[int]:
    """The members nearest to evenly spaced deficits."""
    wanted_mw = np.linspace(deficits_mw[0], deficits_mw[-1], count)
    return np.unique(np.abs(deficits_mw - wanted_mw[:, None]).argmin(axis=1)).tolist()


def _measure(front: Front, points: list[Point]) -> Iterator[Point]:
    """The exact point of least deficit, then the exact point at each feasible point's deficit.

    It adds each bound and optimum to `points` in place, so that Ctrl-C keeps those found.
    """
    found = front.least_deficit_end()
    yield front.point(found)
    for at, point in enumerate(points):
        if point.violations:
            continue
        # Past the deficit's rounding, so that the bound holds for the point itself.
        limit_mw = point.deficit_mw + ROUNDING if point.deficit_mw > 0 else 0.0
        if front.deficit_mw(found) > limit_mw + ROUNDING:  # the solver ran out of time before it
            continue
        found = front.cheapest(limit_mw, found.x, f"measuring point {at + 1} of {len(points)}")
        best = front.point(found)
        points[at] = with_bound(point, found.bound)
        if best.status == "optimal":
            worse = (point.daily_cost - best.daily_cost) / max(abs(best.daily_cost), 1.0)
            distance = round(worse, 8) + 0.0
            points[at] = replace(points[at], optimum=best.daily_cost, distance=distance)
        yield best


def _listed(values: Floats) -> list[float]:
    return (np.round(values, 6) + 0.0).tolist()


def _notes(moga: Moga, found: Evolved, proof: str) -> Iterator[str]:
    if cause := CAUSES.get(found.ending):
        yield f"{cause} after {max(len(found.fronts) - 1, 0):,} of {moga.generations:,} generations"
    if found.archive.penalty.any():
        yield (
            "method moga found nothing within every limit and sizing.max_deficit_mw, so its one "
            "point is the closest; try more generations, another seed or method exact"
        )
    if cause := CAUSES.get(proof):
        yield f"{cause} before the exact front was proven, so some distances are unknown"
