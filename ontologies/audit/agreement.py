"""Checks that compare what several pages say of one key, or of one global identifier."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple, TypeVar

from ontologies.audit.findings import AuditFinding, Fault, brief
from ontologies.audit.values import as_period
from ontologies.audit.vocabularies import AuditVocabularies, are_unrelated
from ontologies.common.problems import Severity
from ontologies.identity.identifiers import global_identifier, is_scheme_property
from ontologies.model import SCHEMA_ORG, Kind, Term, Value, values

NAMING = ("name", "headline")
"""The local names of the relations whose values tell one thing from another."""

_MOST_RIVALS = 20
_ROUNDING = Decimal("0.01")
_WORD = re.compile(r"\w+")
_OWN_ID = "give each thing an id of its own"

T = TypeVar("T", bound=Hashable)


class Testimony(NamedTuple):
    """What one page says of one thing: its values for one relation, or its categories."""

    page: str
    site: str
    language: str
    thing: str
    said: frozenset[Value] | frozenset[Term]


def check_categories(
    testimonies: Sequence[Testimony], vocabularies: AuditVocabularies
) -> Iterator[AuditFinding]:
    """One key must not be, say, a person on one page and a product on another."""

    def clash(ours: Testimony, theirs: Testimony) -> bool:
        lines = (map(vocabularies.ancestors, _only(Term, each)) for each in (ours, theirs))
        return are_unrelated(*lines)

    for ours, theirs in _clashes(testimonies, clash):
        here, there = (" and ".join(sorted(map(str, each.said))) for each in (ours, theirs))
        summary = (
            f"one id is given to things of unrelated types: {', '.join(sorted((here, there)))}"
        )
        message = f"<{ours.thing}> has the type {here} here, and {there} on {theirs.page}"
        fault = Fault("conflicting-id", "error", "", summary, _OWN_ID)
        yield fault.at(ours.page, ours.thing, message)


def check_names(
    page: str, thing: str, names: Sequence[str], types: Iterable[Term], known: AuditVocabularies
) -> Iterator[AuditFinding]:
    """The names that one page gives one key, apart from those that state their language.

    The claims do not show whether two nodes gave the names or one did. Only if the types are
    unrelated too is it certain that two things share the key.
    """
    texts = map(values.text, sorted(set(names))[:_MOST_RIVALS])
    if pair := next((each for each in combinations(texts, 2) if _differ(*each)), None):
        lines = [[known.ancestors(each)] for each in set(types)]
        is_certain = any(are_unrelated(*two) for two in combinations(lines, 2))
        summary = "one id has different names on one page"
        advice = f"{_OWN_ID}, or write a second name of one thing as alternateName"
        fault = Fault(
            "conflicting-id", "error" if is_certain else "warning", "name", summary, advice
        )
        yield fault.at(page, thing, f"<{thing}> is named both {' and '.join(map(brief, pair))}")


def is_name(term: Term, kinds: Sequence[Kind]) -> bool:
    """Whether `check_names` needs the claims of this relation."""
    return term == Term(SCHEMA_ORG, "name") and tuple(kinds) == (Kind.KEY, Kind.TEXT)


def check_agreement(
    name: str, testimonies: Sequence[Testimony], identifier: str = ""
) -> Iterator[AuditFinding]:
    """One relation's values must agree. `identifier` is what the keys share, if they differ."""

    def clash(ours: Testimony, theirs: Testimony) -> bool:
        pairs = [(a, b) for a in _only(Value, ours) for b in _only(Value, theirs)]
        if name in NAMING:  # shops name one product as they like
            is_comparable = ours.thing == theirs.thing or _on_one_site(ours, theirs)
        else:  # two lists may each be part of the truth
            is_comparable = len(pairs) == 1
        if pairs[0][0].kind is Kind.TEXT and not is_scheme_property(name):
            is_comparable &= ours.language[:2] == theirs.language[:2]
        return is_comparable and all(
            _differ(a, b) and not _spell_one_code(a, b, name) for a, b in pairs
        )

    for ours, theirs in _clashes(testimonies, clash):
        here, there = min(_only(Value, ours)), min(_only(Value, theirs))
        shared = f"<{ours.thing}>" if ours.thing == theirs.thing else identifier
        message = f"{shared} has the {name} {brief(here)} here, and {brief(there)} on {theirs.page}"
        if name in NAMING and _on_one_site(ours, theirs):
            what = "id" if ours.thing == theirs.thing else identifier.partition(" ")[0]
            summary = f"one {what} is given to things with different {name}s"
            advice = f"give each thing its own {what}, or the one thing one {name}"
            fault = Fault("conflicting-id", "error", name, summary, advice)
        else:
            is_prose = here.kind is Kind.TEXT and not (name in NAMING or is_scheme_property(name))
            severity: Severity = "note" if is_prose else "warning"
            advice = "correct the page that is wrong or out of date"
            fault = Fault("disagreement", severity, name, f"pages disagree on {name}", advice)
        yield fault.at(ours.page, ours.thing, message)


def _clashes(
    testimonies: Sequence[Testimony], clash: Callable[[Testimony, Testimony], bool]
) -> Iterator[tuple[Testimony, Testimony]]:
    """Each testimony that another page contradicts, with that page's.

    A site's publisher is on all its pages, so each is compared with only a few different rivals.
    """
    rivals = list({(t.said, t.language, t.site): t for t in reversed(testimonies)}.values())
    rivals = [*{t.said: t for t in rivals}.values()][:_MOST_RIVALS] + rivals[:_MOST_RIVALS]
    for ours in testimonies:
        others = (t for t in rivals if t.page != ours.page and t.said != ours.said)
        if theirs := next((each for each in others if clash(ours, each)), None):
            yield ours, theirs


def _on_one_site(ours: Testimony, theirs: Testimony) -> bool:
    """Local files may have come from anywhere."""
    return ours.site == theirs.site and not ours.page.startswith("file:")


def _only(sort: type[T], testimony: Testimony) -> list[T]:
    return [each for each in testimony.said if isinstance(each, sort)]


def _differ(one: Value, other: Value) -> bool:
    """Whether two values cannot both be right, allowing for rounding and abbreviation.

    >>> _differ(values.text("J. Smith"), values.text("Smith, John"))
    False
    >>> _differ(values.text("Red kettle"), values.text("Blue kettle"))
    True
    """
    if one.kind is not other.kind:
        return False
    if one.kind is Kind.TEXT:
        return not (_abbreviates(one.text, other.text) or _abbreviates(other.text, one.text))
    if one.kind in values.TIMES:
        return values.precedes(as_period(one), other) or values.precedes(as_period(other), one)
    if one.kind in values.QUANTITIES:
        low, high = sorted(each.magnitude or Decimal() for each in (one, other))
        return high - low > abs(high) * _ROUNDING
    return one != other


def _spell_one_code(one: Value, other: Value, label: str) -> bool:
    code = global_identifier(one.text, label)
    return code is not None and code == global_identifier(other.text, label)


def _abbreviates(short: str, long: str) -> bool:
    ours, theirs = ([w.lstrip("0") for w in _WORD.findall(t.casefold())] for t in (short, long))
    initials = {word[:1] for word in theirs if word.isalpha()}
    return "".join(ours) == "".join(theirs) or set(ours) <= {*theirs, *initials}
