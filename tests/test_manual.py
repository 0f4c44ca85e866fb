"""What the manual shows does run, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest

import dscert
from dscert.legality import legal_duties
from tests.support.command import run
from tests.support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def code(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))


def run_commands(page):
    commands = [shlex.split(line)[1:] for line in code(page, "sh").splitlines() if line.startswith("dscert ")]
    assert len(commands) >= 5
    results = [run(*command) for command in commands]
    assert [(own.args, own.stderr) for own in results if own.returncode] == []
    return [line for own in results for line in own.stdout.splitlines()]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.slow
def test_the_commands_of_the_readme(checkout):
    printed = run_commands("README.md")
    assert [line for line in code("README.md", "text").splitlines() if line not in printed] == []
    assert (checkout / "report.html").exists() and (checkout / "my-plan" / "duties.csv").exists()


@pytest.mark.slow
def test_the_commands_of_the_walkthrough(checkout):
    run_commands("docs/walkthrough.md")


@pytest.mark.slow
def test_the_api_example(checkout):
    output = subprocess.check_output([sys.executable, "-c", code("docs/api.md", "python")], text=True)
    assert output.startswith("complete") and output.endswith("True\n")


def test_every_public_name_exists_and_is_in_the_manual():
    text = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in dscert.__all__ if not (callable(getattr(dscert, name)) and f"`{name}" in text)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_worked_example_of_the_method():
    """Its table lists every legal duty, with the right figures."""
    folder, text = ROOT / "instances" / "four-tasks", (ROOT / "docs" / "method.md").read_text()
    instance = dscert.read_instance(folder)
    solution = dscert.read_solution(folder / "solution", instance)
    duties = {(str(duty), str(cost), str(duty.gain(instance, solution.duals))) for duty, cost in legal_duties(instance)}
    assert set(re.findall(r"^\| ([a-d ]+) \| (\d+) \| (\d+) \|", text, re.MULTILINE)) == duties
    certificate = dscert.certify(instance, solution, dscert.Options(engine="labels"))
    assert (certificate.delta, certificate.lower_bound) == (Fraction(1, 15), Fraction("815.625"))
