"""Run the real program, on a small depot that has break rules, a fixed duty and a cap on drivers."""

import os
import shutil
import subprocess
import sys
import time

from tests.support.shared import ROOT

DEPOT = ROOT / "tests" / "certificate" / "format_1"
DEMO = ROOT / "instances" / "demo"
DSCERT = (sys.executable, "-m", "dscert")
ENDLESS = ("--presolve", "none", "--jobs", "1")
"""With these the demo takes far longer than any test waits, while the small depot is still quick."""


def environment(**variables):
    """Whoever runs the tests may have settings of their own."""
    steering = ("DSCERT_", "NO_COLOR", "FORCE_COLOR", "COLUMNS")
    return {name: value for name, value in os.environ.items() if not name.startswith(steering)} | variables


def start(*arguments, **variables):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*DSCERT, *map(str, arguments)], env=environment(**variables), **pipes)


def finish(process):
    try:
        stdout, stderr = process.communicate(timeout=600)
    finally:
        process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def run(*arguments, **variables):
    return finish(start(*arguments, **variables))


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


def copy_depot(folder, **replacements):
    """`duties=("old", "new")` edits the file of that stem."""
    shutil.copytree(DEPOT, folder, ignore=shutil.ignore_patterns("*.json"))
    for stem, (old, new) in replacements.items():
        [path] = folder.rglob(f"{stem}.*")
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
    return folder
