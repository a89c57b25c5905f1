"""Checks of how a term is used, against its vocabulary.

A million claims come down to a few thousand usages, so each usage is judged only once.
"""

from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from ontologies.audit.findings import Fault, brief
from ontologies.audit.vocabularies import AuditVocabularies, are_unrelated, is_top
from ontologies.common.problems import Severity, did_you_mean
from ontologies.literals.properties import expectation, folded
from ontologies.literals.schema_org_names import schema_org_names
from ontologies.model import SCHEMA_ORG, Argument, Kind, Relation, Term, Value, term_for, values
from ontologies.model.vocabulary import Vocabulary
from ontologies.model.wording import with_article

# schema.org lets a Role stand between any property and its value, and repeat that property.
_ROLE = Term(SCHEMA_ORG, "Role")
_ENUMERATION = Term(SCHEMA_ORG, "Enumeration")
_QUANTITY = Term(SCHEMA_ORG, "Quantity")
_DURATION = Term(SCHEMA_ORG, "Duration")
_ANNOTATIONS_OF_ACTIONS = ("-input", "-output")
_NOTATIONS = {Kind.NUMBER: values.number, Kind.DATE: values.date, Kind.DURATION: values.duration}
_KIND_WORDS = {Kind.KEY: "URL", Kind.TRUTH: "truth value"}
_MOST_LISTED = 6


class StatedTerm(NamedTuple):
    """A term as some claims use it."""

    term: Term
    kinds: tuple[Kind, ...]
    commits_to: tuple[str, ...] = ()


class TermUsage(NamedTuple):
    """All that the checks here need to know of a claim."""

    stated: StatedTerm
    subject_types: frozenset[StatedTerm] = frozenset()
    """The categories that the page gives the first argument."""
    value_types: frozenset[StatedTerm] = frozenset()
    """The categories that the page gives the second argument."""
    value_is_nameless: bool = False
    """Whether the second argument has categories, and no key of its own."""
    value: Value | None = None
    """The second argument, if `UsageChecks.needs_value` says so."""


class UsageChecks:
    def __init__(self, vocabularies: AuditVocabularies) -> None:
        self.vocabularies = vocabularies
        self.faults = cache(self._faults)
        """What is wrong with a usage."""
        self._name_faults = cache(lambda stated: tuple(self._check_name(stated)))
        self._members = cache(self._find_members)

    def relation(self, stated: StatedTerm) -> Relation | None:
        """The definition of a relation that takes as many arguments as the claims give it."""
        vocabulary = self.vocabularies.of(stated.term, stated.commits_to)
        relation = vocabulary and vocabulary.relations.get(vocabulary.canonical(stated.term))
        return relation if relation and len(relation.args) == len(stated.kinds) else None

    def needs_value(self, stated: StatedTerm) -> bool:
        """Whether the values themselves decide: members of an enumeration, or untyped literals."""
        relation = self.relation(stated)
        if not relation or len(stated.kinds) != 2:
            return False
        if self._members(relation.args[1]):
            return True
        is_unread = stated.kinds[1] is Kind.TEXT and expectation(stated.term) is None
        hints = relation.args[1].hints
        return is_unread and bool(hints) and all(hint in _NOTATIONS for hint in hints)

    def takes_things(self, stated: StatedTerm) -> bool | None:
        """Whether a key there must name a thing, and is no mere address. None if unknown."""
        if (expected := expectation(stated.term)) and ("url" in expected.takes or expected.members):
            return False
        if not (relation := self.relation(stated)):
            return None
        wanted = _wanted(relation.args[1])
        return bool(wanted) and all(
            isinstance(each, Term) and _ENUMERATION not in self.vocabularies.ancestors(each)
            for each in wanted
        )

    def _faults(self, usage: TermUsage) -> tuple[Fault, ...]:
        faults = list(self._name_faults(usage.stated))
        if len(usage.stated.kinds) > 1 and (relation := self.relation(usage.stated)):
            faults += self._check_subject(usage, relation.args[0])
            faults += self._check_value(usage, relation.args[1])
        return tuple(faults)

    # Names

    def _check_name(self, stated: StatedTerm) -> Iterator[Fault]:
        term, is_type = stated.term, len(stated.kinds) == 1
        vocabulary = self.vocabularies.of(term, stated.commits_to)
        owner = self.vocabularies.owner(term, stated.commits_to)
        is_of_schema_org = term.ontology.startswith(SCHEMA_ORG)
        if is_of_schema_org and not is_type and term.name.endswith(_ANNOTATIONS_OF_ACTIONS):
            term = term._replace(name=term.name.rpartition("-")[0])
        defined = vocabulary and (vocabulary.categories if is_type else vocabulary.relations)
        if vocabulary and defined and (meant := vocabulary.canonical(term)) in defined:
            yield from _superseded(meant, vocabulary)
            if term == stated.term and not vocabulary.accepts(meant, stated.kinds):
                summary = f"in {owner}, {term} takes other arguments than the page gives it"
                advice = f"give it the arguments that {owner} defines"
                yield Fault("wrong-value", "error", term.name, summary, advice)
        elif is_of_schema_org and not self.vocabularies.chosen:
            # The stored release may be older than the page.
            names = {*schema_org_names(of_types=is_type), *(each.name for each in defined or ())}
            if term.ontology != SCHEMA_ORG or term.name not in names:
                yield _unknown(term, is_type, str(owner or "schema.org"), names, vocabulary)
        elif vocabulary:
            yield _unknown(term, is_type, str(owner), {t.name for t in defined or ()}, vocabulary)

    # Subjects and values

    def _check_subject(self, usage: TermUsage, argument: Argument) -> Iterator[Fault]:
        if severity := self._misfit(usage.subject_types, argument, usage.stated):
            term, types = usage.stated.term, _names(each.term for each in usage.subject_types)
            homes = _either(each.name for each in _wanted(argument) if isinstance(each, Term))
            summary = f"{term} is not a property of {' and '.join(types)}"
            yield Fault("wrong-type", severity, term.name, summary, f"it belongs on {homes}")

    def _check_value(self, usage: TermUsage, argument: Argument) -> Iterator[Fault]:
        term, kind, wanted = usage.stated.term, usage.stated.kinds[1], _wanted(argument)
        severity: Severity | None = "warning"
        if not wanted:
            return
        if usage.value_types:
            is_address = not usage.value_is_nameless and Kind.KEY in wanted
            misfit = self._misfit(usage.value_types, argument, usage.stated)
            is_vague = all(is_top(each.term) for each in usage.value_types)
            severity = None if is_address else "note" if misfit and is_vague else misfit
            given = with_article(" and ".join(_names(each.term for each in usage.value_types)))
        elif usage.value and (members := self._members(argument)):
            yield from self._check_member(usage.stated, usage.value, argument, members)
            return
        else:  # SHOE declares the kind, even of a type of its own, and `_check_name` tests that
            severity = None if argument.kind or self._kind_fits(usage, wanted) else severity
            given = _in_words(kind)
        if severity:
            expected = _either(map(_in_words, wanted))
            summary = f"the value of {term} is {given}"
            yield Fault("wrong-value", severity, term.name, summary, f"give it {expected}")

    def _misfit(
        self, types: frozenset[StatedTerm], argument: Argument, stated: StatedTerm
    ) -> Severity | None:
        """How grave it is that a thing of these categories stands there, if it is wrong at all."""
        lines = [self.vocabularies.ancestors(each.term, each.commits_to) for each in types]
        wanted = _wanted(argument)
        if not (wanted and lines and all(lines)):
            return None  # an unknown category may be below the right one
        above = frozenset().union(*lines)
        categories = [each for each in wanted if isinstance(each, Term)]
        if Kind.DURATION in wanted:
            categories.append(_DURATION)
        if _ROLE in above or any(each in above or is_top(each) for each in categories):
            return None
        if stated.term.ontology == SCHEMA_ORG:
            return "warning" if any(each.ontology == SCHEMA_ORG for each in above) else None
        # Elsewhere an argument's category is inferred, so only an unrelated one is suspect.
        ancestors = self.vocabularies.ancestors
        expected = (ancestors(each, stated.commits_to, stated.term) for each in categories)
        return "warning" if are_unrelated(lines, expected) else None

    def _kind_fits(self, usage: TermUsage, wanted: Sequence[Term | Kind]) -> bool:
        term, kind = usage.stated.term, usage.stated.kinds[1]
        if kind in wanted:
            return True
        takes_things = any(isinstance(each, Term) for each in wanted)
        if kind is Kind.KEY:
            return takes_things or Kind.TEXT in wanted
        if expectation(term) is not None:
            return self._fits_on_the_web(term, kind, wanted)
        if usage.value:
            return any(_reads_as(usage.value.text, each) for each in wanted)
        return Kind.TEXT in wanted or (kind is Kind.TEXT and not takes_things)

    def _fits_on_the_web(self, term: Term, kind: Kind, wanted: Sequence[Term | Kind]) -> bool:
        """schema.org accepts text for anything, and the readers report unreadable text."""
        if kind is Kind.TRUTH:
            return False
        if kind not in (Kind.NUMBER, Kind.DATE) or Kind.TEXT in wanted:
            return True
        expected = expectation(term)
        if kind is Kind.DATE:
            return bool(expected and "date" in expected.takes)
        is_amount = expected and expected.takes - {"date", "url", "truth"}
        lines = (self.vocabularies.ancestors(each) for each in wanted if isinstance(each, Term))
        return bool(is_amount) or any(_QUANTITY in line for line in lines)

    # Enumerations

    def _find_members(self, argument: Argument) -> frozenset[Term]:
        """The members of the enumerations that an argument takes."""
        wanted = {each for each in _wanted(argument) if isinstance(each, Term)}
        wanted = {each for each in wanted if _ENUMERATION in self.vocabularies.ancestors(each)}
        vocabulary = self.vocabularies.of(_ENUMERATION) if wanted else None
        return frozenset(
            constant.term
            for constant in (vocabulary.constants.values() if vocabulary else ())
            if any(wanted & self.vocabularies.ancestors(each) for each in constant.categories)
        )

    def _check_member(
        self, stated: StatedTerm, value: Value, argument: Argument, members: frozenset[Term]
    ) -> Iterator[Fault]:
        named = term_for(value.text)
        vocabulary = self.vocabularies.of(_ENUMERATION)
        assert vocabulary is not None  # the members came from it
        listing = {each for member in members for each in vocabulary.constants[member].categories}
        is_closed = listing.issuperset(_wanted(argument))
        if value.kind is Kind.KEY:  # another vocabulary's URL may be a member too
            is_category = self.vocabularies.ancestors(named) and not is_closed
            is_wrong = named.ontology == SCHEMA_ORG and named not in members and not is_category
        else:
            is_wrong = is_closed and named not in members and named.name not in _names(members)
        if is_wrong:
            names = _names(members)
            shown = named.name if value.kind is Kind.KEY else brief(value)
            summary = f"{shown} is not one of the values of {stated.term}"
            longer = [name for name in names if folded(named.name) in name.lower()]
            nearest = longer[0] if len(longer) == 1 else named.name
            advice = did_you_mean(nearest, names) or f"use {_either(names)}"
            # schema.org allows text for anything, and its own examples do this.
            severity: Severity = "note" if value.kind is Kind.TEXT else "warning"
            yield Fault("wrong-value", severity, stated.term.name, summary, advice)


def without_a_context(fault: Fault) -> Fault:
    """The fault on a page with a JSON-LD context that was not read, and may define the term."""
    if fault.check not in ("unknown-type", "unknown-property"):
        return fault
    summary = f"{fault.summary}, unless a JSON-LD context that was not read defines it"
    return fault._replace(severity="note", summary=summary)


def _wanted(argument: Argument) -> tuple[Term | Kind, ...]:
    return (*argument.categories, *argument.hints)


def _unknown(
    term: Term, is_type: bool, owner: str, names: set[str], vocabulary: Vocabulary | None
) -> Fault:
    sort, other = ("type", "property") if is_type else ("property", "type")
    is_of_schema_org = term.ontology.startswith(SCHEMA_ORG)
    name = term.iri.removeprefix(SCHEMA_ORG) if is_of_schema_org else term.name
    advice = _nearest(term.name, names)
    if vocabulary and term in vocabulary and term.name not in names:
        advice = f"{name} is a {other}" + f"; {advice}" * bool(advice)
    advice = advice or f"use a {sort} that {owner} defines, or one from a vocabulary of your own"
    summary = f"{owner} has no {sort} {name or 'without a name'}"
    return Fault(f"unknown-{sort}", "error", name, summary, advice)


def _nearest(name: str, names: set[str]) -> str:
    """A suggestion of the nearest spelling. Swapped letters are the likeliest slip.

    >>> _nearest("nmae", {"name", "image", "game"})
    'did you mean name?'
    """
    letters = sorted(name.lower())
    anagrams = [
        each for each in names if len(each) == len(name) and sorted(each.lower()) == letters
    ]
    if swapped := get_close_matches(name, anagrams, 1, 0.6):
        return f"did you mean {swapped[0]}?"
    return did_you_mean(name, names)


def _superseded(term: Term, vocabulary: Vocabulary) -> Iterator[Fault]:
    for ontology in vocabulary.ontologies:
        if (successor := ontology.declarations.deprecated.get(term.iri)) is not None:
            advice = f"use {term_for(successor)}" if successor else f"see what {ontology} advises"
            summary = f"{term} is {'superseded' if successor else 'deprecated'}"
            yield Fault("superseded", "warning", term.name, summary, advice)
            return


def _reads_as(text: str, kind: Term | Kind) -> bool:
    try:
        return isinstance(kind, Kind) and bool(_NOTATIONS[kind](text.strip()))
    except ValueError:
        return kind is Kind.DATE and text.strip().replace("-", "").isdigit()  # a year or a month


def _names(terms: Iterable[Term]) -> list[str]:
    return sorted({term.name for term in terms})


def _in_words(wanted: Term | Kind) -> str:
    if isinstance(wanted, Term):
        return with_article(wanted.name)
    return "text" if wanted is Kind.TEXT else with_article(_KIND_WORDS.get(wanted, wanted))


def _either(choices: Iterable[str]) -> str:
    """
    >>> _either("a"), _either("cab")
    ('a', 'a, b or c')
    """
    *first, last = sorted(set(choices)) or ["another type"]
    if len(first) >= _MOST_LISTED:
        first, last = first[:_MOST_LISTED], f"{len(first) + 1 - _MOST_LISTED} more"
    return f"{', '.join(first)} or {last}" if first else last
