"""The audit of one page in memory, by the checks that need no other page."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ontologies.audit.agreement import check_names, is_name
from ontologies.audit.findings import AuditFinding
from ontologies.audit.usage import StatedTerm, TermUsage, UsageChecks
from ontologies.audit.values import bears_on_values, check_key, check_values
from ontologies.model import Claim, Value


def audit_page(url: str, claims: Sequence[Claim], checks: UsageChecks) -> Iterator[AuditFinding]:
    types: dict[Value, frozenset[StatedTerm]] = defaultdict(frozenset)
    for claim in claims:
        if len(claim.args) == 1:
            types[claim.args[0]] |= {_stated(claim)}
    usages: dict[tuple[str, TermUsage], None] = {}
    said: dict[str, list[tuple[str, Value]]] = defaultdict(list)
    names: dict[Value, list[str]] = defaultdict(list)
    for claim in filter(lambda claim: claim.args, claims):
        stated, (subject, *others) = _stated(claim), claim.args
        usage = TermUsage(stated)
        if others:
            value = others[0]
            is_nameless = bool(types[value]) and value.text.startswith("_:")
            needed = value if checks.needs_value(stated) else None
            usage = TermUsage(stated, types[subject], types[value], is_nameless, needed)
        usages[subject.text, usage] = None
        if bears_on_values(stated.term, stated.kinds):
            said[subject.text].append((claim.term.name, others[0]))
        is_tagged = any(spelling and spelling.language for spelling in claim.spellings)
        if is_name(stated.term, stated.kinds) and not (is_tagged or subject.text.startswith("_:")):
            names[subject].append(others[0].text)
    for thing, usage in usages:
        yield from (fault.at(url, thing) for fault in checks.faults(usage))
    for thing, pairs in said.items():
        yield from check_values(url, thing, pairs)
    for thing in dict.fromkeys(thing for thing, _ in usages):
        yield from check_key(url, thing)
    for key, own in names.items():
        categories = (each.term for each in types[key])
        yield from check_names(url, key.text, own, categories, checks.vocabularies)


def _stated(claim: Claim) -> StatedTerm:
    return StatedTerm(claim.term, tuple(value.kind for value in claim.args), claim.commits_to)
