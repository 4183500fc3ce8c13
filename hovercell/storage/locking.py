"""One command at a time writes to a folder."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hovercell.storage.atomic import check_writable, writing
from scenarios.errors import InputError


@contextmanager
def locked(*folders: Path) -> Iterator[None]:
    """Refuse any other command these folders, until the block or the process ends. It leaves nothing behind."""
    with ExitStack() as stack:
        for folder in folders:
            stack.enter_context(_locked(folder))
        yield


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    check_writable(folder)
    target = folder.resolve()
    # The lock lies beside the folder, since a new result is swapped in for the folder itself.
    beside = not target.is_dir() or os.access(target.parent, os.W_OK)
    path = (target.parent if beside else target) / f".hovercell-{hashlib.sha256(_key(target)).hexdigest()[:12]}.lock"
    made = [parent for parent in path.parents if not parent.exists()]
    lock = FileLock(path, mode=0o666)
    with writing(folder):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"{folder}: another hovercell command is writing there. Wait for it, or choose another --out."
            ) from None
    try:
        yield
    finally:
        # Removed while it is held, so that nobody locks a file that is about to go.
        with suppress(OSError):
            path.unlink()
        lock.release()
        with suppress(OSError):
            for parent in made:
                parent.rmdir()


def _key(folder: Path) -> bytes:
    return os.fsencode(os.path.normcase(folder.name))
