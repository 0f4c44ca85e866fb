"""Advice is written where a fault is found, which many commands reach. So it may name a flag of another command."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import click

_FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*[a-z]")
_WITH_ITS_COMMAND = re.compile(r"`dscert [^`]*`|with dscert .*")
_EXPLANATION = " (give --"
_MOST_OWNERS = 2
_Words = tuple[str, ...]


class ForeignFlags:
    """`arguments` are those of the running program."""

    def __init__(self, program: click.Command, arguments: Sequence[str]) -> None:
        self._flags = dict(_flags_by_command(program, ()))
        running = (flags for words, flags in self._flags.items() if tuple(arguments[: len(words)]) == words)
        self.available = next(running, set[str]().union(*self._flags.values()))

    def explained(self, message: str) -> str:
        """If it names flags that the running command lacks, it ends with the commands that have them."""
        if _EXPLANATION in message:
            return message
        by_owners = defaultdict[str, list[str]](list)
        for flag in dict.fromkeys(_FLAG.findall(_WITH_ITS_COMMAND.sub("", message))):
            if flag not in self.available and (owners := self._owners(flag)):
                by_owners[owners].append(flag)
        clauses = [f"give {' and '.join(flags)} to {owners}" for owners, flags in by_owners.items()]
        return f"{message} ({'; '.join(clauses)})" if clauses else message

    def _owners(self, flag: str) -> str:
        """Most such advice comes from an import that another command repeats, so the importers go first."""
        owners = [words for words, flags in self._flags.items() if flag in flags]
        if importers := [words for words in owners if words[0] == "import"]:
            owners = importers if len(importers) <= _MOST_OWNERS else [("import",)]
        return " or ".join(f"`dscert {' '.join(words)}`" for words in owners[:_MOST_OWNERS])


def _flags_by_command(command: click.Command, words: _Words) -> Iterator[tuple[_Words, set[str]]]:
    if isinstance(command, click.Group):
        for name, inner in command.commands.items():
            yield from _flags_by_command(inner, (*words, name))
    else:
        yield words, {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
