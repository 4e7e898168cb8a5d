"""Sixteen floats as one value, a lane for each site.

Each function is given twice: in NumPy, which says what it means and runs when compilation is off,
and as LLVM vector code for kernels. Loops over lanes would do, but whether the compiler turns so
short a loop into vector instructions depends on the processor.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from netrevloc._util.arrays import Floats

LANES = 16

Operand = Floats | float
Row = int | np.integer[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_POSITIONS = ir.VectorType(ir.IntType(32), LANES)
_FIRST = ir.IntType(32)(0)
_ZEROS = ir.Constant(_VECTOR, [0.0] * LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_lanes = _LanesType(name="netrevloc.lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _native(emit: Callable[..., Any], returns: Any = _lanes) -> Callable[[Function], Function]:
    """`emit` gets a builder and the arguments: floats in every lane, tables as their first row."""

    def register(function: Function) -> Function:
        arity = function.__code__.co_argcount
        typers = (lambda a: returns, lambda a, b: returns, lambda a, b, c: returns)
        type_callable(function)(lambda _context: typers[arity - 1])

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(signature.args, values, strict=True)
            result = emit(builder, *(_operand(context, builder, *pair) for pair in pairs))
            return context.get_dummy_value() if returns == types.none else result

        lower_builtin(function, *[types.Any] * arity)(lower)
        return function

    return register


def _operand(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        data = context.make_array(kind)(context, builder, value).data
        return builder.bitcast(data, _VECTOR.as_pointer())
    if isinstance(kind, types.Integer):
        return context.cast(builder, value, kind, types.intp)
    if isinstance(kind, types.Float):
        first = builder.insert_element(_ZEROS, value, _FIRST)
        return builder.shuffle_vector(first, _ZEROS, ir.Constant(_POSITIONS, [0] * LANES))
    return value


@_native(lambda _, value: value)
def filled(value: float) -> Floats:
    return np.full(LANES, value)


@_native(lambda b, table, row: b.load(b.gep(table, [row]), align=8))
def load(table: Floats, row: Row) -> Floats:
    """`table` must be C-contiguous, with a column for each lane."""
    return np.array(table[row])


@_native(lambda b, table, row, value: b.store(value, b.gep(table, [row]), align=8), types.none)
def store(table: Floats, row: Row, value: Operand) -> None:
    table[row] = value


@_native(lambda b, left, right: b.fadd(left, right))
def plus(left: Floats, right: Operand) -> Floats:
    return left + right


@_native(lambda b, left, right: b.fmul(left, right))
def times(left: Floats, right: Operand) -> Floats:
    return left * right


def _emit_choice(test: str, builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(test, left, right), left, right)


@_native(partial(_emit_choice, "<"))
def lesser(left: Floats, right: Operand) -> Floats:
    return np.minimum(left, right)


@_native(partial(_emit_choice, ">"))
def greater(left: Floats, right: Operand) -> Floats:
    """Where `left` is NaN, `right` wins."""
    return np.where(left > right, left, right)


@_native(lambda b, left, right, value: b.select(b.fcmp_ordered("<", left, right), value, _ZEROS))
def if_less(left: Floats, right: Floats, value: Operand) -> Floats:
    """The value where `left < right`, and 0 elsewhere."""
    return np.where(left < right, value, 0.0)


def _emit_bits(builder: Any, left: Any, right: Any, test: str = "<") -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(test, left, right), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


@_native(_emit_bits, types.int64)
def less_bits(left: Floats, right: Floats) -> int:
    """A bit for each lane where `left < right`."""
    return int(((left < right) << np.arange(LANES)).sum())


@_native(lambda b, bits: b.cttz(bits, ir.IntType(1)(1)), types.int64)
def first_lane(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def _folded(builder: Any, value: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """All lanes combined, in every lane."""
    for bit in range(LANES.bit_length() - 1):
        partners = ir.Constant(_POSITIONS, [lane ^ (1 << bit) for lane in range(LANES)])
        value = combine(value, builder.shuffle_vector(value, _ZEROS, partners))
    return value


@_native(lambda b, value: b.extract_element(_folded(b, value, b.fadd), _FIRST), types.float64)
def lane_sum(value: Floats) -> float:
    return float(value.sum())


def _emit_highest_lane(builder: Any, value: Any) -> Any:
    highest = _folded(builder, value, partial(_emit_choice, ">", builder))
    return builder.cttz(_emit_bits(builder, value, highest, "=="), ir.IntType(1)(1))


@_native(_emit_highest_lane, types.int64)
def highest_lane(value: Floats) -> int:
    """No lane may be NaN."""
    return int(np.argmax(value))
