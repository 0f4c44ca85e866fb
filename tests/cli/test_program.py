"""What holds for every command: start-up, settings, streams and faults."""

import json
import os
import re
import subprocess
import sys

import click
import pytest

from dscert.cli.commands import program
from tests.support.command import DEPOT, DSCERT, copy_depot, environment, run
from tests.support.shared import ROOT


@pytest.mark.parametrize("arguments", [["--version"], ["--help"], ["certify", "--help"]])
def test_help_loads_no_heavy_library(arguments):
    """No solver, numpy or pandas is imported."""
    result = run(*arguments, PYTHONPROFILEIMPORTTIME="1")
    imported = set(re.findall(r"\| +(\w+)", result.stderr))
    assert (result.returncode, "click" in imported, "dscert" in result.stdout) == (0, True, True)
    assert not imported & {"ortools", "highspy", "numba", "numpy", "pandas", "distributed", "rich"}


def test_flags_come_before_variables_and_variables_before_defaults():
    """The certificate records the options that were in force."""
    variables = {"DSCERT_SUGGEST": "1", "DSCERT_PRESOLVE": "none", "DSCERT_TIGHTEN": "1"}
    result = run("certify", DEPOT, "--json", "-", "--suggest", "2", "--no-tighten", **variables)
    options = json.loads(result.stdout)["options"]
    assert (options["suggest"], options["presolve"], options["tighten"]) == (2, "none", False)


def test_a_switch_is_off_where_its_variable_is_0(monkeypatch):
    """An older click read it as on."""
    monkeypatch.setenv("DSCERT_TIGHTEN", "0")
    assert program.commands["certify"].make_context("certify", [str(DEPOT)]).params["tighten"] is False


@pytest.mark.parametrize("flag", ["--max-gap=nan", "--max-gap=-1", "--time-limit=inf", "--jobs=0", "--engine=x"])
def test_a_bad_setting_is_a_usage_error(flag):
    """It is named, with exit status 2."""
    result = run("certify", DEPOT, flag)
    assert (result.returncode, result.stdout) == (2, "")
    assert flag.split("=")[0] in result.stderr


def test_the_manual_names_every_flag_and_variable():
    """Those of the commands that certify, check and verify."""
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("commands.md", "automation.md"))
    commands = [program.commands[name] for name in ("check", "certify", "solve", "verify", "audit")]
    options = [option for command in commands for option in command.params if isinstance(option, click.Option)]
    assert [
        option.name for option in options if not any(flag in manual for flag in option.opts + option.secondary_opts)
    ] == []
    assert [option.envvar for option in options if option.envvar and f"`{option.envvar}`" not in manual] == []


def test_the_shell_completes_commands():
    """As the documented line for bash asks it to."""
    assert "certify" in run(_DSCERT_COMPLETE="bash_complete", COMP_WORDS="dscert cer", COMP_CWORD="1").stdout


def test_a_fault_exits_with_70_and_no_certificate(tmp_path):
    """An unexpected exception gives a short message and no file."""
    script = "import dscert.api, dscert.cli; dscert.api.certify = lambda *a, **k: 1 / 0; dscert.cli.main()"
    command = [sys.executable, "-c", script, "certify", DEPOT, "--json", tmp_path / "certificate.json"]
    result = subprocess.run(command, capture_output=True, text=True, env=environment())
    assert (result.returncode, result.stdout, list(tmp_path.iterdir())) == (70, "", [])
    assert "ZeroDivisionError" in result.stderr
    assert "Traceback" not in result.stderr


def test_a_closed_pipe_changes_nothing(tmp_path):
    """The file is written, the exit status is the gap's, and nothing is said."""
    reader, writer = os.pipe()
    os.close(reader)
    command = [*DSCERT, "certify", DEPOT, "--max-gap", "99", "--json", tmp_path / "certificate.json"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, env=environment())
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")
    assert json.loads((tmp_path / "certificate.json").read_text())["status"] == "complete"


def test_a_narrow_ascii_terminal_shows_names_as_text(tmp_path):
    """Markup and foreign letters in a name are printed, not obeyed, and tables fit."""
    folder = copy_depot(tmp_path / "depot", rules=("small depot", "[/red]S\\u00fcd"), duties=("late", "[b]x"))
    result = run("certify", folder, "--verbose", COLUMNS="40", PYTHONIOENCODING="ascii")
    assert result.stdout.startswith(r"[/red]S\xfcd: 10 tasks")
    assert "[b]x" in result.stdout
    assert max(len(line) for line in result.stdout.splitlines() if line.startswith(("split", "straight"))) <= 40


def test_no_color_is_respected():
    """A terminal gets colour unless NO_COLOR is set."""
    green = re.compile(r"\x1b\[(1;)?32m")
    assert green.search(run("check", DEPOT, FORCE_COLOR="1", TERM="xterm").stdout)
    assert not green.search(run("check", DEPOT, FORCE_COLOR="1", TERM="xterm", NO_COLOR="1").stdout)
