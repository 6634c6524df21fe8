"""Strategies turn true costs into offers. A new built-in one is a file and a line in KINDS."""

from collections.abc import Mapping
from typing import Any

from poolmarket.agents.strategies.best_quantity import BestQuantity
from poolmarket.agents.strategies.external import External
from poolmarket.agents.strategies.joint import Joint
from poolmarket.agents.strategies.markup import Markup
from poolmarket.agents.strategies.risk_averse import RiskAverse
from poolmarket.agents.strategies.self_schedule import SelfSchedule
from poolmarket.agents.strategies.truthful import Expected, Truthful
from poolmarket.agents.strategies.withholding import Withholding
from poolmarket.market.base.errors import CaseError, suggest
from poolmarket.market.base.record import Record

__all__ = ["BestQuantity", "Expected", "External", "Markup", "Truthful", "kind_of", "read_strategy"]

KINDS: dict[str, type[Record]] = {
    "truthful": Truthful,
    "markup": Markup,
    "withholding": Withholding,
    "self-schedule": SelfSchedule,
    "best-quantity": BestQuantity,
    "expected": Expected,
    "risk-averse": RiskAverse,
    "joint": Joint,
    "external": External,
}


def read_strategy(value: Any) -> Any:
    """A strategy from a case's table, from a kind's name, or a user's own object as it is."""
    if isinstance(value, type):
        raise ValueError(f"is a class; pass an instance, {value.__name__}()")
    if callable(getattr(value, "offers", None)):
        return value
    keys = {"kind": value} if isinstance(value, str) else value
    if not isinstance(keys, Mapping) or "kind" not in keys:
        raise ValueError(
            'needs a kind, as in { kind = "markup", factor = 1.2 }; in Python it may also be '
            "an object with an offers(portfolio, context) method"
        )
    kind = str(keys["kind"])
    if kind not in KINDS:
        raise ValueError(f"has unknown kind {kind!r}; {suggest(kind, list(KINDS)[:-1])}")
    try:
        return KINDS[kind](**{key: given for key, given in keys.items() if key != "kind"})
    except CaseError as error:
        raise ValueError(f"{kind!r}: {error}") from None


def kind_of(strategy: object) -> str | None:
    """The name of a built-in strategy; None for a user's own."""
    return next((kind for kind, built_in in KINDS.items() if type(strategy) is built_in), None)
