"""The planner's side of its workers: they are lent for one plan, and kept for the next."""

import time
from itertools import count
from typing import Any

from planners.jmate.parallel.messages import (
    Answered,
    BestPaths,
    Finished,
    Found,
    Job,
    PaperJob,
    Prepare,
    Priced,
    Proved,
    Role,
    Started,
    Stop,
)
from planners.workers import Exited, Inbox, Worker, WorkerPool

_KEPT_S = 120.0
_STOPPING_S = 0.3

_pool = WorkerPool("planners.jmate.parallel.worker:main", idle_s=_KEPT_S, quiet=True)
_numbers = count()


class Team(Inbox):
    """The workers on one plan. They are processes, so that a solver can be stopped at any moment."""

    def __init__(self) -> None:
        super().__init__()
        self.working: set[Worker] = set()
        self.is_stopped = False
        self._number = next(_numbers)
        self._workers: list[Worker] = []
        self._started: set[Worker] = set()
        self._single_use: set[Worker] = set()

    def __enter__(self) -> "Team":
        return self

    def __exit__(self, *_: object) -> None:
        """Keep each worker that stops promptly or is still compiling. One that does neither is inside a solver."""
        try:
            self.stop()
            deadline = time.monotonic() + _STOPPING_S
            while self.working & self._started - self._single_use and time.monotonic() < deadline:
                self.next_message(deadline)
        finally:
            # In reverse, so that each has the same role next time.
            for worker in reversed(self._workers):
                if worker in self._single_use or worker in self.working & self._started:
                    worker.kill()
                else:
                    _pool.give_back(worker)

    @property
    def size(self) -> int:
        """How many workers were hired."""
        return len(self._workers)

    @property
    def is_compiling(self) -> bool:
        """Whether a worker is yet to start on its job, since it is not ready."""
        return bool(self.working - self._started - self._single_use)

    def hire(self, roles: list[Role]) -> None:
        """Have a worker get ready for each role."""
        for role in roles:
            self._workers.append(worker := _pool.take(self))
            worker.send((self._number, Prepare(role)))

    def hire_once(self) -> None:
        """Start a worker that will not be kept, since a solver keeps the thread count of its first solve."""
        self._workers.append(worker := _pool.take(self, fresh=True))
        self._single_use.add(worker)

    def assign(self, jobs: list[Job] | list[PaperJob]) -> None:
        """Give each worker its job."""
        for worker, job in zip(self._workers, jobs, strict=True):
            self.working.add(worker)
            worker.send((self._number, job))

    def stop(self) -> None:
        """Tell the workers to leave their job."""
        self.is_stopped = True
        for worker in self.working:
            worker.send((self._number, Stop()))

    def answered(self, schedule: object) -> None:
        """Tell the workers, once they have been told to stop, which schedule was returned."""
        for worker in self._workers:
            worker.send((self._number, Answered(schedule)))

    def put(self, worker: Worker, message: Any) -> None:
        """Plans, bounds and prices go straight on to the other workers. What an earlier job left over is dropped."""
        if not isinstance(message, Exited):
            if message[0] != self._number:
                return
            for other in self._workers if isinstance(message[1], Found | Priced | Proved | BestPaths) else ():
                if other is not worker:
                    other.send(message)
            message = message[1]
        super().put(worker, message)

    def next_message(self, deadline: float) -> object:
        """The next message, or None if there is none by then, which is by `time.monotonic`."""
        worker, message = self.receive(max(deadline - time.monotonic(), 0)) or (None, None)
        if worker and isinstance(message, Started):
            self._started.add(worker)
        elif worker and isinstance(message, Finished | Exited):
            self.working.discard(worker)
        return message
