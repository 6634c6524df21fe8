"""The game in which each owner picks one markup factor for all its thermal units."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias, TypeVar

from pydantic import TypeAdapter, ValidationError

from poolmarket.agents.strategies import Markup, kind_of
from poolmarket.cases.case import Case, overridden
from poolmarket.cases.order_book import order_book
from poolmarket.market.base.errors import CaseError, naming, number, some_of, suggest
from poolmarket.market.base.quantities import ROUNDING, stacked
from poolmarket.market.base.record import LARGEST, NonNegative
from poolmarket.settlement.ledger import money
from poolmarket.studies.strategic.clearings import Clearings
from poolmarket.studies.strategic.market_power import measure
from poolmarket.studies.strategic.outcome import Ending, History

Profile: TypeAlias = tuple[float, ...]  # a factor for each owner
FACTORS = (1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5, 2.75, 3.0)
CENT = 0.01

Item = TypeVar("Item")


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
        self.clearings = clearings
        self._case = clearings.case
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
        return overridden(self._case, {"thermal": units})

    def payoff(self, profile: Profile) -> Payoff:
        if profile not in self._payoffs:
            day = self.clearings.clear(self.case(profile), among=self.owners)
            profits = tuple(money(day.profit(owner)) for owner in self.owners)
            _, price = day.prices()
            self._payoffs[profile] = Payoff(
                profits, money(price), money(day.load_payment), day.unproven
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

    def by_owner(self, values: Iterable[Item]) -> dict[str, Item]:
        return dict(zip(self.owners, values, strict=True))

    def history(self, profiles: Sequence[Profile]) -> History:
        payoffs = [self.payoff(profile) for profile in profiles]
        players = range(len(self.owners))
        return History(
            price=[payoff.price for payoff in payoffs],
            load_payment=[payoff.load_payment for payoff in payoffs],
            factor=self.by_owner([profile[at] for profile in profiles] for at in players),
            profit=self.by_owner([payoff.profits[at] for payoff in payoffs] for at in players),
        )

    def ending(self, profile: Profile, notes: Iterable[str]) -> Ending:
        """Try each owner's deviations from the final profile, and measure its market power.

        After Ctrl-C nothing more is cleared, so market power and some deviations are None.
        """
        self.clearings.task = "checking the outcome"
        power = None
        checks = []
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
        clearing_notes = power.notes if power else self.clearings.notes()
        players = range(len(self.owners))
        return Ending(
            case=self._case.name,
            pricing=self._case.market.pricing_name,
            grid=self.factors,
            factors=self.by_owner(profile),
            deviations=self.by_owner(self._known_profits(profile, at) for at in players),
            market_power=power,
            notes=(*clearing_notes, *checks, *notes),
        )

    def _known_profits(self, profile: Profile, player: int) -> list[float | None]:
        payoffs = (self._payoffs.get(_moved(profile, player, factor)) for factor in self.factors)
        return [payoff.profits[player] if payoff else None for payoff in payoffs]

    def _notes_on_grid(self, profile: Profile) -> Iterator[str]:
        """Who the grid holds back. An owner may lose by small markups, yet gain at the cap."""
        top = self.factors[-1]
        held_back = {}
        for player, owner in enumerate(self.owners):
            *lower, highest = self.deviations(profile, player).values()
            if (to_cap := self._factors_to_cap[owner]) <= top:
                continue
            if profile[player] == top and highest > lower[-1] + CENT:
                held_back[owner] = to_cap
                continue
            at_cap = self.payoff(_moved(profile, player, to_cap))
            if at_cap.profits[player] > max(*lower, highest) + max(CENT, at_cap.unproven):
                held_back[owner] = to_cap
        if held_back:
            yield (
                f"the highest factor, {number(top)}, is what stops {some_of(held_back)} short of "
                f"price_cap; add higher factors, up to {number(max(held_back.values()))}, or lower "
                "market.price_cap"
            )

    @cached_property
    def _factors_to_cap(self) -> dict[str, float]:
        """For each owner, the factor that lifts all its blocks to the cap, rounded up."""
        cap = self._case.market.price_cap
        found = dict.fromkeys(self.owners, 0.0)
        for unit in order_book(self.case((1.0,) * len(self.owners))).thermal:
            prices = stacked([block.price for block in unit.blocks]).ravel().tolist()
            needed = (cap / price for price in prices if ROUNDING < price < cap)
            if unit.company in found:
                found[unit.company] = max([found[unit.company], *needed])
        return {
            owner: min(math.ceil(round(100 * factor, 6)) / 100, LARGEST)
            for owner, factor in found.items()
        }


def _moved(profile: Profile, player: int, factor: float) -> Profile:
    return (*profile[:player], factor, *profile[player + 1 :])


def _owners(case: Case, chosen: str | Sequence[str] | None) -> tuple[str, ...]:
    known = sorted({unit.company for unit in case.thermal})
    if chosen is not None and not isinstance(chosen, Iterable):
        raise CaseError(f'owners must be a list of names, as in ["North"], not {chosen!r}')
    if chosen is None:
        chosen = known
    elif isinstance(chosen, str):
        chosen = [chosen]
    owners = tuple(dict.fromkeys(map(str, chosen)))
    if not owners:
        raise CaseError("no owner is strategic; name at least one that has a thermal unit")
    for owner in owners:
        if owner not in known:
            raise CaseError(
                f"owners: no thermal unit has the owner {owner!r}; {suggest(owner, known)}"
            )
    return owners


def _grid(factors: Iterable[float]) -> tuple[float, ...]:
    try:
        given = TypeAdapter(list[NonNegative]).validate_python(factors)
    except ValidationError:
        given = []
    grid = sorted({round(factor, 9) for factor in given})
    if len(grid) < 2:
        raise CaseError(
            f"factors must be two or more numbers from 0 up, as in 1, 1.5, 2, not {factors!r:.60}"
        )
    return tuple(grid)
