"""A worker process: reads a job from standard input, and writes what it finds to standard output, as pickles."""

import os
import pickle
import signal
import sys
import threading
import traceback
from queue import SimpleQueue
from typing import BinaryIO

from planners.jmate.parallel.messages import Job, Stopped


def _listen(source: BinaryIO, inbox: SimpleQueue[object]) -> None:
    """The pipe closes when the planner dies, however it dies, and no solver may outlive it."""
    try:
        while True:
            inbox.put(pickle.load(source))
    finally:
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    channel = os.fdopen(os.dup(1), "wb")
    # Solvers print from C.
    os.dup2(2, 1)

    def post(message: object) -> None:
        pickle.dump(message, channel)
        channel.flush()

    try:
        job, inbox = pickle.load(sys.stdin.buffer), SimpleQueue[object]()
        threading.Thread(target=_listen, args=(sys.stdin.buffer, inbox), daemon=True).start()
        if isinstance(job, Job):
            from planners.jmate.parallel.stages import Search

            Search(job, post, inbox).run()
        else:
            from planners.jmate.exact.paper import solve

            solve(job, post)
        post(Stopped(None))
    except Exception as error:
        traceback.print_exc()
        post(Stopped(f"{type(error).__name__}: {error}"))
    os._exit(0)
