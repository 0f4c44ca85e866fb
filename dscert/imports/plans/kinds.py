"""What a kind of event is. Operators name them freely, so they are told apart by their words."""

from collections.abc import Collection, Mapping
from typing import Literal

from dscert.files.problems import some_of, warn
from dscert.imports.settings import Role, StatedRole
from dscert.imports.vocabulary import is_only, meanings, without_negated

Pay = Literal["paid", "unpaid", ""]

_BREAKS = frozenset({"break", "rest", "layover", "split"})
_WORK = frozenset({"driving", "service"})
_PAY_OF_ROLE: Mapping[str, Pay] = {"paid-break": "paid", "unpaid-break": "unpaid"}


def _means(kind: str, *any_of: str) -> bool:
    return not meanings("events", kind).isdisjoint(any_of)


def is_personal(kind: str) -> bool:
    """Signing on or getting to a relief point, unlike work that someone must do under any plan."""
    return _means(kind, "personal")


def is_waiting(kind: str) -> bool:
    return _means(kind, "waiting")


def is_split(kind: str) -> bool:
    return _means(kind, "split")


def is_layover(kind: str) -> bool:
    return _means(kind, "layover") and not _means(kind, "break", "rest")


def is_refreshment(kind: str) -> bool:
    return _means(kind, "rest")


def is_break(kind: str) -> bool:
    """The way to a meal is work, and so is a school's lunch trip, and a drive with no break."""
    kind = without_negated(kind, *sorted(_BREAKS))
    if _means(kind, "on_the_way"):
        return False
    return _means(kind, "break") or (_means(kind, *_BREAKS) and not _is_work_at_mealtime(kind))


def speaks_of_work(kind: str) -> bool:
    return _means(kind, *_WORK)


def _is_work_at_mealtime(kind: str) -> bool:
    return speaks_of_work(kind) and not _means(kind, "layover", "split")


def _is_riding(kind: str) -> bool:
    """Travel as a passenger, unlike a passenger trip."""
    return is_only("events", kind, "riding") or (_means(kind, "riding") and not _means(kind, *_WORK))


def is_known(kind: str) -> bool:
    return bool(meanings("events", kind) - {"on_the_way", "paid", "unpaid"})


def pay_of(kind: str) -> Pay:
    if _means(kind, "unpaid"):
        return "unpaid"
    return "paid" if _means(kind, "paid") else ""


class Roles:
    """Says whether a kind of event is a task, a supplement or a break. The roles that the user has `stated` win."""

    def __init__(self, stated: Mapping[str, StatedRole] | None, break_events: Collection[str]) -> None:
        roles: dict[str, StatedRole] = {**dict.fromkeys(break_events, "break"), **(stated or {})}
        self._stated = {kind.strip().casefold(): role for kind, role in roles.items()}
        self._seen: set[str] = set()

    def is_stated(self, kind: str) -> bool:
        return kind.casefold() in self._stated

    def of(self, kind: str, is_likely_task: bool, has_vehicle: bool) -> Role:
        self._seen.add(kind.casefold())
        if role := self._stated.get(kind.casefold()):
            return role if role == "task" or role == "supplement" else "break"
        if is_break(kind):
            return "break"
        if is_personal(kind) or (_is_riding(kind) and not has_vehicle):
            return "supplement"
        return "task" if is_likely_task or _means(kind, "driving") else "supplement"

    def is_driving(self, kind: str, has_vehicle: bool, others_have: bool) -> bool:
        """Of a task. Where `others_have` a vehicle, one with none is driving only if its kind says so."""
        if is_waiting(kind):
            return False
        if has_vehicle or self.is_stated(kind):
            return True
        if _means(kind, "standing") and not _means(kind, "driving", "on_the_way"):
            return False
        return not others_have or _means(kind, *_WORK)

    def pay(self, kind: str) -> Pay:
        """Of a break."""
        self._seen.add(kind.casefold())
        return _PAY_OF_ROLE.get(self._stated.get(kind.casefold(), "")) or pay_of(kind)

    def warn_of_unseen(self) -> None:
        if unseen := sorted(self._stated.keys() - self._seen):
            warn("no event off a trip has the kind %s", some_of(unseen))
