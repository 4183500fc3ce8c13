"""Run a sweep's tasks in worker processes: on this machine, or under a Dask cluster's workers."""

import pickle
import queue
import secrets
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol, TypeVar

import cloudpickle

from hovercell.sweeps.calls import Reply, call, new_pool
from planners.workers import WorkerPool, cores
from scenarios.errors import InputError, show, warn

Tag = TypeVar("Tag")

_CONNECT_S = 10


class Pool(Protocol):
    """Runs pickled calls in parallel."""

    def capacity(self) -> int:
        """How many calls to have under way or waiting."""

    def threads(self, calls: int) -> int:
        """The cores that each call may use, when there are so many calls."""

    def submit(self, pickled: bytes) -> Any:
        """Start a call, and return its future."""

    def reply(self, future: Any) -> Reply:
        """The `Reply` of a finished future."""

    def close(self) -> None:
        """Stop every call, and end the workers."""


def replies(pool: Pool, calls: Iterable[tuple[Tag, Callable[[], Any]]]) -> Iterator[tuple[Tag, Reply]]:
    """Each call's tag and reply, as they finish. Only a few calls are held at a time, so memory stays flat."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    tags: dict[Any, Tag] = {}
    waiting = iter(calls)
    while True:
        while len(tags) < pool.capacity() and (item := next(waiting, None)):
            future = pool.submit(cloudpickle.dumps(item[1]))
            tags[future] = item[0]
            future.add_done_callback(finished.put)
        if not tags:
            return
        try:
            # Wakes now and then, because a cluster may have grown.
            future = finished.get(timeout=1)
        except queue.Empty:
            continue
        reply = pool.reply(future)
        if reply.raised:
            raise reply.raised
        yield tags.pop(future), reply


class LocalPool:
    """A `Pool` of `jobs` worker processes on this machine; by default, one for each core."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or cores()
        self._workers = new_pool()
        self._executor = ThreadPoolExecutor(self._jobs)

    def capacity(self) -> int:
        """Two calls for each worker, so that none waits for its next."""
        return 2 * self._jobs

    def threads(self, calls: int) -> int:
        """An equal share of the cores."""
        return max(1, cores() // max(1, min(self._jobs, calls)))

    def submit(self, pickled: bytes) -> Any:
        """Start a call, and return its future."""
        return self._executor.submit(call, self._workers, pickled)

    def reply(self, future: Any) -> Reply:
        """The `Reply` of a finished future."""
        return pickle.loads(future.result())

    def close(self) -> None:
        """Stop every call, and end the workers."""
        self._workers.close()
        self._executor.shutdown(cancel_futures=True)


class ClusterPool:
    """A `Pool` on a Dask cluster. A call takes one of a Dask worker's threads, and so one core."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask. Install it with: pip install 'hovercell[cluster]'") from None
        way_out = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
        # Given no address, Dask would start a cluster of its own, with a dashboard open to the network.
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"--scheduler is {show(address)}. {way_out}")
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"--scheduler {show(address)} cannot be reached: {error}. {way_out}") from None
        self._address, self._jobs, self._token = address, jobs, secrets.token_hex(8)
        self._idle = False

    def capacity(self) -> int:
        """`jobs`, or about two calls for each of the cluster's threads. Warns if it has none."""
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:
            raise self._lost(error) from None
        if not threads and not self._idle:
            warn(f"The scheduler at {self._address} has no workers. The sweep waits for one.")
        self._idle = not threads
        return self._jobs or 2 * threads + 2

    def threads(self, calls: int) -> int:
        """Always one."""
        return 1

    def submit(self, pickled: bytes) -> Any:
        """Send a call to the scheduler, and return its future."""

        # Nested, so that it remote by value and the scheduler needs no hovercell.
        def hovercell_run(token: str, pickled: bytes) -> bytes:
            from hovercell.sweeps.pools import call, workers_of

            return call(workers_of(token), pickled)

        try:
            return self._client.submit(hovercell_run, self._token, pickled, pure=False)
        except Exception as error:
            raise self._lost(error) from None

    def reply(self, future: Any) -> Reply:
        """The `Reply` of a finished future. A lost worker is a fault, and a lost scheduler an error."""
        from distributed import KilledWorker

        try:
            return pickle.loads(future.result())
        except KilledWorker:
            return Reply(fault="each Dask worker that took it up was lost.")
        except ImportError as error:
            raise InputError(f"A worker of {self._address} lacks hovercell ({error}). Install it on each.") from None
        except (Exception, CancelledError) as error:
            raise self._lost(error) from None

    def close(self) -> None:
        """End this sweep's processes on every Dask worker, and disconnect."""

        async def close_workers(token: str) -> None:
            import asyncio

            from hovercell.sweeps.pools import workers_of

            await asyncio.to_thread(workers_of(token).close)

        with suppress(Exception):
            self._client.run(close_workers, self._token, on_error="ignore", callback_timeout=_CONNECT_S)
        with suppress(Exception):
            self._client.close()

    def _lost(self, error: BaseException) -> InputError:
        return InputError(
            f"The scheduler at {self._address} was lost ({type(error).__name__}). "
            "Finished runs are kept: run the same command again."
        )


_WORKERS: dict[str, WorkerPool] = {}


def workers_of(token: str) -> WorkerPool:
    """On a Dask worker, one sweep's processes. No two sweeps share any, so none meets another's plug-in."""
    return _WORKERS.setdefault(token, new_pool())
