"""Start and end a worker's process tree on Linux and macOS, where it is a process group."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

from planners.workers.pipes import PipeEnd, pipe

assert sys.platform != "win32"

GRACE_S = 2
"""The time that a worker has to clear up after SIGTERM."""

# A shell in the worker's group waits for the parent's end of a pipe to close. A thread of the worker could not do
# this, since a solver may hold the interpreter's lock for as long as it runs.
_WATCHDOG = f"trap '' TERM HUP; read _; kill -s TERM 0; command -p sleep {GRACE_S}; kill -s KILL 0"


class ProcessTree:
    """A worker and the processes that it starts. All end when this process does, and none hears Ctrl-C."""

    def __init__(self, command: list[str], ends: tuple[PipeEnd, PipeEnd], **options: Any) -> None:
        fds = [end.fd for end in ends]
        self.process = subprocess.Popen([*command, *map(str, fds)], pass_fds=fds, process_group=0, **options)
        watched, self._lifeline = pipe()
        self._watchdog = None
        # Where there is no shell, the worker still leaves when its channel closes.
        with suppress(OSError):
            self._watchdog = subprocess.Popen(
                ["/bin/sh", "-c", _WATCHDOG],
                stdin=watched.fd,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env={},
                process_group=self.process.pid,
            )
        watched.close()

    def terminate(self) -> None:
        """Ask the worker to clear up and leave."""
        self.process.terminate()

    def kill(self) -> None:
        """End every process of the tree. Call it only once."""
        with suppress(OSError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        if self._watchdog:
            self._watchdog.wait()
        self._lifeline.close()


def attach(arguments: list[str]) -> list[int]:
    """In the worker: the descriptors of its pipes, from the last arguments of its command."""
    # Its group is in the terminal's background, where `stty tostop` would halt it for printing.
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    return [int(argument) for argument in arguments[-2:]]


def leave() -> None:
    """In the worker, once its parent is gone: end the tree."""
    os.killpg(0, signal.SIGTERM)
    time.sleep(GRACE_S)
    os.killpg(0, signal.SIGKILL)
