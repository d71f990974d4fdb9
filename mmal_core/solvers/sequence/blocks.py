"""Arithmetic on the times of 16 stations at once, in the processor's vector registers.

numba widens each 16-bit number to 64 bits and loops over the stations. These few operations are
LLVM vectors instead, which it fits to any processor. Only kernels (`run.jit`) can call them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

WIDTH = 16
MOST_TIME = 2**14 - 1  # Two times add up within 16 bits.

Blocks = NDArray[np.int16]  # C-contiguous. Each WIDTH numbers of it are one block.

_VECTOR = ir.VectorType(ir.IntType(16), WIDTH)
_WIDE_VECTOR = ir.VectorType(ir.IntType(32), WIDTH // 2)
_operation: Callable[[Any], Any] = intrinsic  # Callers leave out the first parameter.


def _numba_type(name: str, vector: Any) -> Any:
    kind = type(name, (types.Type,), {})
    register_model(kind)(lambda manager, held: models.PrimitiveModel(manager, held, vector))
    return kind(name)


_BLOCK, _SUMS = _numba_type("Block", _VECTOR), _numba_type("Sums", _WIDE_VECTOR)


def aligned(times: NDArray[Any]) -> Blocks:
    """A copy in which no block straddles two cache lines."""
    room = np.empty(times.size + WIDTH, np.int16)
    blocks = room[-(room.ctypes.data // 2) % WIDTH :][: times.size].reshape(times.shape)
    blocks[...] = times
    return blocks


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [values[1]])


@_operation
def load(_: Any, blocks: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=2)

    return _BLOCK(blocks, types.int64), emit


@_operation
def store(_: Any, blocks: Any, index: Any, block: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=2)

    return types.void(blocks, types.int64, _BLOCK), emit


@_operation
def positive_sum(_: Any, one: Any, other: Any) -> Any:
    """max(one + other, 0) at each station."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        both, zero = builder.add(*values), _VECTOR(None)
        return builder.select(builder.icmp_signed(">", both, zero), both, zero)

    return _BLOCK(_BLOCK, _BLOCK), emit


@_operation
def lesser(_: Any, one: Any, other: Any) -> Any:
    """min(one, other) at each station."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *values), *values)

    return _BLOCK(_BLOCK, _BLOCK), emit


@_operation
def no_sums(_: Any) -> Any:
    """Running sums, all 0. Adding across a register is slow, so `total` does it once for many."""
    return _SUMS(), lambda context, builder, signature, values: _WIDE_VECTOR(None)


@_operation
def add_above(_: Any, sums: Any, block: Any, limit: Any) -> Any:
    """The sums, with max(block - limit, 0) of each station added. Neither may be negative."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        above = builder.icmp_unsigned(">", *values[1:])
        parts = builder.select(above, builder.sub(*values[1:]), _VECTOR(None))
        pairs = builder.bitcast(parts, _WIDE_VECTOR)
        low, high = builder.and_(pairs, pairs.type(0xFFFF)), builder.lshr(pairs, pairs.type(16))
        return builder.add(values[0], builder.add(low, high))

    return _SUMS(_SUMS, _BLOCK, _BLOCK), emit


@_operation
def total(_: Any, sums: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_WIDE_VECTOR.element, [_WIDE_VECTOR])
        add_up = cgutils.get_or_insert_function(
            builder.module, kind, f"llvm.vector.reduce.add.v{_WIDE_VECTOR.count}i32"
        )
        return builder.zext(builder.call(add_up, values), ir.IntType(64))

    return types.int64(_SUMS), emit


@_operation
def differ(_: Any, one: Any, other: Any) -> Any:
    """Whether they differ at any station."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.icmp_signed("!=", *values), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_BLOCK, _BLOCK), emit
