"""A number as its cell shows it. The format may be all that tells 1.10 from 1.1, or 05:30 from 530."""

import re
from functools import lru_cache

from dscert.files.tables.cells import Formatted

_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|.')
_DIGIT_PLACES = ("0", "#", "?")
_SCALING = ("%", "E", "e", "/", "@")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[.,\s]\d{3})+")


def number_text(value: float, shown: str) -> str:
    """The id 007 may be the number 7, shown with its zeros. A format that hides digits is passed over."""
    is_whole = float(value).is_integer()
    plain = str(int(value)) if is_whole else str(value)
    if is_whole and shown.startswith("0") and shown.isdigit():
        return plain.zfill(len(shown))
    if shown == plain or value < 0 or _significant(shown) != _significant(plain) or not re.search(r"\d", shown):
        return plain
    if is_whole and _GROUPED.fullmatch(shown) and re.sub(r"\D", "", shown) == plain:
        return plain
    text = Formatted(plain)
    text.shown = shown
    return text


def _significant(text: str) -> str:
    return re.sub(r"\D", "", text).strip("0")


def shown_by(value: float, number_format: str) -> str:
    """Blank unless the format is of digits and fixed text alone."""
    whole_tokens, decimal_tokens = _tokens(number_format)
    if not any(token in _DIGIT_PLACES for token in whole_tokens):
        return ""
    places = sum(token in _DIGIT_PLACES for token in decimal_tokens)
    whole, _, decimals = f"{abs(value):.{places}f}".partition(".")
    text = _filled(whole_tokens, whole)
    if places:
        text += "." + decimals.rstrip("0").ljust(decimal_tokens.count("0"), "0")
    suffix = "".join(_literal(token) for token in decimal_tokens if token not in _DIGIT_PLACES)
    return (text.removesuffix(".") + suffix).strip()


def _filled(tokens: list[str], digits: str) -> str:
    """From the right. The first place takes all the digits that are left."""
    first = next(at for at, token in enumerate(tokens) if token in _DIGIT_PLACES)
    text = ""
    for at in reversed(range(len(tokens))):
        if tokens[at] not in _DIGIT_PLACES:
            text = _literal(tokens[at]) + text
        elif digits:
            taken = digits if at == first else digits[-1]
            text, digits = taken + text, digits.removesuffix(taken)
        elif tokens[at] == "0":
            text = "0" + text
    return text


@lru_cache(256)
def _tokens(number_format: str) -> tuple[list[str], list[str]]:
    """Those before and after the decimal point, in the format's section for positive numbers."""
    tokens = _TOKEN.findall(number_format)
    if ";" in tokens:
        tokens = tokens[: tokens.index(";")]
    if any(token in _SCALING for token in tokens):
        return [], []
    point = tokens.index(".") if "." in tokens else len(tokens)
    return tokens[:point], tokens[point + 1 :]


def _literal(token: str) -> str:
    if token[0] in "[_*,":  # a colour, padding, or the mark for thousands
        return ""
    return token.strip('"').removeprefix("\\")
