"""The cuts found so far, shared by all threads."""

import threading
from collections import defaultdict

from dscert.model import BreakRule, DutyType
from dscert.pricing.cpsat.cuts import Cut, SameArcs
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.separation import OwnedCut


class CutPool:
    """A cut follows from one limit of a duty type or a break rule, so it holds in every relaxation that has them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._cuts: defaultdict[DutyType | BreakRule, dict[Cut, None]] = defaultdict(dict)

    def add(self, owner: DutyType | BreakRule, cut: Cut) -> None:
        if not isinstance(cut, SameArcs):
            with self._lock:
                self._cuts[owner][cut] = None

    def valid_for(self, rung: Rung) -> list[OwnedCut]:
        owners = (rung.duty_type, *rung.rules)
        with self._lock:
            return [(owner, cut) for owner, cuts in self._cuts.items() if owner in owners for cut in cuts]
