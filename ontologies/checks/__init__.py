"""Evaluating an ontology, after Seipel and Baumeister.

ontology -> facts -> clingo, with the rule files -> findings and measures
ontology -> the reasoner -> the contradictions that those rules cannot see
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ontologies.catalog import Catalog
from ontologies.checks.closed_world import evaluate, findings_of, program_for
from ontologies.checks.contradictions import contradictions
from ontologies.checks.facts import Facts
from ontologies.checks.findings import OUTPUT, Explainer, measures
from ontologies.checks.model import CheckReport, OntologyDiagnostic, as_json
from ontologies.checks.reading import examine
from ontologies.checks.solver import OutOfBudget, Solver
from ontologies.checks.user_rules import run_rules
from ontologies.common.problems import SEVERITIES
from ontologies.model import Claim, Ontology, Source, Term
from ontologies.reasoner.budget import TimeBudget

__all__ = [
    "CHECKS",
    "SEVERITIES",
    "CheckReport",
    "OutOfBudget",
    "as_json",
    "check",
    "translation",
]  # fmt: skip

CHECKS = (
    "inconsistent", "cycle", "class-partition", "instance-partition", "unsatisfiable",
    "closed-world", "undefined-term", "missing-import", "malformed", "undecided", "deprecated-term",
    "duplicate-label", "incomplete-disjointness", "redundant-isa", "redundant-instance",
    "identical-definition", "redundant-property", "missing-label", "unused-term",
)  # fmt: skip
"""The names of the built-in checks, in the order of a report."""

_MEASURES = (
    "classes", "properties", "individuals", "isa", "subclass_pairs", "disjoint_pairs", "roots",
    "leaves", "depth", "most_subclasses", "several_parents", "mostly_disjoint",
)  # fmt: skip
_RULES = Path(__file__).with_name("rules")
_BUILT_IN = ("inconsistency", "incompleteness", "redundancy", "vocabulary", "measures")


def check(
    ontology: Ontology,
    catalog: Catalog | None = None,
    *,
    data: Sequence[Claim] = (),
    rules: Sequence[Source] = (),
    claims: Mapping[Term, int] | None = None,
    closed: Sequence[str] | None = None,
    seconds: float = 60,
) -> CheckReport:
    """Run the built-in checks and the user's `rules`. Raises OutOfBudget after `seconds`.

    `catalog` has what the ontology extends. `data` is what its document says of individuals, if
    its source does not. `claims` counts the stored claims by term, to find the unused ones. With
    `closed`, a list of names that may be empty, the report has what holds in all stable models.
    """
    budget = TimeBudget(seconds)
    solver, examined = Solver(seconds), examine(ontology, catalog or Catalog(), data)
    facts = Facts(examined, claims)
    explainer = Explainer(facts)
    findings: list[OntologyDiagnostic] = []
    world = None
    if closed is not None:
        world, culprits = evaluate(examined, closed, solver)
        findings += findings_of(world, culprits, explainer.name)
        facts.add(("holds", m.individual, m.concept) for m in world.holds if m.member)
    common = "\n".join([facts.program(), _rules("prelude"), _shown()])
    # The user's rules run apart from ours, so that neither's helper predicates disturb the other.
    own = run_rules(rules, common, solver) if rules else []
    built_in = solver.consequences("\n".join([common, *map(_rules, _BUILT_IN)])) or []
    findings += (*explainer.findings(built_in), *explainer.findings(own))
    findings += contradictions(examined, tuple(findings), explainer, budget)
    found = measures(built_in)
    measured = {name: found[name] for name in _MEASURES} | dict(sorted(measures(own).items()))
    return CheckReport(
        examined.ontology, tuple(sorted(set(findings), key=_rank)), measured, facts.names, world
    )


def translation(
    ontology: Ontology, catalog: Catalog, closed: Sequence[str], data: Sequence[Claim] = ()
) -> str:
    """The disjunctive logic program for an ontology, as clingo reads it."""
    return program_for(examine(ontology, catalog, data), closed)


def _rules(name: str) -> str:
    return (_RULES / f"{name}.lp").read_text(encoding="utf-8")


def _shown() -> str:
    """The #show directives. They include wrong arities, so that a user's mistake is reported."""
    signatures = (f"{name}/{arity}" for name in OUTPUT for arity in range(1, 7))
    return "\n".join(f"#defined {each}. #show {each}." for each in signatures)


def _rank(finding: OntologyDiagnostic) -> tuple[object, ...]:
    place = CHECKS.index(finding.code) if finding.code in CHECKS else len(CHECKS)
    severity = SEVERITIES.index(finding.severity)
    return severity, place, finding.code, finding.message, finding.terms
