"""The leaves of a certificate's tree, to JSON and back."""

from dscert.certificate.claims import Leaf
from dscert.certificate.fields import Fields
from dscert.certificate.figures import Json, duty_json, figures
from dscert.model.branching import AtMost, Decision, Follows, InPart, OfType, OnLink, Question, Uses, Working

_NAMES = {
    AtMost: "at_most",
    OnLink: "on_link",
    Working: "working",
    Follows: "follows",
    OfType: "of_type",
    InPart: "in_part",
    Uses: "uses",
}


def leaf_json(leaf: Leaf) -> Json:
    return {
        **figures(bound=leaf.bound, delta=leaf.delta, least_reduced_cost=leaf.least_reduced_cost),
        "proved_by": [leaf.proved_by],
        "path": [_question_json(question) | {"answer": answer} for question, answer in leaf.path],
        "duals": {row: str(dual) for row, dual in leaf.duals.items() if dual},
    }


def _question_json(question: Question) -> Json:
    keys = duty_json(question.duty) if isinstance(question, Uses) else vars(question)
    return {"question": _NAMES[type(question)], **keys}


def parse_leaf(fields: Fields) -> Leaf:
    return Leaf(
        path=tuple(Decision(_question(step), step.get("answer", bool)) for step in fields.children("path")),
        duals=fields.child("duals").duals(),
        bound=fields.optional_figure("bound"),
        delta=fields.optional_figure("delta"),
        least_reduced_cost=fields.optional_figure("least_reduced_cost"),
        proved_by="enumeration" if "enumeration" in fields.texts("proved_by") else "labels",
    )


def _question(step: Fields) -> Question:
    match step.choice("question", tuple(_NAMES.values())):
        case "at_most":
            return AtMost(step.optional("duty_type", str), step.get("count", int))
        case "on_link":
            return OnLink(step.get("source", str), step.get("target", str), step.get("count", int))
        case "working":
            return Working(step.texts("elements"), step.optional("duty_type", str), step.get("count", int))
        case "follows":
            return Follows(step.get("source", str), step.get("target", str))
        case "of_type":
            return OfType(step.get("element", str), step.get("duty_type", str))
        case "in_part":
            return InPart(step.get("element", str), step.choice("parts_before", (0, 1, 2)))
    return Uses(step.duty())
