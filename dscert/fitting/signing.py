"""How long a plan's drivers take to sign on, or to sign off, at each place and time of day."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby

from dscert.files.linking.places import Period, Signing, allowance
from dscert.fitting.sample import Sample


class Signings:
    """Of one side: the sign-ons or the sign-offs. `of_tasks` holds the seconds beside each task."""

    def __init__(self) -> None:
        self.samples = defaultdict[str, Sample](Sample)  # by place
        self.of_tasks: dict[str, int] = {}
        self._seen = defaultdict[str, list[tuple[int, int]]](list)  # by place: the clock time and the seconds

    def add(self, duty: str, task: str, place: str, clock: int, seconds: int) -> None:
        self.samples[place].add(seconds, duty)
        self.of_tasks[task] = min(seconds, self.of_tasks.get(task, seconds))
        self._seen[place].append((clock, seconds))

    @property
    def shortest(self) -> int:
        return min(sample.min for sample in self.samples.values())

    def at(self, place: str) -> Signing | None:
        """A period for each run of equal times. Of several at one moment, the shortest stands."""
        if place not in self.samples:
            return None
        by_clock = dict(sorted(self._seen[place], reverse=True))
        periods = []
        for seconds, run in groupby(sorted(by_clock), by_clock.__getitem__):
            clocks = list(run)
            periods.append(Period(clocks[0], clocks[-1], seconds))
        return periods[0].seconds if len(periods) == 1 else tuple(periods)

    def beyond(self, offered: Mapping[str, Signing | None]) -> int:
        """The seconds by which the plan takes longer than what is offered at its places."""
        return sum(
            max(0, seconds - usual.least)
            for place, seen in self._seen.items()
            for clock, seconds in seen
            if (usual := allowance(offered[place], clock))
        )
