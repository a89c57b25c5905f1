"""The results of checking an ontology, and their JSON."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from ontologies.common.problems import Diagnostic
from ontologies.display import TermNames
from ontologies.model import Ontology


@dataclass(frozen=True, slots=True, kw_only=True)
class OntologyDiagnostic(Diagnostic):
    """A diagnostic of an ontology check, with its evidence. Its code is the check's name."""

    terms: tuple[str, ...]
    """The IRIs of the terms concerned, the main one first."""
    axioms: tuple[str, ...] = ()
    """The axioms that cause it, in the manner of OWL's Manchester syntax."""

    def to_json(self) -> dict[str, object]:
        facts = {"check": self.code, "severity": self.severity, "terms": self.terms}
        return {**facts, "message": self.message, "axioms": self.axioms}


@dataclass(frozen=True, slots=True)
class Membership:
    """That an individual is in a class, or is not, in every stable model."""

    individual: str
    concept: str
    member: bool
    needs_closure: bool
    """Whether it holds only because of what was declared closed."""


@dataclass(frozen=True, slots=True)
class ClosedWorld:
    """The result of reasoning with the terms in `closed` taken as completely known."""

    closed: tuple[str, ...]
    consistent: bool
    """Whether there is a stable model at all."""
    holds: tuple[Membership, ...]
    left_out: tuple[str, ...]
    """What the program says only in part, or not at all. More may hold than `holds` has."""


@dataclass(frozen=True, slots=True)
class CheckReport:
    """The result of checking one ontology."""

    ontology: Ontology
    findings: tuple[OntologyDiagnostic, ...]
    """The gravest first."""
    measures: Mapping[str, int | str]
    names: TermNames = field(compare=False)
    closed_world: ClosedWorld | None = None


def as_json(*reports: CheckReport) -> dict[str, Any]:
    """The JSON of the reports on one document, which may define several ontologies."""
    return {
        "findings": [
            finding.to_json() | {"ontology": str(report.ontology)}
            for report in reports
            for finding in report.findings
        ],
        "ontologies": [
            {
                "id": report.ontology.id,
                "version": report.ontology.version,
                "measures": dict(report.measures),
                "closed_world": report.closed_world and asdict(report.closed_world),
            }
            for report in reports
        ],
    }
