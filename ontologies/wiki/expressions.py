"""From the parts of a statement to the concepts, roles and values that they mean."""

from collections.abc import Sequence

from lark import Token

from ontologies.common.problems import did_you_mean
from ontologies.model import (
    Kind,
    values,
)
from ontologies.model import axioms as dl
from ontologies.rdf.namespaces import RDF, XSD
from ontologies.wiki.entities import ANY, LITERAL, Entity
from ontologies.wiki.model import Fault, Sort
from ontologies.wiki.names import Names
from ontologies.wiki.script import Node, text_of

FACETS = {">=": "minInclusive", ">": "minExclusive", "<=": "maxInclusive", "<": "maxExclusive"}
_FACET_NAMES = (
    *FACETS.values(), "length", "minLength", "maxLength", "pattern", "langRange", "totalDigits",
    "fractionDigits",
)  # fmt: skip


class Reader:
    """Reads the statements of one package. Raises Fault where a term does not fit its place."""

    def __init__(self, names: Names, package: str) -> None:
        self.names, self.package = names, package

    def entity(self, name: str, *sorts: Sort) -> Entity:
        entity = self.names.meaning(self.package, name)
        if entity.sort is not None and entity.sort not in sorts:
            wanted = " or ".join(sort.one for sort in sorts)
            raise Fault("wrong-sort", f"{name} is {entity.sort.one}, where {wanted} is needed")
        return entity

    def concept(self, node: Node, data: bool = False) -> dl.Concept:
        """With `data`, a range of literals."""
        parts = node.children
        match node.data:
            case "named":
                return self.named(self.entity(parts[0], Sort.TYPE if data else Sort.CATEGORY), data)
            case "union":
                return dl.Or(tuple(self.concept(part, data) for part in parts))
            case "intersection":
                return dl.And(tuple(self.concept(part, data) for part in parts))
            case "complement":
                return dl.Not(self.concept(parts[0], data))
            case "enumeration":
                return self.enumeration(parts, data)
            case "restricted" if data:
                facets = tuple(map(self._facet, parts[1:]))
                return dl.Datatype(self.entity(parts[0], Sort.TYPE).iri, facets)
        if data or node.data == "restricted":
            wanted, found = ("type", "category") if data else ("category", "type")
            raise Fault("wrong-sort", f"this describes a {found}, where a {wanted} is needed")
        return self._restriction(node)

    @staticmethod
    def named(entity: Entity, data: bool) -> dl.Concept:
        if not data:
            return dl.Named(entity.iri)
        if entity.iri in (LITERAL, ANY):
            return dl.TOP
        is_text = entity.iri.startswith("urn:shoe:") or entity.page is not None
        return dl.Datatype(XSD + "string" if is_text else entity.iri)

    def role(self, node: Node, data: bool = False) -> dl.Role:
        """`data` is what to assume of a relation whose definition does not say."""
        return role_of(self.entity(node.children[0], Sort.RELATION), data, node.data == "inverse")

    def enumeration(self, members: Sequence[Node], data: bool) -> dl.Concept:
        if data:
            return dl.Values(tuple(map(self.literal, members)))
        return dl.OneOf(tuple(map(self.individual, members)))

    def individual(self, node: Node) -> str:
        if not isinstance(node, Token):
            raise Fault(
                "wrong-sort", f"{node.children[0]} is a value, where an individual is needed"
            )
        return self.entity(node, Sort.INDIVIDUAL).iri

    def literal(self, node: Node) -> dl.Literal:
        if isinstance(node, Token):
            raise Fault("wrong-sort", f"{node} is a name, where a value is needed", "quote text")
        written, suffix = node.children[0], next(iter(node.children[1:]), None)
        match written.type:
            case "NUMBER":
                return dl.Literal(str(written), XSD + ("decimal" if "." in written else "integer"))
            case "TRUTH":
                return dl.Literal(str(written), XSD + "boolean")
            case "DATE":
                return dl.Literal(_instant(written), XSD + "dateTime")
        if suffix is None:
            return dl.Literal(text_of(written))
        if suffix.type == "LANGUAGE":
            return dl.Literal(text_of(written), RDF + "langString", suffix[1:].lower())
        return dl.Literal(text_of(written), self.entity(suffix, Sort.TYPE).iri)

    def is_data(self, node: Node) -> bool:
        """Whether a filler, by its look, is made of literals."""
        while node is not None and not isinstance(node, Token):
            if node.data in ("literal", "restricted"):
                return True
            if node.data in ("role", "inverse") or not node.children:
                return False
            node = node.children[0]
        return node is not None and self.names.meaning(self.package, node).sort is Sort.TYPE

    def _restriction(self, node: Node) -> dl.Concept:
        if node.data == "self":
            return dl.HasSelf(self.role(node.children[0]))
        first, *middle, filler = node.children
        role = self.role(first, self.is_data(filler))
        if node.data == "value":
            return dl.AtLeast(1, role, self.enumeration([filler], role.data))
        concept = dl.TOP if filler is None else self.concept(filler, role.data)
        if node.data != "counted":
            return dl.All(role, concept) if node.data == "only" else dl.AtLeast(1, role, concept)
        bound, number = middle
        least, most = (kind(int(number), role, concept) for kind in (dl.AtLeast, dl.AtMost))
        return {"min": least, "max": most}.get(bound, dl.And((least, most)))

    def _facet(self, node: Node) -> tuple[str, dl.Literal]:
        written, bound = node.children
        name = FACETS.get(written, str(written))
        if name not in _FACET_NAMES:
            hint = did_you_mean(name, _FACET_NAMES) or "use <, <=, >, >=, length or pattern"
            raise Fault("unknown-facet", f"a type cannot be restricted by {written}", hint)
        return name, self.literal(bound)


def role_of(entity: Entity, data: bool = False, inverted: bool = False) -> dl.Role:
    name = entity.page.name if entity.page else dl.short(entity.iri)
    if not is_binary(entity):
        message = f"{name} does not lead from an individual to one value"
        raise Fault("wrong-arity", message, "only rules can speak of such a relation")
    role = dl.Role(entity.iri, inverted, data if entity.data is None else entity.data)
    if role.data and inverted:
        raise Fault("wrong-sort", f"{name} leads to values, so it has no inverse")
    return role


def is_binary(relation: Entity) -> bool:
    """Whether description logic can speak of it."""
    kinds = relation.kinds
    return kinds is None or (len(kinds) == 2 and kinds[0] in (Kind.KEY, None))


def _instant(written: str) -> str:
    try:
        text = values.date(str(written)).text
    except ValueError:
        raise Fault("bad-value", f"there is no such date as {written}") from None
    return text if "T" in text else f"{text}T00:00:00Z"
