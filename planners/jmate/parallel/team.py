"""The planner's side of its workers: they are lent for one plan, and kept for the next."""

import time
from itertools import count
from typing import Any

from planners.jmate.parallel.messages import Finished, Found, Job, PaperJob, Priced, Started, Stop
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

    def hire(self, workers: int, single_use: bool = False) -> None:
        """Have so many workers get ready. Those for `single_use` are new, since a solver's first thread count stays."""
        self._workers += [_pool.take(self, fresh=single_use) for _ in range(workers)]
        self._single_use = set(self._workers) if single_use else set()

    def assign(self, jobs: list[Job] | list[PaperJob]) -> None:
        """Give each worker its job."""
        for worker, job in zip(self._workers, jobs, strict=True):
            self.working.add(worker)
            worker.send((self._number, job))

    def stop(self) -> None:
        """Tell the workers to leave their job."""
        for worker in self.working:
            worker.send((self._number, Stop()))

    def put(self, worker: Worker, message: Any) -> None:
        """Plans and prices go straight on to the other workers. What is left over from an earlier job is dropped."""
        if not isinstance(message, Exited):
            if message[0] != self._number:
                return
            for other in self._workers if isinstance(message[1], Found | Priced) else ():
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
