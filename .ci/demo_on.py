#!/usr/bin/env python3
"""Install dscert into a fresh environment, and run the demo there.

.ci/demo_on.py lowest   the lowest version of each package that pyproject.toml allows
.ci/demo_on.py newest   the newest Python on the PATH or in pyenv for which every package has a wheel
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DEMO = ROOT / "instances" / "demo"
NO_WHEEL = ("No matching distribution found", "ResolutionImpossible")
DESCRIBE = "import ensurepip, sys; assert sys.version_info.releaselevel == 'final'; print(*sys.version_info[:3])"


def lowest_versions() -> list[str]:
    """A requirement with a marker only narrows another, on some systems."""
    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = []
    for requirement in requirements:
        if ";" not in requirement:
            floor = re.match(r"([\w.-]+)>=([\w.]+)", requirement) or sys.exit(f"{requirement} has no lowest version")
            pins.append(f"{floor[1]}=={floor[2]}")
    return pins


def newer_pythons() -> list[Path]:
    """Those of a later minor release than the running one, the newest first."""
    candidates = [path for folder in os.get_exec_path() for path in Path(folder).glob("python3.*")]
    if shutil.which("pyenv"):
        pyenv = Path(subprocess.check_output(["pyenv", "root"], text=True).strip())
        candidates += pyenv.glob("versions/3.*/bin/python3")
    found = {}
    for path in candidates:
        if re.fullmatch(r"python3(\.\d+)?", path.name) and os.access(path, os.X_OK):
            answer = subprocess.run([path, "-c", DESCRIBE], capture_output=True, text=True)
            if answer.returncode == 0:
                found[tuple(map(int, answer.stdout.split()))] = path
    return [found[version] for version in sorted(found, reverse=True) if version[:2] > sys.version_info[:2]]


def install(python: Path, folder: Path, pins: list[str]) -> subprocess.CompletedProcess[str]:
    subprocess.run([python, "-m", "venv", folder], check=True)
    pip = [folder / "bin" / "pip", "install", "--quiet", "--no-compile", "--only-binary", ":all:"]
    return subprocess.run([*pip, ROOT, *pins], stderr=subprocess.PIPE, text=True)


def run_demo(folder: Path) -> None:
    """Away from the checkout, so that only what was installed is found."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "DSCERT_"))}
    variables["DSCERT_TIGHTEN"] = "0"

    def run(program: str, *arguments: object) -> None:
        command = [folder / "bin" / program, *map(str, arguments)]
        result = subprocess.run(command, cwd=folder, env=variables, stdout=subprocess.PIPE, text=True)
        if result.returncode:
            sys.exit(f"{result.stdout}{program} {arguments[0]} ended with status {result.returncode}")
        print(" ", result.stdout.partition("\n")[0], flush=True)

    run("python", "--version")
    run("dscert", "certify", DEMO, "--json", "demo.json")
    certificate = json.loads((folder / "demo.json").read_text())
    if certificate["status"] != "complete" or certificate["tightened"]:
        sys.exit("the demo's certificate is not complete, or was tightened against DSCERT_TIGHTEN=0")
    run("dscert", "verify", DEMO, "demo.json", "--method", "labels")
    # These reach the other packages: HiGHS, pandas, openpyxl and tomlkit.
    run("dscert", "import", "duties", ROOT / "instances" / "duty-table.csv", "-o", "depot")
    run("dscert", "export", "duties", "depot", "-o", "plan.xlsx")
    run("dscert", "audit", "depot", "--html", "audit.html")


def on_lowest() -> None:
    with tempfile.TemporaryDirectory() as folder:
        pins = lowest_versions()
        print("The demo on", *pins, flush=True)
        if (pip := install(Path(sys.executable), Path(folder), pins)).returncode:
            sys.exit(pip.stderr)
        run_demo(Path(folder))


def on_newest() -> None:
    for python in newer_pythons():
        with tempfile.TemporaryDirectory() as folder:
            pip = install(python, Path(folder), [])
            if pip.returncode == 0:
                return run_demo(Path(folder))
            if not any(sign in pip.stderr for sign in NO_WHEEL):
                sys.exit(pip.stderr)
            print(f"Passed over {python}, for which a package has no wheel:\n{pip.stderr}", flush=True)
    print(f"Skipped: no usable Python newer than {sys.version.split()[0]} is installed.")


if __name__ == "__main__":
    steps = {"lowest": on_lowest, "newest": on_newest}
    if len(sys.argv) != 2 or sys.argv[1] not in steps:
        sys.exit(__doc__)
    steps[sys.argv[1]]()
