"""What a run can be told."""

import os
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

EngineName = Literal["cpsat", "labels"]
Presolve = Literal["full", "bounds", "none"]
Level = Literal["exact", "breaks", "cuts", "plain"]
Prove = Literal["lp", "auto", "optimal"]
CpSatOrder = Literal["auto", "cost", "start", "type"]

DEFAULT_SUGGESTIONS = 5
CHANGE_LIMITS = (5, 10, 20, 50)
"""The numbers of changed duties at which `improve` offers a plan on the way to its best."""


@dataclass(frozen=True, kw_only=True)
class Options:
    engine: EngineName = "cpsat"  # the engine that has the last word
    presolve: Presolve = "full"  # what comes before CP-SAT. "full" includes the whole label search
    relaxation: Level = "exact"  # named after its flag; read it as `level`
    branching: CpSatOrder = "auto"  # within CP-SAT; branch and price is `prove`
    tighten: bool = False
    time_limit: float | None = None  # seconds
    max_gap: Fraction | None = None  # a ratio: 0.02 is 2%
    jobs: int | None = None  # None: every core
    memory_limit: int = 2048  # MiB, for all searches together
    suggest: int = DEFAULT_SUGGESTIONS
    prove: Prove = "auto"

    @property
    def level(self) -> Level:
        """Which rules the searches keep. In the code, a *relaxation* is only ever a duty type with its break rules."""
        return self.relaxation

    @property
    def keeps_all_rules(self) -> bool:
        return self.level == "exact"

    @property
    def labels_search_first(self) -> bool:
        """Whether the label search finds delta. Otherwise CP-SAT works alone. Tightening uses labels regardless."""
        return self.keeps_all_rules and (self.engine == "labels" or self.presolve == "full")

    @property
    def proves_twice(self) -> bool:
        return self.labels_search_first and self.engine == "cpsat"

    @property
    def workers(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.jobs or cores or 1
