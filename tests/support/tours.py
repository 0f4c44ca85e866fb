"""Seeded timetables in the layout of the TU Wien benchmark, and its rules written out plainly."""

import json
import random
from itertools import pairwise


def write_tours(path, seed, tours=3, legs=5):
    """Times lie on a grid of 5 minutes, so that limits are often met exactly."""
    rng, listed = random.Random(seed), []
    for tour in range(tours):
        clock, place = rng.randrange(240, 500, 5), rng.randrange(3)
        for _ in range(legs):
            end, destination = clock + rng.randrange(30, 130, 5), rng.randrange(3)
            listed.append({"tour": tour, "start": clock, "end": end, "startPos": place, "endPos": destination})
            clock, place = end + rng.choice([0, 5, 15, 20, 30, 60, 185]), destination
    rides = {frozenset(pair): rng.choice([5, 15, 30]) for pair in ((0, 1), (0, 2), (1, 2))}
    content = {
        "legs": sorted(listed, key=lambda leg: leg["start"]),
        "distances": {str(p): {str(q): float(rides.get(frozenset((p, q)), 10)) for q in range(3)} for p in range(3)},
        "extra": {str(p): {"startWork": 15 * (p == 0), "endWork": 10 * (p == 0)} for p in range(3)},
    }
    path.write_text(json.dumps(content))
    return content


def plain_cost(content, legs):
    """None if the duty of these legs is illegal."""
    start = legs[0]["start"] - content["extra"][str(legs[0]["startPos"])]["startWork"]
    end = legs[-1]["end"] + content["extra"][str(legs[-1]["endPos"])]["endWork"]
    extras, apart, rests, is_early = 0, 0, [], False
    blocks, pauses = [legs[0]["end"] - legs[0]["start"]], []
    for a, b in pairwise(legs):
        gap, distance = b["start"] - a["end"], content["distances"][str(a["endPos"])][str(b["startPos"])]
        is_change, ride = a["tour"] != b["tour"], distance * (a["endPos"] != b["startPos"])
        if gap < (distance if is_change else ride):
            return None
        free = gap - ride
        extras += ride + 30 * is_change + 180 * (free >= 180)
        if free >= 180:
            apart += free
        elif free >= 15:
            rests.append((a["end"], a["end"] + free))
            is_early |= a["end"] - start - apart <= 360
        pauses.append(gap)
        if any(sum(pause >= length for pause in pauses) >= count for count, length in ((1, 30), (2, 20), (3, 15))):
            blocks, pauses = [*blocks, 0], []
        blocks[-1] += b["end"] - b["start"]

    def overlaps(margin):
        return [min(last, end - margin) - max(first, start + margin) for first, last in rests]

    is_rested = is_early and any(last - first >= 30 for first, last in rests)
    cap = is_rested * (90 if any(overlap >= 30 for overlap in overlaps(180)) else 60)
    work = end - start - apart - min(cap, sum(overlap for overlap in overlaps(120) if overlap >= 15))
    if end - start > 840 or sum(blocks) > 540 or max(blocks) > 240 or work > 600 or (work >= 360 and not is_rested):
        return None
    if work > 540 and sum(last - first for first, last in rests) < 45:
        return None
    return 2 * max(work, 390) + end - start + extras
