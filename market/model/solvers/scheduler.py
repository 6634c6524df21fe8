"""HiGHS's scheduler, which holds every solve on a thread to the thread count of the first."""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy


@contextmanager
def own_scheduler() -> Iterator[None]:
    """For a solve on the caller's thread: neither inherit a thread count, nor leave one behind."""
    highspy.Highs.resetGlobalScheduler(True)  # despite its name, it is this thread's alone
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
