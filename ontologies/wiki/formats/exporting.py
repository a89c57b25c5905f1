"""Exporting packages as SHOE and OWL documents that import one another by relative URL."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Literal, NamedTuple

import pyoxigraph
from pyoxigraph import RdfFormat

from ontologies.catalog import Catalog
from ontologies.export.syntaxes import serialize
from ontologies.model import Ontology, Source, Term, Use
from ontologies.model import axioms as dl
from ontologies.model.wording import listed
from ontologies.reading import read_ontologies
from ontologies.shoe import shoe_page, write_ontology
from ontologies.wiki.entities import NAMESPACES
from ontologies.wiki.formats.to_owl import owl_of
from ontologies.wiki.formats.to_shoe import shoe_of
from ontologies.wiki.model import Sort, Visibility
from ontologies.wiki.packages import Wiki

Language = Literal["shoe", "owl"]
ENDINGS: dict[Language, str] = {"shoe": "html", "owl": "ttl"}

PLACEHOLDER_ROOT = "http://wiki.invalid/"
"""The root of a document that has no address yet. Links within a root are written as relative."""


@dataclass(frozen=True, slots=True)
class ExportVersion:
    version: str = ""
    """The version's number. If empty, the export is a draft of the pages as they are now."""
    compatible_with: tuple[str, ...] = ()


class ExportedText(NamedTuple):
    text: str
    omitted: list[str]
    """What the format cannot hold, each in a phrase."""


def path_of(package: str, version: str, ending: str) -> str:
    """The path of a document below the root of all publications."""
    return f"{package}/{version or 'draft'}.{ending}"


def source_of(package: str, version: str, language: Language, text: str, root: str) -> Source:
    url = root + path_of(package, version, ENDINGS[language])
    if language == "owl":
        return Source(url, text.encode(), "text/turtle")
    return Source(url, shoe_page(f"{package} {version}", text).encode(), "text/html")


@lru_cache(maxsize=64)
def ontology_in(source: Source) -> Ontology | None:
    """The ontology in an exported document, or None for OWL that defines nothing."""
    return next(iter(read_ontologies(source)), None)


def as_rdf_xml(turtle: str, url: str) -> bytes:
    quads = pyoxigraph.parse(turtle, RdfFormat.TURTLE, base_iri=url)
    return serialize(quads, RdfFormat.RDF_XML, NAMESPACES).encode()


class PackageExporter:
    """Writes packages as SHOE and OWL. A package that `versions` does not name is a draft."""

    def __init__(self, wiki: Wiki, versions: Mapping[str, ExportVersion] | None = None) -> None:
        self.wiki, self._versions = wiki, versions or {}
        self.owl, self.shoe = cache(self._owl), cache(self._shoe)
        """The package in Turtle, and as an ONTOLOGY element."""
        self.ontology = cache(self._ontology)
        """What search makes of the package's document."""
        self._horn = cache(self._horn_model)

    def language(self, package: str) -> Language:
        """The language in which search reads the package, so that its terms keep their IRIs."""
        return "owl" if self.wiki.names.header(package).is_rdf else "shoe"

    def script(self, package: str) -> str:
        return "\n".join(page.script for page in self.wiki.module(package).pages.values())

    def catalog(self, package: str) -> Catalog:
        """The package and all that it builds on, as search would read them."""
        closure = self.wiki.names.closure(package)
        found = [self.ontology(each, self.language(each)) for each in closure]
        # An OWL document imports the OWL form of a package, whichever form search reads.
        importers = (each for each in closure if self.language(each) == "owl")
        in_owl = {p for each in importers for p in self.wiki.names.closure(each)[1:]}
        found += (self.ontology(each, "owl") for each in sorted(in_owl))
        return Catalog([*filter(None, found), *self.wiki.catalog])

    def _owl(self, package: str) -> ExportedText:
        module, exported = self.wiki.module(package), self._version_of(package)
        about: list[tuple[str, str | dl.Literal]] = []
        if exported.version:
            about += [("versionIRI", self._url(package, exported.version, "owl"))]
            about += [("versionInfo", dl.Literal(exported.version))]
        earlier = (self._url(package, version, "owl") for version in exported.compatible_with)
        about += (("backwardCompatibleWith", url) for url in earlier)
        for each in dict.fromkeys(each.package for each in module.header.imports):
            about.append(("imports", self._url(each, self._version_of(each).version, "owl")))
        about += (("imports", self._address(use)) for use in module.header.uses)
        quads, omitted = owl_of(module, about)
        prefixes = {"": module.header.namespace, **NAMESPACES}
        text = serialize(quads, RdfFormat.TURTLE, prefixes).replace(f"<{PLACEHOLDER_ROOT}", "<../")
        return ExportedText(text, [*omitted, *self._wiki_only(package)])

    def _shoe(self, package: str) -> ExportedText:
        ontology, omitted = self._horn(package)
        others = [
            self._horn(each)[0] if self.language(each) == "shoe" else self.ontology(each, "owl")
            for each in self.wiki.names.closure(package)[1:]
        ]
        around = [*filter(None, others), *self.wiki.catalog]
        text, unwritten = write_ontology(ontology, Catalog([ontology, *around]))
        # SHOE is stricter about types than OWL, and only its reader knows all that it refuses.
        read = ontology_in(source_of(package, ontology.version, "shoe", text, PLACEHOLDER_ROOT))
        assert read is not None
        unread = (problem.message for problem in Catalog([read, *around]).problems(read))
        return ExportedText(text, [*omitted, *unwritten, *unread, *self._wiki_only(package)])

    def _ontology(self, package: str, language: Language) -> Ontology | None:
        text = (self.owl if language == "owl" else self.shoe)(package).text
        version = self._version_of(package).version
        return ontology_in(source_of(package, version, language, text, PLACEHOLDER_ROOT))

    def _horn_model(self, package: str) -> tuple[Ontology, list[str]]:
        (ontology, omitted), exported = shoe_of(self.wiki, package), self._version_of(package)
        uses = tuple(self._uses(package))
        version, compatible = exported.version, exported.compatible_with
        return replace(ontology, version=version, compatible_with=compatible, uses=uses), omitted

    def _uses(self, package: str) -> Iterator[Use]:
        header = self.wiki.names.header(package)
        for other, prefix in {each.package: each.prefix for each in header.imports}.items():
            language, version = self.language(other), self._version_of(other).version
            known = self.ontology(other, "owl") if language == "owl" else None
            url = "../" + path_of(other, version, ENDINGS[language])
            yield Use(known.id if known else other, version, prefix.replace(".", "-"), url)
        yield from header.uses

    def _address(self, use: Use) -> str:
        known = self.wiki.catalog.used(use)
        if use.version is None and ":" in use.id and _is_iri(use.id):
            return use.id
        candidates = (known.version_iri, known.source.url) if known else ()
        on_the_web = (url for url in (*candidates, use.url) if re.match("https?:", url))
        return next(filter(_is_iri, on_the_web), Term(use.id, "").iri.removesuffix("#"))

    def _version_of(self, package: str) -> ExportVersion:
        return self._versions.get(package, ExportVersion())

    def _url(self, package: str, version: str, language: Language) -> str:
        return PLACEHOLDER_ROOT + path_of(package, version, ENDINGS[language])

    def _wiki_only(self, package: str) -> Iterator[str]:
        """What neither SHOE nor OWL can hold of the package, each in a phrase."""
        module = self.wiki.module(package)
        for text in dict.fromkeys(rank.place.text for rank in module.ranks):
            yield f"“{text}”: every axiom is written as if it had no exception"
        if module.header.imports and module.header.ranks_by_default:
            yield "the default rank of its own axioms over those that it imports"
        pages = module.pages.values()
        if hidden := [page.title for page in pages if page.visibility is not Visibility.PUBLIC]:
            yield f"the visibility of {listed(hidden, 5)}: every term is public"
        if views := [page.title for page in pages if page.sort is Sort.VIEW]:
            yield f"the view{'s' * (len(views) > 1)} {listed(views, 5)}"


def _is_iri(text: str) -> bool:
    try:
        pyoxigraph.NamedNode(text)
    except ValueError:
        return False
    return True
