"""The hours, costs and times that a certificate states for its solution."""

from decimal import Decimal

from dscert.certificate.reading import StoredCertificate
from dscert.certificate.writing import schedule_json


def false_schedule(stored: StoredCertificate) -> list[str]:
    """A certificate need not state one. Its solution must have been found sound."""
    if stored.schedule is None or _is_same(stored.schedule, schedule_json(stored.certificate.schedule)):
        return []
    return ["schedule does not hold the hours, costs and times of its solution"]


def _is_same(stated: object, actual: object) -> bool:
    """A decimal counts as the float that it is read as, since another program may have written it with more digits."""
    if isinstance(stated, dict) and isinstance(actual, dict):
        return stated.keys() == actual.keys() and all(_is_same(stated[key], actual[key]) for key in actual)
    if isinstance(stated, list) and isinstance(actual, list):
        return len(stated) == len(actual) and all(map(_is_same, stated, actual))
    if isinstance(stated, Decimal):
        return float(stated) == actual
    return stated == actual
