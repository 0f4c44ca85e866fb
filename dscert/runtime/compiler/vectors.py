"""SIMD vectors of eight 32-bit integers, called lanes, for use in kernels. The operations are listed at the end.

LLVM vectorises only long loops by itself. The rows of the bound tables are short, so kernels spell their vectors out.
Each private function gives numba the signature of one operation, and a function that emits its LLVM code.
"""

from collections.abc import Callable
from typing import Any, NewType

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

LANES = 8
CELL_BYTES = 4
Lanes = NewType("Lanes", object)

_INT32 = ir.IntType(32)
_VECTOR = ir.VectorType(_INT32, LANES)
_NUMBERS = ir.Constant(_VECTOR, list(range(LANES)))


class LanesType(numba.types.Type):  # type: ignore[misc]
    pass


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Any) -> None:
        super().__init__(manager, lanes, _VECTOR)


_LANES, _WHOLE = LanesType("lanes"), numba.int64


def _broadcast(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, None), builder.trunc(number, _INT32), _INT32(0))
    return builder.shuffle_vector(first, first, ir.Constant(_VECTOR, None))


def _pick(builder: Any, comparison: str, left: Any, right: Any) -> Any:
    return builder.select(builder.icmp_signed(comparison, left, right), left, right)


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: Any = _VECTOR) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), kind.as_pointer())


def _load(_: Any, table: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=CELL_BYTES)

    return _LANES(table, _WHOLE), emit


def _item(_: Any, table: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sext(builder.load(_address(context, builder, signature, values, _INT32)), ir.IntType(64))

    return _WHOLE(table, _WHOLE), emit


def _lower(_: Any, table: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values)
        builder.store(
            _pick(builder, "<", builder.load(address, align=CELL_BYTES), values[2]), address, align=CELL_BYTES
        )

    return numba.void(table, _WHOLE, _LANES), emit


def _store(_: Any, table: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=CELL_BYTES)

    return numba.void(table, _WHOLE, _LANES), emit


def _ramp(_: Any, first: Any, step: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.add(_broadcast(builder, values[0]), builder.mul(_broadcast(builder, values[1]), _NUMBERS))

    return _LANES(_WHOLE, _WHOLE), emit


def _within(_: Any, lanes: Any, numbers: Any, low: Any, high: Any, other: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        lanes, numbers = values[:2]
        low, high, other = (_broadcast(builder, value) for value in values[2:])
        is_within = builder.and_(builder.icmp_signed(">=", numbers, low), builder.icmp_signed("<=", numbers, high))
        return builder.select(is_within, lanes, other)

    return _LANES(lanes, numbers, _WHOLE, _WHOLE, _WHOLE), emit


def _add(_: Any, left: Any, right: Any) -> Any:
    return _LANES(left, right), lambda _, builder, __, values: builder.add(*values)


def _subtract(_: Any, left: Any, right: Any) -> Any:
    return _LANES(left, right), lambda _, builder, __, values: builder.sub(*values)


def _greater(_: Any, left: Any, right: Any) -> Any:
    return _LANES(left, right), lambda _, builder, __, values: _pick(builder, ">", *values)


def _lesser(_: Any, left: Any, right: Any) -> Any:
    return _LANES(left, right), lambda _, builder, __, values: _pick(builder, "<", *values)


def _is_at_most(_: Any, left: Any, right: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        higher = builder.bitcast(builder.icmp_signed(">", *values), ir.IntType(LANES))
        return builder.icmp_unsigned("==", higher, higher.type(0))

    return numba.boolean(left, right), emit


def _least(_: Any, lanes: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        best, distance = values[0], LANES
        while distance := distance // 2:
            order = ir.Constant(_VECTOR, [lane ^ distance for lane in range(LANES)])
            best = _pick(builder, "<", best, builder.shuffle_vector(best, best, order))
        return builder.sext(builder.extract_element(best, _INT32(0)), ir.IntType(64))

    return _WHOLE(lanes), emit


item: Callable[[NDArray[np.int32], int], int] = intrinsic(_item)
load: Callable[[NDArray[np.int32], int], Lanes] = intrinsic(_load)
"""The number at left flat index, or the lanes from there on. Nothing checks that they lie within the array."""

store: Callable[[NDArray[np.int32], int, Lanes], None] = intrinsic(_store)
lower: Callable[[NDArray[np.int32], int, Lanes], None] = intrinsic(_lower)
"""Store all lanes, or those that are less than what stands there."""

ramp: Callable[[int, int], Lanes] = intrinsic(_ramp)
"""`first + lane * step`"""

within: Callable[[Lanes, Lanes, int, int, int], Lanes] = intrinsic(_within)
"""The lanes whose number lies from `low` to `high`, and `other` in the rest."""

add: Callable[[Lanes, Lanes], Lanes] = intrinsic(_add)
subtract: Callable[[Lanes, Lanes], Lanes] = intrinsic(_subtract)
greater: Callable[[Lanes, Lanes], Lanes] = intrinsic(_greater)
lesser: Callable[[Lanes, Lanes], Lanes] = intrinsic(_lesser)
"""These four work lane by lane."""

is_at_most: Callable[[Lanes, Lanes], bool] = intrinsic(_is_at_most)
"""Whether no lane of the first is above that of the second."""

least: Callable[[Lanes], int] = intrinsic(_least)
"""The lowest of the lanes."""
