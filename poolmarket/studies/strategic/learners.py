"""Bidders that learn from their own profit alone. An action is a place in the grid of factors."""

import math
from random import Random
from typing import Annotated, Protocol

from pydantic import Field

from poolmarket.market.base.record import NonNegative, Positive, Record


class Learner(Protocol):
    def choose(self, chance: Random, elapsed: float) -> int:
        """Today's action. `elapsed` runs from 0 on the first day to 1 on the last."""

    def update(self, action: int, profit: float) -> None: ...

    def learnt(self) -> list[float | None]:
        """A figure for each action, highest for the favourite; None where it knows nothing."""


class RothErev(Record):
    """Play each action in proportion to the rewards it has had."""

    recency: Annotated[NonNegative, Field(lt=1)] = 0.02
    experimentation: Annotated[NonNegative, Field(lt=1)] = 0.01

    def learner(self, actions: int) -> Learner:
        return _Propensities(self, actions)


class QLearning(Record):
    """Play the action of the highest estimated profit, or ever more rarely a random one."""

    learning_rate: Annotated[Positive, Field(le=1)] = 0.1
    exploration: Annotated[Positive, Field(le=1)] = 0.02

    def learner(self, actions: int) -> Learner:
        return _Values(self, actions)


METHODS: dict[str, type[RothErev | QLearning]] = {"roth-erev": RothErev, "q-learning": QLearning}


class _Propensities:
    _FIRST = 10.0  # ten best days' worth, so that early luck does not decide
    _LEAST = 1e-200  # long spells without reward must not round them all to 0

    def __init__(self, rule: RothErev, actions: int) -> None:
        self._rule = rule
        self._weights = [self._FIRST] * actions
        self._worst, self._best = math.inf, -math.inf

    def choose(self, chance: Random, elapsed: float) -> int:
        return chance.choices(range(len(self._weights)), self._weights)[0]

    def update(self, action: int, profit: float) -> None:
        # From 0 at the worst profit so far to 1 at the best, whatever the sign or the currency.
        self._worst, self._best = min(self._worst, profit), max(self._best, profit)
        reward = (profit - self._worst) / (self._best - self._worst or 1.0)
        spread = self._rule.experimentation
        kept = 1 - self._rule.recency
        shares = [spread / (len(self._weights) - 1)] * len(self._weights)
        shares[action] = 1 - spread
        self._weights = [
            max(kept * weight + reward * share, self._LEAST)
            for weight, share in zip(self._weights, shares, strict=True)
        ]

    def learnt(self) -> list[float | None]:
        total = sum(self._weights)
        return [weight / total for weight in self._weights]


class _Values:
    """An action's first profit is its first value, so no scale of money is assumed."""

    def __init__(self, rule: QLearning, actions: int) -> None:
        self._rule = rule
        self._actions = range(actions)
        self._values: dict[int, float] = {}

    def choose(self, chance: Random, elapsed: float) -> int:
        if untried := [action for action in self._actions if action not in self._values]:
            return chance.choice(untried)
        if chance.random() < self._rule.exploration**elapsed:
            return chance.choice(self._actions)
        return max(self._actions, key=self._values.__getitem__)

    def update(self, action: int, profit: float) -> None:
        value = self._values.get(action, profit)
        self._values[action] = value + self._rule.learning_rate * (profit - value)

    def learnt(self) -> list[float | None]:
        return [self._values.get(action) for action in self._actions]
