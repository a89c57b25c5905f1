"""OBO 1.4. py-horned-owl reads most of it, and this module what it would leave out.

The parser passes over property chains, `owl-axioms`, the title, the version and unknown tags, and
reads every relationship as "some", whatever its cardinality. Such clauses are taken out of the
text here, and either restated in functional syntax or reported.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import PurePosixPath
from urllib.parse import quote

from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model.wording import counted
from ontologies.rdf.namespaces import DC, RDFS
from ontologies.rdf.owl_syntaxes.parsers import (
    STANDARD_PREFIXES,
    ParsedOwl,
    parse,
    parse_functional,
)
from ontologies.rdf.reporting import Warnings

_OBO = "http://purl.obolibrary.org/obo/"
_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"
_REMARKS = {
    "remark": RDFS + "comment",
    **{tag: _IN_OWL + tag for tag in ("date", "saved-by", "auto-generated-by")},
}
_DEFINITIONS = {
    "subsetdef": ("SubsetProperty", "comment"),
    "synonymtypedef": ("SynonymTypeProperty", "label"),
}
_SPACED_XREF = re.compile(r'(?<=^xref: )[^"!{]*[^\s"!{]')
_QUOTED = re.compile(r'(\S+)\s+"((?:[^"\\]|\\.)*)"')
_CLAUSE = re.compile(r"([\w-]+):\s*(.*)")
_QUALIFIER = re.compile(r'(\w+)\s*=\s*"?([^",}]*)')
_COUNTS = {"cardinality": "Exact", "minCardinality": "Min", "maxCardinality": "Max"}
_RESTRICTING = {*_COUNTS, "all_only"}
_PROPERTY_AXIOMS = {
    "transitive_over": "SubObjectPropertyOf(ObjectPropertyChain({0} {1}) {0})",
    "holds_over_chain": "SubObjectPropertyOf(ObjectPropertyChain({1} {2}) {0})",
    "equivalent_to_chain": "SubObjectPropertyOf(ObjectPropertyChain({1} {2}) {0})",
    "equivalent_to": "EquivalentObjectProperties({0} {1})",
    "disjoint_from": "DisjointObjectProperties({0} {1})",
}
_ANY_STANZA = """id name namespace def comment subset synonym xref property_value created_by
    creation_date is_obsolete replaced_by consider"""
_READ_TAGS = {
    stanza: frozenset(tags.split())
    for stanza, tags in {
        "": "format-version ontology import idspace default-namespace",
        "Term": f"""{_ANY_STANZA} alt_id relationship is_a intersection_of union_of equivalent_to
            disjoint_from""",
        "Typedef": f"""{_ANY_STANZA} is_a domain range inverse_of is_transitive is_symmetric
            is_asymmetric is_reflexive is_functional is_inverse_functional is_metadata_tag""",
        "Instance": f"{_ANY_STANZA} relationship instance_of",
    }.items()
}


@dataclass(frozen=True, slots=True)
class _Clause:
    line: int
    tag: str
    value: str

    @property
    def ids(self) -> list[str]:
        return re.split(r"\s[!{]", self.value, maxsplit=1)[0].split()

    @property
    def qualifiers(self) -> dict[str, str]:
        braces = re.match(r"[^!{]*\{(.*)\}", self.value)
        return dict(_QUALIFIER.findall(braces[1])) if braces else {}


@dataclass(frozen=True, slots=True)
class _Stanza:
    kind: str
    """Term, Typedef or Instance, or "" for the header."""
    clauses: list[_Clause] = field(default_factory=list)

    def tagged(self, tag: str) -> list[_Clause]:
        return [clause for clause in self.clauses if clause.tag == tag]

    def first(self, tag: str) -> str:
        return next((id for clause in self.tagged(tag) for id in clause.ids), "")


def parse_obo(text: str, url: str, warnings: Warnings, limits: Limits) -> ParsedOwl:
    lines = [_SPACED_XREF.sub(_with_escaped_spaces, line.strip()) for line in text.split("\n")]
    stanzas = _stanzas(lines)
    name = stanzas[0].first("ontology") or quote(PurePosixPath(url).name.partition(".")[0], "%")
    restater = _Restater(stanzas, name, url)
    restated = [*restater.header(stanzas[0]), *chain.from_iterable(map(restater.axioms, stanzas))]
    unread: Counter[str] = Counter()
    first_lines: dict[str, int] = {}
    for stanza in stanzas:
        for clause in stanza.clauses:
            if clause in restater.taken or clause.tag not in _READ_TAGS.get(stanza.kind, ()):
                lines[clause.line - 1] = ""
                if clause not in restater.taken:
                    unread[clause.tag] += 1
                    first_lines.setdefault(clause.tag, clause.line)
    for tag, count in unread.items():
        message = f"the tag {tag} is not read: {counted(count, 'line')} left out"
        warnings.add("unread-tag", message, first_lines[tag])
    added = [] if stanzas[0].first("ontology") else [f"ontology: {name or 'unnamed'}"]
    parsed = parse("\n".join([*added, *lines, ""]), "obo", url, first_line=1 - len(added))
    parsed.components.extend(parse(f"Ontology({' '.join(restated)})", "ofn", url).components)
    for clause in stanzas[0].tagged("owl-axioms"):
        parsed.components.extend(_embedded(clause, url, limits).components)
    return parsed


def _with_escaped_spaces(xref: re.Match[str]) -> str:
    """Files in OBO 1.2 leave the spaces in a cross-reference bare, which the parser refuses."""
    return re.sub(r"(?<!\\) ", r"\\ ", xref[0].strip())


def _stanzas(lines: list[str]) -> list[_Stanza]:
    """A line that is neither a clause nor a heading is left for the parser to judge."""
    stanzas = [_Stanza("")]
    for number, line in enumerate(lines, 1):
        if clause := _CLAUSE.match(line):
            stanzas[-1].clauses.append(_Clause(number, clause[1], clause[2]))
        elif heading := re.match(r"\[(\w+)\]", line):
            stanzas.append(_Stanza(heading[1]))
    return stanzas


def _embedded(clause: _Clause, url: str, limits: Limits) -> ParsedOwl:
    """The axioms that OBO cannot state, which editors put in the header in functional syntax."""
    try:
        return parse_functional(_unescaped(clause.value), url, limits)
    except InputError as error:
        fault = error.diagnostic
        raise InputError(fault.code, f"in owl-axioms: {fault.message}", url, clause.line) from None


class _Restater:
    """Gives clauses their meaning in functional syntax."""

    def __init__(self, stanzas: list[_Stanza], ontology: str, url: str) -> None:
        header, self._ontology, self._url = stanzas[0], ontology, url
        self.taken = set(header.tagged("owl-axioms"))
        """The clauses that the parser need not see."""
        spaces = (clause.ids for clause in header.tagged("idspace"))
        self._spaces = STANDARD_PREFIXES | {"dc": DC, "oboInOwl": _IN_OWL}
        self._spaces |= {ids[0]: ids[1] for ids in spaces if ids[1:]}
        relations = (s for s in stanzas if s.kind == "Typedef" and ":" not in s.first("id"))
        self._shorthands = {s.first("id"): s.first("xref") for s in relations if s.first("xref")}

    def header(self, header: _Stanza) -> Iterator[str]:
        """The ontology's IRIs and annotations, which come before its axioms."""
        name = self._ontology
        for clause in header.tagged("data-version")[:1]:
            self.taken.add(clause)
            version = quote(clause.value.partition(" !")[0])
            path = version if version.endswith(".owl") else f"{name}/{version}/{name}.owl"
            yield f"<{name if '://' in name else f'{_OBO}{name}.owl'}> <{_OBO}{path}>"
        for clause in header.clauses:
            if clause.tag in _REMARKS:
                self.taken.add(clause)
                yield f"Annotation(<{_REMARKS[clause.tag]}> {_literal(clause.value)})"
            elif clause.tag == "property_value" and (quoted := _QUOTED.match(clause.value)):
                self.taken.add(clause)
                yield f"Annotation({self._iri(quoted[1])} {_literal(quoted[2])})"
            elif clause.tag == "property_value" and len(clause.ids) == 2:
                yield f"Annotation({' '.join(self._take(clause, 2))})"

    def axioms(self, stanza: _Stanza) -> Iterator[str]:
        subject = self._iri(stanza.first("id"))
        for clause in stanza.clauses:
            if clause.tag in _DEFINITIONS and (quoted := _QUOTED.match(clause.value)):
                self.taken.add(clause)
                defined, (parent, remark) = self._iri(quoted[1]), _DEFINITIONS[clause.tag]
                yield f"SubAnnotationPropertyOf({defined} <{_IN_OWL}{parent}>)"
                yield f"AnnotationAssertion(<{RDFS}{remark}> {defined} {_literal(quoted[2])})"
        if stanza.kind == "Typedef":
            for clause in stanza.clauses:
                if template := _PROPERTY_AXIOMS.get(clause.tag):
                    count = 2 if "{2}" in template else 1
                    yield template.format(subject, *self._take(clause, count))
        elif stanza.kind == "Term":
            for clause in filter(_is_restricted, stanza.tagged("relationship")):
                yield f"SubClassOf({self._narrowed(subject, clause)} {self._concept(clause)})"
            if any(map(_is_restricted, parts := stanza.tagged("intersection_of"))):
                yield f"EquivalentClasses({subject} {_all_of(list(map(self._concept, parts)))})"

    def _narrowed(self, subject: str, clause: _Clause) -> str:
        """The class of which a clause holds, which its qualifiers may narrow."""
        role, filler = map(clause.qualifiers.get, ("gci_relation", "gci_filler"))
        if not (role and filler):
            return subject
        return _all_of([subject, f"ObjectSomeValuesFrom({self._iri(role)} {self._iri(filler)})"])

    def _concept(self, clause: _Clause) -> str:
        if clause.tag == "intersection_of" and len(clause.ids) == 1:
            return self._take(clause, 1)[0]
        role, filler = self._take(clause, 2)
        given = clause.qualifiers
        counts = {bound: given[name] for name, bound in _COUNTS.items() if name in given}
        if not all(count.isdecimal() for count in counts.values()):
            raise self._invalid(clause, "a cardinality must be a whole number")
        parts = [f"Object{bound}Cardinality({n} {role} {filler})" for bound, n in counts.items()]
        if given.get("all_only") == "true":
            parts.append(f"ObjectAllValuesFrom({role} {filler})")
        if given.get("all_some") == "true" or not parts:
            parts.append(f"ObjectSomeValuesFrom({role} {filler})")
        return _all_of(parts)

    def _take(self, clause: _Clause, count: int) -> list[str]:
        if len(clause.ids) != count:
            raise self._invalid(clause, f"{clause.tag} takes {counted(count, 'id')}")
        self.taken.add(clause)
        return list(map(self._iri, clause.ids))

    def _iri(self, id: str) -> str:
        id = self._shorthands.get(id, id)
        space, colon, local = id.partition(":")
        if not colon:
            return f"<{_OBO}{self._ontology}#{id}>"
        if local.startswith("//"):
            return f"<{id}>"
        return f"<{self._spaces.get(space, f'{_OBO}{space}_')}{local}>"

    def _invalid(self, clause: _Clause, cause: str) -> InputError:
        return InputError("bad-owl", f"not valid OBO: {cause}", self._url, clause.line)


def _unescaped(text: str) -> str:
    escapes = {"n": "\n", "t": "\t", "W": " "}
    return re.sub(r"\\(.)", lambda escape: escapes.get(escape[1], escape[1]), text)


def _literal(text: str) -> str:
    return '"{}"'.format(re.sub(r'["\\]', r"\\\g<0>", _unescaped(text)))


def _is_restricted(clause: _Clause) -> bool:
    return not _RESTRICTING.isdisjoint(clause.qualifiers)


def _all_of(concepts: list[str]) -> str:
    return f"ObjectIntersectionOf({' '.join(concepts)})" if concepts[1:] else concepts[0]
