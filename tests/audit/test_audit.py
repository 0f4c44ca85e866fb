"""`dscert audit`, as a user runs it."""

import csv
import json
import shutil
import signal
from xml.etree import ElementTree

import psutil
import pytest

import dscert
from dscert.audit.cluster import certify_on_worker
from dscert.audit.recertifying import Job
from dscert.audit.store import reusable
from dscert.certificate.writing import certificate_json
from dscert.files import read_instance, read_solution
from dscert.verification import verify
from dscert.version import __version__, build
from tests.support.audits import column, summary
from tests.support.command import DEMO, DEPOT, ENDLESS, copy_depot, finish, run, start, wait_for
from tests.support.shared import SHARED

HOSTILE = "=1+1|<b>&*x*\x01"


@pytest.fixture
def depots(tmp_path):
    """With no cap on all duties, so that no worker spends time on loading the label search."""
    for name in ("north/weekday", "south"):
        copy_depot(tmp_path / "depots" / name, rules=(", split = 1", ""))
    return tmp_path / "depots"


@pytest.fixture
def output(tmp_path):
    return tmp_path / "audit"


def test_every_summary_tells_the_same_story(depots, output):
    """Broken and illegal instances are reported beside the others, and a hostile name stays text in every format."""
    copy_depot(depots / HOSTILE, elements=("6:50", "soon"))
    copy_depot(depots / "illegal", duties=("a1 a2", "a1"))
    result = run("audit", depots, "-o", output, "--html", output / "audit.html", "--quiet")
    outcomes = {HOSTILE: "bad input", "illegal": "illegal", "north/weekday": "ok", "south": "ok"}
    assert (result.returncode, column(output, "outcome")) == (3, outcomes)
    assert "task a2 is uncovered" in result.stdout

    shown = HOSTILE.replace("\x01", r"\x01")
    assert f"{shown}: bad input" in result.stdout
    cases = ElementTree.parse(output / "junit.xml").findall("testsuite/testcase")
    assert [case[0].tag for case in cases] == ["error", "failure", "system-out", "system-out"]
    assert cases[0].get("name") == shown
    rows = list(csv.DictReader((output / "summary.csv").read_text().splitlines()))
    assert [row["outcome"] for row in rows] == list(outcomes.values())
    assert (rows[0]["name"], float(rows[3]["gap"])) == (f"'{shown}", summary(output)["south"]["gap"])
    assert r"| =1\+1\|\<b\>\&\*x\*\\x01 | bad input |" in (output / "summary.md").read_text()
    page = (output / "audit.html").read_text()
    assert (page.count("<article"), "<b>&" in page, "task a2 is uncovered" in page) == (4, False, True)
    assert '<h1>illegal</h1><span class="outcome bad">illegal</span>' in page
    assert '<h1>north/weekday</h1><span class="outcome good">ok</span>' in page


def test_a_certificate_of_another_build_is_not_reused(tmp_path):
    """Though the version is the same. One that names no build is older still."""
    instance = read_instance(DEPOT)
    job, path = Job(instance, read_solution(DEPOT / "solution", instance), dscert.Options()), tmp_path / "c.json"
    text, reused = certificate_json(dscert.certify(*job)), []
    for edited in (text, text.replace(build(), f"{__version__}+00000000"), text.replace('"build"', '"other"')):
        path.write_text(edited)
        reused.append(reusable(path, job) is not None)
    assert reused == [True, False, False]


def test_a_certificate_with_a_false_schedule_is_not_reused(tmp_path):
    """The same figures with more digits, as another program may write them, are not false."""
    instance = read_instance(DEPOT)
    job, path = Job(instance, read_solution(DEPOT / "solution", instance), dscert.Options()), tmp_path / "c.json"
    text = certificate_json(dscert.certify(*job))
    hours = json.loads(text)["schedule"]["paid_hours"]
    stated = f'"paid_hours": {hours},'
    assert stated in text
    for written, is_reused in ((f"{hours:.25f}", True), (hours + 1, False), ("[]", False)):
        path.write_text(text.replace(stated, f'"paid_hours": {written},'))
        assert (reusable(path, job) is not None) == is_reused


@pytest.mark.slow
def test_only_what_changed_is_certified_again(depots, output):
    """Changed content, changed options and a doctored certificate each end the reuse; a quiet audit says nothing."""

    def reused(*flags):
        result = run("audit", depots, "-o", output, "-q", *flags)
        assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
        return list(column(output, "reused").values())

    assert reused("--jobs", "1") == [False, False]
    assert reused("--jobs", "4") == [True, True]
    duals, certificate = depots / "south" / "solution" / "duals.csv", output / "certificates" / "north" / "weekday.json"
    duals.write_text(duals.read_text().replace("62.5", "62"))
    certificate.write_text(certificate.read_text().replace('"lower_bound_exact": "', '"lower_bound_exact": "9'))
    assert reused("--jobs", "1") == [False, False]
    assert reused("--suggest", "1", "--jobs", "1") == [False, False]
    duals.write_text("row,dual\na1,much\n")
    assert run("audit", depots, "-o", output, "--suggest", "1").returncode == 2
    assert not (output / "certificates" / "south.json").exists()


def test_overlapping_audits_do_the_work_once(depots, output):
    """One waits for the other, and then finds every certificate made."""
    both = [start("audit", depots, "-o", output, "--json", "-", "--jobs", "1") for _ in range(2)]
    reused = [[entry["reused"] for entry in json.loads(finish(audit).stdout)["instances"]] for audit in both]
    assert sorted(reused) == [[False, False], [True, True]]


def test_a_crash_stops_no_other_instance(depots, output):
    """The worker is killed on the first instance."""
    shutil.copytree(DEMO, depots / "first")
    audit = start("audit", depots, "-o", output, *ENDLESS)
    wait_for(psutil.Process(audit.pid).children)[0].kill()
    assert finish(audit).returncode == 70
    assert column(output, "outcome") == {"first": "crashed", "north/weekday": "ok", "south": "ok"}


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
@pytest.mark.slow
def test_a_killed_audit_resumes(depots, output, number, status):
    """It leaves no worker behind, and the next audit reuses what it finished."""
    shutil.copytree(DEMO, depots / "west")
    audit = start("audit", depots, "-o", output, *ENDLESS)
    wait_for((output / "certificates" / "south.json").exists)
    audit.send_signal(number)
    assert finish(audit).returncode == status  # a worker left alive would hold standard error open
    shutil.rmtree(depots / "west")
    assert run("audit", depots, "-o", output, *ENDLESS).returncode == 0
    assert list(column(output, "reused").values()) == [True, True]


@pytest.mark.slow
def test_an_audit_equals_single_runs_locally_and_through_dask(depots, tmp_path, cluster):
    """With a sample of the reference cases, one broken folder and one worker killed. A second audit solves nothing."""
    if SHARED.is_dir():
        for case in sorted((SHARED / "cases").iterdir())[::4]:
            shutil.copytree(case, depots / "cases" / case.name)
    expected = {"broken": [None] * 3}
    for folder in (rules.parent for rules in depots.rglob("rules.toml")):
        instance = read_instance(folder)
        certificate = dscert.certify(instance, read_solution(folder / "solution", instance))
        assert verify(instance, certificate_json(certificate), method="labels").reasons == ()
        figures = [
            None if figure is None else str(figure)
            for figure in (certificate.lower_bound, certificate.delta, certificate.gap)
        ]
        expected[folder.relative_to(depots).as_posix()] = figures
    copy_depot(depots / "broken", rules=("format = 1", "format = "))

    local, remote = tmp_path / "local", tmp_path / "remote"
    address, workers = cluster
    audit = start("audit", depots, "-o", remote, "--scheduler", address)
    wait_for(lambda: next((worker for worker in workers if worker.children()), None)).kill()  # it has taken a job
    assert (finish(audit).returncode, run("audit", depots, "-o", local).returncode) == (2, 2)
    for output in (local, remote):
        keys = ("lower_bound_exact", "delta_exact", "gap_exact")
        assert {name: [entry[key] for key in keys] for name, entry in summary(output).items()} == expected
        assert f"0 new, {len(expected) - 1} reused" in run("audit", depots, "-o", output).stdout


def test_a_dask_worker_of_another_version_is_refused(depots, tmp_path, cluster):
    """Before any work, and again by each job, since a worker may join later."""
    import distributed

    def pretend():
        from dscert import version

        version.__version__ = "0.0.9"

    with distributed.Client(cluster[0]) as client:
        client.wait_for_workers(2)
        client.run(pretend)
    result = run("audit", depots, "-o", tmp_path / "out", "--scheduler", cluster[0])
    assert (result.returncode, "has 0.0.9" in result.stderr) == (2, True)
    assert certify_on_worker(b"", "0.0.9").kind == "bad input"
