"""The errors that dscert raises on purpose. Each knows its exit status."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input, where it is, and what to do about it."""

    file: str
    message: str
    remedy: str = ""
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        text = f"{self.message}. {self.remedy}" if self.remedy else self.message
        return f"{', '.join(place)}: {text}" if place else text


class DscertError(Exception):
    exit_status = 70


class InputError(DscertError):
    """Bad input or usage, with every problem found."""

    exit_status = 2

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class IllegalSolutionError(DscertError):
    """The solution holds an illegal duty or breaks a row."""

    exit_status = 3


class NoLegalPlanError(DscertError):
    """It is proven that the instance has no legal plan."""

    exit_status = 3


class NoSolutionFoundError(DscertError):
    """The run ended with no solution, and with no proof that there is none."""

    exit_status = 4


class OutOfTimeError(DscertError):
    """The time limit or a signal came before there was an instance to prove anything of."""

    exit_status = 4


class InternalFaultError(DscertError):
    """Two parts of dscert disagree, so no certificate is written."""


OUT_OF_MEMORY = "dscert ran out of memory. Give it more, or use a smaller instance"
OUT_OF_MEMORY_IN_A_SEARCH = f"{OUT_OF_MEMORY}, or lower --memory-limit and --jobs"
_SIGNS_OF_NO_MEMORY = ("failed to map segment", "can't start new thread", "bad_alloc", "Cannot allocate memory")


def is_out_of_memory(error: BaseException | None) -> bool:
    """Under a limit on memory, loading a library or starting a thread fails with errors of other types."""
    while error is not None and not isinstance(error, InputError):
        if isinstance(error, MemoryError) or any(sign in str(error) for sign in _SIGNS_OF_NO_MEMORY):
            return True
        error = error.__cause__ or error.__context__
    return False
