"""The triples with which ontologies define their terms. The store holds them only as text."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from weakref import WeakKeyDictionary

from kb.perspective import Inference, Perspective
from kb.perspective.as_used import is_stand_in
from kb.sparql.algebra import PageGraphs, Solution, TriplePattern
from kb.sparql.terms import NODE, TYPE, RdfTerm, iri, term_of
from ontologies.common.cache import LruCache
from ontologies.common.gc import relaxed_gc
from ontologies.common.problems import InputError
from ontologies.model import BASE_ONTOLOGY, Category, Claim, Ontology, Relation, Term
from ontologies.model.values import IMPLIED
from ontologies.owl.facts import FactFilter
from ontologies.rdf.claims import claims_of
from ontologies.rdf.namespaces import RDF, RDFS
from ontologies.rdf.parsing import read_triples

Triple = tuple[RdfTerm, RdfTerm, RdfTerm]

_READ: WeakKeyDictionary[Ontology, list[Triple]] = WeakKeyDictionary()


class _TripleIndex:
    def __init__(self, triples: Iterable[Triple]) -> None:
        self._all = list(dict.fromkeys(triples))
        self._having: dict[tuple[int, RdfTerm], list[Triple]] = defaultdict(list)
        for triple in self._all:
            for place in enumerate(triple):
                self._having[place].append(triple)

    def solutions(self, pattern: TriplePattern, given: Solution) -> Iterator[Solution]:
        places = [(n, slot) for n, slot in enumerate(pattern) if isinstance(slot, RdfTerm)]
        for triple in min((self._having.get(p, []) for p in places), key=len, default=self._all):
            solution = dict(given)
            if all(
                term == (solution.setdefault(slot, term) if isinstance(slot, str) else slot)
                for slot, term in zip(pattern, triple, strict=True)
            ):
                yield solution


class OntologyTriples:
    """What a perspective's ontologies say beyond their claims: in all, and in each one's graph."""

    def __init__(self, perspective: Perspective) -> None:
        ontologies = [o for o in perspective.vocabulary.ontologies if not is_stand_in(o)]
        if all(o.id == BASE_ONTOLOGY or o.language != "shoe" for o in ontologies):
            ontologies = [o for o in ontologies if o.id != BASE_ONTOLOGY]  # nothing uses it
        self.graphs: dict[RdfTerm, list[Triple]] = defaultdict(list)
        for ontology in ontologies:
            self.graphs[iri(ontology.source.url)] += _triples_of(ontology)
        merged = [triple for triples in self.graphs.values() for triple in triples]
        if perspective.scope.inference is not Inference.NONE:
            merged += (t for o in ontologies for each in _definitions(o) for t in _parents(each))
        # Rules give these to the engine already.
        constants = perspective.vocabulary.constants.values()
        known = {(_node(c.term), TYPE, _node(kind)) for c in constants for kind in c.categories}
        self._default = _TripleIndex(triple for triple in merged if triple not in known)
        self._named: dict[RdfTerm, _TripleIndex] = {}
        self._solved = LruCache[list[Solution]](16)

    def solutions(self, pattern: TriplePattern, graphs: PageGraphs | None) -> list[Solution]:
        """Callers share the list, and must not change it."""
        return self._solved.get_or_compute((pattern, graphs), lambda: self._solve(pattern, graphs))

    def _solve(self, pattern: TriplePattern, graphs: PageGraphs | None) -> list[Solution]:
        if graphs is None:
            return list(self._default.solutions(pattern, {}))
        found: dict[object, Solution] = {}
        for name, triples in self.graphs.items():
            if graphs.names is None or name in graphs.names:
                if name not in self._named:
                    self._named[name] = _TripleIndex(triples)
                given = {graphs.variable: name} if graphs.variable else {}
                found |= {tuple(s.values()): s for s in self._named[name].solutions(pattern, given)}
        return list(found.values())


def _triples_of(ontology: Ontology) -> list[Triple]:
    if ontology not in _READ:
        try:
            with relaxed_gc:
                _READ[ontology] = _stated(ontology) if ontology.language == "owl" else []
        except InputError:  # its syntax is not RDF
            _READ[ontology] = []
    return _READ[ontology] or [t for each in _definitions(ontology) for t in _described(each)]


def _stated(ontology: Ontology) -> list[Triple]:
    """The triples of an RDF ontology's text, without those that were stored as claims."""
    claims = list(claims_of(read_triples(ontology.source, []), ontology.source.url, []))
    facts = FactFilter(ontology)
    stored = {*facts.among(claims), *facts.lists()}
    return [_as_triple(c) for c in claims if c not in stored and IMPLIED not in c.spellings]


def _as_triple(claim: Claim) -> Triple:
    subject, *objects = claim.args
    if not objects:
        return term_of(subject), TYPE, _node(claim.term)
    written = claim.spellings[1] if claim.spellings else None
    if written is None or written.datatype == NODE:
        return term_of(subject), _node(claim.term), term_of(objects[0])
    object = term_of(objects[0], written._replace(language=written.language.lower()))
    return term_of(subject), _node(claim.term), object


def _definitions(ontology: Ontology) -> list[Category | Relation]:
    return [*ontology.categories.values(), *ontology.relations.values()]


def _described(definition: Category | Relation) -> Iterator[Triple]:
    """A definition in the words of RDFS."""
    subject = _node(definition.term)
    is_category = isinstance(definition, Category)
    yield subject, TYPE, iri(RDFS + "Class" if is_category else RDF + "Property")
    yield from _parents(definition)
    for name, text in (("label", definition.label), ("comment", definition.description)):
        if text:
            yield subject, iri(RDFS + name), RdfTerm(text)
    if isinstance(definition, Relation) and len(definition.args) == 2:
        for name, argument in zip(("domain", "range"), definition.args, strict=True):
            yield from ((subject, iri(RDFS + name), _node(c)) for c in argument.categories)


def _parents(definition: Category | Relation) -> Iterator[Triple]:
    verb = iri(RDFS + ("subClassOf" if isinstance(definition, Category) else "subPropertyOf"))
    return ((_node(definition.term), verb, _node(parent)) for parent in definition.parents)


def _node(term: Term) -> RdfTerm:
    return RdfTerm(term.iri, NODE)
