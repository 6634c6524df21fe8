"""The game in which each owner picks one markup factor for all its thermal units."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from pydantic import TypeAdapter, ValidationError

from poolmarket.agents.strategies import Markup, kind_of
from poolmarket.cases.case import Case
from poolmarket.cases.order_book import order_book
from poolmarket.market.base.errors import CaseError, naming, number, some_of, suggest
from poolmarket.market.base.quantities import ROUNDING
from poolmarket.market.base.record import LARGEST, NonNegative
from poolmarket.settlement.ledger import money
from poolmarket.studies.strategic.clearings import Clearings
from poolmarket.studies.strategic.market_power import measure

Profile: TypeAlias = tuple[float, ...]  # a factor for each owner
FACTORS = (1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5, 2.75, 3.0)
CENT = 0.01


class Payoff(NamedTuple):
    profits: tuple[float, ...]  # of each owner's whole portfolio, on true cost
    price: float
    load_payment: float
    unproven: float


class MarkupGame:
    """Each profile is cleared once, when it is first asked for."""

    def __init__(
        self,
        clearings: Clearings,
        owners: str | Sequence[str] | None = None,
        factors: Iterable[float] | None = None,
    ) -> None:
        self.clearings, self._case = clearings, clearings.case
        with naming(self._case.label):
            self.owners = _owners(self._case, owners)
        self.factors = FACTORS if factors is None else _grid(factors)
        self._payoffs: dict[Profile, Payoff] = {}

    def case(self, profile: Profile) -> Case:
        chosen = {
            owner: Markup(factor=factor, capped=True)
            for owner, factor in zip(self.owners, profile, strict=True)
        }
        units = [
            unit.replace(strategy=chosen[unit.company]) if unit.company in chosen else unit
            for unit in self._case.thermal
        ]
        return self._case.set("thermal", units)

    def payoff(self, profile: Profile) -> Payoff:
        if profile not in self._payoffs:
            day = self.clearings.clear(self.case(profile), among=self.owners)
            profits = tuple(money(day.profit(owner)) for owner in self.owners)
            self._payoffs[profile] = Payoff(
                profits, money(day.prices()[1]), money(day.load_payment), day.unproven
            )
        return self._payoffs[profile]

    def deviations(self, profile: Profile, player: int) -> dict[Profile, float]:
        """One owner's profit at each factor, lowest first, while the others keep theirs."""
        moves = [_moved(profile, player, factor) for factor in self.factors]
        return {move: self.payoff(move).profits[player] for move in moves}

    def best_reply(self, profile: Profile, player: int, tolerance: float) -> Profile:
        """Stay, unless a move gains more than the tolerance and the solver's gap; then take the
        lowest factor that earns the most.
        """
        profits = self.deviations(profile, player)
        most = max(profits.values())
        best = next(move for move, profit in profits.items() if profit > most - CENT / 2)
        noise = max(self.payoff(each).unproven for each in (profile, best))
        return best if profits[best] - profits[profile] > max(tolerance, noise) else profile

    def by_owner(self, values: Iterable[Any]) -> dict[str, Any]:
        return dict(zip(self.owners, values, strict=True))

    def history(self, profiles: Sequence[Profile]) -> dict[str, Any]:
        """What each profile led to, as columns."""
        payoffs = [self.payoff(profile) for profile in profiles]
        return {
            "price": [payoff.price for payoff in payoffs],
            "load_payment": [payoff.load_payment for payoff in payoffs],
            "factor": self.by_owner(map(list, zip(*profiles, strict=True))),
            "profit": self.by_owner(map(list, zip(*(p.profits for p in payoffs), strict=True))),
        }

    def ending(self, profile: Profile, notes: Iterable[str]) -> dict[str, Any]:
        """The JSON that every study of this game gives about where it ended.

        After Ctrl-C nothing more is cleared, so market power and some deviations are None.
        """
        self.clearings.stage = "checking the outcome"
        players, power, checks = range(len(self.owners)), None, []
        with self.clearings.until_interrupted():
            if not self.clearings.interrupted:
                checks = [*self._notes_on_grid(profile)]
                power = measure(self.case(profile), self.clearings)
        units = [unit for unit in self._case.thermal if unit.company in self.owners]
        if replaced := [u.name for u in units if kind_of(u.strategy) != "truthful"]:
            checks.insert(0, f"the study's markups replace the strategies of {some_of(replaced)}")
        if power is None:
            checks.append(
                "interrupted, so the final factors are not checked, and market power is not "
                "measured; market-power can measure the final case"
            )
        return {
            "case": self._case.name,
            "pricing": self._case.market.pricing_name,
            "interrupted": power is None,
            "grid": list(self.factors),
            "factors": self.by_owner(profile),
            "deviations": self.by_owner(self._known_profits(profile, at) for at in players),
            "market_power": power,
            "notes": [*(power["notes"] if power else self.clearings.notes()), *checks, *notes],
        }

    def _known_profits(self, profile: Profile, player: int) -> list[float | None]:
        payoffs = (self._payoffs.get(_moved(profile, player, factor)) for factor in self.factors)
        return [payoff.profits[player] if payoff else None for payoff in payoffs]

    def _notes_on_grid(self, profile: Profile) -> Iterator[str]:
        """Who the grid holds back. An owner may lose by small markups, yet gain at the cap."""
        top, hemmed = self.factors[-1], {}
        for player, owner in enumerate(self.owners):
            *lower, highest = self.deviations(profile, player).values()
            if (capping := self._capping[owner]) <= top:
                continue
            if profile[player] == top and highest > lower[-1] + CENT:
                hemmed[owner] = capping
                continue
            at_cap = self.payoff(_moved(profile, player, capping))
            if at_cap.profits[player] > max(*lower, highest) + max(CENT, at_cap.unproven):
                hemmed[owner] = capping
        if hemmed:
            yield (
                f"the highest factor, {number(top)}, is what stops {some_of(hemmed)} short of "
                f"price_cap; add higher factors, up to {number(max(hemmed.values()))}, or lower "
                "market.price_cap"
            )

    @cached_property
    def _capping(self) -> dict[str, float]:
        """For each owner, the factor that lifts all its blocks to the cap, rounded up."""
        cap, found = self._case.market.price_cap, dict.fromkeys(self.owners, 0.0)
        for unit in order_book(self.case((1.0,) * len(self.owners))).thermal:
            needed = (cap / block.price for block in unit.blocks if ROUNDING < block.price < cap)
            if unit.company in found:
                found[unit.company] = max([found[unit.company], *needed])
        return {o: min(math.ceil(round(100 * f, 6)) / 100, LARGEST) for o, f in found.items()}


def _moved(profile: Profile, player: int, factor: float) -> Profile:
    return (*profile[:player], factor, *profile[player + 1 :])


def _owners(case: Case, chosen: str | Sequence[str] | None) -> tuple[str, ...]:
    known = sorted({unit.company for unit in case.thermal})
    if chosen is not None and not isinstance(chosen, Iterable):
        raise CaseError(f'owners must be a list of names, as in ["North"], not {chosen!r}')
    names = known if chosen is None else [chosen] if isinstance(chosen, str) else chosen
    owners = tuple(dict.fromkeys(map(str, names)))
    if not owners:
        raise CaseError("no owner is strategic; name at least one that has a thermal unit")
    for owner in owners:
        if owner not in known:
            raise CaseError(f"no thermal unit has the owner {owner!r}; {suggest(owner, known)}")
    return owners


def _grid(factors: Iterable[float]) -> tuple[float, ...]:
    try:
        grid = sorted(
            {round(f, 9) for f in TypeAdapter(list[NonNegative]).validate_python(factors)}
        )
    except ValidationError:
        grid = []
    if len(grid) < 2:
        raise CaseError(
            f"factors must be two or more numbers from 0 up, as in 1, 1.5, 2, not {factors!r:.60}"
        )
    return tuple(grid)
