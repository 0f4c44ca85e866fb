"""Certify public-transport duty plans. Each name is imported on first use, so that `import dscert` loads no solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dscert.version import __version__

if TYPE_CHECKING:
    from dscert.api import certify, solve
    from dscert.certificate.claims import Certificate
    from dscert.errors import DscertError, IllegalSolutionError, InputError, InternalFaultError, NoLegalPlanError
    from dscert.files import read_instance, read_solution, write_instance, write_solution
    from dscert.legality import check, evaluate
    from dscert.model import Column, Duty, Instance, Solution
    from dscert.options import Options, Stop

_HOMES = {
    "api": ("certify", "solve"),
    "certificate.claims": ("Certificate",),
    "errors": ("DscertError", "IllegalSolutionError", "InputError", "InternalFaultError", "NoLegalPlanError"),
    "files": ("read_instance", "read_solution", "write_instance", "write_solution"),
    "legality": ("check", "evaluate"),
    "model": ("Column", "Duty", "Instance", "Solution"),
    "options": ("Options", "Stop"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"dscert.{module}"), name)
    raise AttributeError(f"module 'dscert' has no attribute {name!r}")
