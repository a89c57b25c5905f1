"""What one version adds to, removes from and changes in another, item by item."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from ontologies.diff.contents import AnnotationAssertion, Contents, Described, retyped_properties
from ontologies.diff.logic import affects_search
from ontologies.display import TermNames
from ontologies.model import (
    Atom,
    Category,
    Constant,
    Operand,
    Relation,
    Rule,
    Term,
    term_for,
    variables_of,
)
from ontologies.model import axioms as dl
from ontologies.model.vocabulary import Vocabulary
from ontologies.rdf import home_namespace

Action = Literal["added", "removed", "changed"]
Sort = Literal[
    "category",
    "relation",
    "constant",
    "rule",
    "ontology",
    "axiom",
    "individual",
    "deprecation",
    "annotation",
    "header",
]
SORT_TITLES: Mapping[Sort, str] = {
    "ontology": "Ontologies extended",
    "category": "Categories",
    "relation": "Relations",
    "constant": "Constants",
    "rule": "Rules",
    "axiom": "Axioms",
    "individual": "Individuals",
    "deprecation": "Deprecations",
    "annotation": "Annotations",
    "header": "Header",
}
SIGNS: Mapping[Action, str] = {"added": "+", "removed": "-", "changed": "~"}
K = TypeVar("K")
V = TypeVar("V")
_HINT = re.compile(r"argument \d+ expects ")
_Definition = Category | Relation | Constant


@dataclass(frozen=True, slots=True)
class OntologyChange:
    action: Action
    sort: Sort
    """An ontology is one that the compared versions extend."""
    name: str
    """A term's name (its IRI, if it is only mentioned), a statement's text or an ontology's id."""
    details: tuple[str, ...] = ()
    term: Term | None = None
    shown: str = ""
    """The name with labels, where it needs any."""
    affects_search: bool = True
    """Whether queries use what changed. The verdict says whether any answer is lost by it."""


def changes_between(
    old: Vocabulary, new: Vocabulary, names: TermNames, ignored: Set[Term]
) -> Iterator[OntologyChange]:
    """The changes to terms and rules."""
    yield from _extended_changes(old, new)
    for change in (
        *_term_changes("category", old, new, old.categories, new.categories, names),
        *_term_changes("relation", old, new, old.relations, new.relations, names),
        *_term_changes("constant", old, new, old.constants, new.constants, names),
    ):
        if change.term and change.term not in ignored:
            label = names.show(change.term).partition(" ")[2]
            yield replace(change, shown=f"{change.name} {label}".strip())
    before, after = _inferences(old, new), _inferences(new, new)
    for action, rule in _only_in_one(before, after):
        details = tuple(filter(None, [rule.origin.description]))
        shown = rule_text(rule, names)
        yield OntologyChange(action, "rule", str(rule), details, rule.head.term, shown)


def content_changes(old: Contents, new: Contents, names: TermNames) -> Iterator[OntologyChange]:
    """The changes to axioms, individuals, deprecations and annotations."""
    facts: dict[str, list[tuple[Action, dl.Axiom]]] = {
        name: [] for name in sorted(old.individuals ^ new.individuals)
    }
    for action, axiom in _only_in_one(old.axioms, new.axioms):
        if subject := _individual_in(axiom):
            facts.setdefault(subject, []).append((action, axiom))
        else:
            text, is_used = names.axiom(axiom), affects_search(axiom)
            yield OntologyChange(action, "axiom", text, affects_search=is_used)
    for name in retyped_properties(old, new):
        sorts = ({each.properties[name]: each.properties[name]} for each in (old, new))
        for action, sort in _only_in_one(*sorts):
            text = f"{sort.title()}Property: {names.axiom(dl.Named(name))}"
            yield OntologyChange(action, "axiom", text, affects_search=False)
    was, now = ({*c.individuals, *map(_individual_in, c.axioms.values())} for c in (old, new))
    for name, changed in facts.items():
        if changed or (name in was) != (name in now):
            yield OntologyChange(
                _action(name in was, name in now),
                "individual",
                names.show(name),
                tuple(f"{SIGNS[action]}{names.axiom(axiom)}" for action, axiom in changed),
                None if name.startswith("_:") else term_for(name),
                affects_search=any(affects_search(axiom) for _, axiom in changed),
            )
    yield from _deprecation_changes(old.deprecated, new.deprecated, names)
    yield from _annotation_changes(old.annotations, new.annotations, names)


def rule_text(rule: Rule, names: TermNames) -> str:
    """A rule, with labels in the place of opaque names."""
    return str(rule.renamed(lambda term: term._replace(name=names.axiom(dl.Named(term.iri)))))


def _only_in_one(old: Mapping[K, V], new: Mapping[K, V]) -> Iterator[tuple[Action, V]]:
    yield from (("removed", each) for key, each in old.items() if key not in new)
    yield from (("added", each) for key, each in new.items() if key not in old)


def _action(was: bool, now: bool) -> Action:
    return "changed" if was and now else "added" if now else "removed"


def _individual_in(axiom: dl.Axiom) -> str:
    """The individual that an assertion describes, or "" for any other axiom."""
    match axiom:
        case dl.Instance(subject) | dl.Related(subject) | dl.Same(subject):
            return subject
    return ""


def _deprecation_changes(
    old: Mapping[str, str], new: Mapping[str, str], names: TermNames
) -> Iterator[OntologyChange]:
    for name in sorted({name for name, _ in old.items() ^ new.items()}):
        details = (f"replaced by {names.show(new[name])}",) if new.get(name) else ()
        action, shown = _action(name in old, name in new), names.show(name)
        yield OntologyChange(
            action, "deprecation", shown, details, term_for(name), affects_search=False
        )


def _annotation_changes(
    old: Iterable[AnnotationAssertion], new: Iterable[AnnotationAssertion], names: TermNames
) -> Iterator[OntologyChange]:
    def text(value: Described) -> str:
        if isinstance(value, frozenset):
            return f"[{'; '.join(sorted(f'{names.show(p)} {text(v)}' for p, v in value))}]"
        if isinstance(value, str):
            return names.show(value) if names.knows(value) else f"<{value}>"
        return str(value)

    details = defaultdict(list)
    for action, each in _only_in_one({a: a for a in old}, {a: a for a in new}):
        said = f"{names.axiom(dl.Named(each.property))} {text(each.value)}"
        if each.subject:
            details[each.subject].append(SIGNS[action] + said)
        else:
            yield OntologyChange(action, "header", said, affects_search=False)
    for name, changed in sorted(details.items()):
        shown, term = names.show(name), term_for(name)
        yield OntologyChange(
            "changed", "annotation", shown, tuple(changed), term, affects_search=False
        )


def _inferences(version: Vocabulary, names: Vocabulary) -> dict[Hashable, Rule]:
    """A version's rules, by their conclusion and shape after the renames in `names`."""
    renamed = (
        (names.renamed(r), r) for ontology in version.ontologies for r in ontology.inferences
    )
    return {(key.head.term, rule_shape(key)): rule for key, rule in renamed}


def rule_shape(rule: Rule) -> Hashable:
    """A key for a rule that ignores the head's term, variable names and the order of premises."""
    body = sorted(rule.body, key=lambda p: (0, p.term) if isinstance(p, Atom) else (1, ()))
    numbers: dict[Operand, int] = {v: n for n, v in enumerate(variables_of([rule.head, *body]))}
    head, *args = (tuple(numbers.get(arg, arg) for arg in p.args) for p in (rule.head, *body))
    verbs = (p.term if isinstance(p, Atom) else getattr(p, "operator", None) for p in body)
    return head, frozenset(zip(verbs, args, strict=True))


def _extended_changes(old: Vocabulary, new: Vocabulary) -> Iterator[OntologyChange]:
    def versions(vocabulary: Vocabulary, id: str) -> str:
        return ", ".join(sorted(str(o) for o in vocabulary.ontologies[1:] if o.id == id))

    for id in sorted({o.id for vocabulary in (old, new) for o in vocabulary.ontologies[1:]}):
        before, after = versions(old, id), versions(new, id)
        if before and after and before != after:
            yield OntologyChange("changed", "ontology", id, (f"{before} -> {after}",))
        elif before != after:
            yield OntologyChange("added" if after else "removed", "ontology", before or after)


def _term_changes(
    sort: Sort,
    old: Vocabulary,
    new: Vocabulary,
    before: Mapping[Term, _Definition],
    after: Mapping[Term, _Definition],
    names: TermNames,
) -> Iterator[OntologyChange]:
    was = {*before, *(alias for alias, term in old.renames.items() if term in before)}
    now = {*after, *(alias for alias, term in new.renames.items() if term in after)}
    homes = {home_namespace(ontology) for ontology in (*old.ontologies, *new.ontologies)}
    for term in sorted(was | now, key=lambda term: (term.ontology not in homes, term.name, term)):
        name = str(term) if term.ontology in homes else f"<{term.iri}>"
        earlier, later = old.canonical(term), new.canonical(term)
        if term not in now:
            yield OntologyChange("removed", sort, name, _as_alias(term, earlier), term)
        elif term not in was:
            yield OntologyChange("added", sort, name, _as_alias(term, later), term)
        elif term == earlier == later:
            if details := tuple(_differences(before[term], after[term], new, names)):
                is_used = not all(_HINT.match(detail) for detail in details)
                yield OntologyChange("changed", sort, name, details, term, affects_search=is_used)
        elif earlier != later:
            detail = "no longer a rename" if later == term else f"now a rename of {later}"
            yield OntologyChange("changed", sort, name, (detail,), term)


def _as_alias(term: Term, final: Term) -> tuple[str, ...]:
    return () if term == final else (f"a rename of {final}",)


def _differences(
    old: _Definition, new: _Definition, words: Vocabulary, names: TermNames
) -> Iterator[str]:
    """In meaning or in what forms offer. Labels and descriptions do not count."""

    def compared(what: str, before: Iterable[object], after: Iterable[object]) -> Iterator[str]:
        was, now = (
            {words.canonical(x) if isinstance(x, Term) else x for x in xs} for xs in (before, after)
        )
        marks = [
            sorted(f"{sign}{names.show(x) if isinstance(x, Term) else x}" for x in xs)
            for sign, xs in (("+", now - was), ("-", was - now))
        ]
        if was != now:
            yield f"{what} {' '.join(marks[0] + marks[1])}"

    if isinstance(old, Constant) and isinstance(new, Constant):
        yield from compared("categories", old.categories, new.categories)
    elif not isinstance(old, Constant) and not isinstance(new, Constant):
        yield from compared("parents", old.parents, new.parents)
    if isinstance(old, Relation) and isinstance(new, Relation):
        if len(old.args) != len(new.args):
            yield f"arguments {len(old.args)} -> {len(new.args)}"
            return
        for position, (a, b) in enumerate(zip(old.args, new.args, strict=True), 1):
            if a.kind != b.kind:
                yield f"argument {position} {a.kind or 'any value'} -> {b.kind or 'any value'}"
            yield from compared(f"argument {position} categories", a.categories, b.categories)
            yield from compared(f"argument {position} expects", a.hints, b.hints)
