"""`verify` says which plan it verified and what it did not check, and no bound passes the cost of a legal plan."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from unittest.mock import patch

import pytest

from dscert import InternalFaultError, Options, certificate_json, certify, check, improve, solve, verify
from dscert.bound import assembly
from dscert.certificate.claims import FITTED_NOTE, Exchange, Improvement
from dscert.files import read_instance, read_solution, write_instance, write_solution
from dscert.master.generation.loop import ColumnGeneration
from dscert.model import BaseConstraint, Column, Duty, DutyType, Element, Instance, Limit, Link, Rules, Solution
from dscert.pricing.cpsat import CpSatEngine
from dscert.pricing.engine import TrialResult
from dscert.report.verification import caveats, method_sentences, unchecked_sentence
from tests.support.command import DEMO, run

HOUR = 3600
DAY = DutyType("day", Fraction(100), duty_time=Limit(rate=Fraction(1, 60)))
TASKS = [Element("a", 0, HOUR), Element("b", HOUR, 2 * HOUR), Element("c", 0, HOUR)]
INSTANCE = Instance.build(TASKS, [Link("a", "b", "stay", 0)], Rules("depot", {"day": DAY}, fitted=True))


def plan(*duties, duals=None):
    columns = tuple(Column(tasks, Duty("day", (tuple(tasks),))) for tasks in duties)
    return Solution(columns, duals and dict(zip("abc", map(Fraction, duals), strict=True)))


BEST, DEAR = plan("ab", "c"), plan("a", "b", "c")  # 380 and 480


def blind_engine():
    return patch.object(CpSatEngine, "open", lambda *_: lambda *_: TrialResult([], 0))


def test_it_says_which_plan_it_verified(tmp_path):
    write_instance(tmp_path, INSTANCE)
    write_solution(tmp_path / "solution", DEAR)
    write_solution(tmp_path / "best", BEST)
    (tmp_path / "c.json").write_text(certificate_json(certify(INSTANCE, BEST)))
    other, same = (run("verify", tmp_path, tmp_path / "c.json", *folder) for folder in ([], [tmp_path / "best"]))
    assert (other.returncode, same.returncode) == (0, 0)
    assert f"other duties than those in {tmp_path / 'solution'}" in other.stdout.splitlines()[0]
    assert "best holds the same duties" in same.stdout and "other duties" not in same.stdout
    assert "the certificate's plan is optimal" in other.stdout
    assert FITTED_NOTE in same.stdout and "Not checked:" in same.stdout


def test_a_forged_record_changes_nothing_that_is_said():
    """Not the note on fitted rules, nor that one search alone may be the certificate's maker."""
    honest = certify(INSTANCE, BEST, Options(engine="labels"))
    credited = tuple(replace(result, proved_by=("cpsat", "labels")) for result in honest.relaxations)
    verification = verify(INSTANCE, certificate_json(replace(honest, relaxations=credited, notes=())), method="labels")
    assert "may have made the certificate too" in " ".join(method_sentences(verification))
    assert FITTED_NOTE in caveats(verification) and "proved_by" in unchecked_sentence(verification)


def test_an_exchange_may_not_waive_what_it_brings_in():
    """No link leads from c to b."""
    illegal = Column("cb", Duty("day", (("c", "b"),)), waived=True)
    kept, *removed = DEAR.columns
    certificate = certify(INSTANCE, Solution((kept, illegal)))
    saving = Improvement(Fraction(480), (Exchange(tuple(removed), (illegal,), Fraction(100)),))
    assert verify(INSTANCE, certificate_json(certificate)).verdict == "verified"
    [reason] = verify(INSTANCE, certificate_json(replace(certificate, improvement=saving))).reasons
    assert "brings in duty cb as waived" in reason


@pytest.mark.parametrize("max_gap", [None, Fraction(1, 1000)])
def test_a_run_that_was_stopped_while_tightening_cannot_pass_for_complete(max_gap, monkeypatch):
    """Its duals are proven to the end all the same, so no relaxation gives it away."""
    instance = read_instance(DEMO)
    given, rounds = read_solution(DEMO / "plan", instance), ColumnGeneration.rounds
    monkeypatch.setattr(ColumnGeneration, "rounds", lambda generation: islice(rounds(generation), 4))
    stopped = certify(instance, given, Options(engine="labels", prove="lp", max_gap=max_gap))
    assert stopped.status == "stopped" and all(result.complete for result in stopped.relaxations)
    assert verify(instance, certificate_json(stopped), method="labels").verdict == "verified"
    [reason] = verify(instance, certificate_json(replace(stopped, stopped_by=None))).reasons
    assert "status is complete, but gap_at_least" in reason


def test_it_says_that_it_has_not_solved_the_master_again():
    """Where a gap is left, only that would show that `complete` is true."""
    said = [
        unchecked_sentence(verify(INSTANCE, certificate_json(certify(INSTANCE, given, Options(engine="labels")))))
        for given in (DEAR, BEST)
    ]
    assert ["a longer run would prove no more" in sentence for sentence in said] == [True, False]


def test_a_bound_above_the_plan_is_a_fault():
    """An engine that finds nothing takes these duals for feasible. Then only the plan's cost can give it away."""
    with blind_engine(), pytest.raises(InternalFaultError, match="costs 380, less than the bound of 480"):
        certify(INSTANCE, plan("ab", "c", duals=(160, 160, 160)), Options(presolve="bounds"))


@pytest.mark.parametrize(
    "job",
    [
        lambda options: certify(INSTANCE, BEST, options),
        lambda options: solve(INSTANCE, options, integer=True),
        lambda options: improve(INSTANCE, DEAR, options),
    ],
    ids=["tighten", "solve", "improve"],
)
@pytest.mark.parametrize("prove", ["lp", "auto"])
def test_every_job_holds_its_bound_against_its_plan(job, prove, monkeypatch):
    conclude = assembly.conclude
    monkeypatch.setattr(assembly, "conclude", lambda *given: conclude(*given)._replace(lower_bound=Fraction(381)))
    with pytest.raises(InternalFaultError, match="a legal plan costs 380"):
        job(Options(engine="labels", prove=prove))


def test_a_cheaper_plan_refutes_whatever_the_search_finds():
    """Whether it is the certificate's own or lies beside it. The blind engine finds nothing."""
    with blind_engine():
        of_dear = certify(INSTANCE, plan("a", "b", "c", duals=(160, 160, 160)), Options(presolve="bounds"))
        with patch.object(assembly, "_check_against_plans"):
            of_best = certify(INSTANCE, plan("ab", "c", duals=(160, 160, 160)), Options(presolve="bounds"))
        assert verify(INSTANCE, certificate_json(of_dear), method="cpsat").verdict == "verified"
        beside = verify(INSTANCE, certificate_json(of_dear), method="cpsat", solution=BEST)
        assert "the plan beside it is legal and costs 380" in beside.reasons[0]
        assert "its own plan" in verify(INSTANCE, certificate_json(of_best), method="cpsat").reasons[0]


def test_a_plan_that_lacks_the_fixed_duties_refutes_nothing():
    first, *others = DEAR.columns
    certificate = certify(INSTANCE, Solution((replace(first, fixed=True), *others)))
    verification = verify(INSTANCE, certificate_json(certificate), solution=BEST)
    assert (certificate.lower_bound, verification.verdict, verification.is_of_solution) == (480, "verified", False)


def test_fractions_within_the_tolerance_may_cost_less_than_the_bound():
    """They are no plan, so that is no fault."""
    nearly = tuple(replace(column, value=1 - Fraction(1, 10**6)) for column in BEST.columns)
    certificate = certify(INSTANCE, replace(plan(duals=(110, 110, 160)), columns=nearly))
    assert certificate.rmlp_value < certificate.lower_bound == 380
    assert verify(INSTANCE, text := certificate_json(certificate)).verdict == "verified"
    assert json.loads(text)["gap"] < 0


def test_a_share_in_decimals_is_met_exactly():
    """One cheap duty in three misses it by a millionth, which a solver's usual tolerance would let pass."""
    types = {"cheap": DutyType("cheap", Fraction(50)), "usual": DutyType("usual", Fraction(100))}
    third = BaseConstraint("third", {"cheap": Fraction("0.666667"), "usual": Fraction("-0.333333")}, max=Fraction(0))
    instance = Instance.build([Element(name, 0, HOUR) for name in "abcdef"], [], Rules("", types, {"third": third}))
    given = Solution(tuple(Column(name, Duty("usual", ((name,),))) for name in "abcdef"))
    for certificate in (solve(instance, integer=True), improve(instance, given)):
        assert certificate.solution.is_plan and check(instance, certificate.solution).legal
        assert certificate.lower_bound <= certificate.rmlp_value == 550
        assert verify(instance, certificate_json(certificate)).verdict == "verified"
