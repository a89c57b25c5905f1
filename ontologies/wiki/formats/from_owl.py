"""Importing an OWL or RDFS ontology, with one page for the axioms about each term."""

from collections.abc import Iterator

from ontologies.catalog import Catalog
from ontologies.model import Ontology, Term, term_for
from ontologies.model import axioms as dl
from ontologies.model.axioms import individuals_of
from ontologies.model.wording import counted
from ontologies.owl.expressions import literal
from ontologies.owl.reader import AxiomReader, theory_from
from ontologies.rdf import RdfGraph, home_namespace, read_triples
from ontologies.rdf.graph import is_named
from ontologies.rdf.identity import header_of
from ontologies.rdf.namespaces import BUILT_IN, OWL, RDF, RDFS, TYPE, names
from ontologies.wiki.entities import ANY
from ontologies.wiki.formats.script_writer import ScriptWriter, normalised, statement_of, subject_of
from ontologies.wiki.model import HEADER, PageId, Sort
from ontologies.wiki.pages import shoe_namespace

_PROSE = {RDFS + "label": "label", RDFS + "comment": "description"}
_ANNOTATIONS = {*_PROSE, *names(RDFS, "seeAlso isDefinedBy"), OWL + "deprecated"}
_VOCABULARY = tuple(BUILT_IN)


def from_owl(
    ontology: Ontology, package: str, catalog: Catalog
) -> tuple[dict[PageId, str], list[str]]:
    """The scripts of a new package, and what they omit."""
    importer = _Importer(ontology, package, catalog)
    return importer.scripts(), list(importer.omissions())


class _Importer:
    def __init__(self, ontology: Ontology, package: str, catalog: Catalog) -> None:
        # The model keeps no annotations, and a parser labels blank nodes anew each time. So the
        # axioms are read from the same graph as the notes.
        self._ontology, self._graph = ontology, RdfGraph(read_triples(ontology.source, []))
        self._reader = reader = AxiomReader(self._graph)
        self._theory = theory_from("", reader.axioms, reader.declarations().classes, reader.gaps())
        self._header = header_of(self._graph, ontology.source.url)
        self._writer = ScriptWriter(package, Term(home_namespace(ontology), "").iri, catalog)
        used = (part.iri for part in dl.parts(self._theory.axioms) if isinstance(part, dl.Role))
        self._relations = set(filter(_is_ours, (*self._reader.properties, *used)))
        # What is said of a class or a property as if it were an individual is a remark on it.
        declared = self._graph.instances(OWL + "NamedIndividual")
        self._remarked = (self._theory.classes | self._relations).difference(declared)
        self._axioms = [a for a in map(normalised, self._theory.axioms) if not self._is_remark(a)]
        self._individuals = individuals_of(tuple(self._axioms)).union(declared)
        self._lost: dict[str, None] = {}

    def scripts(self) -> dict[PageId, str]:
        writer, ontology = self._writer, self._ontology
        if writer.namespace != shoe_namespace(writer.package):
            writer.say(HEADER, f"namespace <{writer.namespace}>")
        if is_named(self._header) and self._header.rstrip("#") not in ("", writer.namespace[:-1]):
            writer.say(HEADER, f"iri <{self._header}>")
        for use in ontology.uses:
            writer.use(use)
        subjects = set(map(subject_of, self._axioms))
        terms = [t for t in self._terms() if t in subjects or t[0] not in writer.outside]
        writer.define(terms)
        self._notes(self._header, HEADER)
        for iri, sort in terms:
            self._notes(iri, writer.page(iri, sort))
        signed = self._sign()
        for axiom in sorted((a for a in self._axioms if a not in signed), key=_prominence):
            subject = subject_of(axiom)
            page = writer.page(*subject) if subject else ""
            if statement := statement_of(writer, axiom, general=not page):
                writer.say(page or HEADER, statement)
            else:
                self._lost[f"“{axiom}”: its subject can have no page"] = None
        return writer.scripts()

    def omissions(self) -> Iterator[str]:
        yield from self._theory.gaps
        if number := len(self._graph.instances(OWL + "Axiom")):
            yield f"the annotations of {counted(number, 'axiom')}"
        if nameless := sum(not is_named(each) for each in self._individuals):
            yield f"the namelessness of {counted(nameless, 'individual')}: each is given a name"
        pageless = (iri for iri in self._graph.about if is_named(iri) and iri != self._header)
        described = [iri for iri in pageless if self._writer.name(iri).startswith("<")]
        if number := sum(any(map(self._is_note, self._graph.about[iri])) for iri in described):
            what = counted(number, "thing that is no term", "things that are no terms")
            yield f"the notes on {what}, such as annotation properties"
        yield from self._lost

    def _terms(self) -> Iterator[tuple[str, Sort]]:
        yield from ((iri, Sort.CATEGORY) for iri in sorted(self._theory.classes))
        yield from ((iri, Sort.RELATION) for iri in sorted(self._relations))
        yield from ((iri, Sort.INDIVIDUAL) for iri in self._in_order(self._individuals))

    def _in_order(self, individuals: set[str]) -> list[str]:
        """The individuals in document order, since a parser labels nameless ones at random."""
        place = {iri: number for number, iri in enumerate(self._graph.about)}
        return sorted(individuals, key=lambda iri: (place.get(iri, len(place)), iri))

    def _sign(self) -> set[dl.Axiom]:
        """Puts a relation's first simple domain and range in its head, and returns those axioms."""
        first: dict[tuple[str, type], dl.Domain | dl.Range] = {}
        for axiom in self._axioms:
            if isinstance(axiom, dl.Domain | dl.Range) and _is_simple(axiom.concept):
                first.setdefault((axiom.role.iri, type(axiom)), axiom)
        vague = set(self._graph.instances(RDF + "Property"))
        vague -= set(self._graph.instances(OWL + "ObjectProperty"))
        signed: set[dl.Axiom] = set()
        for iri in self._relations:
            if page := self._writer.page(iri, Sort.RELATION):
                data = self._reader.role(iri).data
                found = [first.get((iri, kind)) for kind in (dl.Domain, dl.Range)]
                domain, range_ = (axiom.concept if axiom else dl.TOP for axiom in found)
                written = [self._writer.concept(domain), self._writer.concept(range_, data)]
                if iri in vague and not data and not found[1]:
                    written[1] = self._writer.name(ANY)
                self._writer.sign(page, written)
                signed.update(filter(None, found))
        return signed

    def _notes(self, iri: str, page: str) -> None:
        writer = self._writer
        for predicate, nodes in self._graph.about.get(iri, {}).items():
            is_remark = iri in self._remarked or page == HEADER
            if predicate == TYPE and is_remark:
                nodes = [node for node in nodes if isinstance(node, str) and _is_ours(node)]
            elif not (self._is_note(predicate) or (is_remark and _is_ours(predicate))):
                continue
            for node in nodes:
                if not isinstance(node, str):
                    verb = _PROSE.get(predicate) or f"note {writer.name(predicate)}"
                    writer.say(page, f"{verb} {writer.value(literal(node))}")
                elif is_named(node):
                    writer.say(page, f"note {writer.name(predicate)} {writer.name(node)}")
                else:
                    self._lost[f"notes by {dl.short(predicate)} whose value has no name"] = None

    def _is_note(self, predicate: str) -> bool:
        return predicate in _ANNOTATIONS or (
            _is_ours(predicate) and predicate not in self._relations
        )

    def _is_remark(self, axiom: dl.Axiom) -> bool:
        match axiom:
            case dl.Related(subject, _, _) | dl.Instance(
                subject, dl.Named() | dl.AtLeast(1, _, dl.Values((_,)))
            ):
                return subject in self._remarked or subject == self._header
        return False


def _is_ours(iri: str) -> bool:
    return is_named(iri) and not iri.startswith(_VOCABULARY)


def _prominence(axiom: dl.Axiom) -> int:
    """A page first says what its term is, and last what it is not."""
    match axiom:
        case dl.SubClass(_, dl.Named()) | dl.Instance(_, dl.Named()) | dl.SubRole((_,), _):
            return 0
        case dl.Disjoint() | dl.DisjointRoles() | dl.Different():
            return 2
    return 1


def _is_simple(concept: dl.Concept) -> bool:
    if isinstance(concept, dl.Datatype):
        return not concept.facets and term_for(concept.iri).ontology in BUILT_IN
    return isinstance(concept, dl.Named)
