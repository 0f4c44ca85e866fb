"""The one place that imports numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts; without them they compile and run faster.
_OPTIONS = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}

unsigned = cast(Callable[[int], int], numba.uint64)
"""An unsigned index needs no test for wrapping around, which lets a loop use vector instructions."""

int32 = cast(Callable[[int], int], numba.int32)


def kernel(function: Function) -> Function:
    """Compile for calls from Python. The machine code is cached beside the source or in the user's cache folder."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither place can be written, so each run compiles
        return cast(Function, numba.njit(**_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Compile for calls from kernels."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))
