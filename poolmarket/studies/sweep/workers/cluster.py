"""Run tasks on a dask.distributed cluster, whose workers share no files with the client."""

import logging
import operator
import pickle
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from poolmarket.market.base.errors import CaseError, PoolmarketError
from poolmarket.output.saving.fingerprint import software
from poolmarket.studies.sweep.task import Finished, Job, Task, packed, received, run_packed

CONNECT_SECONDS = 10.0  # for the scheduler to answer, and again for a first worker to join
DESERTED_SECONDS = 60.0  # for a worker to come back once all are lost
_POLL_SECONDS = 1.0


def run_on_cluster(job: Job, tasks: list[Task], scheduler: Any) -> Generator[Finished, None, None]:
    """In the order they finish. Dask gives a lost worker's tasks to the others."""
    if not tasks:
        return
    with _client(scheduler) as client:
        _require_workers(client)
        # The scheduler sees only bytes and the standard library, so it needs no poolmarket. It
        # keeps the job, which scattered data would not be when its worker is lost.
        runner = pickle.dumps(partial(run_packed, software(), packed(job)))
        shared = client.submit(pickle.loads, runner, pure=False)
        futures = client.map(
            operator.call, [shared] * len(tasks), [*map(packed, tasks)], pure=False
        )
        try:
            yield from _as_they_finish(client, dict(zip(futures, tasks, strict=True)))
        finally:
            for future in futures:
                future.release()


@contextmanager
def _client(scheduler: Any) -> Iterator[Any]:
    """A user's own Client is left open."""
    try:
        from distributed import Client
    except ImportError:
        raise CaseError(
            "a scheduler needs dask.distributed; run: pip install distributed"
        ) from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    if not (isinstance(scheduler, str) and scheduler.strip()):
        raise CaseError(f"the scheduler must be tcp://HOST:PORT or a Client, not {scheduler!r}")
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # each kind of address fails in its own way
        raise CaseError(
            f"cannot reach a scheduler at {scheduler} ({error}); give the address that "
            "`dask scheduler` prints, as in tcp://HOST:8786"
        ) from None
    try:
        yield client
    finally:
        # Closing on a lost scheduler logs a traceback.
        log = logging.getLogger("distributed.client")
        was_disabled = log.disabled
        log.disabled = True
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)
        log.disabled = was_disabled


def _require_workers(client: Any) -> None:
    address = client.scheduler.address
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        installed = client.run(software, on_error="return")
    except TimeoutError:
        raise CaseError(
            f"the scheduler at {address} has no workers; start some with: dask worker {address}"
        ) from None
    except OSError as error:
        raise _lost(error) from None
    for worker, found in installed.items():
        if found != software() and not isinstance(found, OSError):  # that one has just been lost
            has = f"has {found}"
            if isinstance(found, BaseException):
                has = f"cannot import poolmarket's sweep: {found}"
            raise CaseError(f"the worker at {worker} {has}; install {software()} there, as here")


def _as_they_finish(client: Any, waiting: dict[Any, Task]) -> Iterator[Finished]:
    from distributed import KilledWorker

    done: SimpleQueue[Any] = SimpleQueue()
    for future in waiting:
        future.add_done_callback(done.put)
    staffed = time.monotonic()
    while waiting:
        try:
            future = done.get(timeout=_POLL_SECONDS)
            answer = future.result(timeout=CONNECT_SECONDS)
        except Empty:
            if _has_workers(client):
                staffed = time.monotonic()
            elif time.monotonic() - staffed > DESERTED_SECONDS:
                raise PoolmarketError("the cluster has lost all its workers") from None
            continue
        except TimeoutError:  # the answer was lost with its worker, and is being found again
            future.add_done_callback(done.put)
            continue
        except KilledWorker:
            answer = waiting[future].failed("each worker that took it died; did memory run out?")
        except Exception as error:
            raise _lost(error) from None
        staffed = time.monotonic()
        yield from received(answer)
        del waiting[future]
        future.release()


def _has_workers(client: Any) -> bool:
    try:
        return bool(client.nthreads())
    except Exception as error:
        raise _lost(error) from None


def _lost(error: Exception) -> PoolmarketError:
    cause = f"{type(error).__name__}: {error}".splitlines()[0]
    return PoolmarketError(f"the cluster failed, or its scheduler was lost ({cause})")
