"""The syntax of TOML, for tables that are written from nothing. A value that is blank stands for a key left out."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping

_COMMENT_WIDTH = 116
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def quoted(text: str) -> str:
    """TOML takes the strings of JSON, unless they hold a lone surrogate or the character DEL."""
    encodable = text.encode(errors="replace").decode()
    return json.dumps(encodable, ensure_ascii=False).replace("\x7f", "\\u007f")


def header(path: Iterable[str]) -> str:
    return f"[{'.'.join(map(_key, path))}]"


def pairs(values: Mapping[str, str]) -> list[str]:
    return [f"{_key(key)} = {value}" for key, value in values.items() if value]


def inline_table(values: Mapping[str, str]) -> str:
    content = ", ".join(pairs(values))
    return f"{{ {content} }}" if content else ""


def array(values: Iterable[str]) -> str:
    content = ", ".join(values)
    return f"[{content}]" if content else ""


def switch(is_on: bool) -> str:
    """For a switch that is off unless it is stated."""
    return "true" if is_on else ""


def boolean(value: bool) -> str:
    return "true" if value else "false"


def comment(text: str) -> str:
    """A line break in a duty's id or a place's name must not end the comment, so it becomes a space."""
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def comment_lines(text: str) -> list[str]:
    return [comment(line) for line in textwrap.wrap(text, _COMMENT_WIDTH)]


def joined(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else quoted(name)
