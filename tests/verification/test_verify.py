import json
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import getitem

import pytest
from hypothesis import assume, given, settings, strategies

import dscert
from dscert.bound.savings import find_savings
from dscert.certificate.fields import read_json_text
from dscert.certificate.figures import figures
from dscert.certificate.reading import parse_certificate
from dscert.certificate.writing import certificate_json
from dscert.errors import InputError
from dscert.files import read_instance, read_solution
from dscert.legality import check, legal_duties
from dscert.model import TRIPPER, Column, Duty, Instance, Solution
from dscert.options import Options
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.stop import Stop
from dscert.verification import verify
from dscert.verification.claims import ClaimSet, GainClaim, left_to_plan
from dscert.verification.methods import Attempt, search
from tests.support.command import DEPOT, copy_depot
from tests.support.random_instances import random_duals, random_instance, seeds

INSTANCE = read_instance(DEPOT)
TEXT = (DEPOT / "certificate.json").read_text()
HONEST = parse_certificate(TEXT, INSTANCE).certificate
SAVINGS = json.loads(TEXT)["savings"]
every_method = pytest.mark.parametrize("method", ["enumeration", "labels", "cpsat"])


def tampered(path, change):
    document = json.loads(TEXT)
    holder = reduce(getitem, path[:-1], document)
    change(holder, path[-1])
    return json.dumps(document)


def figure_paths(value, path=()):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(key, str) and value.get(f"{key}_exact") is not None and key != "gap_at_least":
                yield (*path, key)
            yield from figure_paths(item, (*path, key))


def forged(**changes):
    """A certificate whose every sum is right after the changes, so that only a deeper check can refute it."""
    claimed = replace(HONEST, stopped_by="time limit", witness=None, gap_at_least=Fraction(-1))
    claimed = replace(
        claimed, relaxations=tuple(replace(result, complete=False, witness=None) for result in claimed.relaxations)
    )
    claimed = replace(claimed, **changes)
    limits = {name: 1 if name in INSTANCE.elements else 4 for name in claimed.duals}  # one of 5 drivers is fixed
    value, delta = (
        sum(dual * limits[name] for name, dual in claimed.duals.items()),
        max(result.delta for result in claimed.relaxations),
    )
    rcsp = claimed.fixed_cost + value / (1 + delta)
    bound = max(rcsp, claimed.fixed_cost + value + claimed.duty_cap * claimed.least_reduced_cost)
    savings = find_savings(left_to_plan(HONEST), check(INSTANCE, HONEST.solution), claimed.duals, 1 + delta, (), 0)
    return replace(claimed, dual_value=value, delta=delta, rcsp_lower_bound=rcsp, lower_bound=bound, savings=savings)


def verdict_on(certificate, method="enumeration"):
    verification = verify(INSTANCE, certificate_json(certificate), method=method)
    return f"{verification.verdict}: {' '.join(verification.reasons)}"


@every_method
def test_the_stored_certificate_goes_on_verifying(method):
    """Format 1 is a promise: this file was written once, and is never made again."""
    verification = verify(INSTANCE, TEXT, method=method)
    assert (verification.verdict, verification.method) == ("verified", method)
    assert HONEST.lower_bound > HONEST.rcsp_lower_bound > HONEST.fixed_cost > 0


@pytest.mark.parametrize("step", [Fraction(1, 10**6), Fraction(-1, 10**6), 7])
@pytest.mark.parametrize("forms", [("",), ("_exact",), ("", "_exact")])
def test_every_figure_is_checked(forms, step):
    """A change to any figure is refuted, in its decimal form, its exact form or both."""

    def change(holder, key):
        changed = figures(**{key: Fraction(holder[f"{key}_exact"]) + step})
        holder.update({key + form: changed[key + form] for form in forms})

    paths = list(figure_paths(json.loads(TEXT)))
    accepted = [path for path in paths if verify(INSTANCE, tampered(path, change)).verdict != "refuted"]
    # A relaxation's delta that is a hair too high is still an upper limit.
    is_hair = len(forms) == 2 and 0 < step < 1
    assert [path for path in accepted if not (is_hair and path[0] == "relaxations" and path[-1] == "delta")] == []
    assert len(paths) > 30


def test_a_number_one_digit_past_the_exact_bound_is_refuted():
    """No tolerance applies on the unsafe side."""
    stated = f'"lower_bound": {json.loads(TEXT)["lower_bound"]!r}'
    digits = int(HONEST.lower_bound * 10**30) + 1
    assert verify(INSTANCE, TEXT.replace(stated, f'"lower_bound": {digits}e-30')).verdict == "refuted"


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (("name",), "other", "name is stated"),
        (("status",), "stopped", "contradict"),
        (("is_plan",), False, "is_plan"),
        (("within_max_gap",), False, "within_max_gap"),
        (("delta",), None, "exact form"),
        (("witness",), None, "its witness"),
        (("duals", "a1"), "83", "dual_value"),
        (("duals", "drivers"), "2", "wrong sign"),
        (("duals", "b4"), "-1", "wrong sign"),
        (("duals", "c1"), "5", "no row"),
        (("sha256", "instance"), "0" * 64, "another instance"),
        (("sha256", "solution"), "0" * 64, "SHA-256"),
        (("solution", "duties", 0, "fixed"), True, "SHA-256"),
        (("options", "relaxation"), "plain", "not those of the instance"),
        (("relaxations", 0, "break_rules"), ["lunch", "short"], "not those of the instance"),
        (("relaxations", 0, "complete"), False, "a relaxation is not"),
        (("savings", "dearest", 0, "duty"), "nobody", "lacks"),
        (("savings", "dearest"), [], "every duty in use"),
        (("savings", "dearest"), SAVINGS["dearest"][::-1], "largest excess first"),
        (("savings", "slack"), [{"row": "a1", **figures(cost=Fraction(cost))} for cost in (9, 0)], "a row twice"),
        (("savings", "slack"), [*SAVINGS["slack"], {"row": "nothing", **figures(cost=Fraction(0))}], "costs nothing"),
        (("savings", "base_prices"), [], "the price of drivers"),
        (("savings", "base_prices"), SAVINGS["base_prices"] * 2, "a row twice"),
        (("savings", "suggestions"), SAVINGS["suggestions"] * 2, "each once"),
        (("savings", "suggestions", 0, "parts"), [["a1", "a4"]], "not a legal duty"),
        (("savings", "suggestions", 0, "parts"), [["nothing"]], "not a legal duty"),
    ],
)
def test_every_other_claim_is_checked(path, value, reason):
    """Each change is refuted, with its own reason."""
    verification = verify(INSTANCE, tampered(path, lambda holder, key: holder.__setitem__(key, value)))
    assert verification.verdict == "refuted"
    assert reason in " ".join(verification.reasons)


@every_method
def test_a_consistent_forgery_is_refuted_by_the_search(method):
    """Lower deltas, a higher least reduced cost or higher duals raise the bound, and a duty is named against each."""
    assert verdict_on(forged(), method) == "verified: "
    lower = tuple(replace(result, delta=result.delta * Fraction(999, 1000)) for result in forged().relaxations)
    assert "refuted: it claims that the delta of" in verdict_on(forged(relaxations=lower), method)
    higher = HONEST.least_reduced_cost * Fraction(999, 1000)
    assert "refuted: it claims that no reduced cost" in verdict_on(forged(least_reduced_cost=higher), method)
    inflated = {name: 2 * dual for name, dual in HONEST.duals.items()}
    assert "refuted: it claims" in verdict_on(forged(duals=inflated), method)


@every_method
def test_a_claim_too_fine_for_integers_is_never_accepted(method):
    """A delta that is 1e-40 too low would round up to the true one."""
    lower = tuple(replace(result, delta=max(0, result.delta - Fraction(1, 10**40))) for result in forged().relaxations)
    assert verdict_on(forged(relaxations=lower), method).startswith(("refuted", "undecided"))


def test_forgeries_that_need_no_search():
    """A relaxation left out, too small a cap, a fixed duty passed off as free, an illegal solution."""
    assert "not those of the instance" in verdict_on(forged(relaxations=forged().relaxations[1:]))
    assert "no base constraint" in verdict_on(forged(duty_cap=Fraction(3)))
    assert "above 0" in verdict_on(forged(least_reduced_cost=Fraction(1)))
    first, *others = HONEST.solution.columns
    assert "dual_value" in verdict_on(
        forged(solution=Solution((first, *others[:-1], replace(others[-1], fixed=False))))
    )
    assert "c1 is uncovered" in verdict_on(forged(solution=Solution((first, *others[:-1]))))
    assert "impossible" in verdict_on(forged(solution=Solution((first, *others, replace(first, id="x", value=-1)))))


def test_the_least_gap_cannot_pass_the_gap():
    assert "gap_at_least" in verdict_on(forged(gap_at_least=Fraction(9)))


def test_a_certificate_in_utf16(tmp_path):
    """As PowerShell's > saves it."""
    (tmp_path / "c.json").write_text(TEXT, "utf-16")
    assert verify(INSTANCE, read_json_text(tmp_path / "c.json")).verdict == "verified"


def test_a_huge_file_is_refused_before_it_is_parsed(tmp_path):
    with (tmp_path / "c.json").open("w") as file:
        file.truncate(200 * 2**20)
    with pytest.raises(InputError, match="limit of 128 MiB"):
        read_json_text(tmp_path / "c.json")
    with pytest.raises(InputError, match="6,000,000 values"):
        verify(INSTANCE, "[" + "{}," * 3_000_001)


def test_complete_means_that_the_witness_reaches_delta():
    """Higher deltas hold as limits, but not as the claim that they are exact."""
    higher = tuple(replace(result, delta=result.delta + 1) for result in HONEST.relaxations)
    assert "not its witness's" in verdict_on(forged(relaxations=higher, witness=HONEST.witness))
    limits = tuple(replace(result, complete=False) for result in higher)
    assert verdict_on(forged(relaxations=limits, witness=HONEST.witness)) == "verified: "


def test_another_instance_is_refuted(tmp_path):
    """One second's difference makes another instance."""
    other = read_instance(copy_depot(tmp_path / "depot", elements=("21:00", "21:00:01")))
    assert "another instance" in verify(other, TEXT).reasons[0]


@every_method
def test_a_search_cut_short_is_undecided(method):
    """A search that did not run proves nothing."""
    assert verify(INSTANCE, TEXT, method=method, stop=Stop(0)).verdict == "undecided"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "not valid JSON"),
        ("[]", "must be an object"),
        ('{"format": 2}', "reads format 1"),
        (TEXT.replace('"format": 1,', '"format": 1, "lower_bound": 9999,'), "twice"),
        (TEXT.replace('"lower_bound_exact"', '"other"'), "lower_bound_exact is missing"),
        (tampered(("gap",), lambda holder, key: holder.update(gap=float("nan"))), "finite"),
        (tampered(("gap",), lambda holder, key: holder.update(gap_exact="1/0")), "must be a fraction"),
    ],
    ids=range(7),
)
def test_what_is_no_certificate_is_bad_input(text, complaint):
    """The error names the file and the fault."""
    with pytest.raises(InputError, match=f"^given.json: .*{complaint}"):
        verify(INSTANCE, text, file="given.json")


@pytest.mark.parametrize("level", ["exact", "breaks", "cuts", "plain"])
@pytest.mark.parametrize("extra", [{}, {"tighten": True}, {"time_limit": 0.0}], ids=["given", "tightened", "stopped"])
def test_what_certify_writes_is_verified(level, extra):
    """Lower levels, tightened duals and stopped runs all verify."""
    options = Options(relaxation=level, **extra)
    certificate = dscert.certify(INSTANCE, read_solution(DEPOT / "solution", INSTANCE), options)
    assert verdict_on(certificate) == "verified: "


@settings(max_examples=25)
@given(seeds, strategies.sampled_from(["exact", "exact", "plain"]), strategies.sampled_from([0, Fraction(1, 10**17)]))
def test_random_certificates_verify(seed, level, fine_cost):
    """Also with infinite deltas, and with costs so fine that the searches round them."""
    coarse = random_instance(seed, tasks=6)
    elements = [replace(element, cost=element.cost + fine_cost) for element in coarse.elements.values()]
    instance = Instance.build(elements, coarse.links.values(), coarse.rules)
    tripper = Column("all", Duty(TRIPPER, (tuple(instance.elements),)), cost=Fraction(5000))
    solution = Solution((tripper,), random_duals(seed, instance))
    assume(check(instance, solution).legal)
    text = certificate_json(dscert.certify(instance, solution, Options(relaxation=level, jobs=1)))
    assert [verify(instance, text, method=method).reasons for method in ("enumeration", "labels")] == [(), ()]


@pytest.mark.parametrize("method", ["labels", "cpsat"])
@settings(max_examples=15)
@given(seed=seeds)
def test_the_least_reduced_cost_is_told_from_one_just_above(method, seed):
    """On random instances the true allowance is proven, and one that is 0.001 smaller is refuted."""
    instance = random_instance(seed, tasks=6)
    duals = random_duals(seed, instance)
    allowance = max([Fraction(0)] + [duty.gain(instance, duals) - cost for duty, cost in legal_duties(instance)])

    def outcome(amount):
        claims = [GainClaim(Relaxation(kind), Fraction(1), amount, "") for kind in instance.rules.duty_types.values()]
        return search(Attempt(method), ClaimSet(instance, duals, claims), Options(jobs=1), Stop(), None)

    assert outcome(allowance) == (None, [])
    assert not allowance or outcome(allowance - Fraction(1, 1000))[0]
