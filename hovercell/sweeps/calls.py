"""Make a call in a worker process, so that a planner that crashes takes nothing else with it."""

import gc
import pickle
import signal
import sys
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

from planners.workers import Channel, Exited, WorkerPool


class Reply(NamedTuple):
    """What came of a call, with the text of each warning that it gave."""

    value: Any = None
    raised: BaseException | None = None
    """Bad input or Ctrl-C, for the caller to raise again."""
    fault: str | None = None
    """Why there is no value."""
    warned: tuple[str, ...] = ()


def new_pool() -> WorkerPool:
    """A pool of workers for `call`."""
    return WorkerPool(f"{__name__}:serve")


def call(workers: WorkerPool, pickled: bytes) -> bytes:
    """The pickled Reply to a pickled callable. A process may die through no fault of the call, so it gets two."""
    for fresh in (False, True):
        worker = workers.take(fresh=fresh)
        worker.send((sys.path, pickled))
        if not isinstance(reply := worker.receive(), Exited):
            workers.give_back(worker)
            return reply
    how = reply.error or (signal.strsignal(-reply.code) if reply.code < 0 else f"exit code {reply.code}")
    return pickle.dumps(Reply(fault=f"its process died twice ({how}), through a crash or for lack of memory."))


class _Terminated(BaseException):
    """Unwinds a planner, so that it clears away its own processes and files."""


def serve(channel: Channel) -> None:
    """In the worker: answer calls until it is terminated."""
    # Each simulated day makes thousands of steps, which at the default threshold the collector walks many times.
    gc.set_threshold(100_000, 20, 100)
    with suppress(_Terminated, BrokenPipeError):
        signal.signal(signal.SIGTERM, _terminate)
        while True:
            # A user's planner must be found just where the parent found it.
            sys.path[:], pickled = channel.receive()
            channel.send(pickle.dumps(_answer(pickled)))


def _terminate(*_: Any) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise _Terminated


def _answer(pickled: bytes) -> Reply:
    from scenarios.errors import HovercellWarning, InputError

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", HovercellWarning)
        try:
            reply = Reply(pickle.loads(pickled)())
        except (InputError, KeyboardInterrupt) as error:
            reply = Reply(raised=error)
        except Exception as error:
            reply = Reply(fault=f"{type(error).__name__}: {' '.join(str(error).split())[:500]}")
    return reply._replace(warned=tuple(dict.fromkeys(str(each.message) for each in caught)))
