"""Translating parsed statements into the model's concepts, axioms and Horn rules."""

from collections.abc import Iterator, Sequence
from itertools import count

from lark import Token

from ontologies.common.problems import did_you_mean
from ontologies.literals import read_object
from ontologies.model import (
    Argument,
    Atom,
    Comparison,
    Kind,
    Ontology,
    Operand,
    Operator,
    Origin,
    Relation,
    Rule,
    Source,
    Spelling,
    Term,
    Value,
    Variable,
    term_for,
    values,
    variables_of,
)
from ontologies.model import axioms as dl
from ontologies.owl.shoe import read_shoe
from ontologies.rdf.namespaces import RDF, XSD
from ontologies.wiki.entities import ANY, LITERAL, Entity
from ontologies.wiki.model import Sort, StatementError
from ontologies.wiki.names import WikiResolver
from ontologies.wiki.script import TRAITS, Node, text_of

FACETS = {">=": "minInclusive", ">": "minExclusive", "<=": "maxInclusive", "<": "maxExclusive"}
_FACET_NAMES = (
    *FACETS.values(), "length", "minLength", "maxLength", "pattern", "langRange", "totalDigits",
    "fractionDigits",
)  # fmt: skip


class ExpressionReader:
    """Reads the concepts, roles and literals of one package. A misfit raises StatementError."""

    def __init__(self, names: WikiResolver, package: str) -> None:
        self.names, self.package = names, package

    def entity(self, name: str, *sorts: Sort) -> Entity:
        entity = self.names.meaning(self.package, name)
        if entity.sort is not None and entity.sort not in sorts:
            raise _misfit(f"{name} is {entity.sort.one}", " or ".join(sort.one for sort in sorts))
        return entity

    def concept(self, node: Node, data: bool = False) -> dl.Concept:
        """The concept that a node describes, or with `data` the range of literals."""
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
            raise _misfit(f"this describes a {found}", f"a {wanted}")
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
        """The role that a node names. `data` is assumed where its definition does not say."""
        return role_of(self.entity(node.children[0], Sort.RELATION), data, node.data == "inverse")

    def enumeration(self, members: Sequence[Node], data: bool) -> dl.Concept:
        if data:
            return dl.Values(tuple(map(self.literal, members)))
        return dl.OneOf(tuple(map(self.individual, members)))

    def individual(self, node: Node) -> str:
        if not isinstance(node, Token):
            raise _misfit(f"{node.children[0]} is a value", "an individual")
        return self.entity(node, Sort.INDIVIDUAL).iri

    def literal(self, node: Node) -> dl.Literal:
        if isinstance(node, Token):
            raise _misfit(f"{node} is a name", "a value", "quote text")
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
            raise StatementError("unknown-facet", f"a type cannot be restricted by {written}", hint)
        return name, self.literal(bound)


def _misfit(found: str, wanted: str, hint: str = "") -> StatementError:
    return StatementError("wrong-sort", f"{found}, where {wanted} is needed", hint)


def role_of(entity: Entity, data: bool = False, inverted: bool = False) -> dl.Role:
    name = entity.page.name if entity.page else dl.short(entity.iri)
    if not is_binary(entity):
        message = f"{name} does not lead from an individual to one value"
        raise StatementError("wrong-arity", message, "only rules can speak of such a relation")
    role = dl.Role(entity.iri, inverted, data if entity.data is None else entity.data)
    if role.data and inverted:
        raise StatementError("wrong-sort", f"{name} leads to values, so it has no inverse")
    return role


def is_binary(relation: Entity) -> bool:
    """Whether a relation leads from an individual to one value, and so can be a role."""
    kinds = relation.kinds
    return kinds is None or (len(kinds) == 2 and kinds[0] in (Kind.KEY, None))


def _instant(written: str) -> str:
    try:
        text = values.date(str(written)).text
    except ValueError:
        raise StatementError("bad-value", f"there is no such date as {written}") from None
    return text if "T" in text else f"{text}T00:00:00Z"


def category_axioms(
    reader: ExpressionReader, subject: dl.Concept, verb: str, parts: Sequence[Node]
) -> list[dl.Axiom]:
    if verb == "key":
        return [dl.HasKey(subject, tuple(map(reader.role, parts)))]
    others = [reader.concept(part) for part in parts]
    match verb:
        case "is":
            return [dl.SubClass(subject, other) for other in others]
        case "equals":
            return [dl.Equivalent(subject, other) for other in others]
        case "disjoint":
            return [dl.Disjoint((subject, other)) for other in others]
    return [dl.Disjoint((subject, *others))]


def relation_axioms(
    reader: ExpressionReader, entity: Entity, verb: str, parts: Sequence[Node]
) -> list[dl.Axiom]:
    subject = role_of(entity, verb == "range" and reader.is_data(parts[0]))
    if subject.data and verb != "functional" and verb in (*TRAITS, "inverse", "chain"):
        raise StatementError("wrong-sort", f"a relation that leads to values cannot say “{verb}”")
    if verb in TRAITS:
        return [dl.Characteristic(subject, TRAITS[verb])]
    if verb == "domain":
        return [dl.Domain(subject, reader.concept(part)) for part in parts]
    if verb == "range":
        return [dl.Range(subject, reader.concept(part, subject.data)) for part in parts]
    others = [reader.role(part, subject.data) for part in parts]
    if entity.data is None:
        subject = role_of(entity, others[0].data)
    if any(other.data != subject.data for other in others):
        message = "one of these relations leads to individuals, and another to values"
        raise StatementError("wrong-sort", message)
    return _between_roles(subject, verb, others)


def individual_axioms(
    reader: ExpressionReader, subject: str, verb: str, parts: Sequence[Node]
) -> list[dl.Axiom]:
    if verb == "is":
        return [dl.Instance(subject, reader.concept(part)) for part in parts]
    if verb == "has":
        role = reader.role(parts[0], reader.is_data(parts[1]))
        if role.data:
            return [dl.Instance(subject, dl.AtLeast(1, role, reader.enumeration(parts[1:], True)))]
        return [dl.Related(subject, role, reader.individual(parts[1]))]
    others = [reader.individual(part) for part in parts]
    match verb:
        case "same":
            return [dl.Same(subject, other) for other in others]
        case "different":
            return [dl.Different((subject, other)) for other in others]
    return [dl.Different((subject, *others))]


def signature_axioms(
    reader: ExpressionReader, relation: Entity, arguments: Sequence[Node]
) -> Iterator[dl.Axiom]:
    types = [reader.entity(each.children[0], Sort.CATEGORY, Sort.TYPE) for each in arguments]
    if types and is_binary(relation):
        role, (first, second) = role_of(relation), types
        if first.iri not in (ANY, dl.TOP.iri) and first.sort is not Sort.TYPE:
            yield dl.Domain(role, dl.Named(first.iri))
        if second.iri != ANY and (range_ := reader.named(second, role.data)) != dl.TOP:
            yield dl.Range(role, range_)


def _between_roles(subject: dl.Role, verb: str, others: list[dl.Role]) -> list[dl.Axiom]:
    match verb:
        case "is":
            return [dl.SubRole((subject,), other) for other in others]
        case "equals":
            return [dl.EquivalentRoles(subject, other) for other in others]
        case "inverse":
            return [dl.EquivalentRoles(subject, other.inverse) for other in others]
        case "disjoint":
            return [dl.DisjointRoles((subject, other)) for other in others]
        case "chain":
            return [dl.SubRole(tuple(others), subject)]
    return [dl.DisjointRoles((subject, *others))]


class RuleReader:
    """Reads one rule, and sees that each variable stands for one kind of value."""

    def __init__(self, reader: ExpressionReader) -> None:
        self._reader, self._blanks = reader, count(1)
        self._kinds: dict[Variable, Kind] = {}
        self._to_values: set[Term] = set()

    def read(self, heads: Node, body: Node, origin: Origin) -> list[Rule]:
        """The Horn rules of one `rule` statement: one for each conclusion."""
        premises = tuple(
            self._atom(node) if node.data == "atom" else self._comparison(node)
            for node in body.children
        )
        conclusions = [self._atom(node) for node in heads.children]
        bound = variables_of(premise for premise in premises if isinstance(premise, Atom))
        for variable in variables_of((*conclusions, *premises)):
            if variable not in bound:
                message = f"{variable} is in no category or relation after “:-”"
                hint = did_you_mean(str(variable), map(str, bound))
                raise StatementError("unsafe-rule", message, hint)
        return [Rule(head, premises, origin) for head in conclusions]

    def as_axiom(self, rule: Rule) -> dl.Axiom | None:
        args = (Argument(kind=Kind.KEY), Argument(kind=Kind.TEXT))
        relations = {term: Relation(term, args) for term in self._to_values}
        alone = Ontology("", "", "shoe", Source("", b""), relations=relations, inferences=(rule,))
        return next(iter(read_shoe(alone, [alone]).axioms), None)

    def _atom(self, node: Node) -> Atom:
        name, *operands = node.children
        entity = self._reader.entity(name, Sort.CATEGORY, Sort.RELATION)
        kinds = (Kind.KEY,) if entity.sort is Sort.CATEGORY else entity.kinds
        if kinds is not None and len(kinds) != len(operands):
            plural = "s" * (len(kinds) != 1)
            message = f"{name} takes {len(kinds)} argument{plural}, not {len(operands)}"
            raise StatementError("wrong-arity", message)
        args = tuple(map(self._operand, operands))
        for arg, kind in zip(args, kinds or (), strict=False):
            if kind is not None:
                known = self._kinds.setdefault(arg, kind) if isinstance(arg, Variable) else arg.kind
                if known is not kind:
                    message = f"{name} takes a {kind} where {arg} is a {known}"
                    raise StatementError("wrong-type", message)
        if entity.data:
            self._to_values.add(term_for(entity.iri))
        return Atom(term_for(entity.iri), args)

    def _comparison(self, node: Node) -> Comparison:
        left, operator, right = node.children
        return Comparison(self._operand(left), Operator(operator), self._operand(right))

    def _operand(self, node: Node) -> Operand:
        if not isinstance(node, Token):
            return _value(self._reader.literal(node))
        if node == "_":
            return Variable(f"_{next(self._blanks)}")
        if node.type == "VARIABLE":
            return Variable(node[1:])
        return values.key(self._reader.individual(node))


def _value(literal: dl.Literal) -> Value:
    if literal.language or literal.datatype == XSD + "string":
        return values.text(literal.text)
    reading = read_object(Term("", "value"), Spelling(literal.text, literal.datatype))
    if reading.warning:
        raise StatementError("bad-value", f"{literal} is not a value of its type")
    return reading.value
