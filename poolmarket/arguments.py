"""Check and read the arguments that `run` and the studies share."""

import logging
import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral, Real
from os import PathLike
from typing import Any, TypeAlias

from poolmarket.cases.case import Case
from poolmarket.cases.reading import load
from poolmarket.market.errors import CaseError
from poolmarket.market.settings import name_of
from poolmarket.market.solver.protocol import Options, Report, Solver

CaseLike: TypeAlias = Case | str | PathLike[str]
Rule: TypeAlias = str | Callable[[Any], Any]


def with_rules(case: CaseLike, **rules: Any) -> Case:
    """The case, with the `[market]` keys that are not None."""
    changes = {f"market.{key}": value for key, value in rules.items() if value is not None}
    if not isinstance(case, Case | str | PathLike):
        raise CaseError(f"expected a Case, a path or a bundled name, not a {type(case).__name__}")
    if not isinstance(case, Case):
        return load(case, changes)
    return case.set_all(changes) if changes else case


def listed_rules(pricing: Rule | Sequence[Rule] | None) -> Sequence[Rule | None]:
    """One rule, several, or several in one text. None stands for the case's own."""
    if isinstance(pricing, str):
        pricing = [rule.strip() for rule in pricing.split(",")]
    if not pricing or callable(pricing):
        return [pricing or None]  # type: ignore[list-item]
    named: dict[str, Rule] = {}
    for rule in pricing:
        name = rule if isinstance(rule, str) else name_of(rule)
        if named.setdefault(name, rule) != rule:
            raise CaseError(f"two pricing rules are both called {name}; give one another name")
    return list(named.values())


def search_options(
    gap: float = 0.0, time_limit: Any = None, threads: Any = 1, progress: Report | None = None
) -> Options:
    require_number("threads", threads, Integral, 1, 256)
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise CaseError(f"the time limit must be a number of seconds above 0, not {time_limit!r}")
    seconds = None if time_limit in (None, math.inf) else float(time_limit)
    return Options(gap, seconds, int(threads), progress=progress)


def search_settings(solver: str | Solver, options: Options) -> dict[str, Any]:
    """What a saved result says about how it was searched for."""
    return {
        "solver": solver if isinstance(solver, str) else type(solver).__name__,
        "time_limit": options.time_limit,
        "threads": options.threads,
    }


def require_extras(
    alternatives: int, tolerance: float, lost_opportunity: bool, extend: object
) -> None:
    require_number("alternatives", alternatives, Integral, 0, 10_000)
    require_number("the alternatives' tolerance", tolerance, Real, 0, 1)
    if extend is not None and lost_opportunity:
        raise CaseError("lost opportunity cannot honour the rows of extend; leave one of them out")


def require_number(name: str, value: Any, kind: Any, least: float, most: float) -> None:
    if not (isinstance(value, kind) and least <= value <= most):
        what = "a whole number" if kind is Integral else "a number"
        raise CaseError(f"{name} must be {what} from {least} to {most}, not {value!r}")


def log_notes(notes: Iterable[str]) -> None:
    """Log what a script that only reads the tables would otherwise miss."""
    for note in notes:
        logging.getLogger("poolmarket").warning("%s", note)
