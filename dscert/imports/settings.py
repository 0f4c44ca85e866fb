"""What the importers and the generator can be told. The command line's help needs this, so it imports little."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal, Self

from dscert.presets import DEFAULT_PRESET

FIT = "fit"

Role = Literal["task", "supplement", "break"]
StatedRole = Role | Literal["paid-break", "unpaid-break"]
STATED_ROLES = ("task", "supplement", "break", "paid-break", "unpaid-break")

Notation = Literal["hhmm", "h.mm", "hours", "minutes", "seconds", "days"]
"""What a plain number in a table stands for: 6:15 is 615, 6.15, 6.25, 375, 22500 or 0.26042."""

ALL_SHEETS = "*"


class _Usual(str):
    """The default rules, which `import_duties` can tell from the same name given on purpose."""


_USUAL_RULES = _Usual(DEFAULT_PRESET)


@dataclass(frozen=True)
class ImportSettings:
    """Durations are seconds. The three that `[links]` also holds come from the rules unless given."""

    day: date | None = None
    services: Sequence[str] = ()
    rules: str | Path = _USUAL_RULES
    relief_stops: Sequence[str] = ()
    sign_on: int | None = None
    sign_off: int | None = None
    max_wait: int | None = None
    min_change: int | None = None
    max_travel: int | None = None
    speed: float = 20  # km/h, as the crow flies
    guess_blocks: bool = False
    anywhere: bool = False  # whatever the plan or the rules say of places
    day_start: int | None = None  # a trip, or a duty of a table, that begins earlier lies after midnight
    costs: str | Path | None = None  # for fitted rules
    learnt_places: Sequence[str] = ()  # those of [places] that an import put there, and at which no trip is cut

    @property
    def names_rules(self) -> bool:
        return self.rules is not _USUAL_RULES

    @property
    def fits_rules(self) -> bool:
        return self.rules == FIT

    @property
    def link_times(self) -> dict[str, Any]:
        """The keys of `[links]` that were given, with their seconds."""
        times = {"max_wait": self.max_wait, "min_change": self.min_change, "max_travel": self.max_travel}
        return {key: seconds for key, seconds in times.items() if seconds is not None}

    def recorded(self) -> dict[str, Any]:
        """Those that were given, as JSON holds them."""
        given = {name: value for name, value in vars(self).items() if value != getattr(ImportSettings, name)}
        return {name: _plain(value) for name, value in given.items()}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        """Raises `TypeError` or `ValueError` for what `recorded` cannot have given."""
        for name, value in record.items():
            if name in ("services", "relief_stops", "learnt_places"):
                is_valid = isinstance(value, list) and all(isinstance(item, str) for item in value)
            elif name in ("day", "rules", "costs"):
                is_valid = isinstance(value, str)
            else:
                is_valid = value > 0 if name == "speed" else isinstance(value, int)
            if not is_valid:
                raise TypeError(name)
        days = {"day": date.fromisoformat(record["day"])} if "day" in record else {}
        return cls(**{**record, **days})


def _plain(value: object) -> object:
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, str | Path):
        return str(value)
    return list(value) if isinstance(value, Iterable) else value
