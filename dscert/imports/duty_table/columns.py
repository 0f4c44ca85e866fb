"""Which of a duty table's columns holds what, judged from its header, its neighbours and its cells."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from dscert.errors import InputError, Problem
from dscert.files.problems import MANY, shown, some_of, suggestion
from dscert.files.values.words import is_yes_or_no, plain_word
from dscert.imports.duty_table.clocks import Clocks
from dscert.imports.duty_table.headers import DESCRIPTION, PLACE, TIME, Header, recognised
from dscert.imports.duty_table.names import (
    NAMES,
    OF_A_BREAK,
    OF_A_PIECE,
    OF_A_ROW,
    PIECES,
    RANGES,
    meaning_of,
    numbered,
    stem_of,
)
from dscert.imports.duty_table.spellings import halves_of, is_clock, is_date, is_placeholder, is_word, may_be_time
from dscert.imports.plans.kinds import is_known, pay_of
from dscert.imports.vocabulary import is_only, meanings

_PLACE_FOR_TIME = {
    "start": "from",
    "end": "to",
    "break_start": "break_from",
    "break_end": "break_to",
    "sign_on": "sign_on_place",
    "sign_off": "sign_off_place",
}
_TIME_FOR_PLACE = {place: time for time, place in _PLACE_FOR_TIME.items()}
_OF_THE_WHOLE_DUTY = {"start": "sign_on", "end": "sign_off", "from": "sign_on_place", "to": "sign_off_place"}
_EITHER_DUTY_OR_DAY = ("service", "servicio")
_LONGEST_USUAL_BREAK = 5 * 3600
_SAMPLE = 2000  # cells of a column that tell what it holds


@dataclass
class Naming:
    """`names` has one for each column, blank if it is not read. `guesses` are warnings about them."""

    titles: Sequence[str]
    names: list[str]
    guesses: list[str] = field(default_factory=list)

    def missing(self, has_duty_headings: bool = False) -> list[str]:
        """The names without which no duty can be built."""
        names = set(self.names)
        needed = [] if "duty" in names or has_duty_headings else ["duty"]
        for number in PIECES:
            for (both, (start, end)), length in zip(RANGES.items(), ("length", "break_length"), strict=True):
                start, end, both, length = (numbered(name, number) for name in (start, end, both, length))
                if both not in names and (start == "start" or start in names or end in names):
                    needed += [name for name in (start, end) if name not in names]
                    if length in names and end in needed:
                        needed.remove(end)
        return needed

    def account(self) -> Iterator[str]:
        yield "Columns (--column NAME=HEADER changes one):"
        for title, name in zip(self.titles, self.names, strict=True):
            if name:
                yield f"  {name}={title}: {meaning_of(name)}"
        if unread := [title for title, name in zip(self.titles, self.names, strict=True) if title and not name]:
            yield f"  not read: {some_of(unread, MANY)}"


class Columns:
    """`given` holds the user's own header for some of the `NAMES`. A blank one leaves the column unread."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self.given = {re.sub(r"_?1$|_(?=\d$)", "", plain_word(name)): header for name, header in given.items()}
        for name in self.given:
            if name not in NAMES:
                known = [*OF_A_ROW, *OF_A_PIECE, *OF_A_BREAK]
                remedy = suggestion(name, known) + " A later piece adds its number, as in start2"
                raise InputError(Problem("--column", f"unknown name {shown(name)}", remedy))
        self._given_words = {plain_word(title) for title in self.given.values() if title.strip()}

    def is_given(self, title: str) -> bool:
        return bool(self._given_words) and plain_word(title) in self._given_words

    def knows(self, title: str) -> bool:
        return self.is_given(title) or recognised(title) is not None

    def name(self, titles: Sequence[str], rows: Sequence[Sequence[str]]) -> Naming:
        """`rows` are those below the header."""
        return _Namer(titles, rows, self.given).naming

    def require(self, file: str, naming: Naming, has_duty_headings: bool) -> None:
        listed = f"Its headers are {', '.join(map(shown, [title for title in naming.titles if title][:60]))}"
        for name, title in self.given.items():
            if title.strip() and name not in naming.names:
                raise InputError(Problem(file, f"has no column {shown(title)} for --column {name}", listed))
        if missing := naming.missing(has_duty_headings):
            flags = " ".join(f"--column {name}=HEADER" for name in missing)
            message = f"cannot tell which column holds {', '.join(missing)}. {listed}"
            raise InputError(Problem(file, message, f"Add {flags}, and likewise for from, to, block and kind"))


class _Namer:
    """The user's names stand. Each further step may name only columns, and give only names, that are still free."""

    def __init__(self, titles: Sequence[str], rows: Sequence[Sequence[str]], given: Mapping[str, str]) -> None:
        self._titles, self._rows, self._given = titles, rows, given
        self._names = [""] * len(titles)
        self.naming = Naming(titles, self._names)
        self._samples: dict[int, list[str]] = {}
        self._take_given()
        self._headers = {
            at: header for at in range(len(titles)) if not self._names[at] and (header := self._header(at))
        }
        self._name_duty()
        self._name_service()
        self._name_by_header()
        self._name_bare_times()
        self._name_bare_places()
        self._fill_in_for_missing()
        self._name_by_cells()

    def _take_given(self) -> None:
        for name, title in self._given.items():
            for at, other in enumerate(self._titles if title.strip() else ()):
                if plain_word(other) == plain_word(title) and not self._names[at]:
                    self._names[at] = name
                    break

    def _is_free(self, name: str) -> bool:
        return name in NAMES and name not in self._names and name not in self._given

    def _take(self, at: int, name: str) -> bool:
        if is_taken := (not self._names[at] and self._is_free(name)):
            self._names[at] = name
        return is_taken

    def _called(self, *names: str) -> list[int]:
        """The free columns with such a header, the likeliest first."""
        found = (at for at, header in self._headers.items() if header.name in names and not self._names[at])
        return sorted(found, key=lambda at: self._headers[at].rank)

    def _column(self, at: int) -> list[str]:
        return [row[at] if at < len(row) else "" for row in self._rows]

    def _cells(self, at: int) -> list[str]:
        if at not in self._samples:
            cells = (row[at] for row in self._rows[:_SAMPLE] if at < len(row))
            self._samples[at] = [cell for cell in cells if cell and not is_placeholder(cell)]
        return self._samples[at]

    def _mostly(self, at: int, test: Callable[[str], object]) -> bool:
        return 2 * sum(map(bool, map(test, self._cells(at)))) > len(self._cells(at))

    def _header(self, at: int) -> Header | None:
        title = self._titles[at]
        if not (header := recognised(title)):
            return None
        stem, dot, repeat = title.rpartition(".")
        if dot and repeat.isdecimal() and header.number is not None:  # as pandas writes a second Start
            if stem in self._titles:
                header = header._replace(number=header.number + 1)
            elif all(other.endswith(dot + repeat) for other in self._titles if other):  # in a table of its own
                header = header._replace(number=None)
        if header.number is not None and (header.name in OF_A_ROW or header.number not in PIECES):
            return None
        name = self._name_for_cells(at, header.name, header.number)
        return header._replace(name=name, rank=header.rank + (name != header.name)) if name else None

    def _name_for_cells(self, at: int, name: str, number: int | None) -> str:
        """From may head times, and Start places."""
        cells = self._cells(at)
        if name in (TIME, "start", "break_length") and self._mostly(at, halves_of):
            return "break_times" if name == "break_length" else "times"
        if name in _TIME_FOR_PLACE and self._mostly(at, is_clock):
            return _TIME_FOR_PLACE[name]
        if name in _PLACE_FOR_TIME and cells and not any(map(may_be_time, cells)) and self._has_rival(name, number):
            return _PLACE_FOR_TIME[name]
        if name in ("paid", "break_length") and cells and all(map(_tells_pay, cells)):
            return "is_paid" if name == "paid" or pay_of(self._titles[at]) == "paid" else ""
        if name == "break_length":
            return self._name_for_break(at)
        if name in ("depot", "service") and self._mostly(at, lambda cell: is_clock(cell) and not is_date(cell)):
            return ""
        if name in ("paid", "work", "spread", "total", "length", TIME) and self._mostly(at, is_word):
            return ""
        return name

    def _has_rival(self, name: str, number: int | None) -> bool:
        """Whether another column could hold these times."""
        for other, title in enumerate(self._titles):
            header = recognised(title)
            is_rival = header and header.name in (name, _PLACE_FOR_TIME[name], TIME) and header.number == number
            if (is_rival and any(map(may_be_time, self._cells(other)))) or self._names[other] == name:
                return True
        return False

    def _name_for_break(self, at: int) -> str:
        """A column called Break holds lengths, or the times at which breaks start, or neither."""
        cells = [cell for cell in self._cells(at) if not is_word(cell)]
        times = sorted(filter(None, map(Clocks(cells).tried, filter(is_clock, cells))))
        if times and times[len(times) // 2] > _LONGEST_USUAL_BREAK:
            others = (recognised(title) for other, title in enumerate(self._titles) if other != at)
            has_end = any(header and header.name in ("break_length", "break_end") for header in others)
            return "break_start" if has_end else ""
        is_count = all(cell in ("0", "1", "2", "3", "4") for cell in cells) and "(" not in self._titles[at]
        return "" if is_count and self._cells(at) else "break_length"

    def _name_duty(self) -> None:
        """Where there are crews, a run is often the vehicle's."""
        candidates = self._called("duty")
        candidates += [at for at in self._called("service") if self._is_duty_or_day(at) and not candidates]
        if not candidates or not self._is_free("duty"):
            return
        chosen, *others = candidates
        crew = recognised("crew")
        rivals = [at for at in others if crew and self._headers[at].rank <= crew.rank and self._regroups(at, chosen)]
        if rivals and self._headers[chosen].rank:
            rival = rivals[0]
            if self._headers[rival] == crew:
                chosen, rival = rival, chosen
            self.naming.guesses.append(
                f"the column {shown(self._titles[chosen])} is taken for the duty, but {shown(self._titles[rival])} "
                "groups the rows otherwise. Say which it is with --column duty=HEADER"
            )
        self._take(chosen, "duty")

    def _is_duty_or_day(self, at: int) -> bool:
        return any(word in self._titles[at].casefold() for word in _EITHER_DUTY_OR_DAY)

    def _regroups(self, at: int, other: int) -> bool:
        pairs = {pair for pair in zip(self._column(at), self._column(other), strict=True) if all(pair)}
        groups, other_groups = len({one for one, _ in pairs}), len({two for _, two in pairs})
        return groups >= other_groups and len(pairs) > other_groups

    def _duties(self) -> list[str]:
        """For each row."""
        duties = self._column(self._names.index("duty")) if "duty" in self._names else [""] * len(self._rows)
        for above, row in pairwise(range(len(duties))):
            duties[row] = duties[row] or duties[above]
        return duties

    def _name_service(self) -> None:
        """Of several columns of days, the one that tells most duties apart."""
        duties = self._duties()

        def splits(at: int) -> int:
            days = {(duty, day) for duty, day in zip(duties, self._column(at), strict=True) if day}
            return len(days) - len({duty for duty, _ in days})

        candidates = [at for at in self._called("service") if not self._holds_routes(at, duties)]
        unknown = (at for at, title in enumerate(self._titles) if title and not self._names[at])
        for at in unknown:
            # Dates that tell no two duties apart may only say since when each is valid.
            if at not in self._headers and self._mostly(at, is_day) and (splits(at) or not self._mostly(at, is_date)):
                candidates.append(at)
        if candidates:
            self._take(max(candidates, key=splits), "service")

    def _holds_routes(self, at: int, duties: list[str]) -> bool:
        """In Britain a service is a route, and changes from trip to trip."""
        if plain_word(self._titles[at]) not in _EITHER_DUTY_OR_DAY or self._mostly(at, is_day):
            return False
        rows = [(duty, cell) for duty, cell in zip(duties, self._column(at), strict=True) if cell]
        stretches = Counter(key for key, _ in groupby(rows))
        return max(stretches.values(), default=0) > 1 and len(stretches) > len({duty for duty, _ in rows})

    def _name_by_header(self) -> None:
        """A header's number, or else its repeat, tells the piece. Beside `Start 1`, `Start` is the whole duty's."""
        firsts = {header.name for header in self._headers.values() if header.number == 1}
        repeats, candidates = Counter[tuple[str, str]](), []
        for at, (name, rank, number) in self._headers.items():
            if name in ("duty", "service") or name not in NAMES:
                continue
            is_of_whole_duty = number is None and name in firsts and name in _OF_THE_WHOLE_DUTY
            repeat = name, "" if name in OF_A_BREAK else plain_word(self._titles[at])
            repeats[repeat] += 1
            if is_of_whole_duty:
                candidates.append((True, rank, at, _OF_THE_WHOLE_DUTY[name]))
            else:
                candidates.append(
                    (False, rank, at, name if name in OF_A_ROW else numbered(name, number or repeats[repeat]))
                )
        for _, _, at, name in sorted(candidates):
            if not self._take(at, name) and stem_of(name) in OF_A_BREAK and name not in self._given:
                any(self._take(at, numbered(stem_of(name), number)) for number in PIECES)

    def _name_bare_times(self) -> None:
        """Each Time goes with the place beside it, or else they are start and end in turn."""
        columns = sorted(self._called(TIME))
        places = {
            at: _TIME_FOR_PLACE[stem_of(name)] + name.removeprefix(stem_of(name))
            for at, name in enumerate(self._names)
            if stem_of(name) in _TIME_FOR_PLACE
        }
        in_turn = [numbered(name, number) for number in PIECES for name in ("start", "end")]
        if self._is_free("start") and "times" not in self._names and "sign_on" not in self._names:
            self._name_like_neighbours(columns, places, in_turn)

    def _name_bare_places(self) -> None:
        """Each Location goes with the time beside it, or else they are from and to in turn."""
        columns = sorted(self._called(PLACE))
        times = {
            at: _PLACE_FOR_TIME[stem_of(name)] + name.removeprefix(stem_of(name))
            for at, name in enumerate(self._names)
            if stem_of(name) in _PLACE_FOR_TIME
        }
        in_turn = [numbered(name, number) for number in PIECES for name in ("from", "to")]
        if len(columns) == 1 and self._is_free("from") and times.get(columns[0] - 1) != "sign_on_place":
            self._take(columns[0], "from")
        else:
            self._name_like_neighbours(columns, times, in_turn)

    def _name_like_neighbours(self, columns: list[int], partners: Mapping[int, str], in_turn: list[str]) -> None:
        """`partners` holds, for some columns, the name of a column that goes with it."""
        for side in (-1, 1):
            if all(at + side in partners for at in columns):
                for at in columns:
                    self._take(at, partners[at + side])
                return
        for at, name in zip(columns, filter(self._is_free, in_turn), strict=False):
            self._take(at, name)

    def _fill_in_for_missing(self) -> None:
        """With no other times, the work lasts from signing on to signing off."""
        for number in PIECES:
            for stem, stand_in in _OF_THE_WHOLE_DUTY.items():
                name, other = numbered(stem, number), numbered(stand_in, number)
                is_lacking = self._is_free(name) and numbered("times", number) not in self._names
                if stem == "end" and numbered("length", number) in self._names and "start" in self._names:
                    is_lacking = is_lacking and self._was_sign_on(numbered("start", number))
                if is_lacking and other in self._names and other not in self._given:
                    self._names[self._names.index(other)] = name
        for time, place in (("start", "from"), ("end", "to")):  # plain numbers under From and To
            if self._is_free(time) and "times" not in self._names and place in self._names:
                at = self._names.index(place)
                if place not in self._given and "length" not in self._names and self._mostly(at, may_be_time):
                    self._names[at] = time
        if not {"end", "times", "length"} & set(self._names) and "total" in self._names and self._is_free("length"):
            self._names[self._names.index("total")] = "length"

    def _was_sign_on(self, name: str) -> bool:
        header = self._headers.get(self._names.index(name)) if name in self._names else None
        return header is not None and header.name == "sign_on"

    def _name_by_cells(self) -> None:
        """Kinds of event, and whether they are paid, are known by their words under any header."""
        free = [at for at, title in enumerate(self._titles) if title and not self._names[at] and self._cells(at)]
        for at in free:
            if all(is_only("events", cell, "paid") or is_only("events", cell, "unpaid") for cell in self._cells(at)):
                self._take(at, "is_paid")
        if "type" in self._names and self._varies_within_duties(self._names.index("type")):
            at = self._names.index("type")
            if self._is_free("kind") and "type" not in self._given:
                self._names[at] = "kind"
        for at in self._called(DESCRIPTION):
            if any(meanings("events", cell) & {"break", "rest", "personal"} for cell in self._cells(at)):
                self._take(at, "kind")
        for at in free:
            is_full = 2 * len(self._cells(at)) > min(len(self._rows), _SAMPLE)
            is_of_events = is_full and len(set(self._cells(at))) > 1 and self._mostly(at, _is_plain_kind)
            if is_of_events and at not in self._headers and self._varies_within_duties(at) and self._take(at, "kind"):
                self.naming.guesses.append(
                    f"the column {shown(self._titles[at])} is taken for the kind of event, by its words. "
                    "--column kind=HEADER confirms that, and --column kind= leaves it unread"
                )

    def _varies_within_duties(self, at: int) -> bool:
        others = [self._column(self._names.index(name)) for name in ("service", "depot") if name in self._names]
        values = defaultdict[tuple[str, ...], set[str]](set)
        for cell, *run in zip(self._column(at), self._duties(), *others, strict=True):
            if cell and not is_placeholder(cell):
                values[tuple(run)].add(cell)
        return any(len(cells) > 1 for cells in values.values())


def is_day(cell: str) -> bool:
    return is_date(cell) or is_only("cells", cell, "day", "around_day")


def _tells_pay(cell: str) -> bool:
    return not any(map(str.isdigit, cell)) and (bool(pay_of(cell)) or is_yes_or_no(cell))


def _is_plain_kind(cell: str) -> bool:
    return is_known(cell) and not any(map(str.isdigit, cell))
