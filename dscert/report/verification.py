"""What `verify` checked, by which searches, and what it did not."""

from collections.abc import Iterator
from pathlib import Path

from dscert.certificate.claims import limits_of_the_model
from dscert.certificate.content import solution_hash
from dscert.model.text import counted
from dscert.report import wording
from dscert.report.text import is_a_hair
from dscert.verification import Method, Verification

_TRUSTED: dict[Method, str] = {
    "enumeration": "the plain list of all duties",
    "labels": "the label search",
    "cpsat": "the CP-SAT engine with its presolve, model and cuts",
}
_HASH_DIGITS = 12


def verification_verdict(v: Verification, solution_folder: Path | None) -> str:
    if v.verdict == "refuted":
        return "Refuted. This certificate does not hold:"
    if v.verdict == "undecided":
        return "Undecided. The figures add up and no duty was found against them, but the search did not finish:"
    if v.is_of_solution is False:
        verdict = wording.verdict(v.certificate, "the certificate's")
        return f"Verified. The certificate is of other duties than those in {solution_folder}. {verdict}"
    return f"Verified. {wording.verdict(v.certificate)}"


def method_sentences(v: Verification) -> Iterator[str]:
    """The searches, and what the result therefore rests on. What the certificate says of its provers plays no part."""
    if not v.methods:
        return
    methods = f"Method: {' and '.join(v.methods)}."
    if v.verdict != "verified":
        yield methods
    elif len(v.methods) == 1:
        yield f"{methods} This trusts the file readers, the duty evaluator and {_TRUSTED[v.methods[0]]}."
        if v.methods != ("enumeration",):
            yield "That search may have made the certificate too; with no --method, both engines search."
    else:
        alone = counted(len(v.left_to_labels) + len(v.left_to_cpsat), "claim")
        but = f", but for {alone}" if v.left_to_labels or v.left_to_cpsat else ""
        yield f"{methods} Each proved every claim by itself{but}. Both trust the file readers and the duty evaluator."
        yield from (f"By the label search alone: {claim}." for claim in v.left_to_labels)
        yield from (f"By the CP-SAT engine alone: {claim}." for claim in v.left_to_cpsat)
    if v.verdict == "verified" and v.enumerated_leaves and "enumeration" not in v.methods:
        yield f"By enumeration instead: {counted(v.enumerated_leaves, 'subproblem')} in which a duty is left out."
    if v.verdict == "undecided":
        yield "Try a higher --time-limit or --memory-limit, or another --method."


def solution_sentence(v: Verification, folder: Path | None) -> str:
    solution = v.certificate.solution
    duties = counted(sum(bool(column.value) for column in solution.columns), "duty")
    noun = "plan" if solution.is_plan else "solution"
    which = f"The {noun} verified is the certificate's: {duties}, SHA-256 {solution_hash(solution)[:_HASH_DIGITS]}."
    if v.is_of_solution is None:
        return f"{which} No solution could be read from {folder} to compare it with."
    if v.is_of_solution:
        return f"{which} {folder} holds the same duties."
    return f"{which} {folder} holds another, whose legality, cost and gap are not verified."


def caveats(v: Verification) -> Iterator[str]:
    """From the instance as it is now, so that no edit of the certificate can drop them."""
    c = v.certificate
    yield from wording.waiver_sentences(c.waivers)
    yield from dict.fromkeys((*c.instance.link_warnings, *c.link_warnings))
    yield from limits_of_the_model(c.instance)
    if c.stopped_by:
        yield "The run that made it was stopped early, so a full run may prove a higher bound."


def unchecked_sentence(v: Verification) -> str:
    c = v.certificate
    unchecked = ["the record of the run (proved_by, notes, rounds, options, versions, gap_at_least, assumed_ways)"]
    if c.stopped_by or not c.options.keeps_all_rules:
        unchecked.append("that the deltas are more than upper limits, which is all that the bound needs")
    is_closed = c.gap == 0 or is_a_hair(c.gap)
    if c.tightened and not c.stopped_by and not is_closed:
        unchecked.append("that a longer run would prove no more, as status complete says")
    if c.improvement:
        unchecked.append("that the plan before its exchanges is the one that was given")
    if c.improvement and c.improvement.exchanges and c.instance.from_plan:
        unchecked.append("that its new duties take only ways which are known")
    return f"Not checked: {'; '.join(unchecked)}."
