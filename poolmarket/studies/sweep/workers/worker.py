"""A local worker: tasks come on standard input, and answers leave on standard output."""

import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO

from poolmarket.studies.sweep.task import prepare, run_packed

# What a run may import late, and has compiled parts. On Windows, loading those can deadlock while
# another thread waits on standard input: https://github.com/numpy/numpy/issues/24290
COMPILED = (
    "highspy",
    "networkx",
    "numpy.random",
    "pandas",
    "pyomo.environ",
    "scipy.optimize",
    "scipy.sparse.csgraph",
    "scipy.sparse.linalg",
    "scipy.spatial.distance",
)


def serve(import_first: bool = sys.platform == "win32") -> None:
    """Elsewhere than on Windows, importing first would only slow each worker's start."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a strategy's print must not land among the answers
    tasks = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)  # a library that a strategy loads late finds no busy pipe
    try:
        wanted, job = pickle.load(tasks)
    except (EOFError, pickle.UnpicklingError):  # the parent is gone already
        return
    if import_first:
        for name in COMPILED:
            import_module(name)
        prepare(job)
    messages: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=[tasks, messages], daemon=True).start()
    answer: Any = "ready"
    while True:
        sys.stdout.flush()
        with suppress(OSError):  # the parent is gone, which the listener is about to act on
            pickle.dump(answer, answers)
            answers.flush()
        answer = run_packed(wanted, job, messages.get())


def _listen(tasks: BinaryIO, messages: SimpleQueue[Any]) -> None:
    """However the parent ends, its pipe closes; then so does this, even in mid-solve."""
    try:
        while True:
            messages.put(pickle.load(tasks))
    finally:
        end(os.getpid())


def end(pid: int) -> None:
    """Kill a worker, with any solver program it has started."""
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)
