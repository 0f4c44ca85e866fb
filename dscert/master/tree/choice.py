"""Strong branching: try a few questions on the duties at hand, and ask the one that raises both sides most."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

import numpy as np

from dscert.master.matrix import Indices
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.programs import ExtraRow
from dscert.master.tree import questions
from dscert.master.tree.nodes import Node
from dscert.master.tree.questions import Asked, Split, Values
from dscert.model import Duty, Instance
from dscert.model.branching import Branch, Follows, InPart, OfType, OnLink, Working
from dscert.runtime.stop import Stop

LEAST_RISE = 1e-6  # of a solution's cost. A side that does not rise counts this much, so that the other one decides


def best_question(root: Master, node: Node, room: float, stop: Stop) -> Asked | None:
    """Returns None if the node's solution is whole. A rise beyond `room` closes a side, and is worth no more."""
    assert node.values is not None
    instance = Branch(root.pool.instance, node.leaf.path).instance
    params = root.tuning.tree
    splits = _candidates(instance, node.values, params.asks_simple_questions)[: params.trials]
    if len(splits) > 1:
        pool = ColumnPool.of(instance, node.duties)
        if rises := root.highs.rises(pool, _sides(pool, splits), room, stop):
            least = LEAST_RISE * max(1, float(node.leaf.bound or 0))
            products = np.maximum(least, np.reshape(rises, (-1, 2))).prod(axis=1)
            return splits[int(products.argmax())].question
    return splits[0].question if splits else None


def _candidates(instance: Instance, values: Values, asks_simple_questions: bool) -> Sequence[Split]:
    """The kinds take turns, so that the first few are of every kind."""
    if asks_simple_questions:
        if on_all := questions.on_all_duties(values):
            return on_all
        by_turns = zip_longest(*questions.by_kind(instance, values))
        if simple := [split for turn in by_turns for split in turn if split]:
            return simple
    return questions.on_several_elements(instance, values)


def _sides(pool: ColumnPool, splits: Sequence[Split]) -> Iterator[ExtraRow]:
    """Two rows for each question: its amount rounded down, and up."""
    duties = list(pool.costs)
    columns_by_element = defaultdict[str, list[int]](list)
    for column, duty in enumerate(duties):
        for name in duty.elements:
            columns_by_element[name].append(column)
    for question, amount in splits:
        counted = _counted(question, pool.instance, duties, columns_by_element)
        yield ExtraRow(counted, most=math.floor(amount))
        yield ExtraRow(counted, least=math.ceil(amount))


def _counted(
    question: Asked, instance: Instance, duties: Sequence[Duty], columns_by_element: Mapping[str, list[int]]
) -> Indices:
    """The columns that the question counts. Only those that work one of its elements need a look."""
    columns: Sequence[int]
    match question:
        case Follows(name, _) | OnLink(name, _, _) | OfType(name, _) | InPart(name, _) | Working((name, *_), _, _):
            columns = columns_by_element[name]
        case _:
            columns = range(len(duties))
    return np.array([column for column in columns if question.counts(duties[column], instance)], np.intp)
