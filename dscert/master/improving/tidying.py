"""Give up next to nothing of a saving, for a plan that is easier to adopt."""

from dscert.master.improving.found_plans import FoundPlans
from dscert.master.planning.archive import ColumnArchive, plan_cost
from dscert.master.planning.budget import count_changed
from dscert.model import Duty
from dscert.runtime.stop import Stop


class Tidying:
    """Its MIPs give each duty of the given plan a small bonus, which a change has to outweigh."""

    def __init__(self, archive: ColumnArchive, found: FoundPlans) -> None:
        self._archive = archive
        self._found = found
        self._params = archive.root.tuning.improving
        self._given = set(found.given)
        self._bonus = self._params.worth_a_change * archive.cost(found.given) / len(found.given)
        self._with_bonus = archive.favouring(self._given, self._bonus)

    def without_needless_changes(self, plan: list[Duty], stop: Stop) -> list[Duty]:
        """Put the given duties back wherever changing them saves less than the bonus."""
        kept = [duty for duty in plan if duty in self._given]
        new = [duty for duty in plan if duty not in self._given]
        if new and not stop.due:
            self._found.add(self._with_bonus.complete(kept, kept + new, stop))
        return min(self._found.within(count_changed(self._found.given, plan)), key=self._with_bonus.cost)

    def around(self, step: list[Duty], plan: list[Duty], stop: Stop) -> list[Duty]:
        """A plan that holds the new duties of a small step, if it is next to no dearer than `plan`, or else that.

        Otherwise one long chain of changes often swallows the step, and a scheduler can adopt the chain only whole.
        """
        fixed = [duty for duty in step if duty not in self._given]
        if set(fixed) <= set(plan) or stop.due:
            return plan
        if len(self._archive.costs) > self._params.duties_to_replan_around:
            fixed += [duty for duty in step if duty in self._given and duty in plan]
        others = [duty for duty in step if duty not in fixed]
        replanned = self._with_bonus.complete(fixed, fixed + others, stop) or step
        loss = self._archive.cost(replanned) - self._archive.cost(plan)
        is_loss_small = loss <= self._bonus * count_changed(self._found.given, plan)
        return replanned if is_loss_small and plan_cost(self._archive.instance, replanned) is not None else plan
