"""Markdown tables, printed row by row."""

from fractions import Fraction


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def bound_text(bound: float | Fraction) -> str:
    """Rounded down, so that it is still a bound."""
    return f"{bound * 100 // 1 / 100:,.2f}"
