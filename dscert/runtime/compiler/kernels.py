"""The two decorators that compile a function to machine code."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from dscert.runtime.compiler.cache import guard_against_damage, skip_compiler_setup, source_checksum

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts; without them they compile and run faster.
_OPTIONS = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile for calls from Python. The machine code is cached beside the source or in the user's cache folder.

    A constant that a kernel reads is compiled into it, so whatever may vary must be an argument.
    """
    # numba notices only edits to the kernel's own file. Its cache goes by this name, so it follows the helpers too.
    folder = Path(function.__code__.co_filename).parent
    function.__qualname__ += f"_{source_checksum(folder):08x}"
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither place can be written, so each run compiles
        return cast(Function, numba.njit(**_OPTIONS)(function))
    guard_against_damage(compiled._cache)
    skip_compiler_setup(compiled._cache)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile for calls from kernels. Unlike `njit`, this compiles no second copy for a constant argument."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))
