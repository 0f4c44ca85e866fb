"""Ids, keywords and lists of them, from text."""

import re
import unicodedata
from collections.abc import Collection
from typing import TypeVar

from dscert.files.problems import BadValueError, shown, suggestion

Word = TypeVar("Word", bound=str)

NOT_IN_AN_ID = re.compile(r"[\s|\x00-\x1f\x7f-\x9f]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_YES = ("yes", "y", "true", "t", "1", "1.0", "1,0", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "verdadero")
_NO = ("no", "n", "false", "f", "0", "0.0", "0,0", "nein", "falsch", "non", "faux", "falso")
POSITIONS = {"0": 0b001, "1": 0b010, "2+": 0b100}


def identifier(text: str) -> str:
    if _CONTROL.search(text):
        raise BadValueError(f"{shown(text)} holds a control character", "Remove it, or type the id again")
    if not text or NOT_IN_AN_ID.search(text):
        raise BadValueError(f"{shown(text)} is not a valid id", "Use text with no white space and no |")
    return text


def plain_word(text: str) -> str:
    """`At least once` and `at-least-once` are both `at_least_once`."""
    return "_".join(unicodedata.normalize("NFKC", text).casefold().replace("-", " ").replace("_", " ").split())


def keyword(text: str, known: Collection[Word], what: str) -> Word:
    """The known word that `text` spells, in any letter case unless that makes it ambiguous."""
    matches = [word for word in known if word == text]
    if not matches:
        matches = [word for word in known if plain_word(word) == plain_word(text)]
    if len(matches) != 1:
        raise BadValueError(f"unknown {what} {shown(text)}", suggestion(text, known))
    return matches[0]


def is_yes_or_no(text: str) -> bool:
    return text.casefold() in _YES + _NO


def yes_or_no(text: str) -> bool:
    if not is_yes_or_no(text):
        raise BadValueError(f"{shown(text)} is neither yes nor no", "Write yes or no")
    return text.casefold() in _YES


def position_mask(text: str) -> int:
    counts = {"0.0": ["0"], "1.0": ["1"], "2.0": ["2"]}.get(text) or re.split(r"[\s,;]+", text)
    counts = ["2+" if count == "2" else count for count in counts]  # a spreadsheet makes a number of it
    if not all(count in POSITIONS for count in counts):
        raise BadValueError(f"{shown(text)} is not a list of counts", "Use any of 0, 1 and 2+, separated by spaces")
    return sum({POSITIONS[count] for count in counts})


def duty_type_set(text: str, known: Collection[str] | None) -> frozenset[str]:
    """`known` is None where the rules could not be read, so that their fault is not reported again for each row."""
    names = text.split()
    return frozenset(names if known is None else (keyword(name, known, "duty type") for name in names))


def title(text: str) -> str:
    """Free text for a report, on one line and with no control character."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.split())
