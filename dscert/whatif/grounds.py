"""The sentences that say what an answer rests on."""

from collections.abc import Iterator

from dscert.certificate.claims import FITTED_NOTE, limits_of_the_model
from dscert.legality.safeguards import has_fitted_costs
from dscert.model import Instance, Rules, Solution
from dscert.model.text import counted
from dscert.whatif.study import Method, has_assumptions

_KEPT_APART = (
    "Some travel or sign-on times are assumed. The bounds count them at their most generous and the plans do without "
    "them, so both ends hold whatever they really are. Stating them narrows a range, and so does --trust-assumed."
)
_TRUSTED = (
    "The assumed travel and sign-on times are taken as true, so a range holds only if they are, "
    "and a plan may ask for a way that no driver can make."
)
_OTHER_UNITS = "The two sets of rules may count cost in different units. If they do, the difference means nothing."
_FITTED = (
    "The rules are fitted to a plan. All its other limits stay, those of [links] too, "
    "and they may hide what an eased one would save under your agreement."
)
_PAID_MINUTES = (
    "Cost is paid minutes alone. No guarantee, overtime or premium is counted, and the plans do not keep the "
    "safeguards of `improve`, so put your own pay into the rules before you bargain."
)
_QUICK = "Each bound is proven by the label search alone. --set proves a case twice, and looks harder for its plans."


def common_unit(present: Rules, changed: Rules, is_replaced: bool) -> str | None:
    """A price that is set among paid minutes is one in minutes too, but that of other rules need not be."""
    if not is_replaced and present.cost_unit == changed.cost_unit:
        return _unit(present)
    return _unit(present) if _unit(present) == _unit(changed) else None


def _unit(rules: Rules) -> str:
    return "paid minutes" if has_fitted_costs(rules) else rules.cost_unit


def grounds(instances: list[Instance], given: Solution | None, unit: str | None, method: Method) -> Iterator[str]:
    """`instances` are the present one and, if there is just one case, the changed one."""
    if unit is None:
        yield _OTHER_UNITS
    yield from dict.fromkeys(warning for instance in instances for warning in instance.link_warnings)
    if fixed := sum(column.fixed for column in given.columns) if given else 0:
        yield f"Both sides keep {counted(fixed, 'fixed or waived duty')}, and the answer holds given that."
    if all(has_fitted_costs(instance.rules) for instance in instances):
        yield _PAID_MINUTES
    if all(instance.rules.fitted for instance in instances):
        yield _FITTED
    yield from dict.fromkeys(note for at in instances for note in limits_of_the_model(at) if note != FITTED_NOTE)
    if any(map(has_assumptions, instances)):
        yield _TRUSTED if method.trusts_assumed else _KEPT_APART
        if not method.trusts_assumed and (given is None or not given.is_plan):
            yield "No plan was given to show which ways can be made, so few may be known. Name one as SOLUTION."
    if method.is_quick:
        yield _QUICK
