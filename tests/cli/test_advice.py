"""Advice names only flags that the command has, or else says which command has them."""

import ast
import re

import pytest

from dscert.cli.commands import program
from dscert.cli.foreign_flags import ForeignFlags
from tests.support.command import copy_depot, run
from tests.support.shared import ROOT


def test_every_flag_in_a_text_of_the_package_exists():
    texts = (
        node.value
        for file in (ROOT / "dscert").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    named = {flag for text in texts for flag in re.findall(r"(?:^|[ `(])(--[a-z][a-z-]*[a-z])", text)}
    assert "--column" in named
    assert named - ForeignFlags(program, []).available <= {"--help", "--step"}  # the second is of a style sheet


@pytest.mark.parametrize(
    ("command", "message", "ending"),
    [
        ("import duties", "Pass --clock 12", ""),
        ("import again", "Pass --clock 12 or --column x=", " (give --clock and --column to `dscert import duties`)"),
        ("audit", "Give --sign-on, or a higher --time-limit", " (give --sign-on to `dscert import`)"),
        ("audit", "Run `dscert import again --force`", ""),
        ("check", "the duty --odd is too long", ""),
    ],
)
def test_a_flag_of_another_command_is_explained_once(command, message, ending):
    flags = ForeignFlags(program, [*command.split(), "depot"])
    assert flags.explained(message) == flags.explained(message + ending) == message + ending


def test_an_audit_explains_the_flags_in_its_summaries(tmp_path):
    """The sign of a dual is wrong, and only `certify` can turn it."""
    folder = copy_depot(tmp_path / "depot")
    (folder / "solution" / "duals.csv").write_text("row,dual\ndrivers,5\n")
    result = run("audit", folder, "-o", tmp_path / "out")
    for text in (result.stdout, (tmp_path / "out" / "summary.json").read_text()):
        assert "(give --negate-duals to `dscert certify`)" in text
