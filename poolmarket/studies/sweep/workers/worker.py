"""A local worker: tasks come on standard input, and answers leave on standard output."""

import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from poolmarket.studies.sweep.task import run_packed


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a strategy's print must not land among the answers
    messages: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=[messages], daemon=True).start()
    wanted, job = messages.get()
    answer: Any = "ready"
    while True:
        sys.stdout.flush()
        with suppress(OSError):  # the parent is gone, which the listener is about to act on
            pickle.dump(answer, answers)
            answers.flush()
        answer = run_packed(wanted, job, messages.get())


def _listen(messages: SimpleQueue[Any]) -> None:
    """However the parent ends, its pipe closes; then so does this, even in mid-solve."""
    try:
        while True:
            messages.put(pickle.load(sys.stdin.buffer))
    finally:
        end(os.getpid())


def end(pid: int) -> None:
    """Kill a worker, with any solver program it has started."""
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)
