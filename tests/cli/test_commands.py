"""`check`, `certify`, `solve` and `verify`, as a user runs them."""

import json
import shutil
import subprocess
import sys

import pytest

from dscert.files import read_instance, read_solution
from dscert.legality import check
from tests.files.samples import write
from tests.support.command import DEPOT, copy_depot, run

ILLEGAL = ("a1 a2\n", "a1 a2 a3 a4\n")


def test_check_names_what_is_wrong(tmp_path):
    """The limit broken and by how much, and the tasks covered twice."""
    result = run("check", copy_depot(tmp_path / "depot", duties=ILLEGAL), "--json", tmp_path / "check.json")
    assert result.returncode == 3
    assert "duty early (straight): work is 450 min, 30 min over the max of 420 min" in result.stdout
    assert "task a3 is covered 2 times, by early, middle" in result.stdout
    assert json.loads((tmp_path / "check.json").read_text())["legal"] is False


def test_check_opens_with_a_line_for_each_rule(tmp_path):
    """The other duties that break it are left to --verbose."""
    folder = copy_depot(tmp_path / "depot", rules=("max = 420", "max = 100"))
    brief, verbose = run("check", folder).stdout.splitlines(), run("check", folder, "--verbose").stdout.splitlines()
    count = sum(line.startswith("duty ") for line in verbose)
    assert count > 1 and len(brief) == 4
    assert brief[2].startswith(f"  work: {count} duties; the worst is duty ")


def test_an_instance_alone_can_be_checked_but_not_certified(tmp_path):
    """`certify` points to `solve`."""
    folder = copy_depot(tmp_path / "depot")
    shutil.rmtree(folder / "solution")
    checked, certified = run("check", folder), run("certify", folder)
    assert (checked.returncode, certified.returncode) == (0, 2)
    assert "dscert solve" in certified.stderr


def test_bad_input_is_placed(tmp_path):
    """File, row and column, with exit status 2."""
    result = run("certify", copy_depot(tmp_path / "depot", elements=("6:50", "soon")))
    assert (result.returncode, result.stdout) == (2, "")
    assert "elements.csv, row 2, column end" in result.stderr


def test_certify_gives_a_verdict_that_verify_accepts(tmp_path):
    """One run writes the certificate, the page and suggestions that fit the solution; a pipe sees no progress."""
    certificate, page, suggestions = (tmp_path / "new" / name for name in ("c.json", "c.html", "duties.csv"))
    result = run("certify", DEPOT, "--json", certificate, "--html", page, "--suggestions", suggestions)
    assert (result.returncode, result.stderr) == (0, "")
    verdict = result.stdout.splitlines()[1]
    assert verdict.startswith("The plan is legal and costs 840.00. Given the fixed duties (1), no legal plan can cost")
    assert verdict in page.read_text()
    instance = read_instance(DEPOT)
    legal = [duty.evaluation.legal for duty in check(instance, read_solution(suggestions.parent, instance)).duties]
    assert legal == [True] * len(json.loads(certificate.read_text())["savings"]["suggestions"]) != []
    assert run("verify", DEPOT, certificate).stdout.startswith(f"Verified. {verdict}\nMethod: enumeration.")


@pytest.mark.parametrize(
    ("flags", "status", "within"),
    [("--max-gap 50", 0, True), ("--max-gap 30", 1, False), ("--max-gap 30 --time-limit 0", 4, None)],
)
def test_max_gap_sets_the_exit_status(flags, status, within):
    """Within, above or undecided; standard output is JSON alone."""
    result = run("certify", DEPOT, "--json", "-", *flags.split())
    assert (result.returncode, json.loads(result.stdout)["within_max_gap"]) == (status, within)


def test_an_illegal_plan_gets_a_page_and_no_certificate(tmp_path):
    """The findings keep out of the JSON's way."""
    result = run("certify", copy_depot(tmp_path / "d", duties=ILLEGAL), "--json", "-", "--html", tmp_path / "page.html")
    assert (result.returncode, result.stdout) == (3, "")
    assert "30 min over the max" in result.stderr
    assert "30 min over the max" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--suggestions solution/duties.csv", "is an input"),
        ("--json solution/../rules.toml", "is an input"),
        ("--json out --html out", "two outputs"),
        ("--json rules.toml/certificate.json", "is not a folder"),
    ],
)
def test_bad_output_paths_are_refused_first(tmp_path, monkeypatch, flags, complaint):
    """Before the input is even read."""
    monkeypatch.chdir(copy_depot(tmp_path / "depot", elements=("6:50", "soon")))
    result = run("certify", ".", *flags.split())
    assert (result.returncode, complaint in result.stderr) == (2, True)


def test_solve_writes_a_plan_and_keeps_an_existing_one(tmp_path):
    """The solution written costs what the certificate says; a second run needs --force."""
    command = ("solve", DEPOT, "-o", tmp_path, "--integer", "--json", "-")
    solved = json.loads(run(*command).stdout)
    instance = read_instance(DEPOT)
    assert solved["is_plan"]
    assert str(check(instance, read_solution(tmp_path, instance)).value) == solved["rmlp_value_exact"]
    again = run(*command)
    assert (again.returncode, "--force" in again.stderr) == (2, True)
    stopped = run(*command, "--force", "--time-limit", "0")
    assert (stopped.returncode, json.loads(stopped.stdout)["is_plan"]) == (4, False)
    assert "no legal plan was found" in stopped.stderr


def test_solve_says_when_no_plan_exists(tmp_path):
    """One driver cannot work the whole day."""
    result = run("solve", copy_depot(tmp_path / "depot", rules=("max = 5", "max = 1")), "-o", tmp_path / "out")
    assert (result.returncode, (tmp_path / "out").exists()) == (3, False)
    assert "drivers" in result.stderr


def test_verify_has_an_exit_status_for_each_result(tmp_path):
    """Refuted, undecided, and not a certificate."""
    certificate = DEPOT / "certificate.json"
    refuted = run("verify", copy_depot(tmp_path / "depot", rules=("cost = 60", "cost = 59")), certificate)
    assert (refuted.returncode, "another instance" in refuted.stdout) == (1, True)
    assert run("verify", DEPOT, certificate, "--time-limit", "0").returncode == 4
    assert run("verify", DEPOT, DEPOT / "rules.toml").returncode == 2


def test_a_solve_that_finds_no_plan_leaves_the_old_one(tmp_path):
    folder = copy_depot(tmp_path / "depot")
    before = {path: path.read_bytes() for path in (folder / "solution").iterdir()}
    result = run("solve", folder, "-o", folder / "solution", "--integer", "--force", "--time-limit", "0")
    assert (result.returncode, "keeps the solution that it had" in result.stderr) == (4, True)
    assert {path: path.read_bytes() for path in (folder / "solution").iterdir()} == before


def patched(patch, *arguments):
    script = f"import dscert.api, dscert.cli\n{patch}\ndscert.cli.main()"
    return subprocess.run([sys.executable, "-c", script, *map(str, arguments)], capture_output=True, text=True)


def test_two_solves_into_one_folder_keep_both_solutions(tmp_path):
    """The other one finishes while this one is at work."""
    other = f"__import__('shutil').copytree({str(DEPOT / 'solution')!r}, {str(tmp_path / 'out')!r})"
    patch = f"solve = dscert.api.solve; dscert.api.solve = lambda *a, **k: {other} and solve(*a, **k)"
    result = patched(patch, "solve", DEPOT, "-o", tmp_path / "out")
    [spare] = tmp_path.glob("out-*")
    assert (result.returncode, str(spare) in result.stderr) == (2, True)
    assert (tmp_path / "out" / "duties.csv").read_text() == (DEPOT / "solution" / "duties.csv").read_text()
    assert run("check", DEPOT, spare).returncode == 0


def test_running_out_of_memory_is_called_that():
    result = patched("dscert.api.certify = lambda *a, **k: bytes(2**62)", "certify", DEPOT)
    assert (result.returncode, result.stderr.startswith("error: dscert ran out of memory")) == (4, True)


def test_a_folder_that_cannot_be_written_is_one_error():
    result = run("solve", DEPOT, "-o", DEPOT / "rules.toml" / "out")
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)


def test_duals_of_a_maximised_master(tmp_path):
    """A hint, no account of a gap that does not exist, and the same bound once they are turned."""
    files = {"elements.csv": "id,start,end\nT-1,6:00,7:00\n", "rules.toml": "[duty_types.d]\ncost = 90\n[links]\n"}
    files |= {
        "solution/duties.csv": "duty,type,elements\n1,d,T-1\n",
        "m.json": '{"Constrs": [{"ConstrName": "T_1", "Pi": -90}]}',
    }
    command = ("certify", write(tmp_path, files), "--duals", tmp_path / "m.json")
    as_given = run(*command).stdout
    assert "--negate-duals" in as_given and "Dearest" not in as_given
    assert "less than 90.00" in run(*command, "--negate-duals").stdout
