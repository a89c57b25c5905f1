"""Reading the mappings in a document, whichever format it is in."""

from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.mappings.alignment import read_alignment
from ontologies.mappings.cowl import read_cowl
from ontologies.mappings.model import Mapping
from ontologies.mappings.sssom import is_sssom, read_sssom
from ontologies.model import Source
from ontologies.rdf import RdfGraph, read_triples
from ontologies.rdf.documents import decompressed
from ontologies.rdf.reporting import Warnings
from ontologies.shoe import mentions_shoe

_FORMATS = "expected C-OWL, the Alignment format or SSSOM"


def read_mappings(
    source: Source, diagnostics: list[Diagnostic] | None = None, limits: Limits = Limits()
) -> list[Mapping]:
    """At least one mapping, or InputError. A rule that cannot be used costs only itself."""
    diagnostics = [] if diagnostics is None else diagnostics
    url = source.url
    warnings = Warnings(url, diagnostics)
    text, problems = decode(decompressed(source, limits), url, source.media_type)
    if not text.lstrip().startswith(("<", "@")) and is_sssom(text):
        diagnostics += problems
        mappings = list(read_sssom(text, url, warnings))
    elif mentions_shoe(text) and "def-inference" in text.lower():
        advice = "a mapping made of SHOE rules is an ontology: use `shoehorn ontology add`"
        raise InputError("no-mapping", "it holds no bridge rules", url, None, advice)
    else:
        try:
            graph = RdfGraph(read_triples(source, diagnostics, limits))
        except InputError as error:
            found = error.diagnostic
            raise InputError(found.code, found.message, url, found.line, _FORMATS) from None
        mappings = [*read_cowl(graph, url, warnings), *read_alignment(graph, url, warnings)]
    if not mappings:
        skipped = [problem for problem in diagnostics if problem.code == "bad-bridge-rule"]
        if skipped:
            message = f"none of its rules can be used; {skipped[0].message}"
            raise InputError("no-mapping", message, url, skipped[0].line)
        raise InputError("no-mapping", "it holds no mapping", url, None, _FORMATS)
    return mappings
