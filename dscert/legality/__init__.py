"""The plain judge of duties and solutions. It imports no solver, and every engine answers to it.

`evaluator` judges one duty, with a module for each family of rules, and `check` judges a whole solution.
`enumeration` lists every legal duty of a small instance. `schedule`, `workload` and `events` present an evaluation as
a scheduler reads it. `safeguards` and `ways` say what a new plan must keep beside the rules.
"""

from dscert.legality.check import CheckReport, DutyReport, RowViolation, check
from dscert.legality.crediting import Credit
from dscert.legality.duty_types import with_best_type, with_best_types
from dscert.legality.enumeration import candidate_duties, legal_duties
from dscert.legality.evaluator import Evaluation, PartCrediting, evaluate, known_cost, legal_cost
from dscert.legality.limits import Violation

__all__ = [
    "CheckReport",
    "Credit",
    "DutyReport",
    "Evaluation",
    "PartCrediting",
    "RowViolation",
    "Violation",
    "candidate_duties",
    "check",
    "evaluate",
    "known_cost",
    "legal_cost",
    "legal_duties",
    "with_best_type",
    "with_best_types",
]
