"""Typed access to a JSON file that nobody vouches for. A wrong shape is bad input, named by its key."""

import json
import re
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from pathlib import Path
from typing import Any, NoReturn, Self, TypeVar

from dscert.certificate.figures import is_near, is_on_safe_side
from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.storage.disk import read_bytes
from dscert.files.values.decoding import decode
from dscert.model import Duty

Value = TypeVar("Value")

_EXACT = re.compile(r"-?[0-9]{1,1500}(/[1-9][0-9]{0,1500}|\.[0-9]{1,1500})?")
_KINDS: dict[type, str] = {str: "text", int: "a whole number", bool: "true or false", list: "a list", dict: "an object"}
_LARGEST_EXPONENT = 300  # about that of a double


def read_json_text(path: Path) -> str:
    return decode(read_bytes(path, size_limits.JSON_BYTES), str(path))


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers differ on which of two equal keys counts, so a false claim could hide behind a true one."""
    values = dict(pairs)
    if len(values) < len(pairs):
        raise ValueError("an object holds a key twice")
    return values


class Fields:
    """One JSON object. Figures whose two forms disagree are listed in `disagreements`, shared by the whole file."""

    def __init__(self, values: object, file: str, place: str, disagreements: list[str]) -> None:
        self._file, self._place, self.disagreements = file, place, disagreements
        if not isinstance(values, dict):
            self.reject("", "must be an object")
        self._values: dict[str, Any] = values

    @classmethod
    def parse(cls, text: str, file: str) -> Self:
        # Each value takes many times the bytes of its text, so they are counted before any is built.
        if len(text) > size_limits.JSON_BYTES or sum(map(text.count, ",[{")) > size_limits.JSON_VALUES:
            mebibytes = size_limits.JSON_BYTES // size_limits.MIB
            message = f"is over the limit of {mebibytes} MiB and {size_limits.JSON_VALUES:,} values"
            raise InputError(Problem(file, message, "Name a file that dscert wrote"))
        try:
            return cls(json.loads(text, parse_float=Decimal, object_pairs_hook=_unique_keys), file, "", [])
        except (ValueError, RecursionError, InvalidOperation) as error:
            raise InputError(Problem(file, f"is not valid JSON: {error}", "Name a file that dscert wrote")) from None

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def reject(self, key: str, message: str) -> NoReturn:
        name = f"{self._place}{key}".rstrip(".") or "the file"
        raise InputError(Problem(self._file, f"{name} {message}", "Use the file as dscert wrote it"))

    def _raw(self, key: str) -> Any:
        if key not in self._values:
            self.reject(key, "is missing")
        return self._values[key]

    def unchecked(self, key: str) -> object:
        """The value, whatever its shape, with each decimal as a `Decimal`. None if the key is absent."""
        return self._values.get(key)

    def get(self, key: str, kind: type[Value]) -> Value:
        value = self._raw(key)
        if type(value) is not kind:
            self.reject(key, f"must be {_KINDS[kind]}")
        return value

    def optional(self, key: str, kind: type[Value]) -> Value | None:
        return None if self._raw(key) is None else self.get(key, kind)

    def choice(self, key: str, choices: tuple[Value, ...]) -> Value:
        if self._raw(key) not in choices:
            self.reject(key, f"must be one of {', '.join(map(str, choices))}")
        return choices[choices.index(self._raw(key))]

    def texts(self, key: str) -> tuple[str, ...]:
        if not all(isinstance(item, str) for item in self.get(key, list)):
            self.reject(key, "must be a list of texts")
        return tuple(self._raw(key))

    def child(self, key: str) -> "Fields":
        return Fields(self._raw(key), self._file, f"{self._place}{key}.", self.disagreements)

    def optional_child(self, key: str) -> "Fields | None":
        return None if self._raw(key) is None else self.child(key)

    def children(self, key: str) -> list["Fields"]:
        items = enumerate(self.get(key, list))
        return [Fields(item, self._file, f"{self._place}{key}[{index}].", self.disagreements) for index, item in items]

    def names(self) -> list[str]:
        return list(self._values)

    def number(self, key: str) -> Decimal | None:
        value = self._raw(key)
        if value is not None and (type(value) not in (int, Decimal) or Decimal(value).adjusted() > _LARGEST_EXPONENT):
            self.reject(key, "must be a finite number")
        if value and Decimal(value).adjusted() < -2 * _LARGEST_EXPONENT:
            self.reject(key, "is too small a number")
        return None if value is None else Decimal(value)

    def exact(self, key: str) -> Fraction:
        if not _EXACT.fullmatch(text := self.get(key, str)):
            self.reject(key, 'must be a fraction or a decimal in quotes, such as "7/2" or "3.5"')
        return Fraction(text)

    def optional_figure(self, key: str) -> Fraction | None:
        """The exact form of a figure, once the number beside it has been compared with it."""
        number, text = self.number(key), self.optional(f"{key}_exact", str)
        value = None if text is None else self.exact(f"{key}_exact")
        if number is None or value is None:
            agree = number is None and value is None
        else:
            agree = is_near(number, value) and is_on_safe_side(key, number, value)
        if not agree:
            shown = "null" if number is None else number
            self.disagreements.append(f"{self._place}{key} is {shown}, but its exact form is {text or 'null'}")
        return value

    def figure(self, key: str) -> Fraction:
        value = self.optional_figure(key)
        if value is None:
            self.reject(f"{key}_exact", "must not be null")
        return value

    def duals(self) -> dict[str, Fraction]:
        return {row: self.exact(row) for row in self._values}

    def duty(self) -> Duty:
        parts = self.get("parts", list)
        if not parts or not all(map(_is_list_of_ids, parts)):
            self.reject("parts", "must be a list of lists of element ids, none of them empty")
        return Duty(self.get("duty_type", str), tuple(map(tuple, parts)))


def _is_list_of_ids(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(name, str) for name in value)
