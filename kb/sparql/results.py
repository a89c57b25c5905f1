"""A query's result, and the standard formats for it."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from html import escape
from operator import itemgetter

import pyoxigraph as ox

from kb.perspective import Perspective
from kb.query.formats import as_csv
from kb.sparql.algebra import Form, Solution
from kb.sparql.terms import NODE, TRUE, RdfTerm, term_of, value_of
from kb.sql.answers import Chunk, Decoding, FetchedRows
from ontologies.common.gc import relaxed_gc
from ontologies.export.syntaxes import parse_lines, serialize
from ontologies.export.triples import as_term
from ontologies.model import Kind, Spelling, Value
from ontologies.model.values import PythonValue

TermRow = tuple[RdfTerm | None, ...]

_SYNTAXES = ox.RdfFormat.TURTLE, ox.RdfFormat.N_TRIPLES, ox.RdfFormat.RDF_XML, ox.RdfFormat.JSON_LD
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class SparqlResult:
    """ASK gives one truth value in a column "ask"; CONSTRUCT and DESCRIBE give a row a triple."""

    form: Form
    columns: list[str]
    perspective: Perspective
    notes: tuple[str, ...]
    plain: FetchedRows | None = None
    """The rows, if their values tell how they were written. They may have further columns."""
    written: Sequence[TermRow] = ()
    """The rows otherwise."""

    @cached_property
    def rows(self) -> Sequence[tuple[Value | None, ...]]:
        """The rows as values. None stands where a variable is unbound."""
        return self._decoded(Decoding.to_values) or [
            tuple([term and value_of(term) for term in row]) for row in self.written
        ]

    def solutions(self) -> Iterator[Solution]:
        """The rows as terms."""
        for row in self.written:
            yield {name: term for name, term in zip(self.columns, row, strict=True) if term}
        for values in self._decoded(Decoding.to_values):
            yield dict(zip(self.columns, map(term_of, values), strict=True))

    def python_rows(self) -> list[tuple[PythonValue | None, ...]]:
        if self.plain:
            return self._decoded(Decoding.to_python)
        if not self.columns:
            return [()] * len(self.rows)
        columns = (map(itemgetter(n), self.rows) for n in range(len(self.columns)))
        converted = ([value and value.to_python() for value in column] for column in columns)
        return list(zip(*converted, strict=True))

    def _decoded(self, convert: Callable[[Decoding, Chunk], Chunk]) -> Chunk:
        if not (self.plain and self.plain.rows):
            return []
        with relaxed_gc:
            rows, width = convert(*self.plain), len(self.columns)
            return rows if len(rows[0]) == width else [row[:width] for row in rows]


def writers_for(result: SparqlResult) -> dict[str, Callable[[SparqlResult], str]]:
    """The functions that can write this result, by media type, the default first."""
    if result.form in ("construct", "describe"):
        return {syntax.media_type: partial(_graph, syntax) for syntax in _SYNTAXES}
    return {
        "application/sparql-results+json": _json,
        "application/sparql-results+xml": _xml,
        "text/csv": _csv,
        "text/tab-separated-values": _tsv,
        "application/json": _json,
        "application/xml": _xml,
    }


def _binding(term: RdfTerm) -> dict[str, str]:
    text, datatype, language = term
    if datatype == NODE:
        return {"type": "bnode" if term.is_blank else "uri", "value": text.removeprefix("_:")}
    if datatype:
        return {"type": "literal", "value": text, "datatype": datatype}
    return {"type": "literal", "value": text} | ({"xml:lang": language} if language else {})


def _json(result: SparqlResult) -> str:
    if result.form == "ask":
        return json.dumps({"head": {}, "boolean": result.written[0] == (TRUE,)})
    bindings = [{name: _binding(term) for name, term in s.items()} for s in result.solutions()]
    return json.dumps({"head": {"vars": result.columns}, "results": {"bindings": bindings}})


def _xml(result: SparqlResult) -> str:
    def element(name: str, term: RdfTerm) -> str:
        binding = _binding(term)
        tag, text = binding.pop("type"), escape(binding.pop("value"), False).replace("\r", "&#13;")
        attributes = "".join(f' {key}="{escape(item)}"' for key, item in binding.items())
        return f'<binding name="{name}"><{tag}{attributes}>{text}</{tag}></binding>'

    if result.form == "ask":
        body = f"<head/><boolean>{json.dumps(result.written[0] == (TRUE,))}</boolean>"
    else:
        head = "".join(f'<variable name="{name}"/>' for name in result.columns)
        solutions = "".join(
            f"<result>{''.join(element(*item) for item in solution.items())}</result>\n"
            for solution in result.solutions()
        )
        body = f"<head>{head}</head>\n<results>\n{solutions}</results>"
    document = f'<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n{body}\n</sparql>\n'
    return '<?xml version="1.0" encoding="utf-8"?>\n' + _NOT_IN_XML.sub("\ufffd", document)


def _csv(result: SparqlResult) -> str:
    def cell(term: RdfTerm) -> Value:
        """The term's own text. `as_csv` guards all but numbers against being run as formulas."""
        is_number = re.fullmatch(r"[+-]?[0-9.]+(?:[eE][+-]?[0-9]+)?", term.text)
        return Value(Kind.NUMBER if is_number and term.datatype else Kind.TEXT, term.text)

    rows = ([cell(s[c]) if c in s else None for c in result.columns] for s in result.solutions())
    return "".join(as_csv(result.columns, rows))


def _tsv(result: SparqlResult) -> str:
    lines = ["\t".join(f"?{name}" for name in result.columns)]
    for solution in result.solutions():
        terms = (as_term(Spelling(*solution[c])) if c in solution else "" for c in result.columns)
        lines.append("\t".join(terms))
    return "\n".join(lines) + "\n"


def _graph(syntax: ox.RdfFormat, result: SparqlResult) -> str:
    triples = ([as_term(Spelling(*term)) for term in s.values()] for s in result.solutions())
    return serialize(parse_lines("".join(f"{' '.join(each)} .\n" for each in triples)), syntax)
