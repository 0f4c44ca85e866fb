"""Random branches, and instances whose fractional solutions no question on one link or one task can cut off."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from random import Random

from dscert.legality import legal_duties
from dscert.model import DutyType, Element, Instance, Limit, Link, Rules
from dscert.model.branching import AtMost, Decision, Follows, InPart, OfType, OnLink, Uses, Working
from dscert.model.units import HOUR, MINUTE

DUTIES = 5  # of a plan for the three peaks. With fewer there is seldom a gap


def random_count(rng, instance, duties):
    """Mostly it counts some duty, and sometimes it names what does not exist."""
    duty = rng.choice(duties)
    pair = rng.choice([*duty.pairs(instance), *duty.pairs(instance), rng.choice([*instance.links, ("no", "link")])])
    names = [*duty.elements, rng.choice([*instance.elements, "base"])]
    elements = tuple(rng.choices(names, k=rng.choice([0, 1, 1, 2, 2, 3])))
    duty_type = rng.choice([None, None, duty.type, duty.type, "no type"])
    return rng.choice([OnLink(*pair, rng.randrange(2)), Working(elements, duty_type, rng.randrange(2))])


def random_question(rng, instance, duties):
    name, duty_type = rng.choice(list(instance.elements)), rng.choice(list(instance.rules.duty_types))
    pair = rng.choice([*instance.links, (name, "nothing")])
    return rng.choice(
        [
            AtMost(rng.choice([None, duty_type]), rng.randrange(4)),
            Follows(*pair),
            OfType(name, duty_type),
            InPart(name, rng.randrange(3)),
            Uses(rng.choice(duties)),
            random_count(rng, instance, duties),
            random_count(rng, instance, duties),
        ]
    )


def random_counts(seed, instance, duties):
    """A path of questions that add rows."""
    rng = Random(seed)
    return [Decision(random_count(rng, instance, duties), rng.random() < 0.4) for _ in range(rng.randint(1, 5))]


def covered_at_least_once(instance):
    elements = {
        name: replace(element, cover="at_least_once") if element.cover == "once" else element
        for name, element in instance.elements.items()
    }
    return replace(instance, elements=elements)


def three_peaks(seed, has_hubs):
    """Each duty works one task of each peak, and pays for driving more or less than the mean.

    The three tasks are its parts, or with `has_hubs` are joined by two tasks on which all duties ride. Any choice
    then uses each link once. Returns the instance and its duties' costs.
    """
    rng = Random(seed)
    peaks = [
        [
            Element(f"{peak}{number}", start, start + HOUR, driving=rng.randrange(60) * MINUTE)
            for number in range(DUTIES)
        ]
        for peak, start in (("a", 0), ("b", 2 * HOUR), ("c", 4 * HOUR))
    ]
    elements = [element for peak in peaks for element in peak]
    mean = sum(element.driving for element in elements) // DUTIES // MINUTE * MINUTE
    price = Fraction(1, MINUTE)
    driving = Limit(target=mean, under=price, over=price)
    duty_type = DutyType("day", Fraction(100), spread=Limit(min=5 * HOUR), driving=driving)
    links = []
    if has_hubs:
        for number, (before, after) in enumerate(pairwise(peaks)):
            hub = Element(f"hub{number}", before[0].end, after[0].start, cover="at_least_once")
            elements.append(hub)
            links += [Link(task.id, hub.id, "change", 0) for task in before]
            links += [Link(hub.id, task.id, "change", 0) for task in after]
    else:
        duty_type = replace(duty_type, parts=Limit(3, 3))
    instance = Instance.build(elements, links, Rules("peaks", {"day": duty_type}))
    return instance, dict(legal_duties(instance))
