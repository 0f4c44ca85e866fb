"""Which of a duty table's columns holds what, judged from its header, its neighbours and its cells."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from dscert.files.problems import shown
from dscert.files.values.words import plain_word
from dscert.imports.duty_table.contents import Contents
from dscert.imports.duty_table.headers import DESCRIPTION, PLACE, TIME, VARIANT, names_a, recognised
from dscert.imports.duty_table.names import (
    NAMES,
    OF_A_BREAK,
    OF_A_ROW,
    PIECES,
    PLACE_FOR_TIME,
    TIME_FOR_PLACE,
    number_of,
    numbered,
    stem_of,
)
from dscert.imports.duty_table.spellings import (
    is_clock,
    is_date,
    is_day,
    is_placeholder,
    is_season,
    may_be_time,
)
from dscert.imports.plans.kinds import is_known
from dscert.imports.vocabulary import is_only, meanings

_OF_THE_WHOLE_DUTY = {"start": "sign_on", "end": "sign_off", "from": "sign_on_place", "to": "sign_off_place"}


_EITHER_DUTY_OR_DAY = ("service", "servicio")


class Namer:
    """The user's names stand. Each further step may name only columns, and give only names, that are still free."""

    def __init__(self, titles: Sequence[str], rows: Sequence[Sequence[str]], given: Mapping[str, str]) -> None:
        self._titles, self._given = titles, given
        self._contents = Contents(titles, rows)
        self.names = [""] * len(titles)
        self.guesses: list[str] = []
        self._take_given()
        free = (at for at, name in enumerate(self.names) if not name)
        self._headers = {at: header for at in free if (header := self._contents.header(at, self.names))}
        self._name_duty()
        self._name_service()
        self._name_by_header()
        self._name_bare_times()
        self._name_bare_places()
        self._fill_in_for_missing()
        self._name_by_cells()

    def is_timeline(self) -> bool:
        """Whether the table's only times are starts, and rows that sign off show where the duties end."""
        if not {"start", "kind"} <= set(self.names) or {"end", "times", "length"} & set(self.names):
            return False
        others = (at for at, name in enumerate(self.names) if name != "start")
        kinds = self._contents.cells(self.names.index("kind"))
        signs_off = any(names_a(kind, "sign_off") for kind in kinds)
        return signs_off and not any(self._contents.mostly(at, is_clock) for at in others)

    def _take_given(self) -> None:
        for name, title in self._given.items():
            if not title.strip():
                continue
            for at, other in enumerate(self._titles):
                if plain_word(other) == plain_word(title) and not self.names[at]:
                    self.names[at] = name
                    break

    def _is_free(self, name: str) -> bool:
        return name in NAMES and name not in self.names and name not in self._given

    def _take(self, at: int, name: str) -> bool:
        """Give the column this name if both are free, and say whether they were."""
        if self.names[at] or not self._is_free(name):
            return False
        self.names[at] = name
        return True

    def _called(self, *names: str) -> list[int]:
        """The free columns with such a header, the likeliest first."""
        found = (at for at, header in self._headers.items() if header.name in names and not self.names[at])
        return sorted(found, key=lambda at: self._headers[at].rank)

    def _name_duty(self) -> None:
        """Where there are crews, a run is often the vehicle's."""
        candidates = self._called("duty")
        if not candidates:
            candidates = [at for at in self._called("service") if self._is_duty_or_day(at)]
        if not candidates or not self._is_free("duty"):
            return
        chosen, *others = candidates
        crew = recognised("crew")
        rivals = [at for at in others if crew and self._headers[at].rank <= crew.rank and self._regroups(at, chosen)]
        if rivals and self._headers[chosen].rank:
            rival = rivals[0]
            if self._headers[rival] == crew:
                chosen, rival = rival, chosen
            self.guesses.append(
                f"the column {shown(self._titles[chosen])} is taken for the duty, but {shown(self._titles[rival])} "
                "groups the rows otherwise. Say which it is with --column duty=HEADER"
            )
        self._take(chosen, "duty")

    def _is_duty_or_day(self, at: int) -> bool:
        return any(word in self._titles[at].casefold() for word in _EITHER_DUTY_OR_DAY)

    def _regroups(self, at: int, other: int) -> bool:
        pairs = {
            pair for pair in zip(self._contents.column(at), self._contents.column(other), strict=True) if all(pair)
        }
        groups, other_groups = len({one for one, _ in pairs}), len({two for _, two in pairs})
        return groups >= other_groups and len(pairs) > other_groups

    def _duties(self) -> list[str]:
        """For each row."""
        duties = self._contents.column(self.names.index("duty")) if "duty" in self.names else [""] * len(self._contents)
        for above, row in pairwise(range(len(duties))):
            duties[row] = duties[row] or duties[above]
        return duties

    def _name_service(self) -> None:
        """Of several columns of days, the one that tells most duties apart."""
        duties = self._duties()

        def splits(at: int) -> int:
            days = {(duty, day) for duty, day in zip(duties, self._contents.column(at), strict=True) if day}
            return len(days) - len({duty for duty, _ in days})

        candidates = [at for at in self._called("service") if not self._holds_routes(at, duties)]
        unknown = (at for at, title in enumerate(self._titles) if title and not self.names[at])
        for at in unknown:
            # Dates that tell no two duties apart may only say since when each is valid.
            if (
                at not in self._headers
                and self._contents.mostly(at, is_day)
                and (splits(at) or not self._contents.mostly(at, is_date))
            ):
                candidates.append(at)
        # A week or a season is a day only where one duty has several.
        candidates += filter(splits, self._of_variants())
        if candidates:
            self._take(max(candidates, key=splits), "service")

    def _of_variants(self) -> list[int]:
        """The free columns of weeks or of seasons, by their headers or by their cells."""
        unknown = (at for at, title in enumerate(self._titles) if title and at not in self._headers)
        of_seasons = (at for at in unknown if not self.names[at] and self._holds_seasons(at))
        return [*self._called(VARIANT), *of_seasons]

    def _holds_seasons(self, at: int) -> bool:
        cells = set(self._contents.cells(at))
        return len(cells) > 1 and all(is_day(cell) or is_season(cell) for cell in cells)

    def _holds_routes(self, at: int, duties: list[str]) -> bool:
        """In Britain a service is a route, and changes from trip to trip."""
        if plain_word(self._titles[at]) not in _EITHER_DUTY_OR_DAY or self._contents.mostly(at, is_day):
            return False
        rows = [(duty, cell) for duty, cell in zip(duties, self._contents.column(at), strict=True) if cell]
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
            elif name in OF_A_ROW:
                candidates.append((False, rank, at, name))
            else:
                candidates.append((False, rank, at, numbered(name, number or repeats[repeat])))
        for _, _, at, name in sorted(candidates):
            if not self._take(at, name) and stem_of(name) in OF_A_BREAK and name not in self._given:
                for number in PIECES:  # the first that is free
                    self._take(at, numbered(stem_of(name), number))

    def _name_bare_times(self) -> None:
        """Each Time goes with the place beside it, or else they are start and end in turn."""
        columns = sorted(self._called(TIME))
        places = self._partners(TIME_FOR_PLACE)
        in_turn = [numbered(name, number) for number in PIECES for name in ("start", "end")]
        if self._is_free("start") and "times" not in self.names and "sign_on" not in self.names:
            self._name_like_neighbours(columns, places, in_turn)

    def _name_bare_places(self) -> None:
        """Each Location goes with the time beside it, or else they are from and to in turn."""
        columns = sorted(self._called(PLACE))
        times = self._partners(PLACE_FOR_TIME)
        in_turn = [numbered(name, number) for number in PIECES for name in ("from", "to")]
        if len(columns) == 1 and self._is_free("from") and times.get(columns[0] - 1) != "sign_on_place":
            self._take(columns[0], "from")
        else:
            self._name_like_neighbours(columns, times, in_turn)

    def _partners(self, partner_of: Mapping[str, str]) -> dict[int, str]:
        """For each named column that has one, the name of the column that goes with it in the same piece."""
        return {
            at: numbered(partner_of[stem_of(name)], number_of(name))
            for at, name in enumerate(self.names)
            if stem_of(name) in partner_of
        }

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
                is_lacking = self._is_free(name) and numbered("times", number) not in self.names
                if stem == "end" and numbered("length", number) in self.names and "start" in self.names:
                    is_lacking = is_lacking and self._was_sign_on(numbered("start", number))
                if is_lacking and other in self.names and other not in self._given:
                    self.names[self.names.index(other)] = name
        for time, place in (("start", "from"), ("end", "to")):  # plain numbers under From and To
            if self._is_free(time) and "times" not in self.names and place in self.names:
                at = self.names.index(place)
                if place not in self._given and "length" not in self.names and self._contents.mostly(at, may_be_time):
                    self.names[at] = time
        if not {"end", "times", "length"} & set(self.names) and "total" in self.names and self._is_free("length"):
            self.names[self.names.index("total")] = "length"

    def _was_sign_on(self, name: str) -> bool:
        header = self._headers.get(self.names.index(name)) if name in self.names else None
        return header is not None and header.name == "sign_on"

    def _name_by_cells(self) -> None:
        """Kinds of event, and whether they are paid, are known by their words under any header."""
        free = [
            at for at, title in enumerate(self._titles) if title and not self.names[at] and self._contents.cells(at)
        ]
        for at in free:
            if all(
                is_only("events", cell, "paid") or is_only("events", cell, "unpaid")
                for cell in self._contents.cells(at)
            ):
                self._take(at, "is_paid")
        if "type" in self.names and self._varies_within_duties(self.names.index("type")):
            at = self.names.index("type")
            if self._is_free("kind") and "type" not in self._given:
                self.names[at] = "kind"
        for at in self._called(DESCRIPTION):
            if any(meanings("events", cell) & {"break", "rest", "personal"} for cell in self._contents.cells(at)):
                self._take(at, "kind")
        for at in free:
            is_full = self._contents.is_mostly_filled(at)
            is_of_events = (
                is_full and len(set(self._contents.cells(at))) > 1 and self._contents.mostly(at, _is_plain_kind)
            )
            if is_of_events and at not in self._headers and self._varies_within_duties(at) and self._take(at, "kind"):
                self.guesses.append(
                    f"the column {shown(self._titles[at])} is taken for the kind of event, by its words. "
                    "--column kind=HEADER confirms that, and --column kind= leaves it unread"
                )

    def _varies_within_duties(self, at: int) -> bool:
        others = [self._contents.column(self.names.index(name)) for name in ("service", "depot") if name in self.names]
        values = defaultdict[tuple[str, ...], set[str]](set)
        for cell, *run in zip(self._contents.column(at), self._duties(), *others, strict=True):
            if cell and not is_placeholder(cell):
                values[tuple(run)].add(cell)
        return any(len(cells) > 1 for cells in values.values())


def _is_plain_kind(cell: str) -> bool:
    return is_known(cell) and not any(map(str.isdigit, cell))
