"""What the importers and the generator can be told. The command line's help needs this, so it imports little."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal

from dscert.presets import DEFAULT_PRESET

FIT = "fit"

Role = Literal["task", "supplement", "break"]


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

    @property
    def names_rules(self) -> bool:
        return self.rules is not _USUAL_RULES
