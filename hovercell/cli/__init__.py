"""The command line."""

import gc
import logging
import os
import re
import signal
import sys
import warnings
from typing import Any


def main() -> None:
    """Run a command, and turn whatever goes wrong into a message and an exit code."""
    try:
        try:
            _prepare()
            from hovercell.cli.app import app

            app()
        finally:
            sys.stdout.flush()
    except BaseException as error:
        _stop(*_message_and_code(error))


def _prepare() -> None:
    from scenarios.errors import HovercellWarning

    # So that a polite kill, like Ctrl-C, clears away child processes and half-written files.
    signal.signal(signal.SIGTERM, _terminate)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    if sys.getfilesystemencoding() == "ascii":
        sys.argv[1:] = [os.fsencode(argument).decode("utf-8", "surrogateescape") for argument in sys.argv[1:]]
    warnings.showwarning = _show_warning
    if not os.environ.get("HOVERCELL_DEBUG"):
        # Under PYTHONWARNINGS=error, a library's notice of some future change would end the command.
        warnings.filters[:] = [each for each in warnings.filters if each[0] != "error"]  # type: ignore[index]
        # No command uses the matplotlibrc or needs the cache folder of which matplotlib would complain.
        logging.getLogger("matplotlib").setLevel(logging.ERROR)
    warnings.simplefilter("default", HovercellWarning)
    # A long run holds millions of steps and no cycles among them, which the collector would walk again and again.
    gc.set_threshold(100_000, 20, 100)


def _message_and_code(error: BaseException) -> tuple[str, int]:
    """The message and the exit code. Libraries wrap Ctrl-C and a closed pipe in errors and exits of their own."""
    from scenarios.errors import InputError

    cause: BaseException | None = error
    while cause:
        if isinstance(cause, KeyboardInterrupt | _Terminated):
            return "Stopped.", 130 if isinstance(cause, KeyboardInterrupt) else 143
        if isinstance(cause, BrokenPipeError):
            return "", 141
        cause = cause.__context__
    if isinstance(error, InputError):
        return str(error), 2
    if isinstance(error, OSError):
        return f"{error.filename or 'hovercell'}: {error.strerror or error}.", 2
    if isinstance(error, MemoryError):
        return "hovercell ran out of memory. Lower time.slots or fleet.size, or take longer slots.", 1
    if isinstance(error, SystemExit) or os.environ.get("HOVERCELL_DEBUG"):
        raise error
    return f"hovercell failed: {type(error).__name__}: {error}. HOVERCELL_DEBUG=1 shows where.", 1


class _Terminated(BaseException):
    pass


def _terminate(*_: Any) -> None:
    raise _Terminated


def printable(text: str) -> str:
    """Users' text without the control characters that would steer a terminal."""
    # Bytes of a file's name that the locale could not read are most likely UTF-8.
    text = re.sub(
        "[\udc80-\udcff]+", lambda m: m[0].encode("utf-8", "surrogateescape").decode("utf-8", "replace"), text
    )
    return "".join(c if c == "\n" or not (c < " " or "\x7f" <= c <= "\x9f") else ascii(c)[1:-1] for c in text)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(printable(f"warning: {message}"), file=sys.stderr)


def _stop(message: str, code: int) -> None:
    for stream, text in ((sys.stdout, ""), (sys.stderr, message and printable(message) + "\n")):
        try:
            stream.write(text)
            stream.flush()
        except OSError:
            # Python would try the rest of it again as it exits, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(code)
