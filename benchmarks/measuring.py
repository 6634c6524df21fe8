"""What the benchmarks share."""

import json
import os
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    answer: dict[str, Any] | None  # the JSON on the last line of output; None if time ran out
    cpu_seconds: float


def pglib_uc() -> Path:
    folder = Path(os.environ.get("POOLMARKET_DATA", "../shared/data")) / "pglib-uc"
    if not folder.is_dir():
        print("skipped PGLib-UC: set POOLMARKET_DATA to the folder that holds pglib-uc")
        raise SystemExit(0)
    return folder.resolve()


def seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def measure(command: list[str], limit: float) -> Measured:
    """Wall time and peak memory of a whole process, which is killed at the limit."""
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=err, env=one_thread)
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        timer.cancel()
        megabytes, cpu_seconds = usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime
        if seconds >= limit or os.waitstatus_to_exitcode(status) == 4:  # ours: no schedule in time
            return Measured(min(seconds, limit), megabytes, None, cpu_seconds)
        out.seek(0), err.seek(0)
        if status:
            raise RuntimeError(f"{' '.join(command)} failed:\n{err.read()[-2000:]}")
        return Measured(seconds, megabytes, json.loads(out.read().splitlines()[-1]), cpu_seconds)
