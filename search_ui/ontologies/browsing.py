"""The pages of one ontology version: its taxonomy, its relations and its rules."""

from collections import Counter

from flask import Response, request

from ontologies.model import Term
from search_ui.ontologies.common import Subject, asked, blueprint, closeness, own_terms
from search_ui.ontologies.taxonomy import tree, with_ancestors
from search_ui.shell import route_with_json, wants_json
from search_ui.shell.responses import paged, window

_MOST_NODES = 4000
_MOST_OPEN = 80


@route_with_json(blueprint, "/ontologies/show")
def show() -> Response:
    subject, wanted = Subject(asked()), request.args.get("q", "").strip()
    ontology, catalog = subject.ontology, subject.catalog
    extended = catalog.extended(ontology)
    own = own_terms(ontology)
    defined = set().union(*map(own_terms, extended))
    categories = subject.vocabulary.categories
    parents = {
        t: [p for p in c.parents if p in defined and p in categories] for t, c in categories.items()
    }
    matches = [
        term
        for term, category in ontology.categories.items()
        if term in own and closeness(wanted, term.name, category.label) is not None
    ]
    shown = {term: parents.get(term, []) for term in with_ancestors(matches, parents)}
    facts = {
        "extends": list(map(str, extended[1:])),
        "missing": list(map(str, catalog.missing(ontology))),
        "extended_by": [
            str(other) for other in catalog if any(catalog.used(u) is ontology for u in other.uses)
        ],
        "compatible_with": ontology.compatible_with,
        "unsupported": dict(ontology.unsupported),
        "constants": subject.refs(ontology.constants),
        "renames": [
            {"alias": subject.ref(alias), "term": subject.ref(term)}
            for alias, term in ontology.renames.items()
        ],
    }
    if wants_json():
        listed = [
            {"term": subject.ref(t), "parents": [p.iri for p in above], "claims": subject.claims[t]}
            for t, above in shown.items()
        ]
        return subject.respond("show", facts | {"categories": listed})

    in_all: Counter[Term] = Counter()
    for term in parents.keys() & subject.claims.keys():
        in_all.update(dict.fromkeys(with_ancestors([term], parents), subject.claims[term]))

    def order(term: Term) -> tuple[int, str]:
        return -in_all[term], subject.ref(term).shown.casefold()

    roots, whole = tree(shown, order, _MOST_NODES)
    is_small = len(shown) <= _MOST_OPEN
    unfolded = set(shown) if wanted or is_small else {r.term for r in roots[:1]}
    drawing = {"roots": roots, "whole": whole, "unfolded": unfolded, "own": own, "subject": subject}
    return subject.respond("show", facts, wanted=wanted, in_all=in_all, **drawing)


@route_with_json(blueprint, "/ontologies/relations")
def relations() -> Response:
    subject, wanted = Subject(asked()), request.args.get("q", "").strip()
    own = own_terms(subject.ontology)
    ranked = sorted(
        (rank if wanted else 0, -subject.claims[term], subject.ref(term).shown.casefold(), term)
        for term, relation in subject.ontology.relations.items()
        if term in own
        and (rank := closeness(wanted, term.name, relation.label, relation.description)) is not None
    )
    facts = paged("relations", [subject.ontology.relations[term] for *_, term in ranked], window())
    facts["relations"] = list(map(subject.relation, facts["relations"]))
    return subject.respond("relations", facts, wanted=wanted)


@route_with_json(blueprint, "/ontologies/rules")
def rules() -> Response:
    subject, wanted = Subject(asked()), request.args.get("q", "").strip()
    found = [
        rule
        for ontology in subject.catalog.extended(subject.ontology)
        for rule in ontology.inferences
        if not wanted or closeness(wanted, str(rule), "", subject.rule(rule)["words"]) is not None
    ]
    facts = paged("rules", found, window())
    facts["rules"] = list(map(subject.rule, facts["rules"]))
    facts["unsupported"] = dict(subject.ontology.unsupported)
    return subject.respond("rules", facts, wanted=wanted)
