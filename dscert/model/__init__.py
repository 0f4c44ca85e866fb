"""The frozen model. Times are whole seconds and money is an exact fraction; nothing here reads a file."""

from dscert.model.instance import ANYWHERE, Cover, Element, Instance, Link, Row, position_bit
from dscert.model.rules import (
    NO_BREAKS,
    BaseConstraint,
    BreakRule,
    DrivingRule,
    DutyBreak,
    DutyType,
    Limit,
    PayRule,
    Rules,
    Window,
)
from dscert.model.solution import TRIPPER, Column, Duals, Duty, Solution

__all__ = [
    "ANYWHERE",
    "NO_BREAKS",
    "TRIPPER",
    "BaseConstraint",
    "BreakRule",
    "Column",
    "Cover",
    "DrivingRule",
    "Duals",
    "Duty",
    "DutyBreak",
    "DutyType",
    "Element",
    "Instance",
    "Limit",
    "Link",
    "PayRule",
    "Row",
    "Rules",
    "Solution",
    "Window",
    "position_bit",
]
