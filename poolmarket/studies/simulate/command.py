"""`poolmarket simulate`."""

import math
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import poolmarket
from poolmarket import flags
from poolmarket.flags import CaseFlags, DayFlags, ResumableOutputFlags, option
from poolmarket.market.base.errors import CaseError, PoolmarketError

if TYPE_CHECKING:
    from poolmarket.cases.case import Case
    from poolmarket.market.model.solvers.protocol import Progress


def simulate(
    case: CaseFlags,
    options: DayFlags,
    output: ResumableOutputFlags,
    days: Annotated[
        int | None, option("--days", "N", "Days to simulate; by default all that the case has.")
    ] = None,
    lookahead_hours: Annotated[
        float, option("--lookahead-hours", "H", "Clear each day with H more hours; default 0.")
    ] = 0,
    seed: Annotated[int, option("--seed", "N", "Picks the wind's scenarios; default 0.")] = 0,
    water: Annotated[
        str,
        option(
            "--water",
            "RULE",
            "Use reservoirs evenly (line, the default), or keep water for the dear days (plan).",
        ),
    ] = "line",
    validate: Annotated[
        bool, flags.switch("--validate", "With real time: also check all the days as one schedule.")
    ] = False,
    pricing: flags.Pricing = None,
) -> None:
    """Clear, price and settle day after day."""
    from poolmarket.output.page.writing import require_report_path
    from poolmarket.output.terminal import delivery, progress
    from poolmarket.studies.simulate import terminal
    from poolmarket.studies.simulate.run import require_span

    require_span(days, lookahead_hours)
    market = {"pricing": pricing, **options.market()}
    if case.day:
        days = days or 1
    opened = opened_for_days(case, days, lookahead_hours, market)
    if validate and opened.real_time is None:
        raise CaseError(
            "--validate checks real time, and the case has none; add --real-time, or check the "
            "day-ahead schedule with settle DIR/case.toml DIR/schedule.csv"
        )
    require_report_path(output.report, opened.source.files)
    try:
        with progress.shown() as show:
            simulation = poolmarket.simulate(
                opened,
                days=days,
                lookahead_hours=lookahead_hours,
                seed=seed,
                water=water,
                out=output.out,
                progress=lambda at: show(without_schedule(at)),
                **options.keywords(),
            )
    except PoolmarketError as error:
        if before := getattr(error, "simulation", None):
            delivery.hand_over(before, output, terminal.show, saved=True)
        raise
    delivery.hand_over(simulation, output, terminal.show, saved=True)
    if simulation.status == "interrupted":
        hint = "The same command resumes." if output.out else "With --out DIR, it could resume."
        delivery.exit_interrupted(hint)
    if simulation.real_time is None:
        return
    faults = simulation.violations
    if validate:
        faults += simulation.real_time.validate()
        found = f"{len(faults):,}" if faults else "none"
        stream = sys.stderr if output.as_json else sys.stdout
        print(f"Violations in real time, as one horizon: {found}", file=stream)
    delivery.require_no_violations(faults)


def opened_for_days(
    case: CaseFlags, days: int | None, lookahead_hours: float, market: dict[str, Any]
) -> "Case":
    """A folder of dates gives the look-ahead's too, as far as it has them."""
    if not case.day or days is None:
        return case.open(**market)
    more_days = math.ceil(lookahead_hours / 24)
    if days == 1:  # one date alone comes without the wind that blew
        more_days = max(more_days, 1)
    for more in range(more_days, 0, -1):
        with suppress(CaseError):
            return case.open(days=days + more, **market)
    return case.open(days=days, **market)


def without_schedule(at: "Progress") -> "Progress":
    """The progress line must not promise that Ctrl-C keeps a half-solved day."""
    gap = f" (gap {100 * at.gap:.3g}%)" if math.isfinite(at.gap) else ""
    return type(at)(at.seconds, math.inf, -math.inf, at.task + gap)


COMMANDS = ((flags.WHAT_IFS, simulate),)
