"""Changes to a rules.toml that someone else wrote. Its comments, its order and its layout stay.

tomlkit takes about 30 times as long to parse as tomllib, and a learnt table can have thousands of lines.
So it is loaded only where something within the text must change, and a table that can just be appended is.
"""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from dscert.errors import InputError, Problem

Content = Mapping[str, Any]


def with_name(text: str, name: str) -> str:
    return _merged(text, {"name": name.encode(errors="replace").decode()})


def with_table(text: str, table: str) -> str:
    """Add `table`, which is TOML under a header. If the text has that table already, its keys are set there."""
    appended = text.rstrip("\n") + "\n\n" + table
    return appended if _is_toml(appended) else _merged(text, tomllib.loads(table))


def commented_out(text: str, name: str) -> str:
    """Turn the top-level table of this name, with all its subtables, into comments where it stands."""
    content = tomllib.loads(text)
    if name not in content:
        return text
    import tomlkit

    pieces = []
    with _editing():
        for key, item in tomlkit.parse(text).body:
            alone = tomlkit.document()
            alone.body.append((key, item))
            is_wanted = key is not None and key.key == name
            pieces.append(_as_comments(alone.as_string()) if is_wanted else alone.as_string())
    del content[name]
    return _checked("".join(pieces), content)


def only_adds_to(text: str, edited: str) -> bool:
    """Whether the edited text keeps every value and says more. A table that was commented out has not been kept."""
    before, after = tomllib.loads(text), tomllib.loads(edited)
    keeps_values = _union(after, before) == after
    lines_made_comments = {f"# {line}" for line in text.split("\n")} - set(text.split("\n"))
    return before != after and keeps_values and lines_made_comments.isdisjoint(edited.split("\n"))


def _as_comments(text: str) -> str:
    lines = text.split("\n")
    return "\n".join(f"# {line}" if line.strip() and not line.startswith("#") else line for line in lines)


def _merged(text: str, additions: Content) -> str:
    import tomlkit

    with _editing():
        document = tomlkit.parse(text if text.endswith("\n") else text + "\n")  # or a key would join the last line
        _merge(document, additions, is_inline=False)
        return _checked(document.as_string(), _union(tomllib.loads(text), additions))


def _merge(table: Any, additions: Content, is_inline: bool) -> None:
    """`table` is any of tomlkit's kinds of table, and `is_inline` says that it stands within braces."""
    import tomlkit
    from tomlkit.items import InlineTable, Table

    has_header = isinstance(table, Table) and not table.is_super_table()
    first_lines = []
    for key, value in additions.items():
        if key in table and isinstance(value, dict):
            _merge(table[key], value, is_inline or isinstance(table[key], InlineTable))
        elif key in table or not has_header or is_inline:
            table[key] = _inline(value)
        elif isinstance(value, dict):
            # With dotted keys, the user can still add a line for another way from the same place.
            for inner_key, inner_value in value.items():
                table[tomlkit.key([key, inner_key])] = _inline(inner_value)
        else:
            first_lines.append((tomlkit.key(key), tomlkit.item(value)))
    if first_lines:
        # At the end, they would stand between the next table and the comment that introduces it.
        table.value.body[:0] = first_lines


def _inline(value: Any) -> Any:
    import tomlkit

    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(item) for key, item in value.items()})
    return table


def _union(content: Content, additions: Content) -> dict[str, Any]:
    """Where both have a value, that of `additions` wins."""
    union = dict(content)
    for key, value in additions.items():
        are_tables = isinstance(value, dict) and isinstance(content.get(key), dict)
        union[key] = _union(content[key], value) if are_tables else value
    return union


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _checked(edited: str, expected: Content) -> str:
    """The bound is about the rules as they are read, so the reader's own parser judges every edit."""
    if not _is_toml(edited) or tomllib.loads(edited) != expected:
        raise _cannot_be_edited()
    return edited


@contextmanager
def _editing() -> Iterator[None]:
    from tomlkit.exceptions import TOMLKitError

    try:
        yield
    except TOMLKitError:
        raise _cannot_be_edited() from None


def _cannot_be_edited() -> InputError:
    remedy = "Write [links], [places] and each depot as tables with headers"
    return InputError(Problem("the rules", "are laid out so that the import cannot add to them", remedy))
