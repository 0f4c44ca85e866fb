"""What one header says of its column."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from dscert.imports.duty_table.names import OF_A_ROW
from dscert.imports.vocabulary import meanings, unaccented, without, words_of

PLACE, TIME, DESCRIPTION, VARIANT = "place", "time", "description", "variant"
"""Names that the neighbouring columns, or the cells, have yet to settle."""

HALVES = ("morning", "afternoon")

_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4}
_SIDES = {"on": "start", "off": "end"}
_COMPOSED = 1000  # a rank behind every whole header
_SHORTEST_IN_A_COMPOUND = 2
_UNIT = re.compile(r"\(.*|\[.*|\bh+[:.]?mm(?::ss)?\b")
_NUMBER_AFTER = re.compile(r"(?:id|no|nr|num|number|nummer|name|code)$")
_NAMES = {
    "start": "start",
    "end": "end",
    "place start": "from",
    "end place": "to",
    "place": PLACE,
    "time": TIME,
    "length": "length",
    "duty length": "total",
    "duty start": "sign_on",
    "duty end": "sign_off",
    "duty place start": "sign_on_place",
    "duty end place": "sign_off_place",
    "sign_on": "sign_on",
    "sign_off": "sign_off",
    "length sign_on": "sign_on",
    "length sign_off": "sign_off",
    "place sign_on": "sign_on_place",
    "place sign_off": "sign_off_place",
    "break": "break_length",
    "break length": "break_length",
    "break start": "break_start",
    "break end": "break_end",
    "break sign_on": "break_report",
    "break place": "break_from",
    "break place start": "break_from",
    "break end place": "break_to",
    "paid": "paid",
    "length paid": "paid",
    "unpaid": "break_length",
    "length unpaid": "break_length",
    "piece": TIME,
}


class Header(NamedTuple):
    """`number` is that of the piece or break, if the header has one. Of two for one column, the lower `rank` wins."""

    name: str
    rank: int
    number: int | None = None


@lru_cache(4096)
def recognised(title: str) -> Header | None:
    """`PM Start` is a start, though less surely than a plain one. `PM Hours` are not those of the whole row."""
    if header := _recognised_whole(title):
        return header
    header = _recognised_whole(without("cells", title, *HALVES))
    return header._replace(rank=header.rank + _COMPOSED) if header and header.name not in OF_A_ROW else None


def half_of_day(text: str) -> str:
    """The one of the `HALVES` that the text names, or a blank."""
    named = meanings("cells", text).intersection(HALVES)
    return next(iter(named)) if len(named) == 1 else ""


def _recognised_whole(title: str) -> Header | None:
    words, numbers = _words(title)
    if len(numbers) > 1:
        return None
    number = numbers[0] if numbers else None
    telling = [word for word in words if _parts().get(word) not in ("number", "filler")]
    letters = "".join(words)
    wholes = [letters, _NUMBER_AFTER.sub("", letters), "".join(telling)]
    if number is not None:
        wholes.append("".join(word for word in telling if _parts().get(word) != "piece" and word != "p"))
    for whole in wholes:
        if (found := _wholes().get(whole)) and not (found[0] == "piece" and number is not None):
            return Header(*found, number)
    parts = _parts_of(wholes[-1]) or _parts_of(letters)
    if parts and (name := _name_of(set(parts))):
        return Header(name, _COMPOSED, number)
    return None


def names_a(title: str, name: str) -> bool:
    return (header := recognised(title)) is not None and header.name == name


def parts_in(title: str) -> set[str]:
    """What its words mean, even if some are unknown."""
    return {part for word in _words(title)[0] for part in _parts_of(word) or ()}


def _words(title: str) -> tuple[list[str], list[int]]:
    plain = re.sub(r"(?<=\d)(?:st|nd|rd|th|er|e)(?![a-z])", "", _UNIT.sub("", unaccented(title)))
    words, numbers = [], []
    for word in re.findall(r"[a-z]+|\d{1,3}", plain):
        if word.isdigit() or _parts().get(word) in _ORDINALS:
            numbers.append(int(word) if word.isdigit() else _ORDINALS[_parts()[word]])
        else:
            words.append(word)
    return words, numbers


def _name_of(parts: set[str]) -> str | None:
    parts = {_SIDES.get(part, part) for part in parts} - {"number"}
    if "break" in parts:
        parts -= {"paid", "unpaid"}
    if parts & {"sign_on", "sign_off"}:
        parts -= {"duty"}
    for needless in ("piece", "time"):
        parts = parts - {needless} or parts
    return _NAMES.get(" ".join(sorted(parts)))


@lru_cache(4096)
def _parts_of(letters: str) -> tuple[str, ...] | None:
    """The meanings of the words that the letters are run together from, trying the longest first."""
    if not letters:
        return ()
    for length in range(len(letters), _SHORTEST_IN_A_COMPOUND - 1, -1):
        part = _parts().get(letters[:length])
        if part and part != "filler" and (others := _parts_of(letters[length:])) is not None:
            return (part, *others)
    return None


@cache
def _wholes() -> dict[str, tuple[str, int]]:
    listed = words_of("columns").items()
    return {word: (name, rank) for name, words in listed for rank, word in reversed(list(enumerate(words)))}


@cache
def _parts() -> dict[str, str]:
    return {word: part for part, words in words_of("parts").items() for word in words}
