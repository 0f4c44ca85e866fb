"""The CP-SAT engine catches what the label search gets wrong, and each proof is credited to its maker."""

import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from dscert import InternalFaultError, Options, Stop, certify, read_instance, read_solution
from dscert.bound.second_proof import SecondProof
from dscert.certificate.writing import certificate_json
from dscert.master.tuning import Tuning
from dscert.model.text import counted
from dscert.pricing.cpsat import CpSatEngine
from dscert.pricing.cpsat.parameters import CpSatParams
from dscert.pricing.engine import TrialResult
from dscert.pricing.labels import LabelEngine
from dscert.pricing.parameters import PricingParams
from dscert.report.verification import method_sentences
from dscert.report.wording import proof_sentence
from dscert.verification import verify
from tests.support.command import DEMO, DEPOT, environment
from tests.support.faults import FAULTS, hidden_task
from tests.support.shared import ROOT, SHARED, needs_shared

BOTH, LABELS, CPSAT = ("cpsat", "labels"), ("labels",), ("cpsat",)
SHORT_OF_WORK = 5 * 10**6


def read(folder):
    instance = read_instance(folder)
    return instance, read_solution(folder / "solution", instance)


def deltas(certificate):
    return [result.delta for result in certificate.relaxations]


def provers(certificate):
    return {result.proved_by for result in certificate.relaxations}


@pytest.fixture(scope="module")
def demo():
    return read(DEMO)


@pytest.fixture(scope="module")
def sound(demo):
    return certify(*demo)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.slow
def test_a_planted_fault_exits_70_and_is_refuted(fault, tmp_path):
    """The demo is too big to enumerate. The fault stays in place while `verify` runs."""

    def run(*arguments):
        command = [sys.executable, "-m", "tests.support.faults", fault, *map(str, arguments)]
        return subprocess.run(command, cwd=ROOT, env=environment(), capture_output=True, text=True, check=False)

    wrong, refused = tmp_path / "wrong.json", tmp_path / "refused.json"
    assert run("certify", DEMO, "--engine", "labels", "--json", wrong).returncode == 0
    certified, verified = run("certify", DEMO, "--json", refused), run("verify", DEMO, wrong)
    assert (certified.returncode, verified.returncode) == (70, 1)
    assert "which the label search missed" in " ".join(certified.stderr.split()) and not refused.exists()
    assert "Method: cpsat." in verified.stdout


@pytest.mark.slow
def test_a_hidden_task_is_caught_exactly_where_it_changes_a_delta(demo, sound):
    instance, solution = demo
    on_witnesses = {
        name for result in sound.relaxations if result.witness for part in result.witness.duty.parts for name in part
    }
    tasks = [name for name, element in instance.elements.items() if element.kind == "task"]
    changed = []
    for name in (
        *[task for task in tasks if task in on_witnesses][::12],
        *[task for task in tasks if solution.duals[task] <= 0][:1],
    ):
        with hidden_task(name):
            alone = certify(*demo, Options(engine="labels"))
            changed.append(deltas(alone) != deltas(sound))
            assert verify(instance, certificate_json(alone)).verdict == ("refuted" if changed[-1] else "verified")
            if changed[-1]:
                with pytest.raises(InternalFaultError, match="label search missed"):
                    certify(*demo)
            else:
                assert deltas(certify(*demo)) == deltas(sound)
    assert any(changed)


@pytest.mark.slow
def test_tightened_duals_are_proven_twice_too(demo):
    """With a task hidden, tightening takes duals for feasible that are not."""
    assert provers(certify(*demo, Options(tighten=True))) == {BOTH}
    with hidden_task(), pytest.raises(InternalFaultError, match="label search missed"):
        certify(*demo, Options(tighten=True))


def test_the_least_reduced_cost_is_proven_twice(monkeypatch):
    """The depot caps its drivers, so this figure can set the bound."""
    depot = read(DEPOT)
    certificate = certify(*depot)
    assert certificate.least_reduced_cost < 0 and certificate.reduced_cost_proved_by == BOTH
    assert certify(*depot, Options(engine="labels")).reduced_cost_proved_by == LABELS
    too_high = certificate.least_reduced_cost + Fraction(1, 100)
    monkeypatch.setattr(LabelEngine, "least_reduced_cost", lambda *_: too_high)
    with pytest.raises(InternalFaultError, match="below the least reduced cost"):
        certify(*depot)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (Options(), BOTH),
        (Options(engine="labels"), LABELS),
        (Options(presolve="bounds"), CPSAT),
        (Options(presolve="none"), CPSAT),
        (Options(relaxation="breaks"), CPSAT),
        (Options(time_limit=0), ()),
    ],
)
def test_only_an_engine_that_searched_is_credited(options, expected):
    assert provers(certify(*read(DEPOT), options)) == {expected}


@pytest.mark.slow
def test_beyond_the_work_limit_a_delta_rests_on_the_labels(demo, sound):
    """The same ones on any number of threads, and the report names them. `--presolve bounds` has no such limit."""
    tuning = Tuning(pricing=PricingParams(cpsat=CpSatParams(work_limit=SHORT_OF_WORK)))
    one, three = (certify(*demo, Options(jobs=jobs), tuning=tuning) for jobs in (1, 3))
    assert (one.status, deltas(one), provers(one)) == ("complete", deltas(sound), {BOTH, LABELS})
    untimed = [
        [replace(result, effort=replace(result.effort, seconds=0, labels=0)) for result in certificate.relaxations]
        for certificate in (one, three)
    ]
    assert untimed[0] == untimed[1]
    assert "by the label search alone" in proof_sentence(one) and "limit of work" in one.notes[-1]
    rarer = min((BOTH, LABELS), key=[result.proved_by for result in one.relaxations].count)
    assert next(result.name for result in one.relaxations if result.proved_by == rarer) in proof_sentence(one)
    alone = certify(*demo, Options(presolve="bounds"), tuning=tuning)
    assert (deltas(alone), provers(alone)) == (deltas(sound), {CPSAT})


@pytest.mark.slow
def test_verify_runs_both_engines_and_names_what_only_one_reached(demo, sound, monkeypatch):
    text, searched, search = certificate_json(sound), [], LabelEngine._search
    monkeypatch.setattr(LabelEngine, "_search", lambda *given: searched.append(given[2]) or search(*given))
    verification = verify(demo[0], text)
    assert (verification.verdict, verification.method, len(searched)) == ("verified", "cpsat", 35)
    assert verification.methods == BOTH and verification.left_to_labels == verification.left_to_cpsat == ()
    assert [result.proved_by for result in verification.certificate.relaxations] == [BOTH] * 35

    with monkeypatch.context() as patched:
        patched.setattr("dscert.pricing.cpsat.engine.CpSatParams", lambda: CpSatParams(work_limit=SHORT_OF_WORK))
        verification = verify(demo[0], text)
        assert (verification.verdict, verification.method) == ("verified", "labels")
        assert 0 < len(verification.left_to_labels) < 35
        said = " ".join(method_sentences(verification))
        assert all(f"label search alone: {claim}" in said for claim in verification.left_to_labels)
        assert verify(demo[0], text, method="cpsat").verdict == "verified"

    monkeypatch.setattr(LabelEngine, "open", lambda *_: lambda *_: TrialResult([], None))
    verification = verify(demo[0], text)
    assert (verification.verdict, len(verification.left_to_cpsat)) == ("verified", 35)
    assert "By the CP-SAT engine alone: the delta of" in " ".join(method_sentences(verification))


def test_verify_refutes_what_a_faulty_cp_sat_engine_has_proven(demo, monkeypatch):
    """The fault stays in place while `verify` runs."""
    monkeypatch.setattr(CpSatEngine, "open", lambda *_: lambda *_: TrialResult([], 0))
    text = certificate_json(certify(*demo, Options(presolve="bounds")))
    assert verify(demo[0], text, method="cpsat").verdict == "verified"
    assert verify(demo[0], text).verdict == "refuted"


def test_the_solver_is_credited_only_with_what_reached_it(sound):
    called = [result.effort for result in sound.relaxations if result.effort.solver_calls]
    cuts = counted(sum(sum(effort.cuts.values()) for effort in called), "cut")
    assert 0 < len(called) < 35
    assert f"presolve settled {35 - len(called)}, and CP-SAT solved {len(called)} with {cuts}." in proof_sentence(sound)
    assert "CP-SAT" not in proof_sentence(certify(*read(DEPOT), Options(engine="labels")))


def test_a_stop_during_the_second_proof_keeps_the_bound(demo, sound, monkeypatch):
    stop, prove = Stop(), SecondProof.prove_ratios
    monkeypatch.setattr(SecondProof, "prove_ratios", lambda *given: (stop.request("time limit"), prove(*given)))
    certificate = certify(*demo, stop=stop)
    assert (certificate.status, certificate.lower_bound) == ("complete", sound.lower_bound)
    assert provers(certificate) == {LABELS} and "was stopped (time limit)" in certificate.notes[-1]


def test_cp_sat_finishes_what_the_labels_had_no_memory_for(demo, sound, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(LabelEngine, "_search", fail)
    certificate = certify(*demo)
    assert (certificate.status, deltas(certificate), provers(certificate)) == ("complete", deltas(sound), {CPSAT})


def test_the_memory_limit_covers_cp_sat(demo, sound):
    """The larger graphs do not fit, which ends no run that the labels can finish."""
    certificate = certify(*demo, Options(memory_limit=12, jobs=1))
    assert (certificate.status, deltas(certificate), provers(certificate)) == (
        "complete",
        deltas(sound),
        {BOTH, LABELS},
    )
    for presolve in ("bounds", "none"):
        alone = certify(*demo, Options(memory_limit=4, presolve=presolve))
        assert alone.stopped_by == "memory limit" and alone.lower_bound <= sound.lower_bound


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("tighten", [False, True], ids=["given", "tightened"])
@pytest.mark.parametrize("name", ["mvgo", "kart", "gltc", "lanta", "cherriots"])
def test_real_timetables_are_proven_twice(name, tighten):
    certificate = certify(*read(SHARED / "timetables" / name), Options(tighten=tighten))
    assert [result.proved_by for result in certificate.relaxations] == [BOTH] * 35
