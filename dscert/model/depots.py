"""The depots of an instance. Each is a set of duty types."""

from collections.abc import Iterable

from dscert.model.rules import Rules


def types_by_depot(rules: Rules) -> dict[str, frozenset[str]]:
    depots = dict.fromkeys(duty_type.depot for duty_type in rules.duty_types.values() if duty_type.depot)
    return {
        depot: frozenset(name for name, kind in rules.duty_types.items() if kind.depot == depot) for depot in depots
    }


def depots_text(depots: Iterable[str]) -> str:
    """The name of depots that are solved as one."""
    return " + ".join(depot or "(no depot)" for depot in sorted(set(depots)))


def depot_name(rules: Rules) -> str:
    """Of those that the duty types belong to."""
    return depots_text(duty_type.depot for duty_type in rules.duty_types.values())
