import shlex
from dataclasses import replace
from functools import cache

import pytest

from dscert import Options, certify, improve, solve, write_instance, write_solution
from dscert.model import Duty
from dscert.report.advice import Paths, next_step
from tests.support.branches import DUTIES, three_peaks
from tests.support.command import run
from tests.support.masters import as_plan

LABELS = Options(engine="labels", jobs=1, prove="lp")
INSTANCE, _ = three_peaks(7, has_hubs=False)
PLAN = as_plan(Duty("day", tuple((f"{peak}{number}",) for peak in "abc")) for number in range(DUTIES))


@cache
def with_a_gap(command):
    """A certificate of that command, made to leave a gap."""
    jobs = {"certify": certify, "improve": improve, "solve": lambda instance, _, options: solve(instance, options)}
    certificate = jobs[command](INSTANCE, PLAN, LABELS)
    return replace(certificate, lower_bound=certificate.lower_bound / 2)


def advice(folder, command, stopped_by, **options):
    certificate = replace(with_a_gap(command), stopped_by=stopped_by, options=replace(LABELS, **options))
    if command == "solve":
        halves = tuple(replace(column, value=column.value / 2) for column in certificate.solution.columns)
        certificate = replace(certificate, solution=replace(certificate.solution, columns=halves))
    paths = Paths(folder, folder / "solution", folder / "proof.json", is_for_a_plan=command == "solve")
    return next_step(certificate, paths).partition(": dscert ")[2].replace(str(folder), "X")


@pytest.mark.parametrize(
    ("command", "stopped_by", "options", "expected"),
    [
        ("certify", None, {}, "improve X -o X/better"),
        ("certify", None, {"prove": "optimal"}, "improve X -o X/better --prove optimal"),
        ("certify", "size limit", {"prove": "optimal"}, "verify X X/proof.json"),
        ("certify", "numerical limit", {}, "improve X -o X/better"),
        ("certify", "SIGINT", {"time_limit": 9}, "certify X --tighten"),
        ("certify", "time limit", {"prove": "optimal", "time_limit": 9}, "certify X --prove optimal --time-limit 36"),
        ("certify", "memory limit", {"prove": "optimal"}, "certify X --prove optimal --memory-limit 8192"),
        ("improve", None, {}, "improve X -o X/better --prove optimal"),
        ("improve", None, {"prove": "optimal"}, "verify X X/proof.json"),
        ("improve", "time limit", {"time_limit": 9}, "improve X -o X/better --time-limit 36"),
        ("solve", None, {}, "solve X --integer -o X/plan --prove optimal"),
        ("solve", "size limit", {"prove": "optimal"}, "verify X X/proof.json"),
    ],
)
def test_the_advice_goes_beyond_what_has_just_been_tried(tmp_path, command, stopped_by, options, expected):
    assert advice(tmp_path, command, stopped_by, **options) == expected


def test_a_plan_that_improve_has_written_is_not_sent_there_again(tmp_path):
    (tmp_path / "solution").mkdir()
    (tmp_path / "solution" / "duty-table.csv").touch()
    assert advice(tmp_path, "certify", None) == "verify X X/proof.json"


@pytest.mark.slow
def test_the_advice_leads_from_a_poor_plan_to_a_proven_optimum(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(tmp_path / "depot", INSTANCE)
    write_solution(tmp_path / "depot" / "solution", PLAN)
    commands = [["certify", "depot"]]
    while commands[-1][0] != "verify" and len(commands) < 6:
        screen = run(*commands[-1]).stdout
        commands.append(shlex.split(screen.splitlines()[-1].partition(": dscert ")[2]))
    assert "the plan is optimal" in screen
    assert run(*commands[-1]).stdout.startswith("Verified.")
