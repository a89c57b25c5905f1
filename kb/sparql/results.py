"""The standard formats of SPARQL results."""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from xml.sax.saxutils import escape, quoteattr

import pyoxigraph as ox

from kb.query.formats import as_csv
from kb.sparql.running import SparqlResult
from ontologies.export.triples import as_term
from ontologies.literals import spelling_of
from ontologies.model import Kind, Value

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def writers_for(result: SparqlResult) -> dict[str, Callable[[SparqlResult], str]]:
    """By media type, the default first."""
    if result.form == "construct":
        syntaxes = (
            ox.RdfFormat.TURTLE,
            ox.RdfFormat.N_TRIPLES,
            ox.RdfFormat.RDF_XML,
            ox.RdfFormat.JSON_LD,
        )
        return {syntax.media_type: partial(_graph, syntax) for syntax in syntaxes}
    return {
        "application/sparql-results+json": _json,
        "application/sparql-results+xml": _xml,
        "text/csv": lambda result: "".join(as_csv(result.columns, result.rows)),
        "text/tab-separated-values": _tsv,
        "application/json": _json,
        "application/xml": _xml,
    }


def _solutions(result: SparqlResult) -> Iterator[dict[str, tuple[Value, str]]]:
    """Each bound variable's value and language."""
    for number, row in enumerate(result.rows):
        yield {
            name: (value, result.languages.get((number, column), ""))
            for column, (name, value) in enumerate(zip(result.columns, row, strict=True))
            if value
        }


def _binding(value: Value, language: str) -> dict[str, str]:
    if value.kind is Kind.KEY:
        is_blank = value.text.startswith("_:")
        return {"type": "bnode" if is_blank else "uri", "value": value.text.removeprefix("_:")}
    qualifiers = {"datatype": spelling_of(value).datatype, "xml:lang": language}
    return {"type": "literal", "value": value.text} | {k: v for k, v in qualifiers.items() if v}


def _verdict(result: SparqlResult) -> bool:
    [(verdict,)] = result.rows
    return bool(verdict and verdict.to_python())


def _json(result: SparqlResult) -> str:
    if result.form == "ask":
        return json.dumps({"head": {}, "boolean": _verdict(result)})
    bindings = [
        {name: _binding(*bound) for name, bound in solution.items()}
        for solution in _solutions(result)
    ]
    return json.dumps({"head": {"vars": result.columns}, "results": {"bindings": bindings}})


def _xml(result: SparqlResult) -> str:
    def element(name: str, bound: tuple[Value, str]) -> str:
        binding = _binding(*bound)
        tag, text = binding.pop("type"), escape(binding.pop("value"), {"\r": "&#13;"})
        attributes = "".join(f" {key}={quoteattr(item)}" for key, item in binding.items())
        return f"<binding name={quoteattr(name)}><{tag}{attributes}>{text}</{tag}></binding>"

    if result.form == "ask":
        body = f"<head/><boolean>{json.dumps(_verdict(result))}</boolean>"
    else:
        head = "".join(f"<variable name={quoteattr(name)}/>" for name in result.columns)
        solutions = "".join(
            f"<result>{''.join(element(*item) for item in solution.items())}</result>\n"
            for solution in _solutions(result)
        )
        body = f"<head>{head}</head>\n<results>\n{solutions}</results>"
    document = f'<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n{body}\n</sparql>\n'
    return '<?xml version="1.0" encoding="utf-8"?>\n' + _NOT_IN_XML.sub("\ufffd", document)


def _tsv(result: SparqlResult) -> str:
    lines = ["\t".join(f"?{name}" for name in result.columns)]
    for solution in _solutions(result):
        lines.append(
            "\t".join(as_term(*solution[c]) if c in solution else "" for c in result.columns)
        )
    return "\n".join(lines) + "\n"


def _graph(syntax: ox.RdfFormat, result: SparqlResult) -> str:
    lines = (" ".join(as_term(*bound) for bound in s.values()) + " .\n" for s in _solutions(result))
    triples = ox.parse("".join(lines), ox.RdfFormat.N_TRIPLES, lenient=True)
    return (ox.serialize(triples, format=syntax) or b"").decode()
