"""Start and end a worker's process tree on Windows, where it is a job object.

The parent holds the job's only handle, and Windows ends a job with JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE when its last
handle closes. The worker joins the job itself, because a virtual environment's python.exe is only a launcher.
"""

import ctypes
import os
import subprocess
import sys
from ctypes import wintypes
from typing import Any

from planners.workers.pipes import PipeEnd

assert sys.platform == "win32"

import msvcrt  # noqa: E402

GRACE_S = 2
"""The time that a worker has to exit once it has closed its channel."""

_EXTENDED_LIMIT_INFORMATION = 9
_KILL_ON_JOB_CLOSE = 0x2000

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel.CreateJobObjectW.restype = _kernel.GetCurrentProcess.restype = wintypes.HANDLE


class _BasicLimits(ctypes.Structure):
    """JOBOBJECT_BASIC_LIMIT_INFORMATION."""

    _fields_ = (
        ("user_time_limits", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set_sizes", ctypes.c_size_t * 2),
        ("active_process_limit", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("priority_and_scheduling_classes", wintypes.DWORD * 2),
    )


class _ExtendedLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION."""

    _fields_ = (("basic", _BasicLimits), ("io_counters", ctypes.c_uint64 * 6), ("memory", ctypes.c_size_t * 4))


class ProcessTree:
    """A worker and the processes that it starts. All end when this process does, and none hears Ctrl-C."""

    def __init__(self, command: list[str], ends: tuple[PipeEnd, PipeEnd], **options: Any) -> None:
        if not (job := _kernel.CreateJobObjectW(None, None)):
            raise ctypes.WinError(ctypes.get_last_error())
        self._job = wintypes.HANDLE(job)
        limits = _ExtendedLimits(_BasicLimits(flags=_KILL_ON_JOB_CLOSE))
        _kernel.SetInformationJobObject(
            self._job, _EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
        )
        handles = [job, *(msvcrt.get_osfhandle(end.fd) for end in ends)]
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        try:
            self.process = subprocess.Popen(
                [*command, *map(str, handles)],
                startupinfo=subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
                creationflags=subprocess.CREATE_NEW_PROCESS_GROUP,
                **options,
            )
        finally:
            os.set_handle_inheritable(job, False)

    def terminate(self) -> None:
        """End the worker at once, since Windows has no signal that asks."""
        self.process.terminate()

    def kill(self) -> None:
        """End every process of the tree. Call it only once."""
        _kernel.CloseHandle(self._job)
        self.process.kill()
        self.process.wait()


def attach(arguments: list[str]) -> list[int]:
    """In the worker: join the job, and give the descriptors of its pipes, from the last arguments of its command."""
    job, reading, writing = map(int, arguments[-3:])
    _kernel.AssignProcessToJobObject(wintypes.HANDLE(job), wintypes.HANDLE(_kernel.GetCurrentProcess()))
    _kernel.CloseHandle(wintypes.HANDLE(job))
    return [msvcrt.open_osfhandle(reading, os.O_RDONLY), msvcrt.open_osfhandle(writing, os.O_WRONLY)]


def leave() -> None:
    """In the worker, once its parent is gone: end at once."""
    os._exit(0)
