"""The depots of an instance. Each is a set of duty types."""

from dscert.model.rules import Rules


def types_by_depot(rules: Rules) -> dict[str, frozenset[str]]:
    depots = dict.fromkeys(duty_type.depot for duty_type in rules.duty_types.values() if duty_type.depot)
    return {
        depot: frozenset(name for name, kind in rules.duty_types.items() if kind.depot == depot) for depot in depots
    }
