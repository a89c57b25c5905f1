"""The audit of one page in memory, by the checks that need no other page."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ontologies.audit.agreement import check_names, is_name
from ontologies.audit.findings import MISSING_CONTEXT, NO_FAULT, AuditFinding, Fault, finding_of
from ontologies.audit.usage import StatedTerm, TermUsage, UsageChecks, without_a_context
from ontologies.audit.values import bears_on_values, check_key, check_values
from ontologies.common.problems import Diagnostic
from ontologies.model import Claim, Kind, Value

_Types = Mapping[Value, frozenset[StatedTerm]]


def audit_page(
    url: str, claims: Sequence[Claim], problems: Sequence[Diagnostic], checks: UsageChecks
) -> Iterator[AuditFinding]:
    """The findings of a page, given its claims and its readers' problems."""
    claims = [claim for claim in claims if claim.args]
    types: dict[Value, frozenset[StatedTerm]] = defaultdict(frozenset)
    for claim in claims:
        if len(claim.args) == 1:
            types[claim.args[0]] |= {_stated(claim)}
    lacks_context = any(problem.code == MISSING_CONTEXT for problem in problems)
    yield from (finding_of(problem) for problem in problems if problem.code != NO_FAULT)
    for thing, fault in dict.fromkeys(_misused_terms(claims, types, checks)):
        yield (without_a_context(fault) if lacks_context else fault).at(url, thing)
    by_subject: dict[Value, list[Claim]] = defaultdict(list)
    for claim in claims:
        by_subject[claim.args[0]].append(claim)
    for subject, own in by_subject.items():
        said = ((c.term.name, c.args[1]) for c in own if bears_on_values(*_stated(c)[:2]))
        yield from check_values(url, subject.text, said)
        if subject.kind is Kind.KEY and not subject.text.startswith("_:"):
            names = [claim.args[1].text for claim in own if _is_untagged_name(claim)]
            categories = (each.term for each in types[subject])
            yield from check_key(url, subject.text)
            yield from check_names(url, subject.text, names, categories, checks.vocabularies)


def _misused_terms(
    claims: Sequence[Claim], types: _Types, checks: UsageChecks
) -> Iterator[tuple[str, Fault]]:
    for claim in claims:
        stated, (subject, *others) = _stated(claim), claim.args
        usage = TermUsage(stated)
        if others:
            value = others[0]
            is_nameless = bool(types[value]) and value.text.startswith("_:")
            needed = value if checks.needs_value(stated) else None
            usage = TermUsage(stated, types[subject], types[value], is_nameless, needed)
        yield from ((subject.text, fault) for fault in checks.faults(usage))


def _is_untagged_name(claim: Claim) -> bool:
    is_tagged = any(spelling and spelling.language for spelling in claim.spellings)
    return is_name(*_stated(claim)[:2]) and not is_tagged


def _stated(claim: Claim) -> StatedTerm:
    return StatedTerm(claim.term, tuple(value.kind for value in claim.args), claim.commits_to)
