"""Write files and folders so that they appear whole or not at all."""

import ctypes
import glob
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

from scenarios.errors import InputError

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2
_MOST_SWAPPED_ENTRIES = 500
_ABANDONED_AFTER_S = 3600


def file_name(text: str) -> str:
    """Users' text as one harmless part of a path."""
    return re.sub(r"[^\w-]+", "-", text).strip("-")[:50] or "unnamed"


def _draft_beside(path: Path) -> Path:
    """A new hidden name. Drafts of the same path that a kill left behind long ago are cleared away."""
    stem = f".{path.name[:50]}."
    for old in path.parent.glob(glob.escape(stem) + "[0-9a-f]" * 8 + ".part"):
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _ABANDONED_AFTER_S:
                (shutil.rmtree if old.is_dir() else os.unlink)(old)
    return path.with_name(f"{stem}{secrets.token_hex(4)}.part")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into an error that names `path`."""
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"{path}: cannot be written: {reason}. Put that right, or choose another path.") from None


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Write a file atomically: yields a hidden path, which takes the place of `path` if the block ends well."""
    with writing(path):
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: is not a file. Give a file's name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = _draft_beside(target)
        try:
            yield draft
            _flush(draft)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def check_writable(folder: Path) -> None:
    """Refuse a folder that could not be written, before work is spent on filling it."""
    with writing(folder):
        nearest = next(path for path in (folder.resolve(), *folder.resolve().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest}: is a file, where a folder is needed. Choose another --out.")
        if not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest}: cannot be written to. Choose another --out.")


@contextmanager
def whole_folder(folder: Path, is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    """Write a folder atomically: yields a hidden one, whose files then replace ours in `folder`. Others are kept."""
    with writing(folder):
        target = folder.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        in_place = target.exists() and not _may_swap(target, is_ours)
        draft = _draft_beside(target / "run" if in_place else target)
        draft.mkdir()
        try:
            yield draft
            written = [path.name for path in draft.iterdir()]
            for name in written:
                _flush(draft / name)
            if not target.exists():
                draft.rename(target)
            elif in_place or not _swap(draft, target, is_ours):
                try:
                    _move_in(draft, written, target, is_ours)
                except BaseException:
                    # Ctrl-C here would leave half of each result, so the move is seen through.
                    _move_in(draft, written, target, is_ours)
                    raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _may_swap(target: Path, is_ours: Callable[[Path], bool]) -> bool:
    """Only an earlier result is swapped for a new folder: never one that is mainly the user's, or that they are in."""
    if Path.cwd().is_relative_to(target) or os.path.ismount(target) or not os.access(target.parent, os.W_OK):
        return False
    entries = list(islice(target.rglob("*"), _MOST_SWAPPED_ENTRIES + 1))
    return not entries or (len(entries) <= _MOST_SWAPPED_ENTRIES and any(map(is_ours, target.iterdir())))


def _move_in(draft: Path, written: list[str], target: Path, is_ours: Callable[[Path], bool]) -> None:
    for name in written:
        if (draft / name).exists():
            (draft / name).replace(target / name)
    for path in list(target.iterdir()):
        if path.name not in written and is_ours(path):
            path.unlink()


def _swap(draft: Path, target: Path, is_ours: Callable[[Path], bool]) -> bool:
    """Exchange two folders in one step. The user's own files are linked into the new one first, so are never away."""
    if sys.platform != "linux":
        return False
    try:
        for path in target.iterdir():
            if is_ours(path):
                continue
            if path.is_dir() and not path.is_symlink():
                shutil.copytree(path, draft / path.name, symlinks=True, copy_function=os.link)
            else:
                os.link(path, draft / path.name, follow_symlinks=False)
        shutil.copymode(target, draft)
    except OSError:
        return False
    if not _exchange(draft, target):
        return False
    # The originals then go back, with whatever was saved among them meanwhile.
    for path in list(draft.iterdir()):
        if not is_ours(path) and not _exchange(path, target / path.name):
            with suppress(OSError):
                path.replace(target / path.name)
    return True


def _exchange(one: Path, other: Path) -> bool:
    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    return rename is not None and rename(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE) == 0
