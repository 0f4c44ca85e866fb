"""What the importers and the generator can be told. The command line's help needs this, so it imports little."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from dscert.presets import DEFAULT_PRESET

LINKS_PER_TASK = 16


@dataclass(frozen=True)
class ImportSettings:
    """Durations are seconds. The three that `[links]` also holds come from the rules unless given."""

    day: date | None = None
    services: Sequence[str] = ()
    rules: str | Path = DEFAULT_PRESET
    relief_stops: Sequence[str] = ()
    sign_on: int | None = None
    sign_off: int | None = None
    max_wait: int | None = None
    min_change: int | None = None
    max_travel: int | None = None
    speed: float = 20  # km/h, as the crow flies
    guess_blocks: bool = False
