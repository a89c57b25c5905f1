"""An RDFS or OWL graph as an `Ontology`."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from itertools import filterfalse

from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.horn import HornRules, horn_rules
from ontologies.horn.clauses import MALFORMED
from ontologies.model import (
    SCHEMA_ORG,
    Argument,
    Atom,
    Category,
    Constant,
    Kind,
    Ontology,
    Origin,
    Relation,
    Rule,
    Source,
    Term,
    Use,
    term_for,
)
from ontologies.model import axioms as dl
from ontologies.owl.annotations import LABELS
from ontologies.owl.reader import SWRL_RULE, AxiomReader
from ontologies.owl.swrl import add_swrl_rules
from ontologies.rdf import identity
from ontologies.rdf.graph import Node, RdfGraph, is_named
from ontologies.rdf.namespaces import (
    AXIOM_PROPERTIES,
    CLASS_TYPES,
    DC,
    DCTERMS,
    MAPPING_TYPES,
    OWL,
    PROPERTY_TYPES,
    RDF,
    RDFS,
    SCHEMA,
    SKOS,
    STRUCTURAL,
    SWRL,
    TYPE,
    XSD,
    names,
)

_Hints = Callable[[str], list[Term | Kind]]

_PREFERRED_PREFIX = "http://purl.org/vocab/vann/preferredNamespacePrefix"
_NO_CLASS_NAMES = names(OWL, "Thing Nothing") | names(RDFS, "Resource Literal")
_DESCRIPTIONS = (RDFS + "comment", SKOS + "definition", DCTERMS + "description", DC + "description")
_INTEGERS = """integer long int short byte nonNegativeInteger positiveInteger nonPositiveInteger
    negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte"""
_KINDS = {
    datatype: kind
    for kind, in_xsd, in_schema_org in (
        (Kind.NUMBER, f"decimal double float {_INTEGERS}", "Number Integer Float"),
        (Kind.DATE, "date dateTime dateTimeStamp gYear gYearMonth", "Date DateTime"),
        (Kind.DURATION, "duration dayTimeDuration yearMonthDuration", "Duration"),
        (Kind.TRUTH, "boolean", "Boolean"),
        (Kind.TEXT, "string", "Text Time"),
        (Kind.KEY, "", "URL"),
    )
    for datatype in names(XSD, in_xsd) | names(SCHEMA, in_schema_org)
}
# Where a name stands shows what it is, even if nothing declares it.
_CLASS_OBJECTS = names(OWL, "someValuesFrom allValuesFrom onClass complementOf disjointWith")
_CLASS_SUBJECTS = (RDFS + "subClassOf", OWL + "equivalentClass", OWL + "disjointWith")
_PROPERTY_SUBJECTS = (
    RDFS + "domain", RDFS + "range", RDFS + "subPropertyOf", SCHEMA + "domainIncludes",
    SCHEMA + "rangeIncludes",
)  # fmt: skip


def ontology_of(
    graph: RdfGraph,
    source: Source,
    prefixes: Mapping[str, str],
    limits: Limits,
    problems: Iterable[Diagnostic],
) -> Ontology | None:
    """None if the graph is only data."""
    classes = [name for name in graph.instances(*CLASS_TYPES) if _is_class_name(name)]
    properties = [name for name in graph.instances(*PROPERTY_TYPES) if is_named(name)]
    header = identity.header_of(graph, source.url)
    if not _defines_anything(graph, header, [*classes, *properties]):
        return None
    reader, declared = AxiomReader(graph), set(properties)
    used_as_classes = (s for p in _CLASS_SUBJECTS for s, _ in graph.pairs(p) if s not in declared)
    classes += filter(_is_class_name, used_as_classes)
    properties += (s for p in _PROPERTY_SUBJECTS for s, _ in graph.pairs(p) if is_named(s))
    classes = [name for name in dict.fromkeys(classes) if not reader.is_datatype(name)]
    defined = list(map(term_for, dict.fromkeys([*classes, *properties])))
    ontology_id = identity.id_of(header, defined, prefixes.get("", ""), source.url)
    version, version_iri = identity.version_of(graph, header)

    horn = _rules(reader, set(properties) - set(classes))
    add_swrl_rules(graph, reader, horn)
    _add_successors(graph, horn, set(classes), set(properties))
    equated = graph.subjects(OWL + "equivalentClass")
    horn.unsupported["datatype test"] += sum(map(reader.is_datatype, equated))
    if len(horn.rules) > limits.rules_per_ontology:
        message = f"it has more than {limits.rules_per_ontology:,} rules"
        raise InputError("too-large", message, source.url, None, "raise limits.rules_per_ontology")
    mentioned = list(_mentioned(graph, reader, horn))
    categories = [*map(term_for, classes), *(term for term, arity in mentioned if arity == 1)]
    relations = [*map(term_for, properties), *(term for term, arity in mentioned if arity == 2)]
    hints = cache(partial(_hints, graph, reader))
    return Ontology(
        ontology_id,
        version,
        "owl",
        source,
        label=graph.text(header, *LABELS),
        description=graph.text(header, *_DESCRIPTIONS),
        uses=tuple(Use(iri, url=iri) for iri in _references(graph, header, "imports")),
        compatible_with=_references(graph, header, "backwardCompatibleWith"),
        prior_versions=_references(graph, header, "priorVersion"),
        iri=header if is_named(header) else "",
        version_iri=version_iri,
        prefixes=dict(sorted(prefixes.items())),
        preferred_prefix=graph.text(header, _PREFERRED_PREFIX),
        declared=frozenset(defined),
        axioms=tuple(dict.fromkeys(reader.axioms)),
        declarations=reader.declarations(),
        gaps=reader.gaps(),
        problems=tuple(problems),
        categories={term: _category(graph, horn, term) for term in dict.fromkeys(categories)},
        relations={term: _relation(graph, hints, horn, term) for term in dict.fromkeys(relations)},
        constants={constant.term: constant for constant in _enumeration_members(graph)},
        inferences=tuple(
            Rule(head, body, Origin(kind, ontology_id, version, construct))
            for (head, body), (kind, construct) in horn.rules.items()
        ),
        unsupported=dict((+horn.unsupported).most_common()),
    )


def _rules(reader: AxiomReader, properties: set[str]) -> HornRules:
    """The rules of the axioms. What the reader could not read counts as unsupported too."""

    def equates_property_with_class(axiom: dl.Axiom) -> bool:
        left = axiom.left if isinstance(axiom, dl.Equivalent) else None
        return isinstance(left, dl.Named) and left.iri in properties

    usable = list(filterfalse(equates_property_with_class, reader.for_rules))
    horn = horn_rules(usable)
    horn.unsupported[MALFORMED] += len(reader.for_rules) - len(usable)
    for reason, count in reader.unread.items():
        horn.unsupported[MALFORMED] += 0 if reason.startswith(SWRL_RULE) else count
    return horn


def _add_successors(
    graph: RdfGraph, horn: HornRules, classes: set[str], properties: set[str]
) -> None:
    """What was said with a superseded term counts under its successor, and never the other way.

    One successor often takes over from several terms: a `seller` need not be a `vendor`.
    Where several take over from one term, nothing tells which of them an old claim means.
    """
    inverses = {
        frozenset(pair) for space in (OWL, SCHEMA) for pair in graph.pairs(space + "inverseOf")
    }
    for old, new in graph.pairs(SCHEMA + "supersededBy"):
        is_sole = len(graph.objects(old, SCHEMA + "supersededBy")) == 1
        if is_sole and is_named(new) and frozenset((old, new)) not in inverses:
            if old in classes and new not in properties:
                horn.add_synonym(old, new, 1, "supersededBy")
            elif old in properties and new not in classes:
                horn.add_synonym(old, new, 2, "supersededBy")


def _is_class_name(node: str) -> bool:
    return is_named(node) and node not in _NO_CLASS_NAMES and not node.startswith(XSD)


def _defines_anything(graph: RdfGraph, header: str, declared: list[str]) -> bool:
    """Editors make a data file declare the imported terms that it uses. That defines nothing.

    Nor does a mapping, which declares the ontologies and the terms that it joins.
    """
    if any(graph.instances(*MAPPING_TYPES)):
        return any(next(graph.pairs(p), None) for p in (*_CLASS_SUBJECTS, *_PROPERTY_SUBJECTS))
    about_terms = AXIOM_PROPERTIES - {OWL + "distinctMembers", OWL + "members"}
    if any(next(graph.pairs(predicate), None) for predicate in about_terms):
        return True
    imported = {iri.rstrip("/#") for iri in _references(graph, header, "imports")}
    return any(term_for(name).ontology.rstrip("/#") not in imported for name in declared)


def _references(graph: RdfGraph, header: str, name: str) -> tuple[str, ...]:
    nodes = graph.objects(header, OWL + name)
    return tuple(n if isinstance(n, str) else n.value for n in nodes if not _is_blank(n))


def _is_blank(node: Node) -> bool:
    return isinstance(node, str) and not is_named(node)


def _mentioned(graph: RdfGraph, reader: AxiomReader, horn: HornRules) -> Iterator[tuple[Term, int]]:
    """Every term that an axiom or an individual's description uses, with its arity."""
    for (term, arity), parents in horn.parents.items():
        yield from ((each, arity) for each in (term, *parents))
    for (term, _), categories in horn.argument_types.items():
        yield term, 2
        yield from ((category, 1) for category in categories)
    for head, body in horn.rules:
        yield from ((a.term, len(a.args)) for a in (head, *body) if isinstance(a, Atom))
    for predicate in sorted(_CLASS_OBJECTS):
        for _, name in graph.pairs(predicate):
            if _is_class_name(name) and not reader.is_datatype(name):
                yield term_for(name), 1
    yield from ((term_for(o), 2) for _, o in graph.pairs(OWL + "onProperty") if is_named(o))
    for subject, about in graph.about.items():
        if subject.startswith(SCHEMA_ORG) or not STRUCTURAL.isdisjoint(about):
            continue
        types = graph.resources(subject, TYPE)
        if STRUCTURAL.isdisjoint(types):
            yield from ((term_for(name), 1) for name in types if _is_vocabulary(name))
            yield from ((term_for(name), 2) for name in about if _is_vocabulary(name))


def _is_vocabulary(name: str) -> bool:
    return _is_class_name(name) and not name.startswith((OWL, RDF, SWRL))


def _category(graph: RdfGraph, horn: HornRules, term: Term) -> Category:
    iri, parents = term.iri, tuple(horn.parents.get((term, 1), ()))
    return Category(term, parents, graph.text(iri, *LABELS), graph.text(iri, *_DESCRIPTIONS))


def _relation(graph: RdfGraph, hints_of: _Hints, horn: HornRules, term: Term) -> Relation:
    iri, args = term.iri, []
    for position, name in enumerate(("domain", "range")):
        categories = tuple(horn.argument_types.get((term, position), ()))
        expected = graph.resources(iri, RDFS + name) + graph.resources(
            iri, f"{SCHEMA}{name}Includes"
        )
        hints = dict.fromkeys(h for each in expected for h in hints_of(each) if h not in categories)
        args.append(Argument(categories, hints=tuple(hints)))
    parents = tuple(horn.parents.get((term, 2), ()))
    label, description = graph.text(iri, *LABELS), graph.text(iri, *_DESCRIPTIONS)
    return Relation(term, tuple(args), parents, label, description)


def _hints(graph: RdfGraph, reader: AxiomReader, expression: str) -> list[Term | Kind]:
    """The categories and kinds of value that a domain or a range suggests."""
    union = None if is_named(expression) else graph.one(expression, OWL + "unionOf")
    found: list[Term | Kind] = []
    for node in graph.items(union) or [graph.one(expression, OWL + "onDatatype") or expression]:
        if isinstance(node, str) and (node in _KINDS or reader.is_datatype(node)):
            found.append(_KINDS.get(node, Kind.TEXT))
        elif isinstance(node, str) and _is_class_name(node):
            found.append(term_for(node))
    return found


def _enumeration_members(graph: RdfGraph) -> Iterator[Constant]:
    for iri in graph.about:
        if iri.startswith(SCHEMA_ORG):
            types = [name for name in graph.resources(iri, TYPE) if name.startswith(SCHEMA_ORG)]
            if types and SCHEMA + "DataType" not in types:
                yield Constant(term_for(iri), tuple(map(term_for, types)), graph.text(iri, *LABELS))
