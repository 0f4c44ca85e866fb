from fractions import Fraction

import pytest
from hypothesis import given, strategies

from dscert.files.problems import BadValueError
from dscert.files.values.numbers import NumberStyle


@pytest.mark.parametrize(
    ("text", "others", "delimiter", "value"),
    [
        ("1.234", [], ",", "1.234"),
        ("1,234", [], ";", "1.234"),
        ("1.234", ["0.5"], ";", "1.234"),
        ("1,234", ["0,5"], "\t", "1.234"),
        ("1.234", ["2.000,50"], ";", "1234"),
        ("1,234", ["2,000.50"], ",", "1234"),
        ("1,234,567", [], ",", "1234567"),
        ("1 234,5 €", [], ";", "1234.5"),
        ("1'234.5", [], ";", "1234.5"),
        ("0,125", [], ",", "0.125"),
        ("($5.50)", [], ",", "-5.5"),
        ("−1,5E-03", [], ";", "-0.0015"),
        (".5", [], ",", "0.5"),
        ("-0", [], ",", "0"),
        ("4.9406564584124654e-324", [], ",", "4.9406564584124654e-324"),
        ("999999999.9", [], ",", "999999999.9"),
    ],
)
def test_spellings(text, others, delimiter, value):
    """The table's other numbers, or else its delimiter, decide what a lone mark means."""
    assert NumberStyle.of([text, *others], delimiter).number(text) == Fraction(value)


@pytest.mark.parametrize(
    ("text", "others", "delimiter"),
    [("1,234", [], ","), ("1.234", [], ";"), ("1.234", ["0,5"], ";"), ("1.234", ["0,5", "0.5"], ",")],
)
def test_ambiguous(text, others, delimiter):
    """A number that might be a thousand times larger is refused, not guessed."""
    with pytest.raises(BadValueError, match="ambiguous"):
        NumberStyle.of([text, *others], delimiter).number(text)


@pytest.mark.parametrize("text", ["1e9", "1e999999999", "1e-999999", "9" * 5000, "nan", "inf", "1/3", "1.2.3", ".", ""])
def test_refused(text):
    """Huge, endless and malformed numbers are refused before any arithmetic."""
    with pytest.raises(BadValueError):
        NumberStyle().number(text)


@given(strategies.floats(-9e8, 9e8))
def test_any_double(value):
    """Whatever a solver prints is read exactly as printed."""
    for text in (repr(value), f"{value:.17e}"):
        assert NumberStyle().number(text) == Fraction(text)
