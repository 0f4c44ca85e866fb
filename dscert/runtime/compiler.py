"""The one place that imports numba: how kernels are compiled, and vectors of 32-bit integers for them.

LLVM vectorises only long loops by itself. The rows of the bound tables are short, so kernels spell their vectors out.
"""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NewType, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, models, register_jitable, register_model
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts; without them they compile and run faster.
_OPTIONS = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


_NEWEST_TESTED_NUMBA = (0, 68)


def kernel(function: Function) -> Function:
    """Compile for calls from Python. The machine code is cached beside the source or in the user's cache folder."""
    # numba notices only edits to the kernel's own file. Its cache goes by this name, so it now follows the helpers too.
    function.__qualname__ += f"_{_checksum(Path(function.__code__.co_filename).parent):08x}"
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither place can be written, so each run compiles
        return cast(Function, numba.njit(**_OPTIONS)(function))
    _mend_when_damaged(compiled._cache)
    if numba.version_info.short <= _NEWEST_TESTED_NUMBA:
        # Before it reads its cache numba sets up the whole compiler, which takes longer than a small run.
        compiled._cache.load_overload = compiled._cache._load_overload
    return cast(Function, compiled)


@cache
def _checksum(folder: Path) -> int:
    """Of the sources that a kernel in the folder may use: its neighbours, or all of the engine that it belongs to."""
    engine = next((own for own in (folder, *folder.parents) if own.parent.name == "pricing"), None)
    sources = [Path(__file__), *sorted(engine.rglob("*.py") if engine else folder.glob("*.py"))]
    return zlib.crc32(b"".join(path.read_bytes() for path in sources if path.is_file()))


def _mend_when_damaged(cache: Any) -> None:
    """Damaged machine code can crash, so it is stored with a checksum. What cannot be read is compiled again."""
    if (files := getattr(cache, "_cache_file", None)) is None:
        return
    load, save = files.load, files.save

    def checked_load(key: object) -> object:
        try:
            checksum, data = load(key) or (0, b"")
            return pickle.loads(data) if data and zlib.crc32(data) == checksum else None
        except Exception:  # a damaged pickle raises errors of any type
            with suppress(OSError):
                files.flush()
            return None

    def checked_save(key: object, entry: object) -> None:
        data = numba.core.serialize.dumps(entry)
        with suppress(OSError):  # a full disk only costs the next run its time
            save(key, (zlib.crc32(data), data))

    files.load, files.save = checked_load, checked_save


def helper(function: Function) -> Function:
    """Compile for calls from kernels. Unlike `njit`, this compiles no second copy for a constant argument."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


LANES = 8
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


def _spread(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, None), builder.trunc(number, _INT32), _INT32(0))
    return builder.shuffle_vector(first, first, ir.Constant(_VECTOR, None))


def _pick(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed(comparison, a, b), a, b)


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: Any = _VECTOR) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), kind.as_pointer())


def _load(_: Any, table: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _LANES(table, _WHOLE), emit


def _item(_: Any, table: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sext(builder.load(_address(context, builder, signature, values, _INT32)), ir.IntType(64))

    return _WHOLE(table, _WHOLE), emit


def _lower(_: Any, table: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values)
        builder.store(_pick(builder, "<", builder.load(address, align=4), values[2]), address, align=4)

    return numba.void(table, _WHOLE, _LANES), emit


def _store(_: Any, table: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return numba.void(table, _WHOLE, _LANES), emit


def _ramp(_: Any, first: Any, step: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.add(_spread(builder, values[0]), builder.mul(_spread(builder, values[1]), _NUMBERS))

    return _LANES(_WHOLE, _WHOLE), emit


def _within(_: Any, lanes: Any, numbers: Any, low: Any, high: Any, other: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        lanes, numbers = values[:2]
        low, high, other = (_spread(builder, value) for value in values[2:])
        is_within = builder.and_(builder.icmp_signed(">=", numbers, low), builder.icmp_signed("<=", numbers, high))
        return builder.select(is_within, lanes, other)

    return _LANES(lanes, numbers, _WHOLE, _WHOLE, _WHOLE), emit


def _add(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), lambda _, builder, __, values: builder.add(*values)


def _subtract(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), lambda _, builder, __, values: builder.sub(*values)


def _greater(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), lambda _, builder, __, values: _pick(builder, ">", *values)


def _lesser(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), lambda _, builder, __, values: _pick(builder, "<", *values)


def _is_at_most(_: Any, a: Any, b: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        higher = builder.bitcast(builder.icmp_signed(">", *values), ir.IntType(LANES))
        return builder.icmp_unsigned("==", higher, higher.type(0))

    return numba.boolean(a, b), emit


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
"""The number at a flat index, or the lanes from there on. Nothing checks that they lie within the array."""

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
is_at_most: Callable[[Lanes, Lanes], bool] = intrinsic(_is_at_most)
least: Callable[[Lanes], int] = intrinsic(_least)
