"""Checks on the fields of the engines' parameter classes."""


def require_at_least(params: object, least: float, *names: str) -> None:
    """A field that is a tuple must hold only such numbers."""
    for name in names:
        value = getattr(params, name)
        numbers = value if isinstance(value, tuple) else (value,)
        if not all(number >= least for number in numbers):
            raise ValueError(f"{name} must be at least {least}, but is {value}")


def require_shares(params: object, *names: str) -> None:
    for name in names:
        value = getattr(params, name)
        if not 0 < value <= 1:
            raise ValueError(f"{name} must be above 0 and at most 1, but is {value}")
