"""SSSOM: a table of mappings, whose prefixes a YAML header or a separate file defines."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator

from ontologies.common.decoding import decode
from ontologies.common.problems import InputError
from ontologies.mappings.model import Bridge, BridgeRule, Mapping, Sort, between, is_ruled_out
from ontologies.model import Source, Term, term_for
from ontologies.rdf.namespaces import OWL, RDF, RDFS, SCHEMA, SKOS
from ontologies.rdf.reporting import Warnings

_SSSOM = "https://w3id.org/sssom/"
_BUILT_IN_PREFIXES = {"owl": OWL, "rdf": RDF, "rdfs": RDFS, "skos": SKOS, "sssom": _SSSOM}
_PREDICATES: dict[str, tuple[Bridge, Sort]] = {
    OWL + "equivalentClass": (Bridge.EQUIVALENT, "category"),
    OWL + "equivalentProperty": (Bridge.EQUIVALENT, "relation"),
    OWL + "sameAs": (Bridge.EQUIVALENT, "individual"),
    SCHEMA + "sameAs": (Bridge.EQUIVALENT, "individual"),
    SKOS + "exactMatch": (Bridge.EQUIVALENT, ""),
    RDFS + "subClassOf": (Bridge.INTO, "category"),
    RDFS + "subPropertyOf": (Bridge.INTO, "relation"),
    SKOS + "broadMatch": (Bridge.INTO, ""),
    _SSSOM + "superClassOf": (Bridge.ONTO, "category"),
    SKOS + "narrowMatch": (Bridge.ONTO, ""),
    SKOS + "closeMatch": (Bridge.COMPATIBLE, ""),
    SKOS + "relatedMatch": (Bridge.COMPATIBLE, ""),
    OWL + "disjointWith": (Bridge.INCOMPATIBLE, "category"),
    OWL + "propertyDisjointWith": (Bridge.INCOMPATIBLE, "relation"),
    OWL + "differentFrom": (Bridge.INCOMPATIBLE, "individual"),
}
_COLUMNS = ("subject_id", "predicate_id", "object_id")
_HEADING = re.compile(r"(?i)(?<![^\r\n])(?![\"']?#)[^<\r\n]*?\bsubject[_ ]id\b.*")
_OBO = re.compile(r"(http://purl\.obolibrary\.org/obo/)([A-Za-z]+)_")


class _BadRow(ValueError):
    """A row that was meant as a bridge rule, unlike one that states none on purpose."""


def is_sssom(text: str) -> bool:
    return _HEADING.search(text) is not None


def read_sssom(
    text: str, url: str, warnings: Warnings, metadata_file: Source | None = None
) -> Iterator[Mapping]:
    """One mapping for each pair of ontologies, from the subjects' to the objects'.

    What the table's own header says wins over its separate metadata file.
    """
    text = re.sub(r"\r\n?", "\n", text)
    heading = _HEADING.search(text)
    assert heading is not None
    preamble = text[: heading.start()]
    delimiter = max("\t,;", key=heading[0].count)
    metadata = _metadata(_uncommented(preamble, delimiter), url, "its header")
    separate = {}
    if metadata_file:
        written, _ = decode(metadata_file.content, metadata_file.url)
        separate = _metadata(written, metadata_file.url, "it")
    prefixes = dict(_BUILT_IN_PREFIXES)
    for stated in (separate.get("curie_map"), metadata.get("curie_map")):
        prefixes |= stated if isinstance(stated, dict) else {}

    skipped = []
    rules: dict[tuple[str, str], list[BridgeRule]] = defaultdict(list)
    for line, row in _rows(text[heading.start() :], delimiter, preamble.count("\n"), url):
        try:
            rule = _rule(row, prefixes)
        except ValueError as cause:
            warnings.add("bad-bridge-rule", f"this row was skipped: {cause}", line)
            skipped += [f"line {line}: {cause}"] * isinstance(cause, _BadRow)
            continue
        if len(rule.source) + len(rule.target) > 2:
            warnings.add("several-ids", "ids joined by | were read as their union", line)
        source, target = (_ontology(row[f"{end}_id"], prefixes) for end in ("subject", "object"))
        rules[source, target].append(rule)
    title = (separate | metadata).get("mapping_set_title")
    for (source, target), found in rules.items():
        yield between(source, target, found, url, title if isinstance(title, str) else "", skipped)


def _uncommented(preamble: str, delimiter: str) -> str:
    lines = []
    for line in preamble.splitlines():
        line = line.rstrip(delimiter)  # a spreadsheet pads every line, and quotes some
        if line.startswith('"#'):
            line = line[1:].removesuffix('"').replace('""', '"')
        lines.append(line[1:] if line.startswith("#") else "")
    return "\n".join(lines)


def _metadata(text: str, url: str, subject: str) -> dict[str, object]:
    import yaml

    try:
        # Everything is text to the base loader, so a prefix such as NO stays itself.
        found = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        message = f"{subject} is not valid YAML: {getattr(error, 'problem', error)}"
        raise InputError("bad-sssom", message, url, mark.line + 1 if mark else None) from None
    return found if isinstance(found, dict) else {}


def _rows(table: str, delimiter: str, above: int, url: str) -> Iterator[tuple[int, dict[str, str]]]:
    reader = csv.reader(io.StringIO(table), delimiter=delimiter, strict=True)
    try:
        columns = [name.strip().lower().replace(" ", "_") for name in next(reader)]
        if missing := [name for name in _COLUMNS if name not in columns]:
            raise InputError("bad-sssom", f"it has no column {missing[0]}", url, above + 1)
        for cells in reader:
            if any(cell.strip() for cell in cells) and not cells[0].startswith("#"):
                row = zip(columns, map(str.strip, cells), strict=False)
                yield above + reader.line_num, defaultdict(str, row)
    except csv.Error as error:
        message = f"its table cannot be read: {error}"
        raise InputError("bad-sssom", message, url, above + reader.line_num) from None


def _rule(row: dict[str, str], prefixes: dict[str, str]) -> BridgeRule:
    """Raises ValueError with the reason why the row is no bridge rule."""
    if row["predicate_modifier"]:
        raise ValueError("it denies a mapping")
    if is_ruled_out(row["confidence"]):
        raise ValueError("its confidence is 0")
    source, (predicate, *_), target = (_terms(row, column, prefixes) for column in _COLUMNS)
    if predicate.iri not in _PREDICATES:
        raise ValueError(f"no bridge rule says what {row['predicate_id']} does")
    if any(term.ontology in (OWL, _SSSOM) for term in (*source, *target)):
        raise ValueError("it maps to no term of an ontology")
    bridge, sort = _PREDICATES[predicate.iri]
    return BridgeRule(bridge, source, target, sort)


def _terms(row: dict[str, str], column: str, prefixes: dict[str, str]) -> tuple[Term, ...]:
    if not row[column]:
        raise _BadRow(f"it has no {column}")
    return tuple(term_for("".join(_split(name, prefixes))) for name in row[column].split("|"))


def _split(name: str, prefixes: dict[str, str]) -> tuple[str, str]:
    prefix, colon, rest = name.strip().partition(":")
    if colon and isinstance(prefixes.get(prefix), str):
        return prefixes[prefix], rest
    if prefix == "urn" or rest.startswith("//"):
        term = term_for(name.strip())
        return term._replace(name="").iri, term.name
    raise _BadRow(f"the prefix of {name[:80]!r} is not in the header's curie_map")


def _ontology(names: str, prefixes: dict[str, str]) -> str:
    namespace, _ = _split(names.partition("|")[0], prefixes)
    obo = _OBO.fullmatch(namespace)
    return f"{obo[1]}{obo[2].lower()}.owl" if obo else namespace
