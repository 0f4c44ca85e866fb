"""Count a plan from its table of events, as a union steward would. Nothing here comes from dscert."""

import csv
from collections import Counter, defaultdict
from itertools import pairwise

NOT_TASKS = ("sign-on", "sign-off", "travel", "break", "layover")


def _minutes(clock):
    text = clock.lstrip("'")
    minutes = sum(abs(int(part)) * size for part, size in zip(text.split(":"), (60, 1, 1 / 60), strict=False))
    return -minutes if text.startswith("-") else minutes


class Count:
    """`figures` may not rise in a new plan. `ways` may not grow, nor `signing` shrink for any task."""

    def __init__(self, table):
        duties = defaultdict(list)
        with open(table, encoding="utf-8-sig") as file:
            for row in csv.DictReader(file):
                times = {key: _minutes(row[key]) for key in ("start", "end")}
                duties[row["duty"]].append(row | times | {key: row[key].casefold() for key in ("from", "to")})
        self.tasks, self.ways, self.signing = Counter(), set(), {}
        paid, gaps, spread, attended = [], [], 0, defaultdict(list)
        for events in duties.values():
            assert all(before["end"] == after["start"] for before, after in pairwise(events))
            tasks = [event for event in events if event["kind"] not in NOT_TASKS]
            keys = [tuple(task[key] for key in ("block", "from", "start", "to", "end")) for task in tasks]
            self.tasks.update(keys)
            self.signing["on", keys[0]] = tasks[0]["start"] - events[0]["start"]
            self.signing["off", keys[-1]] = events[-1]["end"] - tasks[-1]["end"]
            changes = ((a, b) for a, b in pairwise(tasks) if not a["block"] or a["block"] != b["block"])
            self.ways |= {(a["to"], b["from"]) for a, b in changes if a["to"] != b["from"]}
            paid.append(sum(event["end"] - event["start"] for event in events if event["kind"] != "break"))
            gaps.append(max((b["start"] - a["end"] for a, b in pairwise(tasks)), default=0))
            spread += events[-1]["end"] - events[0]["start"]
            for event in (event for event in events if event["block"]):
                attended[event["block"]].append((event["start"], event["end"]))
        self.figures = {
            "duties": len(duties),
            "duties with a long gap": sum(gap >= 90 for gap in gaps),
            "longest gap": max(gaps),
            "spread": spread,
            "alone": sum(max(0, b[0] - a[1]) for spans in attended.values() for a, b in pairwise(sorted(spans))),
        } | {f"paid beyond {hours}": sum(max(0, time - 60 * hours) for time in paid) for hours in range(24)}

    def grievances(self, new):
        found = [name for name, figure in self.figures.items() if new.figures[name] > figure]
        found += [f"way {way}" for way in new.ways - self.ways]
        found += [f"signing {key}" for key, minutes in new.signing.items() if minutes < self.signing.get(key, 0)]
        return found if new.tasks == self.tasks else [*found, "other tasks"]
