"""Run tasks on this machine's cores.

Each worker is a fresh interpreter: a fork is unsafe once HiGHS has run, and multiprocessing would
run the user's script again. Each has its own pipes, since a process pool loses every task in hand
when one worker dies, and leaves its workers behind when the parent is killed.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Generator
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.output.saving.fingerprint import software
from poolmarket.studies.sweep.task import Finished, Job, Task, packed, received, run_task
from poolmarket.studies.sweep.workers import worker

_TRIES = 3
_START = f"import sys; sys.path[:] = sys.argv[1:]; import {worker.__name__} as w; w.serve()"
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def run_locally(job: Job, tasks: list[Task], jobs: int | None) -> Generator[Finished, None, None]:
    """In the order they finish. One job, or one task, needs no worker."""
    if jobs is None:
        from loky import cpu_count  # within the affinity mask and the container's quota

        jobs = cpu_count() // job.options.threads
    jobs = min(jobs, len(tasks))
    if jobs <= 1:
        for task in tasks:
            yield from run_task(job, task)
        return
    greeting = (software(), packed(job))
    workers = [_Worker(greeting) for _ in range(jobs)]
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for each in workers:
        idle.put(each)

    def run(task: Task) -> list[Finished]:
        chosen = idle.get()
        try:
            return chosen.run(task)
        finally:
            idle.put(chosen)

    threads = ThreadPoolExecutor(jobs)
    try:
        for future in as_completed([threads.submit(run, task) for task in tasks]):
            yield from future.result()
    finally:
        for each in workers:
            each.dismiss()
        threads.shutdown(cancel_futures=True)
        for each in workers:
            each.clear_away()


class _Worker:
    """A process that is started on first use, and again if it dies."""

    def __init__(self, greeting: tuple[str, bytes]) -> None:
        self._greeting = greeting
        self._lock = threading.Lock()
        self._dismissed = False
        self._process: Any = None

    def run(self, task: Task) -> list[Finished]:
        started = False
        for _ in range(_TRIES):
            try:
                if self._process is None:
                    self._start()
                started = True
                return received(self._ask(packed(task)))
            except (EOFError, OSError, pickle.UnpicklingError):
                self.clear_away()
        if not started:
            raise PoolmarketError("a worker process could not be started; try fewer jobs, or one")
        return task.failed(f"its worker died {_TRIES} times; if memory ran out, use fewer jobs")

    def _start(self) -> None:
        with self._lock:
            if self._dismissed:
                raise CancelledError
            # In a process group of its own, it leaves Ctrl-C to the parent.
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        self._ask(self._greeting)

    def _ask(self, message: object) -> Any:
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            if self._process:
                worker.end(self._process.pid)

    def clear_away(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            worker.end(process.pid)
            with suppress(OSError):
                process.stdin.close()
            process.stdout.close()
            process.wait()
