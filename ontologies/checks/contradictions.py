"""The checks that need the reasoner: an inconsistency, and classes that can have no members."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ontologies.checks.findings import MOST_NAMED, Explainer
from ontologies.checks.model import OntologyDiagnostic
from ontologies.checks.reading import CheckInput
from ontologies.display import TermNames
from ontologies.model import axioms as dl
from ontologies.model.wording import listed
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.classification import classify
from ontologies.reasoner.distributed.space import Space
from ontologies.reasoner.justification import Justification, Justifier
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology


def contradictions(
    examined: CheckInput,
    known: Sequence[OntologyDiagnostic],
    explainer: Explainer,
    budget: TimeBudget,
) -> Iterator[OntologyDiagnostic]:
    """Those that the `known` findings do not report already. Each has a minimal set of axioms."""
    if any(finding.code == "instance-partition" for finding in known):
        return
    space = Space(examined.catalog)
    theory = space.theory(examined.ontology)
    # A claim's value has lost its datatype, and would clash with a range that it fits.
    stated = set(theory.axioms)
    claims = [a for a in examined.own_axioms if a not in stated and not _has_value(a)]
    terminology = Terminology(replace(theory, axioms=(*theory.axioms, *claims)))
    found = classify(Reasoner(terminology), budget.share(0.5), subsumers=False)
    partitioned = [each.terms for each in known if each.code == "class-partition"]
    # Such a finding names the empty class, the classes below it, and the disjoint ones above it.
    reported = {terms[0] for terms in partitioned}
    reported.update(t for first, *rest in partitioned for t in rest if explainer.is_below(t, first))
    empty = found.unsatisfiable - reported
    justifier = Justifier(space, examined.ontology, budget.share(0.9), claims)
    faults, unexplained = justifier.faults(empty, found.consistent)
    names = justifier.names
    if found.consistent is False:
        yield _inconsistency(faults, names)
    else:
        yield from _empty_classes(faults, empty, names)
    for why in (*(gap for gap in found.gaps if gap not in terminology.gaps), *unexplained):
        message = f"the reasoner did not finish, so there may be more faults: {why}"
        yield OntologyDiagnostic("warning", "undecided", message, terms=())


def _has_value(axiom: dl.Axiom) -> bool:
    return any(isinstance(part, dl.Literal) for part in dl.parts(axiom))


def _inconsistency(faults: Sequence[Justification], names: TermNames) -> OntologyDiagnostic:
    stated = tuple(reason.statement for fault in faults for reason in fault.reasons)
    individuals = dl.individuals_of(stated)
    terms = sorted(dl.symbols_of(stated), key=lambda iri: (iri not in individuals, iri))
    return OntologyDiagnostic(
        "error",
        "inconsistent",
        "the ontology is inconsistent: its axioms cannot all be true",
        terms=tuple(iri for iri in terms if not iri.startswith("_:")),
        axioms=tuple(map(names.axiom, stated)),
    )


def _empty_classes(
    faults: Sequence[Justification], empty: frozenset[str], names: TermNames
) -> Iterator[OntologyDiagnostic]:
    """One finding for each root, with the classes that are empty for the same reasons."""
    for root in (fault for fault in faults if not fault.root):
        heirs = [fault.sub for fault in faults if fault.root is root]
        message = f"{names.show(root.sub)} can have no members"
        if heirs:
            message += (
                f"; for the same reasons, nor can {listed(map(names.show, heirs), MOST_NAMED)}"
            )
        terms, axioms = (root.sub, *heirs), tuple(root.lines(names))
        yield OntologyDiagnostic("error", "unsatisfiable", message, terms=terms, axioms=axioms)
    if rest := tuple(sorted(empty.difference(fault.sub for fault in faults))):
        message = f"{listed(map(names.show, rest), MOST_NAMED)} can have no members"
        yield OntologyDiagnostic("error", "unsatisfiable", message, terms=rest)
