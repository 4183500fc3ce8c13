"""The worker's side: its channel to the parent, and its life from start to exit."""

import atexit
import importlib
import os
import pickle
import sys
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, NoReturn

from planners.workers.pipes import PipeEnd

if sys.platform == "win32":
    from planners.workers import windows as system
else:
    from planners.workers import posix as system


class Raised(NamedTuple):
    """A worker's last message, if its function raised."""

    error: str


class Channel:
    """A worker's link to its parent, over pipes of its own. A message is anything that pickles, except None."""

    def __init__(self, reading: PipeEnd, writing: PipeEnd) -> None:
        self._writing = writing
        self._lock = threading.Lock()
        self._received: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._read, args=(reading,), daemon=True).start()

    def send(self, message: object) -> None:
        """Send a message to the parent, from any thread."""
        pickled = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        with self._lock:
            self._writing.write(pickled)

    def receive(self, timeout_s: float | None = None) -> Any:
        """The next message, or None if there is none in time. A timeout of 0 polls, and None waits."""
        try:
            pickled = self._received.get(timeout=timeout_s if timeout_s is None else max(timeout_s, 0))
        except Empty:
            return None
        return pickle.loads(pickled)

    def _read(self, reading: PipeEnd) -> None:
        for pickled in reading.messages():
            self._received.put(pickled)
        system.leave()


def main(target: str) -> NoReturn:
    """Call `module:function` with the channel, and exit when it returns."""
    fds = system.attach(sys.argv)
    for fd in fds:
        os.set_inheritable(fd, False)
    channel = Channel(*map(PipeEnd, fds))
    sys.stdout = sys.stderr
    code = 0
    try:
        module, _, function = target.partition(":")
        getattr(importlib.import_module(module), function)(channel)
    except SystemExit as stop:
        code = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except BaseException as error:
        code = 1
        with suppress(OSError):
            channel.send(Raised(f"{type(error).__name__}: {error}"))
            sys.excepthook(type(error), error, error.__traceback__)
    finally:
        # An orderly exit would wait for any thread that a solver left behind.
        atexit._run_exitfuncs()
        os._exit(code)
