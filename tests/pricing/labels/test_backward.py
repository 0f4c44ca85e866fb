import ctypes
import mmap
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.labels import LabelEngine
from dscert.pricing.labels.sweep import SweepGoal
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import relaxations_of
from dscert.runtime.stop import Stop
from tests.support.random_instances import random_duals, random_instance


def empty_before_an_unreadable_page(count, dtype):
    size = int(count) * np.dtype(dtype).itemsize
    end = -(size // -mmap.PAGESIZE) * mmap.PAGESIZE
    memory = np.frombuffer(mmap.mmap(-1, end + mmap.PAGESIZE), np.uint8)
    assert ctypes.CDLL(None).mprotect(ctypes.c_void_p(memory.ctypes.data + end), ctypes.c_size_t(mmap.PAGESIZE), 0) == 0
    array = memory[end - size : end].view(dtype)
    array.fill(-(2**29))  # nor may a result depend on what a new table holds
    return array


def least_values(seed):
    instance, engine = random_instance(seed, 8), LabelEngine(Options(memory_limit=8, jobs=1))
    prices = Prices(Costs(instance), random_duals(seed, instance))
    return [
        (bounds.floor, min(engine.sweep(bounds, SweepGoal(2**60), Stop()).values, default=None))
        for relaxation in relaxations_of(instance)
        for bounds in engine.bounds(prices, relaxation, prices.trial(Fraction(1)), Stop())
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="needs mprotect")
def test_no_kernel_reads_past_the_end_of_a_table(monkeypatch):
    """Such lanes are masked and change no result, so only a crash shows them."""
    expected = list(map(least_values, range(60)))
    fenced = SimpleNamespace(empty=empty_before_an_unreadable_page, int32=np.int32)
    monkeypatch.setattr("dscert.pricing.labels.completion.views.np", fenced)
    assert list(map(least_values, range(60))) == expected
