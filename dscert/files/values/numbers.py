"""Exact numbers from text, with either decimal mark."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from dscert.files import size_limits
from dscert.files.problems import BadValueError, shown
from dscert.model.text import decimal_text

_PLAIN = re.compile(r"([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([+-]?\d{1,9}))?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_ONE_MARK = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,\s'\u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?")
_CURRENCY = re.compile(r"^([+-]?)[$€£]\s?|\s?[$€£]$")
_OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class NumberStyle:
    """What the mark in `1.234` or `1,234` means. In every other number the digits themselves tell."""

    decimal_marks: str = "."
    group_marks: str = ""

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str) -> Self:
        """The style that a table's unambiguous numbers show, or else the one that goes with its delimiter."""
        decimal_marks, group_marks = set(), set()
        for cell in map(_bare, cells):
            if _EITHER_WAY.fullmatch(cell):
                continue
            if match := _ONE_MARK.fullmatch(cell):
                decimal_marks.add(match[1])
            elif match := _GROUPED.fullmatch(cell):
                group_marks.add(match[2])
                decimal_marks.update(match[3] or _OTHER_MARK.get(match[2], ""))
        if len(decimal_marks) == 2:
            return cls("")
        usual_mark = "," if delimiter == ";" else "."
        mark = decimal_marks.pop() if decimal_marks else usual_mark
        return cls(mark, "".join(sorted(group_marks)))

    def number(self, text: str) -> Fraction:
        bare = _bare(text)
        if (match := _EITHER_WAY.fullmatch(bare)) and match[1] not in self.decimal_marks:
            whole = bare.replace(match[1], "")
            if match[1] not in self.group_marks:
                message = f"{shown(text)} is ambiguous, as the mark may set off decimals or thousands"
                raise BadValueError(message, f"Write {bare}0 or {whole}")
            bare = whole
        elif not _ONE_MARK.fullmatch(bare) and (match := _GROUPED.fullmatch(bare)):
            bare = f"{match[1].replace(match[2], '')}.{match[4] or ''}"
        return _exact(bare.replace(",", "."), text)

    def amount(self, text: str) -> Fraction:
        if (value := self.number(text)) < 0:
            raise BadValueError(f"{shown(text)} is negative", "Use a number of 0 or more")
        return value


def _bare(text: str) -> str:
    """Without a currency sign, and with a plain minus for a typeset one or an accountant's brackets."""
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    return _CURRENCY.sub(r"\1", text.replace("−", "-").replace("–", "-"))


def _exact(plain: str, text: str) -> Fraction:
    if not (match := _PLAIN.fullmatch(plain)):
        raise BadValueError(f"{shown(text)} is not a number", "Write it like 12 or 12.5")
    sign, whole, decimals, exponent = match.groups()
    digits = (whole + decimals).lstrip("0")
    if not digits:
        return Fraction(0)
    # Sizes are judged on the text, before a power of ten is built.
    power = int(exponent or 0) - len(decimals)
    if len(digits) + power >= len(str(size_limits.AMOUNT)):
        raise BadValueError(f"{shown(text)} is too large", f"Keep numbers below {size_limits.AMOUNT:,} in size")
    if -power > size_limits.DECIMALS:
        raise BadValueError(f"{shown(text)} has more than {size_limits.DECIMALS} decimals", "Round it")
    return Fraction(int(sign + digits) * 10 ** max(power, 0), 10 ** max(-power, 0))


def fits_decimals(value: Fraction, places: int) -> bool:
    """Whether so many decimals write the value exactly."""
    return bool(10**places % value.denominator == 0)


def exact_text(value: Fraction) -> str:
    """Every digit of the number. One with no finite decimal form, such as 1/3, is rounded."""
    places = min(value.denominator.bit_length(), size_limits.DECIMALS)
    return decimal_text(value, places) if fits_decimals(value, places) else decimal_text(value)
