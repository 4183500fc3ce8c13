"""The parent's side: start a worker, exchange messages with it, and end it."""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any

from planners.workers.channel import Raised, system
from planners.workers.pipes import PipeEnd, pipe

_START = (
    "import sys; sys.path[:] = sys.argv[3 : 3 + int(sys.argv[2])]; "
    "from planners.workers.channel import main; main(sys.argv[1])"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_ROOT = os.path.realpath(os.path.join(__file__, "..", "..", ".."))
# Ctrl-C does not break a long wait on Windows.
_POLL_S = 0.2

_running: set["Worker"] = set()


@dataclass(frozen=True)
class Exited:
    """The last message from every worker: how it ended."""

    code: int
    """The exit code, or minus the number of the signal. It is 0 if the worker's function returned."""
    error: str | None = None
    """What the function raised, if it did."""

    def __str__(self) -> str:
        if self.error:
            return self.error
        if self.code < 0:
            return f"it was ended by signal {-self.code}, {signal.strsignal(-self.code)}"
        return f"it exited with code {self.code}"


class Inbox:
    """A queue of messages from one worker or several."""

    def __init__(self) -> None:
        self._queue: SimpleQueue[tuple[Worker, Any]] = SimpleQueue()

    def put(self, worker: "Worker", message: Any) -> None:
        """Called on a background thread as each message arrives. Extend it to relay messages without delay."""
        self._queue.put((worker, message))

    def receive(self, timeout_s: float | None = None) -> "tuple[Worker, Any] | None":
        """The next sender and message, or None if there is none in time. A timeout of 0 polls, and None waits."""
        deadline = time.monotonic() + (float("inf") if timeout_s is None else timeout_s)
        while True:
            with suppress(Empty):
                return self._queue.get(timeout=min(max(deadline - time.monotonic(), 0), _POLL_S))
            if time.monotonic() >= deadline:
                return None


class Worker:
    """A child process that calls `target`, given as "package.module:function", with its `Channel`.

    Its messages go to `inbox`, and the last is `Exited`. What it prints goes to standard error, or nowhere if it is
    `quiet` and HOVERCELL_DEBUG is unset. `env` is laid over this process's environment, in which numerical libraries
    get one thread by default. The worker and its own children end with this process, however that ends.
    """

    def __init__(
        self, target: str, inbox: Inbox | None = None, *, quiet: bool = False, env: Mapping[str, str] | None = None
    ) -> None:
        self.inbox = inbox or Inbox()
        self._parent_pid = os.getpid()
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._lock = threading.RLock()
        self._killed = False
        # The parent's filters judge the warnings that reach it. In a worker, "error" would only stop a library.
        inherited = {name: value for name, value in os.environ.items() if name != "PYTHONWARNINGS"}
        output = subprocess.DEVNULL if quiet and not os.environ.get("HOVERCELL_DEBUG") else 2
        path = _import_path()
        (its_reading, writing), (reading, its_writing) = pipe(), pipe()
        try:
            self._tree = system.ProcessTree(
                [sys.executable, "-P", "-c", _START, target, str(len(path)), *path],
                (its_reading, its_writing),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env={**_ONE_THREAD, **inherited, **(env or {})},
            )
        except BaseException:
            reading.close()
            writing.close()
            raise
        finally:
            its_reading.close()
            its_writing.close()
        self.pid = self._tree.process.pid
        _running.add(self)
        threading.Thread(target=self._write, args=(writing,), daemon=True).start()
        threading.Thread(target=self._read, args=(reading,), daemon=True).start()

    @property
    def alive(self) -> bool:
        """Whether it is running, as a child of this process."""
        return self._parent_pid == os.getpid() and not self._killed and self._tree.process.poll() is None

    def redirect(self, inbox: Inbox) -> bool:
        """If it is alive, send its later messages to `inbox`, `Exited` among them. Returns whether it is."""
        with self._lock:
            if alive := self.alive:
                self.inbox = inbox
            return alive

    def send(self, message: object) -> None:
        """Queue a message for the worker. It never blocks, and a dead worker's messages are dropped."""
        if not self._killed:
            self._outbox.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def receive(self, timeout_s: float | None = None) -> Any:
        """The next message in its inbox, without the sender, or None if there is none in time."""
        received = self.inbox.receive(timeout_s)
        return received and received[1]

    def terminate(self) -> None:
        """Send SIGTERM, which the worker's function may handle in order to clear up."""
        if self.alive:
            self._tree.terminate()

    def kill(self, wait: bool = False) -> None:
        """End the worker and its children. With `wait`, it first has a moment to exit by itself."""
        if self._parent_pid != os.getpid():
            return
        if wait:
            with suppress(subprocess.TimeoutExpired):
                self._tree.process.wait(system.GRACE_S)
        with self._lock:
            if not self._killed:
                self._killed = True
                self._tree.kill()
                self._outbox.put(None)
                _running.discard(self)

    def _write(self, writing: PipeEnd) -> None:
        with suppress(OSError):
            while (pickled := self._outbox.get()) is not None:
                writing.write(pickled)
        writing.close()

    def _read(self, reading: PipeEnd) -> None:
        error = None
        try:
            for pickled in reading.messages():
                if isinstance(message := pickle.loads(pickled), Raised):
                    error = message.error
                else:
                    self.inbox.put(self, message)
        except Exception as fault:
            error = f"its message could not be read ({type(fault).__name__}: {fault})"
            self.kill()
        self.kill(wait=True)
        reading.close()
        self.inbox.put(self, Exited(self._tree.process.wait(), error))


def _import_path() -> list[str]:
    """This process's, with the user's folders last, so that a numba.py or planners.py there hides nothing."""
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    folders = ["", os.path.dirname(script or "")]
    try:
        users = {os.path.realpath(folder) for folder in folders} - {_ROOT}
        path = [os.path.realpath(entry) for entry in sys.path]
    except OSError:
        # The working folder has been deleted.
        users, path = set(), [str(entry) for entry in sys.path if os.path.isabs(entry)]
    return sorted(dict.fromkeys([*path, _ROOT]), key=users.__contains__)


@atexit.register
def _kill_all() -> None:
    for worker in list(_running):
        worker.kill()
