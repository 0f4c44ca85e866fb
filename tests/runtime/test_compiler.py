import ast
import subprocess
import sys

import numba.core.caching
import numpy as np
import pytest

from dscert.runtime.compiler import kernel
from dscert.runtime.compiler.cache import inlined_sources
from dscert.runtime.compiler.vectors import (
    LANES,
    add,
    greater,
    is_at_most,
    item,
    least,
    lesser,
    load,
    lower,
    ramp,
    within,
)
from tests.support.shared import ROOT


def test_a_kernel_compiles_where_no_cache_can_be_written(monkeypatch):
    """A read-only install costs time, and nothing else."""

    def refuse(_):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)

    @kernel
    def first(numbers):
        return numbers[0]

    assert first(np.array([7])) == 7
    assert first.stats.cache_path is None


def test_an_edit_to_a_helper_in_another_file_reaches_a_cached_kernel(tmp_path):
    """The second run uses the cache, and the third compiles again."""
    (tmp_path / "outer.py").write_text(
        "from dscert.runtime.compiler import kernel\nfrom inner import number\n"
        "@kernel\ndef run():\n    return number()\nprint(run(), sum(run.stats.cache_hits.values()))"
    )
    printed = []
    for number in (1, 1, 22):
        source = f"from dscert.runtime.compiler import helper\n@helper\ndef number():\n    return {number}"
        (tmp_path / "inner.py").write_text(source)
        printed.append(subprocess.check_output([sys.executable, tmp_path / "outer.py"], text=True).split())
    assert printed == [["1", "0"], ["1", "1"], ["22", "0"]]


def imported_modules(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_only_the_compiler_package_imports_numba():
    """So one place knows its private parts, and commands that need no kernel never load it."""
    folders = {
        file.parent
        for file in (ROOT / "dscert").rglob("*.py")
        if any(module.split(".")[0] in ("numba", "llvmlite") for module in imported_modules(file))
    }
    assert folders == {ROOT / "dscert/runtime/compiler"}


@pytest.mark.parametrize("engine", ["labels", "cpsat"])
def test_the_checksum_covers_the_vectors_and_the_whole_engine(engine):
    """A file that it missed could be edited while kernels went on running the old code."""
    folder = ROOT / "dscert/pricing" / engine
    inlined = {*folder.rglob("*.py"), *(ROOT / "dscert/runtime/compiler").rglob("*.py")}
    for file in folder.rglob("*.py"):
        assert set(inlined_sources(file.parent)) == inlined


def test_lanes_compute_what_numpy_does():
    """Each vector operation takes part."""

    @kernel
    def compute(table):
        left, right = load(table, 1), load(table, 11)
        lower(table, 20, within(add(lesser(left, right), greater(left, ramp(-9, 3))), ramp(0, 1), 2, 6, 99))
        return least(left), item(table, 3), is_at_most(left, right), is_at_most(lesser(left, right), right)

    for seed in range(20):
        table = np.random.default_rng(seed).integers(-50, 50, 30, np.int32)
        expected, lanes = table.copy(), np.arange(LANES)
        left, right = expected[1 + lanes], expected[11 + lanes]
        sums = np.where((lanes >= 2) & (lanes <= 6), np.minimum(left, right) + np.maximum(left, 3 * lanes - 9), 99)
        expected[20 + lanes] = np.minimum(expected[20 + lanes], sums)
        assert compute(table) == (left.min(), left[2], (left <= right).all(), True)
        assert (table == expected).all()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: data[:90] + bytes(60) + data[150:]]
)
@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(tmp_path, suffix, damage):
    """The run after the damage compiles again, and the next one uses the new cache."""
    (tmp_path / "one.py").write_text(
        "from dscert.runtime.compiler import kernel\n@kernel\ndef run():\n    return 7\n"
        "print(run(), sum(run.stats.cache_hits.values()))"
    )

    def printed():
        return subprocess.check_output([sys.executable, tmp_path / "one.py"], text=True).split()

    printed()
    [path] = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [printed(), printed()] == [["7", "0"], ["7", "1"]]
