"""Konclude, an independent OWL 2 reasoner, as an oracle."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

from ontologies.model import axioms as dl
from ontologies.rdf.namespaces import OWL, RDFS, XSD
from ontologies.reasoner.classification import Classification

INSTALLED = shutil.which("Konclude") is not None
ABSENT = "Konclude, the oracle, is not installed (Debian package: konclude)"


def classify_file(path: Path, classes: frozenset[str], seconds: float = 60) -> Classification:
    """Raises subprocess.SubprocessError if Konclude fails or takes too long."""
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "hierarchy.xml")
        command = ["Konclude", "classification", "-w", "2", "-i", str(path), "-o", str(result)]
        log = subprocess.run(command, capture_output=True, text=True, timeout=seconds, check=True)
        if "is inconsistent" in log.stdout:
            return Classification(unsatisfiable=classes, consistent=False)
        if not result.exists():
            raise subprocess.SubprocessError(log.stdout)
        hierarchy = ElementTree.parse(result).getroot()
    # Its RDF parser writes http://cmt#Paper as http://cmt/#Paper.
    respelt = {name.replace("#", "/#"): name for name in classes}
    edges = []
    for axiom in hierarchy:
        names = [respelt.get(iri := part.get("IRI", ""), iri) for part in axiom]
        if axiom.tag == f"{{{OWL}}}SubClassOf":
            edges.append((names[0], names[1]))
        elif axiom.tag == f"{{{OWL}}}EquivalentClasses":
            edges += zip(names, names[1:] + names[:1], strict=True)
    return closure(edges, classes)


def classify(theory: dl.Theory, seconds: float = 60) -> Classification:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ontology.ofn")
        path.write_text(functional_syntax(theory))
        return classify_file(path, theory.classes, seconds)


def closure(edges: Iterable[tuple[str, str]], classes: frozenset[str]) -> Classification:
    """The classification that a hierarchy of direct subsumptions stands for."""
    parents: dict[str, set[str]] = {}
    for sub, sup in edges:
        parents.setdefault(sub, set()).add(sup)
    above = {}
    for name in classes:
        found, frontier = set(), {name, dl.TOP.iri}
        while frontier:
            found |= frontier
            frontier = {sup for sub in frontier for sup in parents.get(sub, ())} - found
        above[name] = found
    empty = frozenset(name for name in classes if dl.BOTTOM.iri in above[name])
    subsumers = {name: frozenset(above[name] & classes - {name}) for name in classes - empty}
    return Classification(subsumers, empty, consistent=True)


def functional_syntax(theory: dl.Theory) -> str:
    roles = {(p.iri, p.data) for p in dl.parts(theory.axioms) if isinstance(p, dl.Role)}
    lines = [
        *(f"Declaration(Class(<{name}>))" for name in sorted(theory.classes)),
        *(f"Declaration({_sort(data)}Property(<{iri}>))" for iri, data in sorted(roles)),
        *map(_axiom, theory.axioms),
    ]
    return "Ontology(<urn:test>\n{}\n)\n".format("\n".join(lines))


def _sort(data: bool) -> str:
    return "Data" if data else "Object"


def _call(name: str, *args: object, data: bool = False) -> str:
    return f"{name}({' '.join(_written(arg, data) for arg in args)})"


def _written(part: object, data: bool) -> str:
    match part:
        case dl.Role(iri, inverted):
            return f"ObjectInverseOf(<{iri}>)" if inverted else f"<{iri}>"
        case dl.Literal(text, datatype, language):
            text = text.replace("\\", "\\\\").replace('"', '\\"')
            return f'"{text}"@{language}' if language else f'"{text}"^^<{datatype}>'
        case dl.Named(iri) if data:
            return f"<{RDFS}Literal>"
        case dl.Named(iri) | dl.Datatype(iri, ()) | str(iri):
            return f"<{iri.replace('_:', 'urn:blank:')}>"
        case dl.Datatype(iri, facets):
            bounds = (item for name, bound in facets for item in (XSD + name, bound))
            return _call("DatatypeRestriction", iri, *bounds)
        case int():
            return str(part)
    return _constructed(part, data)


def _constructed(part: object, data: bool) -> str:
    match part:
        case dl.And((only,)) | dl.Or((only,)):
            return _written(only, data)
        case dl.And(operands) | dl.Or(operands):
            name = "IntersectionOf" if isinstance(part, dl.And) else "UnionOf"
            return _call(_sort(data) + name, *operands, data=data)
        case dl.Not(operand):
            return _call(f"{_sort(data)}ComplementOf", operand, data=data)
        case dl.OneOf(items) | dl.Values(items):
            return _call(f"{_sort(data)}OneOf", *items)
        case dl.HasSelf(role):
            return _call("ObjectHasSelf", role)
        case dl.All(role, filler) | dl.AtLeast(1, role, filler):
            name = "AllValuesFrom" if isinstance(part, dl.All) else "SomeValuesFrom"
            return _call(_sort(role.data) + name, role, filler, data=role.data)
        case dl.AtLeast(count, role, filler) | dl.AtMost(count, role, filler):
            name = "MinCardinality" if isinstance(part, dl.AtLeast) else "MaxCardinality"
            return _call(_sort(role.data) + name, count, role, filler, data=role.data)
    raise TypeError(part)


def _axiom(axiom: dl.Axiom) -> str:
    match axiom:
        case dl.SubClass(sub, sup):
            return _call("SubClassOf", sub, sup)
        case dl.Equivalent(left, right):
            # Konclude 0.7 mistakes some cyclic definitions: it finds a model for C ≡ ¬C.
            return _call("SubClassOf", left, right) + _call("SubClassOf", right, left)
        case dl.Disjoint(concepts):
            return _call("DisjointClasses", *concepts)
        case dl.Instance(individual, concept):
            return _call("ClassAssertion", concept, individual)
        case dl.Related(subject, role, object_):
            return _call("ObjectPropertyAssertion", role, subject, object_)
        case dl.Same(one, other):
            return _call("SameIndividual", one, other)
        case dl.Different(individuals):
            return _call("DifferentIndividuals", *individuals)
    return _role_axiom(axiom)


def _role_axiom(axiom: dl.Axiom) -> str:
    match axiom:
        case dl.SubRole((sub,), sup):
            return _call(f"Sub{_sort(sup.data)}PropertyOf", sub, sup)
        case dl.SubRole(chain, sup):
            steps = _call("ObjectPropertyChain", *chain)
            return f"SubObjectPropertyOf({steps} {_written(sup, False)})"
        case dl.EquivalentRoles(left, right):
            return _call(f"Equivalent{_sort(left.data)}Properties", left, right)
        case dl.DisjointRoles(roles):
            return _call(f"Disjoint{_sort(roles[0].data)}Properties", *roles)
        case dl.Domain(role, concept):
            return _call(f"{_sort(role.data)}PropertyDomain", role, concept)
        case dl.Range(role, concept):
            return _call(f"{_sort(role.data)}PropertyRange", role, concept, data=role.data)
        case dl.Characteristic(role, trait):
            return _call(f"{trait}{_sort(role.data)}Property", role)
    return ""  # Konclude has no keys.
