import json

import pytest
from click.testing import CliRunner

from dscert.cli.commands import program
from dscert.errors import InputError
from dscert.files import read_instance
from tests.files.samples import write
from tests.imports.feeds import RUNS, feed, tasks_of
from tests.imports.test_orlib import PROBLEM
from tests.support.command import run
from tests.support.shared import SHARED, needs_shared


def invoke(*arguments):
    return CliRunner().invoke(program, list(map(str, arguments)), catch_exceptions=False)


def succeed(*arguments):
    result = run(*arguments, DSCERT_ENGINE="labels")
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture
def sources(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"csp.txt": PROBLEM}))
    feed(tmp_path, run_events=RUNS)
    invoke("init", "starter")


@pytest.mark.usefixtures("sources")
@pytest.mark.parametrize(
    "command",
    [
        "init out",
        "generate --tasks 20 -o out",
        "import gtfs feed -o out",
        "import tods feed -o out",
        "import orlib-csp csp.txt --duties 2 -o out",
        "export tods starter -o out",
    ],
)
def test_overwriting(tmp_path, command):
    """A command overwrites a file only with --force, and then writes the same bytes again."""
    assert invoke(*command.split()).exit_code == 0
    path = min((tmp_path / "out").iterdir())
    original = path.read_bytes()
    path.write_text("edited")
    with pytest.raises(InputError, match="--force"):
        invoke(*command.split())
    assert path.read_text() == "edited"
    invoke(*command.split(), "--force")
    assert path.read_bytes() == original


@pytest.mark.usefixtures("sources")
def test_gtfs_flags():
    """The flags reach the import, and the output names the day."""
    command = "import gtfs feed -o out --date 2024-01-02 --rules eu-561 --relief-stop M --sign-on 0:15"
    assert "Tuesday 2024-01-02" in invoke(*command.split()).output
    instance = read_instance("out")
    assert list(instance.rules.duty_types) == ["split", "straight"]
    assert len(tasks_of(instance)) == 5
    assert instance.elements["007#1"].start - instance.elements["007#1-on"].start == 900


@pytest.mark.usefixtures("sources")
@pytest.mark.parametrize("flag", ["--date=tomorrow", "--max-wait=-5", "--sign-on=soon", "--speed=0"])
def test_bad_flag(flag):
    """A bad value is a usage error that names its flag."""
    result = invoke("import", "gtfs", "feed", "-o", "out", flag)
    assert result.exit_code == 2
    assert flag.partition("=")[0] in result.output


def test_starter_certifies(tmp_path):
    """The plan that init writes gets a certificate."""
    invoke("init", tmp_path)
    certificate = json.loads(succeed("certify", tmp_path, "--json", "-"))
    assert 0 < certificate["lower_bound"] <= certificate["rmlp_value"]


@needs_shared
@pytest.mark.slow
def test_from_feed_to_certificate(tmp_path):
    """A solved plan for a real feed goes out as TODS and comes back unchanged, and is certified at the same cost."""
    source, first, runs, second = (
        SHARED / "gtfs" / "mvgo.zip",
        tmp_path / "first",
        tmp_path / "runs",
        tmp_path / "second",
    )
    invoke("import", "gtfs", source, "-o", first)
    solved = json.loads(succeed("solve", first, "-o", first / "solution", "--integer", "--json", "-"))
    invoke("export", "tods", first, "-o", runs)
    invoke("import", "tods", source, runs, "-o", second)
    assert read_instance(first) == read_instance(second)
    assert json.loads(succeed("certify", second, "--json", "-"))["rmlp_value"] == solved["rmlp_value"]
