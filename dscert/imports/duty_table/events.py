"""A duty's events, from its rows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import get_args

from dscert.files.problems import shown, some_of, suggestion, warn
from dscert.files.values.words import is_yes_or_no, yes_or_no
from dscert.fitting.shapes import SHORTEST_MEAL
from dscert.imports.duty_table.breaks import Breaks
from dscert.imports.duty_table.names import PIECES, RowRole, number_of, numbered, stem_of
from dscert.imports.duty_table.rows import Row, by_run
from dscert.imports.duty_table.signing import signings_of
from dscert.imports.duty_table.vehicles import BreaksWithVehicles
from dscert.imports.feeds.feed import Record
from dscert.imports.ledger import Ledger
from dscert.imports.plans.kinds import Pay, Roles, is_break, is_refreshment, pay_of
from dscert.imports.plans.runs import Event
from dscert.imports.settings import Role
from dscert.model.text import clock_text

NO_KIND = "piece"
_BREAK = "break"  # the kind of a break that stands in columns


def events_of(rows: Sequence[Row], roles: Roles, pays_by_rest: bool, anywhere: bool, ledger: Ledger) -> list[Event]:
    """Each is opened in the `ledger`.

    With `pays_by_rest`, the rules are fitted, and ask nothing else of a rest. With `anywhere`, places do not matter.
    """
    keys = count()
    maker = _EventMaker(rows, roles, keys, pays_by_rest)
    breaks = Breaks(keys, places_matter=not anywhere)
    with_vehicles = BreaksWithVehicles(roles)
    duties = []
    for duty in by_run(rows).values():
        events = with_vehicles.settled([event for row in duty for event in maker.stated(row)])
        events = breaks.cut_in(events)
        events = breaks.placed(events, list(maker.unplaced_breaks(duty)))
        events += maker.sign_ons_and_offs(duty, [event for event in events if event.role != "break"])
        events = sorted(breaks.within_duty(events), key=lambda event: (event.start, event.end, event.key))
        duty_type = next((row.texts["type"] for row in duty if "type" in row.texts), "")
        duties.append([replace(event, sequence=at, duty_type=duty_type) for at, event in enumerate(events, 1)])
        for event in events:
            ledger.open(event.key, event.kind)
    with_vehicles.warn_of_guesses()
    breaks.warn_of_guesses()
    roles.warn_of_unseen()
    maker.warn_of_guesses()
    return breaks.paid_as_stated(duties) if pays_by_rest else [event for duty in duties for event in duty]


class _EventMaker:
    def __init__(self, rows: Sequence[Row], roles: Roles, keys: Iterator[int], pays_by_rest: bool) -> None:
        self._roles, self._keys, self._pays_by_rest = roles, keys, pays_by_rest
        self._presumed_unpaid: list[str] = []
        self._vehicle_columns = {
            (id(row.table), name) for row in rows for name in row.texts if stem_of(name) == "block"
        }
        self._without_vehicle: list[str] = []

    def _event(self, row: Row, columns: tuple[str, str], kind: str, role: Role, stops: tuple[str, str]) -> Event:
        """From the time in one column to that in another."""
        start, end = (row.times[column] for column in columns)
        if end < start:
            message = f"{clock_text(end)} is before {row.table.title(columns[0])}, {clock_text(start)}"
            row.report(columns[1], message, "Mend one of them; after midnight, hours may go on past 24")
        return Event(
            key=next(self._keys),
            record=Record({}, row.table.grid.file, row.line.number, row.problems),
            start_column=row.table.title(columns[0]),
            service=row.run.service,
            depot=row.run.depot,
            run=row.run.duty,
            sequence=0,
            start=start,
            end=end,
            stops=stops,
            kind=kind,
            role=role,
            is_firm=role == "task",
            piece=row.texts.get("piece", ""),
            part=row.texts.get("part", ""),
        )

    def stated(self, row: Row) -> Iterator[Event]:
        """Those with clock times."""
        for number in PIECES:
            if numbered("start", number) in row.times:
                yield self._piece(row, number)
        for number in PIECES:
            if numbered("break_start", number) in row.times:
                yield from self._break(row, number)

    def _piece(self, row: Row, number: int) -> Event:
        start, end, origin, destination, vehicle = (
            numbered(name, number) for name in ("start", "end", "from", "to", "block")
        )
        kind, block = row.texts.get("kind", ""), row.texts.get(vehicle, "")
        if not kind and is_break(block) and not any(map(str.isdigit, block)):  # MEAL in the vehicle's column
            kind, block = block, ""
        role, is_driving = self._role(row, kind, vehicle, bool(block))
        stops = row.texts.get(origin, ""), row.texts.get(destination, "")
        spelt = {"source_from": origin, "source_to": destination}
        notes = {note: row.spellings[name] for note, name in spelt.items() if name in row.spellings}
        if route := row.texts.get(numbered("route", number)):
            notes["route_id"] = route
        is_work = row.texts.get("role") == "work"
        pay: Pay = ""
        if role == "break" and not is_work:
            pay = _pay_in_column(row) or self._roles.pay(kind or NO_KIND)
        return replace(
            self._event(row, (start, end), kind or NO_KIND, role, stops),
            block=block,
            is_driving=is_driving,
            is_settled="role" in row.texts,
            counts_as_work=is_work,
            pay=pay,
            notes=notes,
        )

    def _role(self, row: Row, kind: str, vehicle_column: str, has_vehicle: bool) -> tuple[Role, bool]:
        """With whether it is driving. The user's word on a kind counts first, then the row's role, then its kind."""
        role = self._roles.of(kind or NO_KIND, is_likely_task=True, has_vehicle=has_vehicle)
        is_stated, of_row = self._roles.is_stated(kind or NO_KIND), row.texts.get("role")
        if of_row and of_row not in get_args(RowRole):
            row.report("role", f"unknown role {shown(of_row)}", suggestion(of_row, get_args(RowRole)))
        if of_row and not is_stated:
            return "break" if of_row == "work" else "task", of_row == "driving"
        others_have = (id(row.table), vehicle_column) in self._vehicle_columns
        if kind or is_stated:
            return role, self._roles.is_driving(kind or NO_KIND, has_vehicle, others_have)
        if others_have and not has_vehicle:
            self._without_vehicle.append(str(row.line.number))
        return role, has_vehicle or not others_have

    def _pay_of_column(self, row: Row, name: str, length: int) -> Pay:
        """A table that gives a break's length, or has columns for several breaks, lists them to take them off pay."""
        title, names = row.table.title(name), row.table.naming.names
        stated = self._roles.pay(_BREAK) or _pay_in_column(row) or pay_of(row.spellings.get(name, "")) or pay_of(title)
        is_listed = stem_of(name) == "break_length" or not {"break_start2", "break_times2"}.isdisjoint(names)
        if stated or not (self._pays_by_rest and is_listed) or self._roles.is_stated(_BREAK):
            return stated
        if length < SHORTEST_MEAL:
            if is_refreshment(title):
                return ""
            self._presumed_unpaid.append(title)
        return "unpaid"

    def _break(self, row: Row, number: int) -> Iterator[Event]:
        start, report, end, origin, destination = (
            numbered(f"break_{name}", number) for name in ("start", "report", "end", "from", "to")
        )
        if row.times[start] == row.times[end]:
            return
        left = row.texts.get(origin) or row.texts.get(destination, "")
        rejoined = row.texts.get(destination) or left
        pay = self._pay_of_column(row, start, row.times[end] - row.times[start])
        if report not in row.times or row.times[report] == row.times[end]:
            yield replace(self._event(row, (start, end), _BREAK, "break", (left, rejoined)), pay=pay)
        else:
            yield replace(self._event(row, (start, report), _BREAK, "break", (left, left)), pay=pay)
            yield self._event(row, (report, end), "travel", "supplement", (left, rejoined))

    def unplaced_breaks(self, rows: Sequence[Row]) -> Iterator[Event]:
        """Those known by their length alone, each ending with its row. One that every row repeats is the duty's."""
        for name in (numbered("break_length", number) for number in PIECES):
            stating = [row for row in rows if row.lengths.get(name)]
            is_repeated = len(stating) == len(rows) and len({row.lengths[name] for row in rows}) == 1
            for row in stating[:1] if is_repeated else stating:
                column = next(column for column in row.times if column.startswith("start"))
                place = row.texts.get(numbered("break_from", number_of(name)), "")
                event = self._event(row, (column, column), _BREAK, "break", (place, place))
                event = replace(event, end=row.end, start_column=row.table.title(name))
                for length in row.terms[name]:
                    pay = self._pay_of_column(row, name, length)
                    yield replace(event, key=next(self._keys), start=row.end - length, pay=pay)

    def sign_ons_and_offs(self, rows: Sequence[Row], work: Sequence[Event]) -> Iterator[Event]:
        for row, column, kind, start, end, stops in signings_of(rows, work):
            yield replace(self._event(row, (column, column), kind, "supplement", stops), start=start, end=end)

    def warn_of_guesses(self) -> None:
        if self._presumed_unpaid:
            warn(
                "the breaks of under 30 minutes in the columns %s are taken as unpaid. If only the meal is, pass "
                "--event break=break; --event break=unpaid-break confirms the guess",
                some_of(dict.fromkeys(self._presumed_unpaid)),
            )
        if self._without_vehicle:
            warn(
                "the rows %s name no vehicle, so they are work but not driving. If they are driving, fill in the "
                "vehicle or pass --event %s=task",
                some_of(dict.fromkeys(self._without_vehicle)),
                NO_KIND,
            )


def _pay_in_column(row: Row) -> Pay:
    for name, yes_means_paid in (("is_paid", True), ("is_unpaid", False)):
        if cell := row.texts.get(name):
            if not is_yes_or_no(cell):
                return pay_of(cell)
            return "paid" if yes_or_no(cell) == yes_means_paid else "unpaid"
    return ""
