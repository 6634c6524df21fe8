"""Show the time and the gap of a long solve on standard error."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from poolmarket.market.model.solvers.protocol import Progress
from poolmarket.output.terminal import chatter

_QUIET_SECONDS = 2.0
_LOG_EVERY_SECONDS = 5.0


def describe(at: Progress) -> str:
    if math.isfinite(at.objective):
        best = f", best {at.objective:,.2f}"
    elif at.task == "solving":
        best = ", no schedule yet"
    else:
        best = ""
    gap = f", gap {100 * at.gap:.3g}%" if math.isfinite(at.gap) else ""
    limits = f", {at.limits:,} network limits added" if at.limits else ""
    return f"{at.task}: {at.seconds:.0f} s{best}{gap}{limits}"


@contextmanager
def shown() -> Iterator[Callable[[Progress], None]]:
    """One line that updates on a terminal; in a log, a new line every few seconds.

    Anything else that is printed meanwhile goes to standard error too.
    """
    try:
        with chatter.diverted(), ExitStack() as stack:
            yield _live(stack) if sys.stderr.isatty() else _logged()
    except KeyboardInterrupt:
        print("Interrupted before there was a result to give.", file=sys.stderr)
        raise


def _logged() -> Callable[[Progress], None]:
    last = 0.0

    def show(at: Progress) -> None:
        nonlocal last
        last = min(last, at.seconds)  # the next solve counts from 0 again
        if at.seconds >= last + _LOG_EVERY_SECONDS:
            last = at.seconds
            print(describe(at), file=sys.stderr, flush=True)

    return show


def _live(stack: ExitStack) -> Callable[[Progress], None]:
    from rich.console import Console

    status = Console(stderr=True).status("")
    visible = False

    def show(at: Progress) -> None:
        nonlocal visible
        hint = " (Ctrl-C keeps it)" if math.isfinite(at.objective) else ""
        status.update(describe(at) + hint)
        if not visible and at.seconds >= _QUIET_SECONDS:
            visible = True
            stack.enter_context(status)

    return show
