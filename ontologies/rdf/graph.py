"""A small index of triples, for reading ontologies and mappings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from ontologies.model import canonical_iri
from ontologies.rdf.namespaces import RDF, TYPE

Node = str | Literal
"""An IRI, "_:" and a blank node's label, or a literal."""


def is_named(node: Node | None) -> bool:
    return isinstance(node, str) and not node.startswith("_:")


class _Names(dict[object, str]):
    def __missing__(self, node: object) -> str:
        if isinstance(node, NamedNode):
            name = canonical_iri(node.value)
        else:
            name = f"_:{node.value if isinstance(node, BlankNode) else len(self)}"
        self[node] = name
        return name


class RdfGraph:
    """Keeps the document's order, so that what is read from it is the same every time."""

    def __init__(self, quads: Iterable[Quad]) -> None:
        self.about: dict[str, dict[str, list[Node]]] = {}
        self._pairs: dict[str, dict[tuple[str, Node], None]] = defaultdict(dict)
        self.repeated: dict[tuple[str, str, str], None] = {}
        """The triples between two names that the document states more than once."""
        names = _Names()
        for quad in quads:
            subject, predicate, written = names[quad.subject], names[quad.predicate], quad.object
            node = written if isinstance(written, Literal) else names[written]
            pairs = self._pairs[predicate]
            count = len(pairs)
            pairs[subject, node] = None  # hashing a literal is slow, so it is done once
            if len(pairs) > count:
                self.about.setdefault(subject, {}).setdefault(predicate, []).append(node)
            elif is_named(subject) and is_named(node):
                self.repeated[subject, predicate, str(node)] = None

    def pairs(self, predicate: str) -> Iterator[tuple[str, str]]:
        """Each subject and object that `predicate` relates, where the object is no literal."""
        return ((s, o) for s, o in self._pairs.get(predicate, ()) if isinstance(o, str))

    def predicates(self) -> Iterable[str]:
        return self._pairs.keys()

    def subjects(self, *predicates: str) -> list[str]:
        return [s for predicate in predicates for s, _ in self._pairs.get(predicate, ())]

    def instances(self, *classes: str) -> list[str]:
        wanted = set(classes)
        return list(dict.fromkeys(s for s, o in self._pairs.get(TYPE, ()) if o in wanted))

    def objects(self, subject: str, predicate: str) -> list[Node]:
        return self.about.get(subject, {}).get(predicate, [])

    def resources(self, subject: str, predicate: str) -> list[str]:
        return [n for n in self.about.get(subject, {}).get(predicate, ()) if isinstance(n, str)]

    def one(self, subject: str, *predicates: str) -> Node | None:
        return next((node for p in predicates for node in self.objects(subject, p)), None)

    def text(self, subject: str, *predicates: str) -> str:
        """The first of these that is given as text; in English, if there is a choice."""
        said = self.about.get(subject, {})
        for predicate in filter(said.__contains__, predicates):
            if texts := [node for node in said[predicate] if isinstance(node, Literal)]:
                return min(texts, key=lambda n: (n.language or "en")[:2] != "en").value.strip()
        return ""

    def items(self, head: Node | None) -> list[Node] | None:
        """The members of an RDF list. None if it is broken or runs in a circle."""
        members: dict[str, Node] = {}
        while head != RDF + "nil":
            if not isinstance(head, str) or head in members:
                return None
            if (first := self.one(head, RDF + "first")) is None:
                return None
            members[head], head = first, self.one(head, RDF + "rest")
        return list(members.values())
