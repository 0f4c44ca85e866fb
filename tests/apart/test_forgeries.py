import json
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

import dscert
from dscert import certificate_json, verify
from dscert.model import Link
from tests.support.masters import GAPPED, as_plan, best_plan, with_a_gap
from tests.support.random_depots import LABELS, NAMES, OPTIMAL, joined, pairs, singles, with_cap


@cache
def honest():
    """The depots cost 200, 400 and 200, and their bounds are 150, 380 and 180."""
    instance, _ = joined(pairs(1, 50), pairs(2, 10), pairs(1, 20))
    return dscert.certify(instance, singles(instance), LABELS)


def refutation(certificate):
    verification = verify(certificate.instance, certificate_json(certificate))
    assert verification.verdict == "refuted"
    return "\n".join(verification.reasons)


def with_depots(certificate, *depots):
    """Its total is forged to match."""
    return replace(
        certificate, depots=depots, lower_bound=sum(depot.lower_bound for depot in depots), gap_at_least=Fraction(0)
    )


def moved(depot, amount):
    return replace(depot, lower_bound=depot.lower_bound + amount, gap_at_least=Fraction(0))


@pytest.mark.parametrize("key", ["lower_bound", "rcsp_lower_bound", "rmlp_value", "dual_value", "fixed_cost", "delta"])
@pytest.mark.slow
def test_a_forged_figure_of_the_total_or_of_a_depot(key):
    certificate, (first, *others) = honest(), honest().depots
    assert key in refutation(replace(certificate, **{key: getattr(certificate, key) + 1}))
    forged = replace(first, **{key: getattr(first, key) + 1})
    assert f"at East, {key}" in refutation(with_depots(certificate, forged, *others))


def test_a_missing_doubled_or_renamed_depot():
    certificate, (east, north, west) = honest(), honest().depots
    assert "each once" in refutation(with_depots(certificate, east, north))
    assert "each once" in refutation(with_depots(certificate, east, north, west, replace(west, name="South")))
    assert "no duty type" in refutation(
        with_depots(certificate, east, north, west, replace(west, name="South", duty_types=()))
    )
    assert "those of East" in refutation(
        with_depots(certificate, replace(east, name="West"), north, replace(west, name="East"))
    )
    assert "duties is stated as 3" in refutation(
        with_depots(certificate, replace(east, duties=Fraction(3)), north, west)
    )


def test_a_bound_moved_between_depots():
    certificate, (east, north, west) = honest(), honest().depots
    assert "at East, lower_bound" in refutation(with_depots(certificate, moved(east, 5), moved(north, -5), west))


def test_a_stopped_depot_in_a_complete_total():
    certificate, (east, north, west) = honest(), honest().depots
    assert "that of a depot" in refutation(
        replace(certificate, depots=(replace(east, stopped_by="time limit"), north, west))
    )


@pytest.mark.parametrize(("key", "value"), [("gap", 0), ("status", "stopped")])
def test_a_depot_s_forged_conclusion(key, value):
    document = json.loads(certificate_json(honest()))
    document["depots"][1] |= {key: value, f"{key}_exact": str(value)}
    assert verify(honest().instance, json.dumps(document)).reasons[0].startswith(f"at North, {key}")


def test_depots_that_are_not_independent():
    """The figures all add up, as the ties are added after the run."""
    certificate = honest()
    instance = certificate.instance
    assert "base constraint cap does not" in refutation(replace(certificate, instance=with_cap(instance, NAMES, 100)))
    for types in (None, frozenset({"East/day", "West/day"})):
        elements = {**instance.elements, "East/t0": replace(instance.elements["East/t0"], duty_types=types)}
        assert "element East/t0 does not" in refutation(
            replace(certificate, instance=replace(instance, elements=elements))
        )


@pytest.mark.parametrize("method", ["enumeration", "labels", "cpsat"])
def test_a_duty_that_beats_the_duals_of_one_depot(method):
    """A free link is added after the run, and only a search can find what it saves."""
    certificate = honest()
    links = {**certificate.instance.links, ("North/t1", "North/t2"): Link("North/t1", "North/t2", "stay", 0)}
    instance = type(certificate.instance).build(
        certificate.instance.elements.values(), links.values(), certificate.instance.rules
    )
    verification = verify(instance, certificate_json(replace(certificate, instance=instance)), method=method)
    assert verification.verdict == "refuted" and verification.reasons[0].startswith("at North, it claims")
    assert verify(certificate.instance, certificate_json(certificate), method=method).verdict == "verified"


def test_a_depot_s_tree_must_hold_every_plan():
    instance, costs = joined(*(with_a_gap(seed)[:2] for seed in GAPPED[:3]))
    certificate = dscert.certify(instance, as_plan(best_plan(instance, costs)), OPTIMAL)
    assert "leave out some plans" in refutation(
        replace(certificate, depots=[replace(depot, leaves=depot.leaves[1:]) for depot in certificate.depots])
    )


def test_a_saving_moved_between_depots_or_exchanges():
    certificate = dscert.improve(honest().instance, honest().solution, LABELS)
    (east, north, west), (first, second, *others) = certificate.depots, certificate.improvement.exchanges
    depots = replace(east, given_cost=east.given_cost + 5), replace(north, given_cost=north.given_cost - 5), west
    assert "at East, the plan before" in refutation(replace(certificate, depots=depots))
    exchanges = replace(first, saving=first.saving + 5), replace(second, saving=second.saving - 5), *others
    assert "cheaper by its saving" in refutation(
        replace(certificate, improvement=replace(certificate.improvement, exchanges=exchanges))
    )


def test_a_time_limit_leaves_it_undecided():
    verification = verify(honest().instance, certificate_json(honest()), options=dscert.Options(time_limit=0.0))
    assert verification.verdict == "undecided" and len(verification.reasons) >= len(honest().depots)
