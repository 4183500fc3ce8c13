"""The innermost loop of the shortest path, in plain numba and in vector instructions, which are much faster."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import overload
from numpy import uint64 as at
from numpy.typing import NDArray

from planners.jmate.params import BLOCK
from radio.network import Ints

Singles = NDArray[np.float32]
Kernel = Callable[[Singles, int, int, Ints, Singles, int], None]

_NO_REFERENCE_COUNTS: Any = {"_nrt": False}


def max_plus(values: Singles, into: int, base: int, offsets: Ints, gains: Singles, count: int) -> None:
    """Raise the block of `values` at `into` to each of `count` others, at base + offsets[k], plus gains[k]."""
    for k in range(count):
        for lane in range(BLOCK):
            values[at(into + lane)] = max(values[at(into + lane)], values[at(base + offsets[k] + lane)] + gains[k])


def vectorised() -> Kernel:
    """The same as `max_plus`, with the block kept in registers."""
    from planners.jmate.search.simd import load_block, raised_block, store_block

    def max_plus(values: Singles, into: int, base: int, offsets: Ints, gains: Singles, count: int) -> None:
        block = load_block(values, into)
        for k in range(at(count)):
            block = raised_block(block, values, base + offsets[k], gains[k])
        store_block(block, values, into)

    return max_plus


def fastest() -> Kernel:
    """The vectorised loop, if this numba compiles it and it agrees with the plain one on an example."""
    values = np.cos(np.arange(4 * BLOCK, dtype=np.float32))
    expected, example = values.copy(), (0, BLOCK, np.array([1, BLOCK + 7]), np.array([0.25, -0.5], np.float32), 2)
    max_plus(expected, *example)
    try:
        numba.njit(kernel := vectorised())(values, *example)
    except Exception:
        return max_plus
    return kernel if (values == expected).all() else max_plus


@overload(max_plus, strict=False, jit_options=_NO_REFERENCE_COUNTS)
def _in_compiled_code(*_: Any) -> Kernel:
    return fastest()
