from fractions import Fraction

from hypothesis import example, given, strategies

from dscert.report.text import bound_text, percent, printable


@given(strategies.fractions(0, 10**6, max_denominator=10**9))
@example(Fraction(1, 10**12))
@example(Fraction(349999999, 10**6))
def test_the_screen_rounds_in_the_safe_direction(value):
    """A bound shown is never above the true one, and a gap or delta never below."""
    assert value - Fraction(1, 100) < Fraction(bound_text(value)) <= value
    if 0 < value <= Fraction(1, 10**6):
        assert percent(value) == "about 0%"
    else:
        assert value <= Fraction(percent(value).removesuffix("%")) / 100 < value + Fraction(1, 10**4)


def test_invisible_characters_are_shown():
    """Escape codes, line ends and direction overrides become plain text, and letters stay."""
    assert printable("Süd\x1b[2J\n\u202e\x00") == r"Süd\x1b[2J\n\u202e\x00"
