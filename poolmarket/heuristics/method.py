"""Which heuristic to run, and how."""

from typing import Annotated, Any

from pydantic import Field

from poolmarket.cases.case import Case
from poolmarket.cases.support import Keys, Support
from poolmarket.cases.supported_keys import (
    BASIC,
    CONTRACTS,
    HYDRO_WATER,
    OUTAGES,
    RAMPS,
    REAL_TIME,
    STORAGE_MODES,
)
from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.market.base.record import Count, Record
from poolmarket.market.book.order_book import OrderBook

_POPULATION = 60
_GENERATIONS = {"ga": 400, "tlbo": 200}  # TLBO scores its class twice a generation
_SUPPORTED = (
    *OUTAGES,
    *CONTRACTS,
    *REAL_TIME,
    *BASIC,
    *RAMPS,
    *HYDRO_WATER,
    *STORAGE_MODES,
    Keys(Case, unchecked=("line", "link")),  # `require_able` refuses a network as a whole
)


class Heuristic(Record):
    method: str
    seed: Annotated[int, Field(ge=0)]
    population: Annotated[Count, Field(ge=2, le=10_000)]
    generations: Count
    optimum: bool  # whether the exact solve follows

    def require_case(self, case: Case) -> None:
        self._support.require_case(case)

    def require_able(self, book: OrderBook) -> None:
        if book.grid.networked:
            raise self._refusal("lines, links or islands", "remove them")
        if book.extension:
            raise self._refusal("the rows of extend", "leave it out")
        book.require_sole_reserve(f"method {self.method}")
        self._support.require_offers(book.participants)

    @property
    def _support(self) -> Support:
        return Support(f"method {self.method}", _SUPPORTED, fallback="method exact")

    def _refusal(self, what: str, fix: str) -> CaseError:
        return CaseError(f"method {self.method} cannot honour {what}; {fix}, or use method exact")


def choose(
    method: Any, seed: Any, population: Any, generations: Any, optimum: bool, alternatives: int
) -> Heuristic | None:
    """Check a run's options. None stands for the exact method, which any seed leaves the same."""
    methods = ("exact", *_GENERATIONS)
    if method not in methods:
        raise CaseError(f"method {method!r} is not a method; {suggest(str(method), methods)}")
    if method == "exact":
        require_no_heuristic_options(
            optimum, "ga or tlbo", population=population, generations=generations
        )
        return None
    if alternatives:
        raise CaseError(
            f"alternatives need the optimum, not method {method}; leave one of them out"
        )
    return Heuristic(
        method=method,
        seed=seed,
        population=_POPULATION if population is None else population,
        generations=_GENERATIONS[method] if generations is None else generations,
        optimum=optimum,
    )


def require_no_heuristic_options(optimum: bool, heuristics: str, **counts: int | None) -> None:
    given = [key for key, count in counts.items() if count is not None]
    if not optimum:
        given.append("optimum=False")
    if given:
        raise CaseError(
            f"{given[0]} is for a heuristic; leave it out, or choose method {heuristics}"
        )
