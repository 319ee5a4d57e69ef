"""One row of a tile as a single value, so that a running sum stays in vector registers.

A tile is an array with a row for each node and a few columns, or lanes, which move together.
Given a plain loop over a row, LLVM writes the sum back to memory after every addition.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import errors, extending, types
from numba.extending import models, register_model

ROW_BYTES = 128  # four AVX2 registers; wider tiles fall out of the L2 cache
_CACHE_LINE = 64
intrinsic: Any = extending.intrinsic  # its annotations count the hidden first argument


def width(dtype: Any) -> int:
    """The number of columns in a tile: 32 in single precision, 16 in double."""
    return ROW_BYTES // np.dtype(dtype).itemsize


def empty(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """An array that starts on a cache line, so that no load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.empty(size + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


class _Row(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Row({dtype})")

    def vector(self) -> ir.VectorType:
        element = ir.FloatType() if self.dtype.bitwidth == 32 else ir.DoubleType()
        return ir.VectorType(element, width(str(self.dtype)))


@register_model(_Row)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: _Row) -> None:
        super().__init__(manager, row, row.vector())


def _address(context: Any, builder: Any, tile_type: Any, tile: Any, index: Any) -> Any:
    if tile_type.layout != "C" or not isinstance(tile_type.dtype, types.Float):
        raise errors.TypingError("a tile must be a C-ordered array of floats")
    data = context.make_array(tile_type)(context, builder, tile).data
    return builder.gep(builder.bitcast(data, _Row(tile_type.dtype).vector().as_pointer()), [index])


@intrinsic
def zero(_: Any, tile: Any) -> Any:
    """A row of zeros in the tile's precision."""
    row = _Row(tile.dtype)
    return row(tile), lambda *_: ir.Constant(row.vector(), None)


@intrinsic
def load(_: Any, tile: Any, index: Any) -> Any:
    """`tile[index]`, for a C-ordered tile."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, tile, *args), align=4)

    return _Row(tile.dtype)(tile, types.intp), emit


@intrinsic
def store(_: Any, tile: Any, index: Any, row: Any) -> Any:
    """`tile[index] = row`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, tile, *args[:2]), align=4)

    return types.void(tile, types.intp, row), emit


@intrinsic
def add(_: Any, left: Any, right: Any) -> Any:
    """The sum of two rows."""
    return left(left, right), lambda context, builder, signature, args: builder.fadd(*args)


@intrinsic
def multiply(_: Any, left: Any, right: Any) -> Any:
    """The product of two rows, column by column."""
    return left(left, right), lambda context, builder, signature, args: builder.fmul(*args)


def _repeated(builder: Any, row: _Row, number: Any) -> Any:
    blank = ir.Constant(row.vector(), None)
    first = builder.insert_element(blank, number, ir.IntType(32)(0))
    all_first = ir.Constant(ir.VectorType(ir.IntType(32), row.vector().count), None)
    return builder.shuffle_vector(first, blank, all_first)


@intrinsic
def times(_: Any, row: Any, factor: Any) -> Any:
    """A row times a number."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fmul(args[0], _repeated(builder, row, args[1]))

    return row(row, row.dtype), emit


@intrinsic
def reaching(_: Any, row: Any, floor: Any) -> Any:
    """A bit for each lane that is at least `floor`, which is a number or a row."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floors = args[1] if floor == row else _repeated(builder, row, args[1])
        flags = builder.fcmp_ordered(">=", args[0], floors)
        return builder.zext(builder.bitcast(flags, ir.IntType(row.vector().count)), ir.IntType(64))

    return types.int64(row, row if floor == row else row.dtype), emit


@intrinsic
def first_lane(_: Any, bits: Any) -> Any:
    """The position of the lowest set bit."""
    return bits(bits), lambda context, builder, _, args: builder.cttz(*args, ir.IntType(1)(1))


@intrinsic
def largest(_: Any, row: Any) -> Any:
    """The largest lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (lanes,) = args
        while half := lanes.type.count // 2:
            low, high = (
                builder.shuffle_vector(lanes, lanes, _positions(range(first, first + half)))
                for first in (0, half)
            )
            lanes = builder.select(builder.fcmp_ordered(">", low, high), low, high)
        return builder.extract_element(lanes, ir.IntType(32)(0))

    return row.dtype(row), emit


def _positions(lanes: range) -> ir.Constant:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes))


@intrinsic
def lane_count(_: Any, bits: Any) -> Any:
    """The number of set bits."""
    return bits(bits), lambda context, builder, _, args: builder.ctpop(*args)


@intrinsic
def prefetch(_: Any, tile: Any, index: Any) -> Any:
    """Start to bring `tile[index]` into the cache, without waiting for it."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        word = ir.IntType(32)
        pointer = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        row = builder.bitcast(_address(context, builder, tile, *args), pointer)
        for offset in range(0, ROW_BYTES, _CACHE_LINE):
            # To be read, into the nearest cache, as data.
            builder.call(fetch, [builder.gep(row, [word(offset)]), word(0), word(3), word(1)])

    return types.void(tile, types.intp), emit
