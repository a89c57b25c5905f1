"""What a package's own page says: its namespace, and what it builds on."""

from dataclasses import dataclass
from typing import NamedTuple

from ontologies.model import Term, Use, canonical_iri
from ontologies.wiki.script import Page, Statement, text_of


class Import(NamedTuple):
    package: str
    view: str
    """Empty: the package as a whole."""
    prefix: str


@dataclass(frozen=True, slots=True)
class Header:
    package: str
    namespace: str
    iri: str
    """Of the ontology itself, in OWL."""
    imports: tuple[Import, ...] = ()
    uses: tuple[Use, ...] = ()
    """Ontologies from outside the wiki."""
    ranks_by_default: bool = True
    """Its axioms defeat those that it imports, where no rank says otherwise."""

    @property
    def prefixes(self) -> list[str]:
        return [each.prefix for each in self.imports] + [use.prefix for use in self.uses]

    @property
    def is_rdf(self) -> bool:
        """Its terms have IRIs of their own, so that only OWL can name them."""
        return self.namespace != shoe_namespace(self.package)


def header_of(package: str, page: Page | None) -> Header:
    namespace = canonical_iri(page.one("namespace") if page else "") or shoe_namespace(package)
    if page is None:
        return Header(package, namespace, namespace.removesuffix("#"))
    return Header(
        package,
        namespace,
        page.one("iri") or namespace.removesuffix("#"),
        tuple(map(import_of, page.all("import"))),
        tuple(map(use_of, page.all("use"))),
        page.one("ranking") != "explicit",
    )


def shoe_namespace(package: str) -> str:
    return Term(package, "").iri


def import_of(statement: Statement) -> Import:
    package, *view, prefix = statement.parts
    return Import(str(package), "".join(view).removeprefix(":"), str(prefix or package))


def use_of(statement: Statement) -> Use:
    ontology, prefix, source = statement.parts
    url = str(source or "").strip("<>")
    if ontology.type == "IRI":
        return Use(ontology.strip("<>"), None, str(prefix), url)
    written = text_of(ontology) if ontology.type == "TEXT" else str(ontology)
    id, at, version = written.rpartition("@")
    return Use(id, version, str(prefix), url) if at else Use(written, None, str(prefix), url)
