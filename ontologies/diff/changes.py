"""What one version adds to, removes from and changes in another, term by term and rule by rule."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from ontologies.model import Atom, Category, Constant, Operand, Relation, Rule, Term, variables_of
from ontologies.model.vocabulary import Vocabulary
from ontologies.rdf import home_namespace

Action = Literal["added", "removed", "changed"]
Sort = Literal["category", "relation", "constant", "rule", "ontology"]
_Definition = Category | Relation | Constant


@dataclass(frozen=True, slots=True)
class OntologyChange:
    action: Action
    sort: Sort
    """An ontology is one that the compared versions extend."""
    name: str
    """A term's name (its IRI, if it is only mentioned), a rule's text or an ontology's id."""
    details: tuple[str, ...] = ()
    term: Term | None = None


def changes_between(old: Vocabulary, new: Vocabulary) -> Iterator[OntologyChange]:
    yield from _extended_changes(old, new)
    yield from _term_changes("category", old, new, old.categories, new.categories)
    yield from _term_changes("relation", old, new, old.relations, new.relations)
    yield from _term_changes("constant", old, new, old.constants, new.constants)
    before, after = _inferences(old, new), _inferences(new, new)
    yield from (_rule_change("removed", rule) for s, rule in before.items() if s not in after)
    yield from (_rule_change("added", rule) for s, rule in after.items() if s not in before)


def _rule_change(action: Action, rule: Rule) -> OntologyChange:
    description = rule.origin.description
    return OntologyChange(
        action, "rule", str(rule), (description,) if description else (), rule.head.term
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
            if details := tuple(_differences(before[term], after[term], new)):
                yield OntologyChange("changed", sort, name, details, term)
        elif earlier != later:
            detail = "no longer a rename" if later == term else f"now a rename of {later}"
            yield OntologyChange("changed", sort, name, (detail,), term)


def _as_alias(term: Term, final: Term) -> tuple[str, ...]:
    return () if term == final else (f"a rename of {final}",)


def _differences(old: _Definition, new: _Definition, names: Vocabulary) -> Iterator[str]:
    """In meaning or in what forms offer. Labels and descriptions do not count."""

    def compared(what: str, before: Iterable[object], after: Iterable[object]) -> Iterator[str]:
        was, now = (
            {names.canonical(x) if isinstance(x, Term) else x for x in xs} for xs in (before, after)
        )
        marks = [
            sorted(f"{sign}{x}" for x in xs) for sign, xs in (("+", now - was), ("-", was - now))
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
