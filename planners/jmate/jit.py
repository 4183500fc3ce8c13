"""How J-MATE's inner loops are compiled, by numba.

The loops take their arrays ready-made and allocate nothing, so they run without reference counting.
"""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """A loop that Python calls. It is compiled on first use, and kept on disk where that is possible."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # The function has no source file.
        dispatcher._cache = _ForgivingCache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A loop that only compiled code calls, and that is kept as a part of its callers."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """A subroutine that is called so often that passing its arguments would take longer than its work."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**options)(function))


_LOCATORS: list[Any] = CompileResultCacheImpl._locator_classes
_BesideTheSource: Any = next(locator for locator in _LOCATORS if "InTree" in locator.__name__)


class _ReadOnlyLocator(_BesideTheSource):
    """The folder beside the source, even if it cannot be written to."""

    def ensure_cache_path(self) -> None:
        """Nothing is checked."""


class _CacheImpl(CompileResultCacheImpl):
    _locator_classes = [*_LOCATORS, _ReadOnlyLocator]  # noqa: RUF012


class _ForgivingCache(FunctionCache):
    """A cache whose damaged or unwritable files only cost a compilation.

    numba reads only the folder that it would write to. This also reads the one beside the source, which in a read-only
    install is the one that was warmed.
    """

    _impl_class = _CacheImpl

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        installed = _ReadOnlyLocator(function, function.__code__.co_filename)
        self._installed = IndexDataCacheFile(
            installed.get_cache_path(), self._impl.filename_base, installed.get_source_stamp()
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # The public method would first import all of numba's compiler, which takes half a second.
        for files in self._cache_file, self._installed:
            try:
                if (data := files.load(self._index_key(sig, target_context.codegen()))) is not None:
                    return self._impl.rebuild(target_context, data)
            except Exception:
                with suppress(Exception):
                    files.flush()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # numba would not notice a change to a subroutine in another file.
        return super()._index_key(sig, codegen), _source_stamp(Path(self._py_func.__code__.co_filename).parent)


@cache
def _source_stamp(folder: Path) -> int:
    """A checksum of the files in a folder that hold compiled code, and of the constants and records that it uses."""
    sources = [file.read_bytes() for file in sorted(folder.glob("*.py"))]
    instance = (Path(__file__).parent / "model" / "instance.py").read_bytes()
    return zlib.crc32(b"".join([instance, *(text for text in sources if b"numba" in text or b"jmate.jit" in text)]))
