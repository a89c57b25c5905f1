"""Reading the mappings in a document, whichever format it is in."""

from pathlib import Path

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


def metadata_beside(table: Path) -> Source | None:
    """The metadata file of an SSSOM table: x.sssom.yml for x.sssom.tsv."""
    stem = Path(table.name.removesuffix(".gz")).stem
    for path in (table.parent / f"{stem}{ending}" for ending in (".yml", ".yaml")):
        try:
            return Source(path.resolve().as_uri(), path.read_bytes())
        except FileNotFoundError:
            continue
        except OSError as error:
            raise InputError("unreadable", f"cannot be read: {error.strerror}", str(path)) from None
    return None


def read_mappings(
    source: Source,
    diagnostics: list[Diagnostic] | None = None,
    limits: Limits = Limits(),
    metadata: Source | None = None,
) -> list[Mapping]:
    """At least one mapping, or InputError. A rule that cannot be used costs only itself."""
    diagnostics = [] if diagnostics is None else diagnostics
    url = source.url
    warnings = Warnings(url, diagnostics)
    text, problems = decode(decompressed(source, limits), url, source.media_type)
    if not text.lstrip().startswith(("<", "@")) and is_sssom(text):
        diagnostics += problems
        mappings = list(read_sssom(text, url, warnings, metadata))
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
