"""What checking an ontology gives."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, get_args

from ontologies.common.problems import Severity
from ontologies.model import Ontology

SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""The gravest first."""


@dataclass(frozen=True, slots=True)
class Finding:
    check: str
    severity: Severity
    terms: tuple[str, ...]
    """By IRI, the one that it is chiefly about first."""
    message: str
    axioms: tuple[str, ...] = ()
    """Those that cause it, in the manner of OWL's Manchester syntax."""

    def __str__(self) -> str:
        return f"{self.severity}: {self.message} [{self.check}]"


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
    closed: tuple[str, ...]
    consistent: bool
    """Whether there is a stable model at all."""
    holds: tuple[Membership, ...]
    left_out: tuple[str, ...]
    """What the program says only in part, or not at all. More may hold than `holds` has."""


@dataclass(frozen=True, slots=True)
class Report:
    ontology: Ontology
    findings: tuple[Finding, ...]
    """The gravest first."""
    measures: Mapping[str, int | str]
    closed_world: ClosedWorld | None = None


def as_json(*reports: Report) -> dict[str, Any]:
    """One document may define several ontologies."""
    return {
        "findings": [
            asdict(finding) | {"ontology": str(report.ontology)}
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
