"""A TOML table whose values are checked as they are taken."""

import math
import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from typing import Any, Self, TypeVar

from dscert.errors import InputError, Problem
from dscert.files import size_limits
from dscert.files.problems import BadValueError, Problems, shown, suggestion
from dscert.files.values.words import identifier, keyword

Value = TypeVar("Value")

_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^\\]|\\[\s\S])*?(?:"{3,5}|\\?\Z)|"(?:[^"\\\n]|\\.)*+"?' r"|'''[\s\S]*?(?:'{3,5}|\Z)|'[^'\n]*'?|#.*"
)


def _refuse_long_keys(text: str, file: str) -> None:
    """The memory that tomllib takes grows with the square of a key's parts."""
    bare = _TEXT_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    for row, line in enumerate(bare.split("\n"), 1):
        if any(key.count(".") >= size_limits.KEY_PARTS for key in re.split("[=,]", line)):
            message = f"has a key of more than the limit of {size_limits.KEY_PARTS} dotted parts"
            raise InputError(Problem(file, message, "No key of rules.toml needs more than six", row))


class Section:
    def __init__(self, file: str, path: str, content: dict[str, Any], problems: Problems) -> None:
        self.file, self._path, self._content, self._problems = file, path, content, problems

    @classmethod
    def parse(cls, text: str, file: str, problems: Problems) -> Self:
        _refuse_long_keys(text, file)
        try:
            # Decimals stay text, to be read exactly.
            return cls(file, "", tomllib.loads(text, parse_float=lambda number: number.replace("_", "")), problems)
        except (ValueError, RecursionError) as error:
            place = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", str(error))
            message = f"is not valid TOML ({(place[1] if place else str(error))[:100]})"
            remedy = 'Put text and times in straight quotes, as in "6:30", and write decimals with a point'
            row, column = (int(place[2]), place[3]) if place else (None, None)
            raise InputError(Problem(file, message, remedy, row, column)) from None

    def __contains__(self, key: str) -> bool:
        return key in self._content

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def holds_table(self, key: str) -> bool:
        return isinstance(self._content.get(key), dict)

    def holds_list(self, key: str) -> bool:
        return isinstance(self._content.get(key), list)

    def report(self, key: str, message: str, remedy: str) -> None:
        self._problems.add(Problem(self.file, f"{self._path_to(key)}: {message}", remedy))

    def _path_to(self, key: str) -> str:
        return ".".join(filter(None, (self._path, shown(key)[1:-1])))

    def allow_only(self, known: Collection[str], what: str = "key") -> None:
        for key in self._content:
            if key not in known:
                self.report(key, f"unknown {what}", "" if self._problems.is_full else suggestion(key, known))

    def require(self, key: str, example: str) -> None:
        if key not in self:
            self.report(key, "is missing", f"Add it, as in {key} = {example}")

    def get(self, key: str, parse: Callable[[str], Value]) -> Value | None:
        """None if the key is absent or its value was reported."""
        return self._parsed(key, self._content[key], parse) if key in self else None

    def text(self, key: str) -> str:
        return str(self._content.get(key, ""))

    def get_list(self, key: str, parse: Callable[[str], Value]) -> list[Value]:
        return self._listed(key, self._content[key], parse) if key in self else []

    def get_lists(self, key: str, parse: Callable[[str], Value], example: str) -> list[list[Value]]:
        rows = self._content.get(key, [])
        if key in self and not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
            self.report(key, "must be a list of lists", f"Write it like {key} = {example}")
            return []
        return [self._listed(key, row, parse) for row in rows]

    def get_named(self, key: str, known: Mapping[str, Value], what: str, most: float = math.inf) -> tuple[Value, ...]:
        """What a list of names stands for, each once."""
        names = dict.fromkeys(self.get_list(key, partial(keyword, known=known, what=what)))
        if len(names) > most:
            self.report(key, f"lists more than the limit of {most}", "Leave out those that the others imply")
        return tuple(known[name] for name in names)

    def _listed(self, key: str, items: Any, parse: Callable[[str], Value]) -> list[Value]:
        if not isinstance(items, list) or not items:
            self.report(key, "must be a list of one value or more", f"Write {key} = [..., ...]")
            return []
        return [value for item in items if (value := self._parsed(key, item, parse)) is not None]

    def _parsed(self, key: str, value: Any, parse: Callable[[str], Value]) -> Value | None:
        try:
            if isinstance(value, dict | list):
                raise BadValueError("must be a single value", "Remove the brackets")
            if isinstance(value, int) and value.bit_length() > 64:
                raise BadValueError("is too large", "Use a smaller number")
            return parse(str(value).strip())
        except BadValueError as error:
            self.report(key, error.message, error.remedy)
            return None

    def table(self, key: str, example: str = "max = 60") -> "Section":
        """An absent table is an empty one."""
        content = self._content.get(key, {})
        if not isinstance(content, dict):
            self.report(key, "must be a table", f"Write it like {{ {example} }}")
            content = {}
        return Section(self.file, self._path_to(key), content, self._problems)

    def tables(self, key: str, example: str) -> list["Section"]:
        """A list of tables. A message numbers them from 1."""
        items = self._content[key]
        if not (isinstance(items, list) and items and all(isinstance(item, dict) for item in items)):
            self.report(key, "must be a list of tables", f"Write it like {key} = {example}")
            return []
        paths = (f"{self._path_to(key)}.{number}" for number in range(1, len(items) + 1))
        return [Section(self.file, path, item, self._problems) for path, item in zip(paths, items, strict=True)]

    def named_tables(self, key: str) -> Iterator[tuple[str, "Section"]]:
        parent = self.table(key, "NAME = { ... }")
        for name in parent:
            try:
                identifier(name)
            except BadValueError as error:
                parent.report(name, error.message, error.remedy)
            yield name, parent.table(name, "KEY = VALUE")


class Overlay(Section):
    """A table in which the tables of another stand in for those that it lacks."""

    def __init__(self, over: Section, under: Section) -> None:
        super().__init__(over.file, over._path, over._content, over._problems)
        self._under = under

    def table(self, key: str, example: str = "max = 60") -> Section:
        return super().table(key, example) if key in self._content else self._under.table(key, example)


class Inheriting(Section):
    """A table that takes each key which it lacks from a `common` one, and so do the tables within it.

    The lists under the keys `joined` hold the items of both. A message names the table that has the key.
    """

    def __init__(self, section: Section, common: Section, joined: Collection[str] = ()) -> None:
        super().__init__(section.file, section._path, common._content | section._content, section._problems)
        self._section, self._common, self._joined = section, common, joined

    def _path_to(self, key: str) -> str:
        is_inherited = key in self._common and key not in self._section
        return (self._common if is_inherited else self._section)._path_to(key)

    def get_list(self, key: str, parse: Callable[[str], Value]) -> list[Value]:
        if key in self._joined:
            return [*self._common.get_list(key, parse), *self._section.get_list(key, parse)]
        return super().get_list(key, parse)

    def table(self, key: str, example: str = "max = 60") -> Section:
        if self._section.holds_table(key) and self._common.holds_table(key):
            return Inheriting(self._section.table(key), self._common.table(key))
        return super().table(key, example)
