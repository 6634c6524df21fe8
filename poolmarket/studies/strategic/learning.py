"""The same day, again and again, with owners that learn which markup pays."""

import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from random import Random
from statistics import fmean
from typing import NamedTuple, Unpack

from poolmarket.market.base.errors import (
    CaseError,
    log_notes,
    naming,
    require_number,
    some_of,
    suggest,
)
from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.settlement.ledger import money
from poolmarket.stages.options import (
    CaseLike,
    Rule,
    RunOptions,
    SearchKeywords,
    takes_options,
)
from poolmarket.studies.strategic.clearings import Clearings
from poolmarket.studies.strategic.learners import METHODS, QLearning, RothErev
from poolmarket.studies.strategic.markup_game import CENT, MarkupGame, Profile
from poolmarket.studies.strategic.outcome import LearningOutcome, SeedSummary
from poolmarket.studies.strategic.result.markups import Learning


class _Episode(NamedTuple):
    """The days played from one seed."""

    profiles: list[Profile]  # of each day
    learnt: list[list[float | None]]  # owner x factor
    favourites: Profile


@takes_options()
def learn(
    case: CaseLike,
    *,
    method: str = "roth-erev",
    owners: str | Sequence[str] | None = None,
    factors: Iterable[float] | None = None,
    days: int = 2000,
    seed: int = 0,
    repeats: int = 1,
    recency: float | None = None,
    experimentation: float | None = None,
    learning_rate: float | None = None,
    exploration: float | None = None,
    pricing: Rule | None = None,
    progress: Callable[[Progress], None] | None = None,
    **keywords: Unpack[SearchKeywords],
) -> Learning:
    """Repeat the case's day, while each of `owners` learns which of `factors` pays it best.

    `owners` and `factors` are as in `best_response`. `method` is "roth-erev", which takes
    `recency` and `experimentation`, or "q-learning", which takes `learning_rate` and
    `exploration`. With `repeats`, the seeds that follow `seed` are run too, on the same clearings,
    and summed up in `by_seed`. The other options are those of `run`. Ctrl-C returns the finished
    seeds, or the days so far of the first.
    """
    require_number("days", days, Integral, 1, 1_000_000)
    require_number("seed", seed, Integral, 0, 2**32)
    require_number("repeats", repeats, Integral, 1, 10_000)
    rule = _rule(
        method,
        recency=recency,
        experimentation=experimentation,
        learning_rate=learning_rate,
        exploration=exploration,
    )
    clearings = Clearings(case, RunOptions(pricing=pricing, progress=progress, **keywords))
    game = MarkupGame(clearings, owners, factors)
    days, seed = int(days), int(seed)
    choices = len(game.factors)
    players = len(game.owners)
    most = min(choices**players, days * int(repeats) + choices * players)
    clearings.expect(most, "learning", "name fewer owners or factors, or ask for fewer days")
    first = _play(game, rule, days, seed)
    by_seed = [_summary(game, first, seed)]
    notes: list[str] = []
    with clearings.until_interrupted():
        while len(by_seed) < repeats and not clearings.interrupted:
            episode = _play(game, rule, days, seed + len(by_seed))
            if not clearings.interrupted:
                by_seed.append(_summary(game, episode, seed + len(by_seed)))
        if not clearings.interrupted:
            clearings.task = "checking the outcome"
            notes += _notes(game, first.favourites, seed)
    if len(first.profiles) < days:
        notes.append(f"only {len(first.profiles):,} of {days:,} days were played")
    elif len(by_seed) < repeats:
        notes.append(f"only {len(by_seed):,} of {repeats:,} seeds were finished")
    outcome = LearningOutcome(
        method=method,
        days=len(first.profiles),
        seed=seed,
        learnt=game.by_owner(first.learnt),
        by_seed=tuple(by_seed),
        history=game.history(first.profiles),
        ending=game.ending(first.favourites, notes),
    )
    log_notes(outcome.notes)
    return Learning(game.case(first.favourites), outcome, clearings.settings | dict(rule))


def _rule(method: str, **parameters: float | None) -> RothErev | QLearning:
    if not isinstance(method, str) or method not in METHODS:
        raise CaseError(
            f"method {method!r} is not a learning method; {suggest(str(method), METHODS)}"
        )
    given = {key: value for key, value in parameters.items() if value is not None}
    known = METHODS[method].model_fields
    if foreign := [key for key in given if key not in known]:
        raise CaseError(f"{foreign[0]} is not an option of {method}; use {' or '.join(known)}")
    with naming(method):
        return METHODS[method](**given)


def _play(game: MarkupGame, rule: RothErev | QLearning, days: int, seed: int) -> _Episode:
    chance = Random(seed)
    profiles: list[Profile] = []
    learners = [rule.learner(len(game.factors)) for _ in game.owners]
    with game.clearings.until_interrupted():
        for day in range(days):
            game.clearings.task = f"seed {seed}, day {day + 1:,} of {days:,}"
            actions = [learner.choose(chance, day / max(days - 1, 1)) for learner in learners]
            profile = tuple(game.factors[action] for action in actions)
            profits = game.payoff(profile).profits
            for learner, action, profit in zip(learners, actions, profits, strict=True):
                learner.update(action, profit)
            profiles.append(profile)
    if not profiles:
        raise KeyboardInterrupt
    learnt = [learner.learnt() for learner in learners]
    known = [[-math.inf if figure is None else figure for figure in row] for row in learnt]
    return _Episode(profiles, learnt, tuple(game.factors[row.index(max(row))] for row in known))


def _summary(game: MarkupGame, episode: _Episode, seed: int) -> SeedSummary:
    tenth = math.ceil(len(episode.profiles) / 10)
    late = game.history(episode.profiles[-tenth:])
    return SeedSummary(
        seed=seed,
        price=money(fmean(late.price)),
        load_payment=money(fmean(late.load_payment)),
        factor=game.by_owner(episode.favourites),
        profit={owner: money(fmean(profits)) for owner, profits in late.profit.items()},
    )


def _notes(game: MarkupGame, profile: Profile, seed: int) -> Iterable[str]:
    tempted = [
        owner
        for player, owner in enumerate(game.owners)
        if game.best_reply(profile, player, CENT) != profile
    ]
    if tempted:
        yield (
            f"the factors learnt with seed {seed} are not an equilibrium: {some_of(tempted)} would "
            "gain by another; the means of the last days say more than the final factors"
        )
