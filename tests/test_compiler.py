import numba.core.caching
import numpy as np

from dscert.compiler import kernel


def test_a_kernel_compiles_where_no_cache_can_be_written(monkeypatch):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)

    @kernel
    def first(numbers):
        return numbers[0]

    assert first(np.array([7])) == 7
    assert first.stats.cache_path is None
