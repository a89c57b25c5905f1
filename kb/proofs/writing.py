"""Explanations as text and as JSON."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from kb.proofs.model import Evidence, NearMiss, Proof, ProofReport
from ontologies.display import TermNames
from ontologies.model import Atom, Comparison, Ontology, Origin, Premise, Rule, RuleKind

_Spelling = Callable[[Premise | Rule], str]

_DEEPEST_INDENT = 24


def as_text(explanation: ProofReport, ontologies: Iterable[Ontology] = ()) -> Iterator[str]:
    """Where a name is opaque, `ontologies` give the label that stands in its place."""
    spelt = TermNames(ontologies).datalog
    for proof in explanation.proofs:
        for depth, step, repeated in proof.walk():
            indent = "    " * min(depth, _DEEPEST_INDENT) + f"[{depth}] " * (
                depth > _DEEPEST_INDENT
            )
            yield f"{indent}{_named(step.conclusion, spelt)}"
            reasons = ["as proved above"] if repeated else _reasons(step, spelt)
            yield from (f"{indent}  {reason}" for reason in reasons)
    if explanation.holds:
        return
    yield from (f"{_named(premise, spelt)} holds." for premise in explanation.holding)
    yield f"{_named(explanation.lacking[0], spelt)} does not hold."
    if isinstance(explanation.lacking[0], Atom):
        gives = "the nearest rules are these" if explanation.near_misses else "no rule gives it"
        yield f"No page claims it, and {gives}."
    for miss in explanation.near_misses:
        yield ""
        yield f"{_author(miss.rule.origin)}: {spelt(miss.rule)}"
        yield from (f"  has    {spelt(premise)}" for premise in miss.holding)
        yield from (f"  lacks  {spelt(premise)}" for premise in miss.lacking)
    if explanation.more_misses:
        yield f"\n… and {explanation.more_misses} more, no nearer."


def as_json(explanation: ProofReport) -> dict[str, Any]:
    """The report as JSON. Steps refer to their premises by index, as parsers limit nesting."""
    steps = dict.fromkeys(step for proof in explanation.proofs for _, step, _ in proof.walk())
    index = {step: number for number, step in enumerate(steps)}
    return {
        "holds": explanation.holds,
        "proofs": [index[proof] for proof in explanation.proofs],
        "steps": [_step(step, index) for step in steps],
        "holding": list(map(str, explanation.holding)),
        "lacking": list(map(str, explanation.lacking)),
        "near_misses": list(map(_miss, explanation.near_misses)),
        "more_misses": explanation.more_misses,
    }


def _named(premise: Premise, spelt: _Spelling) -> str:
    """A premise, and the name that its label stands for."""
    text = spelt(premise)
    return (
        f"{text} [{premise.term}]" if isinstance(premise, Atom) and text != str(premise) else text
    )


def _reasons(step: Proof, spelt: _Spelling) -> Iterator[str]:
    if step.rule and step.rule.origin.kind is RuleKind.IDENTITY:
        yield f"by {_author(step.rule.origin)}: {step.rule.origin.description}"
    elif step.rule:
        yield f"by {_author(step.rule.origin)}: {spelt(step.rule)}"
    if step.remark:
        yield step.remark
    for evidence in step.evidence:
        who = f"read by the wrapper {evidence.wrapper}" if evidence.wrapper else "claimed"
        by = f" by {evidence.claimant}" * (evidence.claimant != evidence.page)
        assert isinstance(step.conclusion, Atom)
        renamed = f" as {evidence.written_as}" * (
            evidence.written_as.name != step.conclusion.term.name
        )
        fetched = f"{evidence.fetched:%Y-%m-%d %H:%M} UTC"
        yield f"{who}{renamed}{by} on {evidence.page}, fetched {fetched}"
    if more := step.pages - len(step.evidence):
        yield f"and on {more:,} more page{'s' * (more > 1)}"
    if not isinstance(step.conclusion, Atom | Comparison):
        yield "as no claim or rule gives it"


def _author(origin: Origin) -> str:
    if origin.kind is RuleKind.QUERY:
        return "the query's rule"
    ontology = f"{origin.ontology}@{origin.version}" if origin.version else origin.ontology
    return f"{ontology} ({origin.kind})" if ontology else origin.kind


def _step(step: Proof, index: dict[Proof, int]) -> dict[str, Any]:
    return {
        "conclusion": str(step.conclusion),
        "rule": step.rule and _rule(step.rule),
        "premises": [index[premise] for premise in step.premises],
        "claims": list(map(_claim, step.evidence)),
        "pages": step.pages,
        **({"remark": step.remark} if step.remark else {}),
    }


def _rule(rule: Rule) -> dict[str, Any]:
    origin = rule.origin
    return {
        "text": str(rule),
        "kind": origin.kind,
        "ontology": origin.ontology,
        "version": origin.version,
        "description": origin.description,
    }


def _claim(evidence: Evidence) -> dict[str, Any]:
    return {
        "page": evidence.page,
        "claimant": evidence.claimant,
        "fetched": evidence.fetched.isoformat(),
        "term": evidence.written_as.iri,
        "commits_to": list(evidence.commits_to),
        "wrapper": evidence.wrapper,
    }


def _miss(miss: NearMiss) -> dict[str, Any]:
    return {
        "conclusion": str(miss.conclusion),
        "rule": _rule(miss.rule),
        "holding": list(map(str, miss.holding)),
        "lacking": list(map(str, miss.lacking)),
    }
