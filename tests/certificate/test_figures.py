import json
from fractions import Fraction

import pytest
from hypothesis import example, given, strategies

from dscert.certificate.figures import figures, full_decimal


@given(strategies.fractions(-(10**9), 10**9, max_denominator=10**20))
@example(Fraction(1, 10))
@example(Fraction(3, 10))
def test_numbers_are_rounded_in_the_safe_direction(value):
    """A bound is never above its exact form and a delta or gap never below, read as digits or as a float."""
    text = json.dumps(figures(lower_bound=value, rcsp_lower_bound=value, delta=value, gap=value))
    for read in (Fraction, lambda digits: Fraction(float(digits))):
        stated = json.loads(text, parse_float=read)
        assert max(stated["lower_bound"], stated["rcsp_lower_bound"]) <= value <= min(stated["delta"], stated["gap"])
        assert stated["delta"] - stated["lower_bound"] <= abs(value) / 10**14
        assert Fraction(stated["gap_exact"]) == value


def test_duals_keep_every_digit():
    """A dual is written in full, and one that has no decimal form is refused rather than rounded."""
    assert full_decimal(Fraction(-1, 2**30)) == "-0.000000000931322574615478515625"
    assert full_decimal(Fraction(100)) == "100"
    with pytest.raises(ValueError, match="no finite decimal"):
        full_decimal(Fraction(1, 3))
