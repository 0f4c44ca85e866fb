"""The sentences that a certificate adds for its reader."""

from collections.abc import Iterator
from fractions import Fraction

from dscert.bound.conclusion import Conclusion
from dscert.bound.context import JobContext
from dscert.bound.findings import Findings, TreeOutcome
from dscert.bound.proof import Proof
from dscert.certificate.claims import limits_of_the_model
from dscert.model.text import decimal_text

LARGE_RATIO = Fraction(11, 10)


def notes_on(context: JobContext, findings: Findings, conclusion: Conclusion) -> Iterator[str]:
    yield from context.instance.link_warnings
    yield from limits_of_the_model(context.instance)
    if findings.tightening is None:
        yield from _on_given_duals(context, findings.proof)
    yield from _on_proof(context, findings.proof)
    if tree := findings.claimed_tree:
        yield from _on_tree(context, findings, tree)
    if findings.tightening is not None and not findings.is_solution_new:
        if findings.solution.duals is None:
            yield "The solution has no duals, so column generation was run to find some."
        has_gap = conclusion.lower_bound not in (0, findings.cost)
        if findings.tightening.is_decided_early and has_gap:
            yield _on_early_end(context, findings, conclusion)


def _on_given_duals(context: JobContext, proof: Proof) -> Iterator[str]:
    is_delta_large = proof.ratio_at_least is None or proof.ratio_at_least > LARGE_RATIO
    if proof.dual_value < 0:
        yield (
            "The value of the duals is negative, so they prove nothing. If the master was solved as a maximum, "
            "their signs are the wrong way round: `dscert certify --negate-duals` turns them."
        )
    elif is_delta_large and context.options.keeps_all_rules:
        yield "Delta is large, so these duals prove little, as simplex duals often do. --tighten finds better ones."


def _on_proof(context: JobContext, proof: Proof) -> Iterator[str]:
    if context.options.proves_twice and not proof.stopped_by and not proof.is_proven_twice:
        why = f"was stopped ({context.stop.reason})" if context.stop.due else "met its limit of work or memory"
        yield f"Delta is proven, but its second proof {why}. `dscert verify --method cpsat` has no work limit."
    if proof.prices.costs.rounded:
        yield "Costs have too many decimals for 64-bit integers. Rounding them down has only lowered the bound."


def _on_tree(context: JobContext, findings: Findings, tree: TreeOutcome) -> Iterator[str]:
    if tree.best_cost is not None and tree.best_cost < findings.cost and findings.improvement is None:
        yield "Branching came upon a cheaper legal plan. `dscert improve` looks for one, and writes it."
    if tree.stopped_by and context.options.prove != "optimal":
        yield f"Branching ended at its {tree.stopped_by}. --prove optimal goes on, and may prove a smaller gap."


def _on_early_end(context: JobContext, findings: Findings, conclusion: Conclusion) -> str:
    percent = decimal_text(100 * max(Fraction(0), conclusion.gap_at_least), 2, "down")
    may_branch = context.options.prove == "auto" and findings.solution.is_plan
    proviso = " without branching" if may_branch else ""
    return (
        "The run ended early, as soon as --max-gap was decided. "
        f"A full run may prove a smaller gap, but none under {percent}%{proviso}."
    )
