"""Worker processes, which can be stopped at any moment, as a solver inside this one could not."""

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from planners.jmate.parallel.messages import Found, Prices, Stopped

_START = "import sys; sys.path[:] = sys.argv[2:]; from planners.jmate.parallel.worker import main; main()"
_POLL_S = 0.2


class Crew:
    """Started by `subprocess`, since Dask's workers may not start `multiprocessing` children."""

    def __init__(self) -> None:
        self.working = 0
        self._processes: list[subprocess.Popen[bytes]] = []
        self._outboxes: list[SimpleQueue[object]] = []
        self._inbox: SimpleQueue[object] = SimpleQueue()

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        for process, outbox in zip(self._processes, self._outboxes, strict=True):
            process.kill()
            outbox.put(None)
        for process in self._processes:
            process.wait()

    def start(self, job: object) -> None:
        # Not the working folder, where a user's own planners.py or numba.py would hide the real one.
        root, here = str(Path(__file__).parents[3]), os.getcwd()
        path = [entry for entry in sys.path if entry and (entry != here or entry == root)]
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, "hovercell-jmate", *path, root],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("HOVERCELL_DEBUG") else subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
        outbox: SimpleQueue[object] = SimpleQueue()
        outbox.put(job)
        self._processes.append(process)
        self._outboxes.append(outbox)
        self.working += 1
        for pump in self._write, self._read:
            threading.Thread(target=pump, args=(process, outbox), daemon=True).start()

    def receive(self, deadline: float) -> object:
        """The next message, or None if there is none by then."""
        while True:
            try:
                # Short waits, since Ctrl-C does not break a long one on Windows.
                message = self._inbox.get(timeout=min(max(deadline - time.monotonic(), 0), _POLL_S))
            except Empty:
                if time.monotonic() >= deadline:
                    return None
            else:
                self.working -= isinstance(message, Stopped)
                return message

    def _write(self, process: subprocess.Popen[bytes], outbox: SimpleQueue[object]) -> None:
        assert process.stdin
        with suppress(OSError), process.stdin as pipe:
            while (message := outbox.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _read(self, process: subprocess.Popen[bytes], own: SimpleQueue[object]) -> None:
        """Plans and prices go on to the other workers too."""
        assert process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), process.stdout as pipe:
            while True:
                message = pickle.load(pipe)
                for outbox in self._outboxes if isinstance(message, Found | Prices) else ():
                    if outbox is not own:
                        outbox.put(message)
                self._inbox.put(message)
                if isinstance(message, Stopped):
                    return
        code = process.wait()
        self._inbox.put(Stopped(f"it was ended by signal {-code}" if code < 0 else f"it exited with code {code}"))
