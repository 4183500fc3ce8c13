"""Anonymous pipes that carry whole messages, and that no forked process keeps open."""

import os
import threading
from collections.abc import Iterator

_HEADER_BYTES = 8
_CHUNK_BYTES = 1 << 16

_open_ends: set["PipeEnd"] = set()
_lock = threading.RLock()


class PipeEnd:
    """One end of a pipe. Each message goes as its length and then its bytes."""

    def __init__(self, fd: int) -> None:
        self.fd = fd
        _open_ends.add(self)

    def write(self, message: bytes) -> None:
        """Write one message. Raises OSError if the other end is closed."""
        left = memoryview(len(message).to_bytes(_HEADER_BYTES) + message)
        while left:
            left = left[os.write(self.fd, left[:_CHUNK_BYTES]) :]

    def messages(self) -> Iterator[bytes]:
        """Each whole message, until the other end closes."""
        try:
            while True:
                yield self._read(int.from_bytes(self._read(_HEADER_BYTES)))
        except (EOFError, OSError):
            return

    def close(self) -> None:
        """Close this end, if it is open."""
        with _lock:
            if self in _open_ends:
                _open_ends.remove(self)
                fd, self.fd = self.fd, -1
                os.close(fd)

    def _read(self, size: int) -> bytes:
        chunks = []
        while size:
            if not (chunk := os.read(self.fd, min(size, _CHUNK_BYTES))):
                raise EOFError
            chunks.append(chunk)
            size -= len(chunk)
        return b"".join(chunks)


def pipe() -> tuple[PipeEnd, PipeEnd]:
    """A new pipe's reading end and writing end."""
    with _lock:
        # A pipe would take the number of a closed standard stream, and a child would then print into it.
        while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
            os.set_inheritable(spare, True)
        os.close(spare)
        reading, writing = os.pipe()
        return PipeEnd(reading), PipeEnd(writing)


def _close_after_fork() -> None:
    """A closed pipe is how each side learns of the other's death, so a forked copy must not hold one open."""
    for end in list(_open_ends):
        end.close()
    _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_close_after_fork)
