"""Which of a duty table's columns holds what."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from dscert.errors import InputError, Problem
from dscert.files import ceilings
from dscert.files.problems import Problems, shown, some_of, suggestion
from dscert.files.table import HeaderError, Layout, Table, read_table
from dscert.files.words import plain_word

MOST_PIECES = 8

# The usual headers, in letters alone. Where a table has several for one column, the first of these wins.
_OF_A_PIECE = {
    "start": "starttime start departuretime departure departtime depart dep begintime begin timeon ontime on fromtime "
    "timefrom takeup beginn anfang abfahrt debut inicio",
    "end": "endtime end arrivaltime arrival arrivetime arrive arr finishtime finish timeoff offtime off totime timeto "
    "stoptime ende ankunft fin",
    "from": "from fromplace fromstop fromlocation startplace startlocation startstop startpoint origin placeon onplace "
    "onlocation departlocation von anfangsort startort location",
    "to": "to toplace tostop tolocation endplace endlocation endstop endpoint destination placeoff offplace "
    "offlocation finishlocation finishplace nach endort",
    "block": "block vehicle bus car board runningboard umlauf fahrzeug",
    "sign_on": "signon signontime signin report reporttime bookon clockin onduty dutystart dienstbeginn",
    "sign_off": "signoff signofftime signout bookoff clockout offduty clear cleartime dutyend dienstende",
}
_OF_A_ROW = {
    "duty": "duty run shift turn dienst dienstnummer crew driver",
    "kind": "kind activity event eventtype activitytype piecetype triptype worktype taskkind tatigkeit art",
    "type": "dutytype runtype shifttype dienstart type",
    "piece": "piece",
    "service": "service daytype day tagesart",
    "depot": "depot garage division",
    "break_start": "breakstart startbreak mealstart startmeal breakstarttime pausenbeginn",
    "break_end": "breakend endbreak finishbreak breakfinish mealend endmeal breakendtime pausenende",
    "break_from": "breakfrom startbreaklocation breakstartlocation breakstartplace breaklocation breakplace",
    "break_to": "breakto finishbreaklocation endbreaklocation breakendlocation breakendplace",
    "break_report": "breakreport",
}
_USUAL = {
    header: (name, rank)
    for name, headers in (_OF_A_PIECE | _OF_A_ROW).items()
    for rank, header in enumerate(headers.split())
}
_MEANINGS = {
    "duty": "the duty's id",
    "kind": "the kind of event",
    "type": "the duty's type",
    "piece": "the piece's id",
    "service": "the service day",
    "depot": "the duty's depot",
    "start": "start time",
    "end": "end time",
    "from": "place of start",
    "to": "place of end",
    "block": "vehicle",
    "sign_on": "time of signing on",
    "sign_off": "time of signing off",
    "break_start": "start of the break",
    "break_end": "time at which work on a vehicle goes on",
    "break_from": "place where work stops for the break",
    "break_to": "place where work goes on",
    "break_report": "end of the break, where travel follows it",
}
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}
_REQUIRED = ("duty", "start", "end")


def of_piece(name: str, piece: int) -> str:
    """`start`, `start2`, `start3`, ..."""
    return name if piece == 1 else f"{name}{piece}"


NAMES = (*_OF_A_ROW, *(of_piece(name, piece) for piece in range(1, MOST_PIECES + 1) for name in _OF_A_PIECE))


class Columns:
    """`given` holds the user's own header for some of the `NAMES`. A blank one leaves the column unread."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self._given = {re.sub(r"_?1$|_(?=\d$)", "", plain_word(name)): header for name, header in given.items()}
        for name in self._given:
            if name not in NAMES:
                remedy = suggestion(name, [*_OF_A_ROW, *_OF_A_PIECE]) + " A later piece adds its number, as in start2"
                raise InputError(Problem("--column", f"unknown name {shown(name)}", remedy))

    def read(self, path: Path, problems: Problems) -> Table:
        optional = tuple(name for name in NAMES if name not in _REQUIRED)
        layout = Layout("duties", _REQUIRED, optional, ceilings.ELEMENTS, warns_of_typos=False, naming=self.names)
        try:
            table = read_table(path, layout, problems)
        except HeaderError as error:
            self._require(path, error.cells)
            raise
        self._require(path, table.header)
        return table

    def names(self, header: Sequence[str]) -> list[str]:
        """The name of each column; blank for one that is not read."""
        names, words = [""] * len(header), list(map(plain_word, header))
        for name, title in self._given.items():
            fitting = (place for place, word in enumerate(words) if word == plain_word(title) and not names[place])
            if title.strip() and (place := next(fitting, None)) is not None:
                names[place] = name
        repeats, candidates = Counter[str](), []
        for place, word in enumerate(words):
            repeats[word] += 1
            if not names[place] and (found := _recognised(word, repeats[word])):
                candidates.append((found[1], place, found[0]))
        for _, place, name in sorted(candidates):
            if name not in names and name not in self._given:
                names[place] = name
        return names

    def account(self, header: Sequence[str], renamed: Mapping[str, str]) -> list[str]:
        names = [renamed.get(name, name) for name in self.names(header)]
        lines = ["Columns (--column NAME=HEADER changes one):"]
        for title, name in zip(header, names, strict=True):
            piece = f" of piece {name[-1:]}" * name[-1:].isdigit()
            lines += [f"  {name}={title}: {_MEANINGS[name.rstrip('0123456789')]}{piece}"] if name else []
        unread = [title for title, name in zip(header, names, strict=True) if title and not name]
        return lines + [f"  not read: {some_of(unread, 40)}"] * bool(unread)

    def _require(self, path: Path, header: Sequence[str]) -> None:
        names, titles = self.names(header), [title for title in header if title]
        if not titles:
            return
        listed = f"Its headers are {', '.join(map(shown, titles[:60]))}"
        for name, title in self._given.items():
            if title.strip() and name not in names:
                raise InputError(Problem(str(path), f"has no column {shown(title)} for --column {name}", listed))
        pieces = {piece for piece in range(2, MOST_PIECES + 1) for n in ("start", "end") if of_piece(n, piece) in names}
        needed = [*_REQUIRED, *(of_piece(name, piece) for piece in sorted(pieces) for name in ("start", "end"))]
        needed += ["break_start", "break_end"] * any(name in ("break_start", "break_end") for name in names)
        if missing := [name for name in needed if name not in names]:
            flags = " ".join(f"--column {name}=HEADER" for name in missing)
            message = f"cannot tell which column holds {', '.join(missing)}. {listed}"
            raise InputError(Problem(str(path), message, f"Add {flags}, and likewise for from, to, block and kind"))


def _recognised(header: str, repeat: int) -> tuple[str, int] | None:
    """The name and the rank of a usual header. A number in it, or else its repeat, tells the piece."""
    plain = unicodedata.normalize("NFKD", header[:200].partition("(")[0]).encode("ascii", "ignore").decode()
    words = [
        _ORDINALS.get(word, word)
        for word in re.findall(r"[a-z]+|\d{1,3}", re.sub(r"(?<=\d)(st|nd|rd|th)(?![a-z])", "", plain))
    ]
    numbers, letters = [int(word) for word in words if word.isdigit()], "".join(filter(str.isalpha, words))
    if numbers:
        letters = re.sub(r"^(piece|part|spell|half|leg|teil|p(?=[a-z]{2}))(?!lace)|(piece|part|spell)$", "", letters)
    name, rank = _USUAL.get(letters) or _USUAL.get(re.sub(r"(id|no|nr|num|number|name|code)$", "", letters), ("", 0))
    piece = numbers[0] if numbers else repeat
    if name in _OF_A_PIECE and 1 <= piece <= MOST_PIECES:
        return of_piece(name, piece), rank
    return (name, rank) if name in _OF_A_ROW and not numbers else None
