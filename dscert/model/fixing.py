"""The problem that is left once some duties are fixed."""

from collections.abc import Sequence
from dataclasses import replace

from dscert.model.instance import Instance
from dscert.model.solution import Duty


def without_fixed(instance: Instance, fixed: Sequence[Duty]) -> Instance:
    """Their `once` elements leave, their `at_least_once` elements lose their rows, and base constraints shift."""
    if not fixed:
        return instance
    covered = {name for duty in fixed for name in duty.elements}
    elements = {
        name: replace(element, cover="optional") if name in covered else element
        for name, element in instance.elements.items()
        if name not in covered or element.cover != "once"
    }
    links = {pair: link for pair, link in instance.links.items() if link.source in elements and link.target in elements}
    bases = {}
    for name, base in instance.rules.base_constraints.items():
        used = sum(base.weight_of(duty, instance) for duty in fixed)
        least, most = (None if limit is None else limit - used for limit in (base.min, base.max))
        bases[name] = replace(base, min=least, max=most)
    return Instance(elements, links, replace(instance.rules, base_constraints=bases))
