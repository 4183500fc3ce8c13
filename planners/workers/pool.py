"""A pool that keeps idle workers, so that the next job need not wait for their imports."""

import os
import threading
from collections.abc import Mapping
from weakref import WeakSet

from planners.workers.worker import Inbox, Worker

_pools: "WeakSet[WorkerPool]" = WeakSet()


class WorkerPool:
    """Lends workers of one `target`, and ends any that has been idle for `idle_s`. It is safe across threads.

    `quiet` and `env` are as for `Worker`. In a forked process, the pool starts empty.
    """

    def __init__(
        self, target: str, *, idle_s: float = 300.0, quiet: bool = False, env: Mapping[str, str] | None = None
    ) -> None:
        self._target, self._idle_s, self._quiet, self._env = target, idle_s, quiet, env
        self._closed = False
        self._reset()
        _pools.add(self)

    def take(self, inbox: Inbox | None = None, *, fresh: bool = False) -> Worker:
        """The worker that was last given back, or a new one. From now on its messages go to `inbox`.

        Give it back, or kill it. Raises RuntimeError if the pool is closed.
        """
        with self._lock:
            if self._closed:
                raise RuntimeError("The worker pool is closed.")
            while self._idle and not fresh:
                worker, timer = self._idle.popitem()
                timer.cancel()
                if worker.redirect(inbox or Inbox()):
                    return worker
            worker = Worker(self._target, inbox, quiet=self._quiet, env=self._env)
            self._workers.add(worker)
            return worker

    def give_back(self, worker: Worker) -> None:
        """Keep a worker for later. Whatever it still sends may reach its next taker, so let it finish first."""
        with self._lock:
            if not self._closed and worker not in self._idle and worker.redirect(Inbox()):
                self._idle[worker] = timer = threading.Timer(self._idle_s, self._retire, [worker])
                timer.daemon = True
                timer.start()

    def close(self) -> None:
        """End every worker, idle or lent, after a moment in which to clear up."""
        with self._lock:
            self._closed = True
            workers = list(self._workers)
            while self._idle:
                self._idle.popitem()[1].cancel()
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.kill(wait=True)

    def _retire(self, worker: Worker) -> None:
        with self._lock:
            if self._idle.get(worker) is not threading.current_thread():
                return
            del self._idle[worker]
        worker.terminate()
        worker.kill(wait=True)

    def _reset(self) -> None:
        self._lock = threading.Lock()
        self._workers: WeakSet[Worker] = WeakSet()
        self._idle: dict[Worker, threading.Timer] = {}


def _reset_after_fork() -> None:
    for pool in _pools:
        pool._reset()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_after_fork)
