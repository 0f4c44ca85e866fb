"""Certify public-transport duty plans. Each name is imported on first use, so that `import dscert` loads no solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dscert.version import __version__ as __version__

if TYPE_CHECKING:
    from dscert.api import certify as certify
    from dscert.api import improve as improve
    from dscert.api import solve as solve
    from dscert.audit.history import read_history as read_history
    from dscert.certificate.claims import Certificate as Certificate
    from dscert.certificate.writing import certificate_json as certificate_json
    from dscert.comparison.sides import compare as compare
    from dscert.dataframes import frames as frames
    from dscert.errors import DscertError as DscertError
    from dscert.errors import IllegalSolutionError as IllegalSolutionError
    from dscert.errors import InputError as InputError
    from dscert.errors import InternalFaultError as InternalFaultError
    from dscert.errors import NoLegalPlanError as NoLegalPlanError
    from dscert.errors import NoSolutionFoundError as NoSolutionFoundError
    from dscert.errors import OutOfTimeError as OutOfTimeError
    from dscert.examples.timetable import generate as generate
    from dscert.exports.duties import export_duties as export_duties
    from dscert.exports.tods import export_tods as export_tods
    from dscert.files import read_instance as read_instance
    from dscert.files import read_solution as read_solution
    from dscert.files import write_instance as write_instance
    from dscert.files import write_solution as write_solution
    from dscert.fitting.folder import fit as fit
    from dscert.imports.again import import_again as import_again
    from dscert.imports.benchmarks.bdsp import import_bdsp as import_bdsp
    from dscert.imports.benchmarks.orlib import import_orlib as import_orlib
    from dscert.imports.duty_table import import_duties as import_duties
    from dscert.imports.gtfs import import_gtfs as import_gtfs
    from dscert.imports.settings import ImportSettings as ImportSettings
    from dscert.imports.tods import import_tods as import_tods
    from dscert.legality import check as check
    from dscert.legality import evaluate as evaluate
    from dscert.legality.waiving import waive as waive
    from dscert.model import Column as Column
    from dscert.model import Duty as Duty
    from dscert.model import Instance as Instance
    from dscert.model import Solution as Solution
    from dscert.options import Options as Options
    from dscert.report.html import certificate_page as certificate_page
    from dscert.runtime.stop import Stop as Stop
    from dscert.verification import Verification as Verification
    from dscert.verification import read_certificate as read_certificate
    from dscert.verification import verify as verify
    from dscert.whatif.answers import Answer as Answer
    from dscert.whatif.asking import what_if as what_if
    from dscert.whatif.writing import answer_json as answer_json
    from dscert.whatif.writing import write_answer as write_answer

_HOMES = {
    "api": ("certify", "improve", "solve"),
    "certificate.claims": ("Certificate",),
    "verification": ("Verification", "read_certificate", "verify"),
    "audit.history": ("read_history",),
    "comparison.sides": ("compare",),
    "dataframes": ("frames",),
    "certificate.writing": ("certificate_json",),
    "errors": (
        "DscertError",
        "IllegalSolutionError",
        "InputError",
        "InternalFaultError",
        "NoLegalPlanError",
        "NoSolutionFoundError",
        "OutOfTimeError",
    ),
    "files": ("read_instance", "read_solution", "write_instance", "write_solution"),
    "fitting.folder": ("fit",),
    "imports.again": ("import_again",),
    "imports.benchmarks.bdsp": ("import_bdsp",),
    "imports.duty_table": ("import_duties",),
    "examples.timetable": ("generate",),
    "imports.gtfs": ("import_gtfs",),
    "imports.benchmarks.orlib": ("import_orlib",),
    "imports.settings": ("ImportSettings",),
    "imports.tods": ("import_tods",),
    "exports.duties": ("export_duties",),
    "exports.tods": ("export_tods",),
    "legality": ("check", "evaluate"),
    "legality.waiving": ("waive",),
    "model": ("Column", "Duty", "Instance", "Solution"),
    "options": ("Options",),
    "runtime.stop": ("Stop",),
    "whatif.answers": ("Answer",),
    "whatif.asking": ("what_if",),
    "whatif.writing": ("answer_json", "write_answer"),
    "report.html": ("certificate_page",),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"dscert.{module}"), name)
    raise AttributeError(f"module 'dscert' has no attribute {name!r}")
