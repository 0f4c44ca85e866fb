"""The program where the system is not the usual one, or interrupts it early."""

import ast
import signal
import subprocess
import sys

import pytest

from tests.support.command import DEPOT, environment
from tests.support.shared import ROOT
from tests.support.without_posix import MODULES, NAMES


def test_each_name_that_windows_lacks_is_asked_for_first():
    """Anywhere in the package, a file that uses one has a `hasattr` for it, or catches its failed import."""
    lacking = {(module.__name__, name) for module, names in NAMES.items() for name in names}
    used, unguarded = set(), []
    for file in (ROOT / "dscert").rglob("*.py"):
        text = file.read_text()
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Attribute) and (getattr(node.value, "id", None), node.attr) in lacking:
                name, guard = node.attr, f'hasattr({node.value.id}, "{node.attr}")'
            elif isinstance(node, ast.Import) and node.names[0].name in MODULES:
                name, guard = node.names[0].name, "ImportError"
            else:
                continue
            used.add(name)
            if guard not in text:
                unguarded.append((file.name, name))
    assert {"fcntl", "chown"} <= used
    assert unguarded == []


@pytest.mark.slow
def test_reading_and_writing_without_posix(tmp_path):
    """An import, its repeat over the old files, an export and an audit."""
    depot, table = tmp_path / "depot", ROOT / "instances" / "duty-table.csv"
    for arguments in (
        ("import", "duties", table, "-o", depot),
        ("import", "again", depot),
        ("export", "duties", depot, "-o", tmp_path / "plan.csv"),
        ("audit", DEPOT, "-o", tmp_path / "audit"),
    ):
        command = [sys.executable, "-m", "tests.support.without_posix", *arguments]
        result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, env=environment())
        assert (result.returncode, result.stderr) == (0, "")
    assert (tmp_path / "plan.csv").exists() and (tmp_path / "audit" / "summary.json").exists()


@pytest.mark.parametrize(("module", "handling"), [("click", "raise"), ("dscert.cli.results", "raise ImportError")])
def test_ctrl_c_while_modules_load_is_quiet(module, handling):
    """Also where a compiled module answers the interruption with an error of its own."""
    script = f"""
import signal, sys
class Interrupting:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal({signal.SIGINT})
            except BaseException:
                {handling}
sys.meta_path.insert(0, Interrupting())
from dscert.cli import main
main()
"""
    result = subprocess.run([sys.executable, "-c", script, "check", DEPOT], capture_output=True, env=environment())
    assert (result.returncode, result.stdout, result.stderr) == (130, b"", b"")
