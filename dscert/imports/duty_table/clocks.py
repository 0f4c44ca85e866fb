"""Columns of clock times and of lengths, each read from all its cells."""

from collections import Counter
from collections.abc import Iterable, Iterator

from dscert.files import size_limits
from dscert.files.problems import BadValueError, shown, some_of, warn
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.times import TimeStyle, within_range
from dscert.imports.duty_table.notations import (
    MEANINGS,
    Guess,
    guess_for_clocks,
    guess_for_lengths,
    seconds_of,
    value_of,
)
from dscert.imports.duty_table.spellings import Spelling, is_error, is_most, is_word, spelling_of
from dscert.imports.settings import Notation
from dscert.model.text import clock_text
from dscert.model.units import DAY, HOUR

HALF_DAY = DAY // 2

_LETTERS = {"a": ("a", 0), "p": ("p", 0), "x": ("a", 1), "b": ("p", -1)}  # the half of the day, and which day
_SMALL_HOURS = 5


class Clocks:
    """The clock times of a table. Its columns share one style, so that a column of few cells leans on the others."""

    def __init__(self, cells: Iterable[str], notation: Notation | None = None) -> None:
        self._spellings = {cell: spelling_of(cell) for cell in cells if cell and not is_word(cell)}
        spellings = self._spellings.values()
        self._numbers = [spelling.text for spelling in spellings if spelling.is_number]
        self._guess = Guess(notation) if notation else None
        if self._numbers and not notation:
            is_among_colons = is_most(len(spellings) - len(self._numbers), len(spellings))
            self._guess = guess_for_clocks(self._numbers, is_among_colons)
        self._first_day = self._commonest_day()
        self._style = TimeStyle.of((spelling.text for spelling in spellings), NumberStyle())
        zones = Counter(spelling.zone for spelling in spellings if spelling.zone is not None)
        self._zone = max(zones, key=zones.__getitem__, default=0)
        hours = [(spelling.hour, spelling.letter) for spelling in spellings if spelling.hour is not None]
        self._has_late_hours = any(hour > 12 for hour, _ in hours)
        self._has_letters = not self._has_late_hours or any(letter == "p" and hour <= 12 for hour, letter in hours)

    @property
    def notation(self) -> Notation | None:
        return self._guess.notation if self._guess and self._numbers else None

    @property
    def has_dates(self) -> bool:
        return bool(self._style.days or self._first_day)

    @property
    def may_be_twelve_hour(self) -> bool:
        """No time tells its half of the day."""
        if self.notation in ("minutes", "seconds") or self.has_dates:
            return False
        spellings = self._spellings.values()
        if any(
            spelling.days or spelling.letter in _LETTERS or not (spelling.is_number or spelling.hour is not None)
            for spelling in spellings
        ):
            return False
        times = (time for time in map(self.tried, self._spellings) if time is not None)
        return all(HOUR <= time < HALF_DAY + HOUR for time in times)  # from 1:00 to 12:59

    def read(self, cell: str) -> int:
        """Raises `BadValueError`."""
        if is_error(cell):
            raise BadValueError(f"{shown(cell)} is a formula's error", "Mend the formula, or type the time")
        spelling = spelling_of(cell)
        if spelling.is_number and self._guess:
            seconds = seconds_of(spelling.text, self._guess.notation) - self._first_day * DAY
        else:
            seconds = self._spelt(spelling, cell)
        seconds += spelling.days * DAY
        if spelling.zone is not None:
            seconds += self._zone - spelling.zone
        return within_range(seconds, cell)

    def tried(self, cell: str) -> int | None:
        try:
            return self.read(cell)
        except BadValueError:
            return None

    def account(self) -> Iterator[str]:
        if self.notation:
            yield f"Plain numbers such as {self._numbers[0]} are read as {MEANINGS[self.notation]} (--times)."
        if marked := [cell for cell, spelling in self._spellings.items() if self._is_footnoted(spelling)]:
            yield f"Footnote marks are passed over: {some_of(marked)}."

    def warn_of_guesses(self, titles: str) -> None:
        if self._guess:
            _warn_of_rival(self._guess, self._numbers, titles, "--times")
        lettered = [
            cell
            for cell, spelling in self._spellings.items()
            if spelling.letter in _LETTERS and not self._is_footnoted(spelling)
        ]
        are_most_bare = is_most(len(self._spellings) - len(lettered), len(self._spellings))
        if self._has_late_hours and self._has_letters and are_most_bare:
            message = (
                "in %s, the letters of %s are read as AM and PM among 24-hour times. Remove them if they are notes"
            )
            warn(message, titles, some_of(lettered))

    def _is_footnoted(self, spelling: Spelling) -> bool:
        return spelling.has_footnote or (bool(spelling.letter) and not self._tells_half(spelling))

    def _tells_half(self, spelling: Spelling) -> bool:
        if spelling.letter not in _LETTERS or spelling.hour is None or spelling.hour > 12:
            return False
        if spelling.letter == "b":  # far commoner as a footnote, so it counts only where every time has a letter
            return all(other.letter in _LETTERS for other in self._spellings.values())
        return self._has_letters or (spelling.letter == "x" and spelling.hour < _SMALL_HOURS)

    def _spelt(self, spelling: Spelling, cell: str) -> int:
        half, days = _LETTERS[spelling.letter] if self._tells_half(spelling) else ("", 0)
        try:
            return self._style.clock(f"{spelling.text} {half}m" if half else spelling.text) + days * DAY
        except BadValueError as error:
            raise BadValueError(error.message.replace(shown(spelling.text), shown(cell)), error.remedy) from None

    def _commonest_day(self) -> int:
        """Where the numbers are a spreadsheet's dates and times, the service day."""
        days = Counter(int(value_of(number)) for number in self._numbers)
        if self.notation != "days" or min(days) * DAY <= size_limits.SECONDS:
            return 0
        return min(days, key=lambda day: (-days[day], day))


class Lengths:
    """One column of durations."""

    def __init__(self, cells: Iterable[str], title: str, notation: Notation | None, of_clocks: Notation | None) -> None:
        self._title = title
        self._numbers = [spelling.text for spelling in map(spelling_of, dict.fromkeys(cells)) if spelling.is_number]
        self._guess = Guess(notation or "minutes")
        if self._numbers and not notation:
            self._guess = guess_for_lengths(self._numbers, title, of_clocks)

    @property
    def notation(self) -> Notation | None:
        return self._guess.notation if self._numbers else None

    def read(self, cell: str) -> int:
        seconds = length_of(cell, self._guess.notation)
        if not 0 <= seconds <= DAY:
            message = f"{shown(cell)} is no length within a day, read as {clock_text(seconds)}"
            raise BadValueError(message, "Write H:MM, or say with --lengths what plain numbers stand for")
        return seconds

    def account(self) -> str:
        return f"Plain numbers under {shown(self._title)} are read as {MEANINGS[self._guess.notation]} (--lengths)."

    def warn_of_guesses(self) -> None:
        _warn_of_rival(self._guess, self._numbers, f"the column {shown(self._title)}", "--lengths")


def length_of(cell: str, notation: Notation) -> int:
    """A unit in the cell overrules the `notation`."""
    hours = Spelling(cell.lower().removesuffix("hours").rstrip("hrs. "))
    if hours.is_number and hours.text != cell and (notation == "hours" or not spelling_of(cell).hour):
        return seconds_of(hours.text, "hours")
    spelling = spelling_of(cell)
    if spelling.is_number:
        return seconds_of(spelling.text, notation)
    return TimeStyle().clock(spelling.text + "in" if spelling.text.endswith("m") else spelling.text)


def _warn_of_rival(guess: Guess, numbers: list[str], where: str, flag: str) -> None:
    if not guess.rival:
        return
    for number in numbers:
        try:
            taken, other = (seconds_of(number, notation) for notation in (guess.notation, guess.rival))
        except BadValueError:
            continue
        if taken != other:
            message = "in %s, %s is read as %s. If it means %s, pass %s %s; %s %s confirms the guess"
            warn(message, where, number, clock_text(taken), clock_text(other), flag, guess.rival, flag, guess.notation)
            return
