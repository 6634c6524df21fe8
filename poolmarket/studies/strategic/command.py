"""The commands about companies that bid strategically."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any

import poolmarket
from poolmarket import flags
from poolmarket.flags import CaseFlags, OutputFlags, SearchFlags, option
from poolmarket.market.base.errors import naming


@dataclass(frozen=True)
class GameFlags:
    owners: Annotated[
        list[str] | None,
        option(
            "--owner", "NAME", "A strategic owner; by default all with thermal units. Repeatable."
        ),
    ] = None
    factors: Annotated[
        str | None,
        option("--factors", "GRID", "Markup factors: A,B,C or START:STOP:STEP; default 1:3:0.25."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        from poolmarket.studies.sweep.values import read_values

        with naming("--factors"):
            factors = None if self.factors is None else read_values(self.factors)
        return {"owners": self.owners, "factors": factors}


@dataclass(frozen=True)
class LearningFlags:
    method: Annotated[str, option("--method", "NAME", "roth-erev (the default) or q-learning.")] = (
        "roth-erev"
    )
    days: Annotated[int, option("--days", "N", "Repeat the day N times; default 2000.")] = 2000
    seed: Annotated[int, option("--seed", "N", "Seeds the random choices; default 0.")] = 0
    repeats: Annotated[int, option("--repeats", "N", "Run N seeds, from --seed up.")] = 1
    recency: Annotated[
        float | None,
        option("--recency", "R", "roth-erev: the share forgotten daily; default 0.02."),
    ] = None
    experimentation: Annotated[
        float | None,
        option(
            "--experimentation", "E", "roth-erev: a reward's share for other factors; default 0.01."
        ),
    ] = None
    learning_rate: Annotated[
        float | None,
        option("--learning-rate", "A", "q-learning: the weight of a day's profit; default 0.1."),
    ] = None
    exploration: Annotated[
        float | None,
        option(
            "--exploration", "E", "q-learning: the final chance of a random factor; default 0.02."
        ),
    ] = None


def market_power(
    case: CaseFlags, options: SearchFlags, output: OutputFlags, pricing: flags.Pricing = None
) -> None:
    """Measure markups, concentration and pivotal owners."""
    _run(poolmarket.market_power, poolmarket.MarketPower, case, pricing, options, output)


def best_response(
    case: CaseFlags,
    game: GameFlags,
    options: SearchFlags,
    output: OutputFlags,
    start: Annotated[
        float | None, option("--start", "F", "Everyone's first factor; default the nearest to 1.")
    ] = None,
    rounds: Annotated[int, option("--rounds", "N", "Give up after N rounds; default 50.")] = 50,
    tolerance: Annotated[
        float, option("--tolerance", "MONEY", "Move only to gain more than this; default 0.01.")
    ] = 0.01,
    pricing: flags.Pricing = None,
) -> None:
    """Let owners take turns at their best markup."""
    study = partial(
        poolmarket.best_response, start=start, rounds=rounds, tolerance=tolerance, **game.keywords()
    )
    _run(study, poolmarket.BestResponse, case, pricing, options, output)


def learn(
    case: CaseFlags,
    game: GameFlags,
    learning: LearningFlags,
    options: SearchFlags,
    output: OutputFlags,
    pricing: flags.Pricing = None,
) -> None:
    """Let owners learn their markups over repeated days."""
    study = partial(poolmarket.learn, **game.keywords(), **asdict(learning))
    _run(study, poolmarket.Learning, case, pricing, options, output)


def _run(
    study: Callable[..., Any],
    result_type: Any,
    case: CaseFlags,
    pricing: str | None,
    options: SearchFlags,
    output: OutputFlags,
) -> None:
    from poolmarket.output.terminal import delivery, progress
    from poolmarket.studies.strategic import terminal

    opened = case.open(pricing=pricing, **options.market())
    delivery.require_places(output, result_type._file_names(), opened.source.files)
    with progress.shown() as show:
        found = study(opened, progress=show, **options.keywords())
    delivery.hand_over(found, output, terminal.show)
    if getattr(found, "interrupted", False):
        delivery.exit_interrupted()


COMMANDS = (
    (flags.STRATEGY, market_power),
    (flags.STRATEGY, best_response),
    (flags.STRATEGY, learn),
)
