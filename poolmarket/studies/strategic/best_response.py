"""Owners take turns at their most profitable markup, until none moves or the moves repeat."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple, Unpack

from poolmarket.market.base.errors import (
    CaseError,
    log_notes,
    number,
    require_number,
    some_of,
    suggest,
)
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.stages.options import (
    CaseLike,
    Rule,
    RunOptions,
    SearchKeywords,
    takes_options,
)
from poolmarket.studies.strategic.clearings import Clearings
from poolmarket.studies.strategic.markup_game import CENT, MarkupGame, Profile
from poolmarket.studies.strategic.outcome import BestResponseOutcome
from poolmarket.studies.strategic.result.markups import BestResponse


class _Move(NamedTuple):
    round: int
    mover: str | None  # None at the start
    profile: Profile


@takes_options()
def best_response(
    case: CaseLike,
    *,
    owners: str | Sequence[str] | None = None,
    factors: Iterable[float] | None = None,
    start: float | Mapping[str, float] | None = None,
    rounds: int = 50,
    tolerance: float = CENT,
    pricing: Rule | None = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[SearchKeywords],
) -> BestResponse:
    """Iterate best responses to an equilibrium, a cycle, or the limit of `rounds`.

    Each of `owners` in turn (by default all with thermal units, by name) picks one of `factors`
    (by default 1 to 3 in steps of 0.25) for all its thermal units, to maximise its whole profit.
    It moves only to gain more than `tolerance`. `start` is everyone's first factor, or a factor
    by owner; by default the nearest to 1. The other options are those of `run`. Ctrl-C returns the
    moves so far.
    """
    require_number("rounds", rounds, Integral, 1, 100_000)
    require_number("tolerance", tolerance, Real, 0, 10**12)
    clearings = Clearings(case, RunOptions(pricing=pricing, progress=progress, **keywords))
    game = MarkupGame(clearings, owners, factors)
    per_round = len(game.owners) * (len(game.factors) - 1)
    clearings.expect(per_round, "each round", "name fewer owners or factors")
    moves, played, cycle = _play(game, _first_profile(game, start), int(rounds), float(tolerance))
    status = "equilibrium"
    notes = []
    if clearings.interrupted:
        status = "interrupted"
    elif cycle is None:
        status = "round-limit"
        notes.append(f"owners still moved in round {played:,}, the last; allow more rounds")
    elif cycle:
        status = "cycle"
        notes.append(
            f"best responses go round a cycle of {len(cycle):,} moves and never settle; the "
            "final factors and their market power are those of one step of it"
        )
    last = moves[-1].profile
    outcome = BestResponseOutcome(
        status=status,
        rounds=played,
        cycle=tuple(cycle or ()),
        move_rounds=tuple(move.round for move in moves),
        movers=tuple(move.mover for move in moves),
        history=game.history([move.profile for move in moves]),
        ending=game.ending(last, notes),
    )
    log_notes(outcome.notes)
    settings = clearings.settings | {"rounds": int(rounds), "tolerance": float(tolerance)}
    return BestResponse(game.case(last), outcome, settings)


def _play(
    game: MarkupGame, profile: Profile, rounds: int, tolerance: float
) -> tuple[list[_Move], int, range | None]:
    """The moves, the rounds played, and the steps that repeat.

    Those steps are an empty range at an equilibrium, and None if play stopped before it settled.
    A round's moves follow from the profile it begins with, so one seen before closes a cycle.
    """
    moves = [_Move(0, None, profile)]
    seen = {profile: 1}  # each profile that began a round, and that round's first step
    played = 0
    game.payoff(profile)
    with game.clearings.until_interrupted():
        for played in range(1, rounds + 1):
            game.clearings.task = f"round {played:,}"
            for player, owner in enumerate(game.owners):
                if (reply := game.best_reply(profile, player, tolerance)) != profile:
                    profile = reply
                    moves.append(_Move(played, owner, profile))
            if profile in seen:
                return moves, played, range(seen[profile], len(moves))
            seen[profile] = len(moves)
        players = range(len(game.owners))
        if all(game.best_reply(profile, player, tolerance) == profile for player in players):
            return moves, played, range(0)
    return moves, played, None


def _first_profile(game: MarkupGame, start: float | Mapping[str, float] | None) -> Profile:
    given = start if isinstance(start, Mapping) else dict.fromkeys(game.owners, start)
    for owner in given:
        if owner not in game.owners:
            hint = suggest(str(owner), game.owners)
            raise CaseError(f"start names {owner!r}, which is not a strategic owner; {hint}")

    def on_grid(factor: Any) -> float:
        if factor is None:
            return min(game.factors, key=lambda each: abs(each - 1))
        if isinstance(factor, Real) and round(float(factor), 9) in game.factors:
            return round(float(factor), 9)
        choices = some_of(map(number, game.factors), 25)
        raise CaseError(f"start {factor!r} is not one of the factors; choose from {choices}")

    return tuple(on_grid(given.get(owner)) for owner in game.owners)
