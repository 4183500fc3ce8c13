"""Blocks of single floats that compiled loops hold in vector registers, written as LLVM IR.

Nothing here checks an array's bounds. `max_plus` is its only user, and does without it if it fails to compile.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from planners.jmate.params import BLOCK

# Callers leave out the first argument, which type checkers cannot know.
_intrinsic: Any = intrinsic

_VECTOR = ir.VectorType(ir.FloatType(), BLOCK)


class _Block(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Block")


@register_model(_Block)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, block_type: _Block) -> None:
        super().__init__(manager, block_type, _VECTOR)


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), BLOCK)(None))


def _address(context: Any, builder: Any, array: Any, start: Any) -> Any:
    data = context.make_array(types.float32[::1])(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


@_intrinsic
def load_block(typing: Any, array: Any, start: Any) -> Any:
    """array[start : start + BLOCK]"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, *values), align=4)

    return _Block()(types.float32[::1], types.int64), generate


@_intrinsic
def raised_block(typing: Any, block: Any, array: Any, start: Any, gain: Any) -> Any:
    """maximum(block, array[start : start + BLOCK] + gain)"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        loaded = builder.load(_address(context, builder, values[1], values[2]), align=4)
        new = builder.fadd(loaded, _spread(builder, values[3]))
        return builder.select(builder.fcmp_ordered(">", new, values[0]), new, values[0])

    return _Block()(_Block(), types.float32[::1], types.int64, types.float32), generate


@_intrinsic
def store_block(typing: Any, block: Any, array: Any, start: Any) -> Any:
    """array[start : start + BLOCK] = block"""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[0], _address(context, builder, values[1], values[2]), align=4)

    return types.void(_Block(), types.float32[::1], types.int64), generate
