"""A comparison, with its tables. pandas adds up their counts and hours; no cost, bound or share passes through it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from dscert.comparison.duties import DutyChange, duty_changes
from dscert.comparison.outline import Outline
from dscert.comparison.shares import Shares, shares_of_change
from dscert.model.units import HOUR
from dscert.report.wording import HOURS

if TYPE_CHECKING:
    import pandas as pd

_SIDES = ["old", "new"]


@dataclass(frozen=True)
class Comparison:
    old: Outline
    new: Outline

    @cached_property
    def duties(self) -> list[DutyChange]:
        return duty_changes(self.old, self.new)

    @property
    def shares(self) -> Shares | None:
        return shares_of_change(self.old, self.new)

    @property
    def types(self) -> "pd.DataFrame":
        """The number of duties of each type, in the columns old, new and change."""
        counts = self._rows.groupby(["type", "side"])["value"].sum().unstack("side")
        return _with_change(counts.reindex(columns=_SIDES).fillna(0.0))

    @property
    def hours(self) -> "pd.DataFrame":
        """The paid, working and driving hours, in the same columns. They are NaN for a side that states none."""
        weighted = self._rows[list(HOURS)].mul(self._rows["value"], axis="index") / HOUR
        totals = weighted.groupby(self._rows["side"]).sum(min_count=1).reindex(_SIDES)
        return _with_change(totals.rename(columns=HOURS).T)

    @cached_property
    def _rows(self) -> "pd.DataFrame":
        import pandas as pd

        rows = [
            (side, duty.type, duty.value, *(getattr(duty.times, key, None) for key in HOURS))
            for side, outline in zip(_SIDES, (self.old, self.new), strict=True)
            for duty in outline.duties
        ]
        numbers = ["value", *HOURS]
        return pd.DataFrame(rows, columns=["side", "type", *numbers]).astype(dict.fromkeys(numbers, float))


def _with_change(table: "pd.DataFrame") -> "pd.DataFrame":
    return table.assign(change=table["new"] - table["old"]).rename_axis(columns=None)
