"""The one package that imports numba.

`kernels` compiles functions, `cache` keeps their machine code between runs, and `vectors` gives them SIMD operations.
"""

from dscert.runtime.compiler.kernels import helper, kernel

__all__ = ["helper", "kernel"]
