"""The frozen model. Times are whole seconds and money is an exact fraction; nothing here reads a file."""

from dscert.model.clauses import ClockPay, GapBand, Group, Hours, Unmixed
from dscert.model.duty_types import (
    NO_BREAKS,
    BreakRule,
    DrivingRule,
    DutyBreak,
    DutyType,
    Limit,
    LongStretch,
    PayRule,
    Window,
)
from dscert.model.instance import ANYWHERE, Cover, Element, Instance, Link, Row, position_bit
from dscert.model.rules import BaseConstraint, DutyShare, Rules
from dscert.model.solution import TRIPPER, Column, Duals, Duty, Solution

__all__ = [
    "ANYWHERE",
    "NO_BREAKS",
    "TRIPPER",
    "BaseConstraint",
    "BreakRule",
    "ClockPay",
    "Column",
    "Cover",
    "DrivingRule",
    "Duals",
    "Duty",
    "DutyBreak",
    "DutyShare",
    "DutyType",
    "Element",
    "GapBand",
    "Group",
    "Hours",
    "Instance",
    "Limit",
    "Link",
    "LongStretch",
    "PayRule",
    "Row",
    "Rules",
    "Solution",
    "Unmixed",
    "Window",
    "position_bit",
]
