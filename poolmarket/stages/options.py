"""The options of a run, declared once. A study takes them as keywords, and hands on the record.

A new option is a field of RunOptions, a key of the first group whose studies should all take it,
and a flag in the group of the same name in flags.py.
"""

import functools
import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from os import PathLike
from typing import Any, ParamSpec, TypeAlias, TypedDict, TypeVar, get_args

from poolmarket.cases.case import Case, overridden
from poolmarket.cases.reading import read_case
from poolmarket.heuristics.method import Heuristic, choose
from poolmarket.market.base.errors import CaseError, require_number
from poolmarket.market.book.settings import Market, name_of
from poolmarket.market.model.solvers import find_solver
from poolmarket.market.model.solvers.protocol import Options, Report, Solver

CaseLike: TypeAlias = Case | str | PathLike[str]
Rule: TypeAlias = str | Callable[[Any], Any]
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_MARKET_KEYS = ("pricing", "objective", "gap")


class SearchKeywords(TypedDict, total=False):
    """Every study takes these."""

    gap: float | None
    time_limit: float | None
    threads: int
    solver: str | Solver


class DayKeywords(SearchKeywords, total=False):
    """And these, if it reports whole days, as a simulation does."""

    objective: str | None
    lost_opportunity: bool


class RunKeywords(DayKeywords, total=False):
    """And these, if each of its runs is one that `run` could make."""

    alternatives: int
    alternatives_tolerance: float
    extend: Callable[[Any], object] | None
    method: str
    seed: int
    population: int | None
    generations: int | None
    optimum: bool


@dataclass(frozen=True)
class RunOptions:
    """`run` says what each means. None stands for the case's own `[market]` key."""

    pricing: Rule | None = None
    objective: str | None = None
    gap: float | None = None
    lost_opportunity: bool = False
    alternatives: int = 0
    alternatives_tolerance: float = 1e-4
    time_limit: float | None = None
    threads: int = 1
    solver: str | Solver = "highs"
    extend: Callable[[Any], object] | None = None
    write_model: str | PathLike[str] | None = None
    progress: Report | None = None
    method: str = "exact"
    seed: int = 0
    population: int | None = None
    generations: int | None = None
    optimum: bool = True

    def checked(self, *, solved_here: bool = True) -> "RunOptions":
        """Refuse bad values, and normalise the rest: a numpy integer becomes an int."""
        require_number("alternatives", self.alternatives, Integral, 0, 10_000)
        require_number("alternatives_tolerance", self.alternatives_tolerance, Real, 0, 1)
        if self.extend is not None and self.lost_opportunity:
            raise CaseError(
                "lost opportunity cannot honour the rows of extend; leave one of them out"
            )
        heuristic = self.heuristic()
        if solved_here:
            find_solver(self.solver)
        require_number("threads", self.threads, Integral, 1, 256)
        # The exact method ignores these.
        method_keys = dict(heuristic) if heuristic else {"seed": 0, "optimum": True}
        return replace(
            self,
            lost_opportunity=bool(self.lost_opportunity),
            alternatives=int(self.alternatives),
            alternatives_tolerance=float(self.alternatives_tolerance),
            time_limit=_seconds(self.time_limit),
            threads=int(self.threads),
            **method_keys,
        )

    def heuristic(self) -> Heuristic | None:
        """None for the exact method."""
        return choose(
            self.method,
            self.seed,
            self.population,
            self.generations,
            self.optimum,
            self.alternatives,
        )

    def applied_to(self, case: CaseLike) -> Case:
        """The case, with the `[market]` keys that these options override."""
        if not isinstance(case, Case | str | PathLike):
            kind = type(case).__name__
            raise CaseError(f"expected a Case, a path or a bundled name, not a {kind}")
        values = {f"market.{key}": getattr(self, key) for key in _MARKET_KEYS}
        changes = {key: value for key, value in values.items() if value is not None}
        if not isinstance(case, Case):
            return read_case(case, None, changes)
        return overridden(case, changes) if changes else case

    def beside_the_case(self) -> "RunOptions":
        """The options without those that `applied_to` writes into the case."""
        unset: dict[str, Any] = dict.fromkeys(_MARKET_KEYS)
        return replace(self, **unset)

    def for_solver(self, market: Market) -> Options:
        return Options(market.gap, self.time_limit, self.threads, progress=self.progress)

    def search_settings(self) -> dict[str, Any]:
        """What a saved result says about how it was searched for."""
        name = self.solver if isinstance(self.solver, str) else type(self.solver).__name__
        return {"solver": name, "time_limit": self.time_limit, "threads": self.threads}

    def deciding(self) -> dict[str, Any]:
        """All that decides a result beside its case, so that kept work is reused only for these."""
        others = (*_MARKET_KEYS, "progress", "write_model")
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in others}


def _seconds(time_limit: Any) -> float | None:
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise CaseError(f"time_limit must be a number of seconds above 0, not {time_limit!r}")
    return None if time_limit in (None, math.inf) else float(time_limit)


def takes_options(
    **own_defaults: Any,
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """For a function that ends in `**keywords: Unpack[GROUP]`.

    It then takes just that group's keywords, and `help` shows each with its default.
    """

    def decorate(study: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        signature = _spelt_out(inspect.signature(study), own_defaults)

        @functools.wraps(study)
        def with_known_keywords(*args: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
            if unknown := [name for name in keywords if name not in signature.parameters]:
                raise TypeError(
                    f"{study.__name__}() got an unexpected keyword argument {unknown[0]!r}"
                )
            return study(*args, **keywords)

        with_known_keywords.__signature__ = signature  # type: ignore[attr-defined]
        return with_known_keywords

    return decorate


def _spelt_out(signature: inspect.Signature, own_defaults: dict[str, Any]) -> inspect.Signature:
    *own, rest = signature.parameters.values()
    (group,) = get_args(rest.annotation)
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=own_defaults.get(name, getattr(RunOptions, name)),
            annotation=annotation,
        )
        for name, annotation in group.__annotations__.items()
    ]
    return signature.replace(parameters=[*own, *shared])


def listed_rules(pricing: Rule | Sequence[Rule] | None) -> Sequence[Rule | None]:
    """One rule, several, or several in one text. None stands for the case's own."""
    if isinstance(pricing, str):
        pricing = [rule.strip() for rule in pricing.split(",")]
    if not pricing:
        return [None]
    if callable(pricing):
        return [pricing]
    named: dict[str, Rule] = {}
    for rule in pricing:
        name = rule if isinstance(rule, str) else name_of(rule)
        if named.setdefault(name, rule) != rule:
            raise CaseError(f"two pricing rules are both called {name}; give one another name")
    return list(named.values())
