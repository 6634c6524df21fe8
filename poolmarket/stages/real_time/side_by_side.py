"""Play several outcomes at once, under one time limit and one line of progress."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import replace
from typing import TypeVar

from poolmarket.market.model.solvers.phase import current_phase, phase
from poolmarket.market.model.solvers.protocol import Options

Item = TypeVar("Item")
Found = TypeVar("Found")

_POLL_SECONDS = 0.1


class _Stopped(Exception):
    """Another outcome has failed, or Ctrl-C was pressed."""


def side_by_side(
    play: Callable[[Item, Callable[[], None]], Found],
    items: Sequence[Item],
    intervals: int,
    options: Options,
    threads: int,
) -> list[Found]:
    """`play` is given an item, and what to call after each of its intervals."""
    total = intervals * len(items)
    done = 0
    lock = threading.Lock()
    stopping = threading.Event()

    def after_interval() -> None:
        nonlocal done
        with lock:
            done += 1
        if stopping.is_set():
            raise _Stopped
        current_phase().check_in()

    options = options.telling(lambda at: replace(at, task=f"real time, {done:,} of {total:,}"))
    way_out = (
        "give real time less to do: a shorter real_time.lookahead_hours, a longer "
        "real_time.period_minutes or fewer scenarios. Without real time, the same limit gives the "
        "day-ahead market alone"
    )
    with phase("real-time dispatch", options, way_out):
        if threads == 1 or len(items) == 1:
            return [play(item, after_interval) for item in items]
        shared = current_phase()
        with shared.unreported(), ThreadPoolExecutor(threads) as pool:
            futures = [
                pool.submit(copy_context().run, play, item, after_interval) for item in items
            ]
            try:
                while True:
                    ended, waiting = wait(futures, _POLL_SECONDS, FIRST_EXCEPTION)
                    for future in ended:
                        future.result()
                    if not waiting:
                        return [future.result() for future in futures]
                    shared.check_in()
            finally:
                stopping.set()
                pool.shutdown(cancel_futures=True)
