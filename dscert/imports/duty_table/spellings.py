"""One cell's time, taken apart. What the parts mean is left to the whole column."""

import re
from functools import lru_cache
from typing import NamedTuple

from dscert.imports.vocabulary import is_only
from dscert.model.units import HOUR, MINUTE

_LONGEST_TIME, _LONGEST_RANGE = 100, 60  # letters that are looked at, so that no cell makes a pattern slow
_PLACEHOLDER = re.compile(r"nan|nat|none|null|<na>|#?n/a|[-–—_.:/?\s]+", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#{3,}|Err:\d+")
_FOOTNOTE = re.compile(r"[*†‡#§^°¹²³⁰⁴-⁹ᵃ-ᶻ]+|(?<=\w)\s*[(\[](?:[a-z]{1,2}|\d)[)\]]$")
_BRACKETED = re.compile(r"[(\[](\d[^()]*)[)\]]")
_OTHER_DAY = re.compile(r"(?<=[\dapm.])\s*\(?(?:j\s?)?(?P<days>[+-]\d|\+)\s?(?:d|days?|j)?\)?$")
_ZONE = re.compile(
    r"(?:\s?(?:z|utc|gmt)|\s[a-z]{1,2}[ds]?t)?\s?(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?(?:\[.*\])?"
)
_DATE = r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}"
_MAY_HAVE_ZONE = re.compile(rf"{_DATE}[t,\s]+\d\d?:\d\d(?::\d\d(?:\.0+)?)?|\d\d?:\d\d:\d\d|\d\d?:\d\d(?=z| utc)")
_WORD_AFTER = r"(?:\s?(?P<half>[ap])\.?\s?m\.?|\s?(?:uhr|uur|hrs?|h|u)\.?|\s?(?P<letter>[a-z]))"
_HOURS_AND_MINUTES = (
    re.compile(r"(?P<hour>\d{1,2})\s?(?:hrs?|h|u)\.?\s?(?:(?P<minute>[0-5]?\d)\s?(?:m|mn|mins?)?)?"),
    re.compile(rf"(?P<hour>\d{{1,2}})[.,]?(?P<minute>[0-5]\d){_WORD_AFTER}"),
    re.compile(rf"(?P<hour>\d{{1,2}})\s?[:;']\s?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?{_WORD_AFTER}?"),
    re.compile(r"(?P<hour>\d{1,2})\.(?P<minute>[0-5]\d)\.(?P<second>[0-5]\d)"),
    re.compile(r"(?P<hour>\d{1,2}) (?P<minute>[0-5]\d)"),
    re.compile(r"(?P<hour>\d{1,2})\s?(?P<letter>[ap])"),
    re.compile(r"pt(?=\d)(?:(?P<hour>\d{1,2})h)?(?:(?P<minute>\d{1,3})m)?(?:(?P<second>\d{1,2})s)?"),
)
_NUMBER = re.compile(r"[-−]?(?:\d{1,9}(?:[.,]\d{0,20})?|[.,]\d{1,20})")
_CLOCK_WITHIN = re.compile(rf"(?:{_DATE}[t,\s]+|-?\d+(?: days?,? \+?|\.))?[-−]?\d+(?::\d\d|\s?[ap]\.?m).{{0,12}}")
_RANGE = re.compile(r"(.*?\d[^-–—]*?)\s*(?:[-–—]+|\s(?:to|bis|tot|à|a)\s)\s*(\d.*)")
_ON_TWELVE_HOURS = re.compile(
    r"(?P<hour>0?[1-9]|1[0-2])(?:[:.]?(?P<minute>[0-5]\d))?\s?(?:(?P<half>[ap])\.?(?:m\.?)?)?"
)
_OTHER_HALF = {"a": "p", "p": "a"}
_REPEATED = re.compile(r"(?P<count>[1-9])\s?[xX×*]\s?(?P<length>\d.*)")


class Spelling(NamedTuple):
    """`text` is a plain number, or else as `TimeStyle` reads it. A `letter` may be a footnote or a half of the day."""

    text: str
    letter: str = ""
    days: int = 0
    zone: int | None = None  # seconds ahead of UTC
    has_footnote: bool = False

    @property
    def is_number(self) -> bool:
        return bool(_NUMBER.fullmatch(self.text))

    @property
    def hour(self) -> int | None:
        """Of a time with neither a date nor AM or PM."""
        match = re.fullmatch(r"(\d{1,2})(?::\d\d)+", self.text)
        return int(match[1]) if match else None


def is_placeholder(cell: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(cell))


def is_error(cell: str) -> bool:
    """Such as #REF!"""
    return bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_word(cell: str) -> bool:
    """Text that does not even try to be a time."""
    return not is_error(cell) and not any(map(str.isdigit, spelling_of(cell).text))


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(rf"{_DATE}(?:[T ]00:00:00)?", cell)) and not is_clock(cell.partition(" ")[0])


@lru_cache(2**14)
def is_clock(cell: str) -> bool:
    """A time that could be nothing else, as a plain number could."""
    return bool(_CLOCK_WITHIN.fullmatch(spelling_of(cell).text)) and not halves_of(cell)


def may_be_time(cell: str) -> bool:
    return is_clock(cell) or spelling_of(cell).is_number


@lru_cache(2**14)
def halves_of(cell: str) -> tuple[str, str] | None:
    """The two times of `6:00-10:00`."""
    if (
        not (match := _RANGE.fullmatch(cell[:_LONGEST_RANGE]))
        or spelling_of(cell).zone is not None
        or spelling_of(cell).days
    ):
        return None
    return (match[1], match[2]) if may_be_time(match[1]) and may_be_time(match[2]) else None


def with_shared_half(start: str, end: str) -> tuple[str, str]:
    """In `2:00-6:00pm`, the time with no AM or PM takes that which makes the range shortest."""
    first, last = (_ON_TWELVE_HOURS.fullmatch(cell.lower()) for cell in (start, end))
    if not first or not last or bool(first["half"]) == bool(last["half"]):
        return start, end
    half = first["half"] or last["half"]
    if _on_the_dial(last) < _on_the_dial(first):  # it passes noon or midnight
        half = _OTHER_HALF[half]
    start, end = (f"{time['hour']}:{time['minute'] or '00'} {time['half'] or half}m" for time in (first, last))
    return start, end


def _on_the_dial(time: re.Match[str]) -> tuple[int, int]:
    return int(time["hour"]) % 12, int(time["minute"] or 0)


def terms_of(cell: str) -> list[str]:
    """The lengths of the several breaks in `2x15`, `30+15` or `30/15`."""
    terms = []
    for term in re.split(r"\s*[+/]\s*(?=\d)", cell[:_LONGEST_RANGE]):
        repeated = _REPEATED.fullmatch(term)
        terms += [repeated["length"]] * int(repeated["count"]) if repeated else [term]
    return terms


@lru_cache(2**14)
def spelling_of(cell: str) -> Spelling:
    for meaning, spelt in (("noon", "12:00 pm"), ("midnight", "0:00")):
        if is_only("cells", cell, meaning):
            return Spelling(spelt)
    text, footnotes = _FOOTNOTE.subn("", " ".join(cell[:_LONGEST_TIME].lower().split()))
    text = text.strip()
    days, zone = 0, None
    if match := _BRACKETED.fullmatch(text):
        text, footnotes = match[1], footnotes + 1
    if (time := _MAY_HAVE_ZONE.match(text)) and (match := _ZONE.fullmatch(text, time.end())) and match[0]:
        text, zone = time[0], _offset(match)
    elif not re.fullmatch(_DATE, text) and (match := _OTHER_DAY.search(text)):
        text = text[: match.start()]
        days = 1 if match["days"] == "+" else int(match["days"])
    text, letter = _with_colon(text)
    return Spelling(text, letter, days, zone, footnotes > 0)


def _offset(zone: re.Match[str]) -> int | None:
    if not zone["sign"]:
        return 0 if zone[0].strip() in ("z", "utc", "gmt") else None
    seconds = int(zone["hours"]) * HOUR + int(zone["minutes"] or 0) * MINUTE
    return -seconds if zone["sign"] == "-" else seconds


def _with_colon(text: str) -> tuple[str, str]:
    """The text as H:MM where it spells hours and minutes, and the letter that follows them."""
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _HOURS_AND_MINUTES)), None)
    if not match:
        return text, ""
    parts = {name: part for name, part in match.groupdict().items() if part}
    hour, minute = divmod(int(parts.get("hour", 0)) * 60 + int(parts.get("minute", 0)), 60)
    time = f"{hour}:{minute:02}"
    if "second" in parts:
        time += f":{parts['second']:0>2}"
    if "half" in parts:
        time += f" {parts['half']}m"
    return time, parts.get("letter", "")


def is_day(cell: str) -> bool:
    return is_date(cell) or is_only("cells", cell, "day", "around_day")


def is_season(cell: str) -> bool:
    """Such as `School days`, which may as well be a remark."""
    return is_only("cells", cell, "season", "day", "around_day")


def has_time(cell: str) -> bool:
    """Whether it may hold a time, or a range of two."""
    return may_be_time(cell) or halves_of(cell) is not None


def is_most(count: int, total: int) -> bool:
    """Whether so many cells are more than half of them all."""
    return 2 * count > total
