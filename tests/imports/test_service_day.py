import random
from datetime import date, timedelta

from hypothesis import given

from dscert.imports.feeds.feed import Feed
from dscert.imports.feeds.service_day import choose_day
from tests.imports.feeds import FEED, feed
from tests.support.random_instances import seeds

DAYS = [date(2024, 2, 1) + timedelta(number) for number in range(60)]


@given(seed=seeds)
def test_busiest_day(tmp_path, seed):
    """The busiest day is the first of those that a count of every day finds."""
    rng = random.Random(seed)
    loads = {name: rng.randint(1, 4) for name in "abcd"}
    calendar, exceptions = FEED["calendar.txt"].splitlines()[:1], ["service_id,date,exception_type"]
    running = {day: set() for day in DAYS}
    for name in loads:
        first, last = sorted(rng.sample(DAYS, 2))
        weekdays = [rng.randint(0, 1) for _ in range(7)]
        calendar.append(f"{name},{','.join(map(str, weekdays))},{first:%Y%m%d},{last:%Y%m%d}")
        changes = dict(zip(rng.sample(DAYS, 8), [True] + [False] * 7, strict=True))
        exceptions += [f"{name},{day:%Y%m%d},{2 - is_added}" for day, is_added in changes.items()]
        for day in DAYS:
            if changes.get(day, first <= day <= last and weekdays[day.weekday()]):
                running[day].add(name)
    folder = feed(tmp_path, calendar="\n".join(calendar), calendar_dates="\n".join(exceptions))
    chosen = choose_day(Feed([folder], with_supplements=False), loads, "trips", None, ())
    busiest = max(DAYS, key=lambda day: sum(loads[name] for name in running[day]))
    assert (chosen.day, chosen.services) == (busiest, running[busiest])
