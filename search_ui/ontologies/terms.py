"""The page of one term: its place in the taxonomy, and the relations and rules that use it."""

from collections.abc import Iterator
from typing import Any

from flask import Response, abort, request

from ontologies.model import Argument, Ontology, Term, term_for
from ontologies.model.rules import atoms_of
from search_ui.ontologies.common import Subject, asked, blueprint, own_terms, reference_to, title_of
from search_ui.ontologies.taxonomy import with_ancestors
from search_ui.shell import route_with_json, snapshot

_MOST_RULES = 100


@route_with_json(blueprint, "/ontologies/term")
def term() -> Response:
    iri = request.args.get("iri", "").strip()
    written = term_for(iri)
    homes = _homes(written)
    given = asked() if request.args.get("id") else None
    if given and not Subject(given).knows(written):
        given = None  # a link from a mapping or a diff may name a term of another ontology
    if not (ontology := given or next(reversed(homes), None)):
        abort(404, f"no known ontology has the term {iri[:300]!r}")
    subject = Subject(ontology)
    vocabulary = subject.vocabulary
    found = vocabulary.canonical(written)
    category, relation = vocabulary.categories.get(found), vocabulary.relations.get(found)
    constant = vocabulary.constants.get(found)
    definition = category or relation
    sorts = {"category": category, "relation": relation, "constant": constant}
    rules = [
        rule
        for each in vocabulary.ontologies
        for rule in each.inferences
        if any(atom.term == found for atom in atoms_of(rule))
    ]
    facts = {
        "term": subject.ref(found),
        "sort": next((sort for sort, found_as in sorts.items() if found_as), "term"),
        "description": definition.description if definition else "",
        "defined_in": [
            {"reference": reference_to(home), "name": title_of(home), "version": home.version}
            for home in (homes if found == written else _homes(found))
        ],
        "aliases": subject.refs(a for a, final in vocabulary.renames.items() if final == found),
        "claims": subject.claims[found],
        **_kin(subject, found),
        "categories": subject.refs(constant.categories if constant else ()),
        "constants": subject.refs(
            c.term for c in vocabulary.constants.values() if found in c.categories
        ),
        "arguments": subject.relation(relation)["arguments"] if relation else [],
        **_relations(subject, found),
        "rules": list(map(subject.rule, rules[:_MOST_RULES])),
        "rules_total": len(rules),
        "bridge_rules": list(_bridge_rules(subject, found)),
    }
    return subject.respond("term", facts)


def _homes(term: Term) -> list[Ontology]:
    """The versions that define it, oldest first, or else those that mention it."""
    catalog = list(snapshot().catalog_snapshot.catalog)
    return [each for each in catalog if term in own_terms(each)] or [
        each for each in catalog if term in each.categories or term in each.relations
    ]


def _kin(subject: Subject, term: Term) -> dict[str, Any]:
    vocabulary = subject.vocabulary
    family = vocabulary.categories if term in vocabulary.categories else vocabulary.relations
    lineage = [term]
    # Of several parents, one of the same ontology makes the better trail.
    while above := [p for p in _parents(subject, lineage[-1]) if p not in lineage]:
        lineage.append(max(above, key=lambda parent: parent.ontology == term.ontology))
    return {
        "lineage": list(map(subject.ref, reversed(lineage[1:]))),
        "parents": subject.refs(_parents(subject, term)),
        "children": subject.refs(child for child, d in family.items() if term in d.parents),
    }


def _parents(subject: Subject, term: Term) -> tuple[Term, ...]:
    found = subject.vocabulary.categories.get(term) or subject.vocabulary.relations.get(term)
    return found.parents if found else ()


def _relations(subject: Subject, term: Term) -> dict[str, Any]:
    """The relations that start at a category or its ancestors, and those that lead to it."""
    vocabulary = subject.vocabulary
    parents = {each: category.parents for each, category in vocabulary.categories.items()}
    holders: dict[Term, list[dict[str, Any]]] = {h: [] for h in with_ancestors([term], parents)}
    nearness = {holder: n for n, holder in enumerate(holders)}
    incoming = []
    for _, relation in sorted(vocabulary.relations.items(), key=lambda item: item[0].name):
        first, *others = relation.args or [Argument()]
        if held := [t for t in _types(first) if t in holders]:
            holders[min(held, key=nearness.__getitem__)].append(subject.relation(relation))
        if any(term in _types(argument) for argument in others):
            incoming.append(subject.relation(relation))
    groups = [{"of": subject.ref(h), "relations": found} for h, found in holders.items() if found]
    return {"relations": groups, "incoming": incoming}


def _types(argument: Argument) -> list[Term]:
    return [each for each in (*argument.categories, *argument.hints) if isinstance(each, Term)]


def _bridge_rules(subject: Subject, term: Term) -> Iterator[dict[str, Any]]:
    for mapping, *_ in snapshot().catalog_snapshot.mappings:
        for rule in mapping.rules:
            if term in rule.source or term in rule.target:
                ends = {"source": subject.refs(rule.source), "target": subject.refs(rule.target)}
                yield {"mapping": str(mapping), "bridge": rule.bridge, **ends}
