"""Findings, and their groups: one broken template is one fault, on however many pages."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ontologies.common.problems import SEVERITIES, Diagnostic, Severity
from ontologies.model import Kind, Value, values

COLUMNS = ("check", "severity", "page", "thing", "term", "message", "suggestion")
"""The members of a finding in JSON, and its columns in CSV."""

SHAPES_CHECK = "shacl"
MISSING_CONTEXT = "missing-context"
NO_FAULT = "not-horn"
"""The code of the note that search cannot use all of an ontology, which is nothing to mend."""

_LONGEST_VALUE = 80
_PARTICULARS = re.compile(r'"(?:[^"\\]|\\.)*"|<[^<> ]+>')
_IN_SINGLE_QUOTES = re.compile(r"(?<!\w)'.*?'(?!\w)")
_LIST_OF_PARTICULARS = re.compile(r"…(?:, …)+(?: and (?:… )?more)?")
_NUMBER = re.compile(r"(?<![\w.@-])\d+(?:[.,:-]\d+)*(?!\w)")
# The readers' problems whose messages begin with a term's name, or quote one.
_TERM_IN_MESSAGE = {
    "unreadable-value": re.compile(r"(\S+) \""),
    "wrong-case": re.compile(r"read '(.*)' as"),
    "unknown-term": re.compile(r".* has no term ['\"](.*)['\"]"),
    "wrong-sort": re.compile(r"['\"](.*)['\"] is a"),
    "wrong-arity": re.compile(r"['\"](.*)['\"] takes"),
    "missing-argument": re.compile(r".* of ['\"](.*)['\"] is missing"),
}
# How to mend the readers' problems that come with no suggestion of their own.
_ADVICE = {
    "bad-context": 'write "@context": "https://schema.org", or another valid JSON-LD context',
    "bad-json": "write the block with a JSON library, which escapes and closes everything",
    "bad-json-ld": "correct the block, since what is skipped gives no claims",
    "empty-json-ld": "leave the empty block out",
    "empty-value": "fill the property in, or leave it out",
    "invalid-iri": "write an absolute URL, with spaces and quotes percent-encoded",
    "invalid-language": "write a language tag such as en or en-GB",
    "nul-character": "remove the NUL characters from the page",
    "not-a-link": "write a URL there, or use a property that takes text",
    "repaired-iri": "write the URL with spaces and other forbidden characters percent-encoded",
    "repaired-json": "write the block with a JSON library, since other programs may skip it",
    "repaired-rdfa": "write property, and not name, in the meta element",
    "repaired-json-ld": "write it as it was read, since other programs may skip the block",
    "repaired-microdata": "write it as it was read, since other programs may skip the item",
    "undefined-term": "use a term that the JSON-LD context defines",
    "split-number": "give the number in a content attribute",
    "stray-itemprop": "put the property inside an element with itemscope, or remove it",
    "undeclared-prefix": "declare the prefix, or write the term's full IRI",
    "unreadable-value": "write the value in its standard notation",
    "untyped-item": "give the item an itemtype",
    "wrong-case": "spell the name as schema.org does, since other programs tell cases apart",
}
_OTHER_ADVICE = "correct the markup there, since other programs may read it differently"


class Fault(NamedTuple):
    """What is wrong, in words that hold wherever a template repeats it."""

    check: str
    severity: Severity
    term: str
    summary: str
    suggestion: str

    def at(self, page: str, thing: str = "", message: str = "") -> "AuditFinding":
        return AuditFinding(self, page, thing, message or self.summary)

    def without_advice(self) -> "Fault":
        """What tells one fault from another. Advice may quote one page's value."""
        return Fault(*self[:4], "")


class AuditFinding(NamedTuple):
    """One fault in one place."""

    fault: Fault
    page: str
    thing: str
    """The key of the thing at fault, or "" if the fault is the page's."""
    message: str
    """The fault's summary, or the same with this place's values."""

    def as_json(self) -> dict[str, str]:
        check, severity, term, _, suggestion = self.fault
        cells = (check, severity, self.page, self.thing, term, self.message, suggestion)
        return dict(zip(COLUMNS, cells, strict=True))

    def as_diagnostic(self) -> Diagnostic:
        check, severity, _, _, suggestion = self.fault
        return Diagnostic(severity, check, self.message, self.page, None, suggestion)

    def as_row(self) -> list[Value]:
        return list(map(values.text, self.as_json().values()))


@dataclass(slots=True)
class FindingGroup:
    """The findings of one fault."""

    fault: Fault
    findings: int = 0
    pages: int = 0
    examples: list[AuditFinding] = field(default_factory=list)
    """The first finding on each of the first pages."""
    last_page: str | None = None


class FindingGroups:
    """Findings by fault, each with so many examples.

    A page's findings of one fault must come together, so that no set of pages has to be kept.
    """

    def __init__(self, examples: int) -> None:
        self._examples = examples
        self._groups: dict[Fault, FindingGroup] = {}

    def add(self, finding: AuditFinding) -> None:
        key = finding.fault.without_advice()
        group = self._groups.get(key) or self._groups.setdefault(key, FindingGroup(finding.fault))
        group.findings += 1
        if finding.page != group.last_page:
            group.pages += 1
            group.last_page = finding.page
            if len(group.examples) < self._examples:
                group.examples.append(finding)

    def ranked(self) -> list[FindingGroup]:
        """The gravest first, and then those on the most pages."""
        groups = self._groups.values()
        return sorted(groups, key=lambda g: (SEVERITIES.index(g.fault.severity), -g.pages, g.fault))


def grouped(findings: Iterable[AuditFinding], examples: int = 3) -> list[FindingGroup]:
    groups = FindingGroups(examples)
    for finding in findings:
        groups.add(finding)
    return groups.ranked()


def finding_of(problem: Diagnostic) -> AuditFinding:
    """A reader's problem as a finding.

    >>> message = 'price "1,2,3" stays text: it is not a number; write it like 1299.50'
    >>> finding_of(Diagnostic("warning", "unreadable-value", message)).fault[2:]
    ('price', 'price … stays text: it is not a number', 'write it like 1299.50')
    """
    message, advice = problem.message, problem.suggestion
    if problem.code == "unreadable-value" and not advice:
        cause, semicolon, remedy = message.rpartition("; ")
        message, advice = (cause, remedy) if semicolon and '"' not in remedy else (message, "")
    pattern = _TERM_IN_MESSAGE.get(problem.code)
    named = pattern.match(message) if pattern else None
    summary = message
    if problem.code == "unreadable-value" or not named:
        summary = _NUMBER.sub("…", _IN_SINGLE_QUOTES.sub("…", _PARTICULARS.sub("…", message)))
        summary = _LIST_OF_PARTICULARS.sub("…", summary)
    advice = advice or _ADVICE.get(problem.code, _OTHER_ADVICE)
    # A context that was not fetched is no fault of the page.
    severity = "note" if problem.code == MISSING_CONTEXT else problem.severity
    fault = Fault(problem.code, severity, named[1] if named else "", summary, advice)
    return fault.at(problem.url, "", f"line {problem.line}: {message}" if problem.line else message)


def brief(value: Value) -> str:
    """A value as a query spells it, cut short if it is a long text."""
    if value.kind is Kind.TEXT and len(value.text) > _LONGEST_VALUE:
        value = value._replace(text=value.text[:_LONGEST_VALUE] + "…")
    return str(value)
