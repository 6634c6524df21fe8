"""Show how far a sweep is, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TypeAlias

Show: TypeAlias = Callable[[int, int], object]  # the runs done, and the runs in all
_LOG_EVERY_SECONDS = 5.0


@contextmanager
def shown(progress: bool | Show, done: int, total: int) -> Iterator[Show]:
    """A bar on a terminal; in a log or a notebook, a line every few seconds."""
    if callable(progress):
        yield progress
    elif not progress or done == total:
        yield lambda done, total: None
    elif sys.stderr.isatty():
        from rich import progress as bars
        from rich.console import Console

        columns = bars.BarColumn(), bars.MofNCompleteColumn(), "runs", bars.TimeRemainingColumn()
        with bars.Progress(
            *columns,
            "left",
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            speed_estimate_period=3600,  # a run can outlast the default half minute
        ) as bar:
            line = bar.add_task("", total=total, completed=done)
            yield lambda done, total: bar.update(line, completed=done)
    else:
        yield _logged(done)


def _logged(at_first: int) -> Show:
    began = last = time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal last
        now = time.monotonic()
        if now >= last + _LOG_EVERY_SECONDS and done < total:
            last = now
            seconds_a_run = (now - began) / (done - at_first)
            left = timedelta(seconds=round(seconds_a_run * (total - done)))
            print(f"{done:,} of {total:,} runs, about {left} left", file=sys.stderr, flush=True)

    return show
