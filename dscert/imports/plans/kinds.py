"""What a kind of event is. Operators name them freely, so they are told apart by their words."""

import re
from collections.abc import Collection, Mapping

from dscert.files.problems import some_of, warn
from dscert.imports.settings import Role


def _beginning(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{words})")


_BREAK = _beginning(r"(?:(?:meal|lunch|rest)?break|meal|lunch|rest|layover|split|swing|unpaid)s?(?![a-z])|[a-z]*pause")
_ON_THE_WAY = _beginning(r"travel|walk|taxi|shuttle|deadhead|pull|(?:to|from)(?![a-z])|weg")
_PERSONAL = _beginning(r"sign|report|clock|check|turn.?in|book.?o|travel|walk|taxi|wegezeit")
_DRIVING = re.compile(r"driv|operat|deadhead|pull|directed")
_WAITING = _beginning(r"stand.?by|spare|reserve|protect")
_SPLIT = _beginning(r"split|swing")


def _words(kind: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", kind).casefold()


def is_personal(kind: str) -> bool:
    """Signing on or getting to a relief point, unlike work that someone must do under any plan."""
    return bool(_PERSONAL.search(_words(kind)))


def is_waiting(kind: str) -> bool:
    return bool(_WAITING.search(_words(kind)))


def is_split(kind: str) -> bool:
    return bool(_SPLIT.search(_words(kind)))


class Roles:
    """`stated` are the user's own, by kind."""

    def __init__(self, stated: Mapping[str, Role] | None, break_events: Collection[str]) -> None:
        roles: dict[str, Role] = {**dict.fromkeys(break_events, "break"), **(stated or {})}
        self._stated = {kind.strip().casefold(): role for kind, role in roles.items()}
        self._seen: set[str] = set()

    def of(self, kind: str, is_likely_task: bool) -> Role:
        self._seen.add(kind.casefold())
        if role := self._stated.get(kind.casefold()):
            return role
        words = _words(kind)
        if _BREAK.search(words) and not _ON_THE_WAY.search(words):  # the way to a meal is work
            return "break"
        return "task" if not is_personal(kind) and (is_likely_task or _DRIVING.search(words)) else "supplement"

    def warn_of_unseen(self) -> None:
        if unseen := sorted(self._stated.keys() - self._seen):
            warn("no event off a trip has the kind %s", some_of(unseen))
