"""Loading wiki pages on demand, and reading the header that a package's own page states."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ontologies.model import Term, Use, canonical_iri
from ontologies.wiki.model import HEADER, PageId
from ontologies.wiki.script import ScriptStatement, WikiPage, parse_page, text_of

FetchScripts = Callable[[str | None, str | None], Mapping[PageId, str]]
"""Gives the scripts of the pages with a package and a name. None stands for any."""


class PageLoader:
    """Loads each page once, from `edits` or else `fetch`. An empty script is a deleted page."""

    def __init__(
        self,
        fetch: FetchScripts = lambda package, name: {},
        edits: Mapping[PageId, str] | None = None,
    ) -> None:
        self._fetch, self._edits = fetch, dict(edits or {})
        self._scripts = dict(self._edits)
        self._fetched: set[tuple[str | None, str | None]] = set()

    def edited(self, edits: Mapping[PageId, str]) -> "PageLoader":
        return PageLoader(self._fetch, {**self._edits, **edits})

    def page(self, id: PageId) -> WikiPage | None:
        if id not in self._scripts and id.is_valid:
            self._load(*id)
        script = self._scripts.get(id)
        return parse_page(script) if script else None

    def pages(self, package: str) -> dict[PageId, WikiPage]:
        """The package's own page first, and then the others by name."""
        self._load(package, None)
        ids = self._existing(id for id in self._scripts if id.package == package)
        return {id: parse_page(self._scripts[id]) for id in ids}

    def packages(self) -> list[str]:
        self._load(None, HEADER)
        return [id.package for id in self._existing(i for i in self._scripts if i.name == HEADER)]

    def _existing(self, ids: Iterable[PageId]) -> list[PageId]:
        return sorted(id for id in ids if self._scripts[id])

    def _load(self, package: str | None, name: str | None) -> None:
        if self._fetched.isdisjoint({(package, name), (package, None), (None, name)}):
            self._fetched.add((package, name))
            for id, script in self._fetch(package, name).items():
                self._scripts.setdefault(id, script)


class PackageImport(NamedTuple):
    package: str
    view: str
    """The view that is imported. If empty, the whole package is."""
    prefix: str


@dataclass(frozen=True, slots=True)
class PackageHeader:
    package: str
    namespace: str
    iri: str
    """The IRI of the ontology itself, in OWL."""
    imports: tuple[PackageImport, ...] = ()
    uses: tuple[Use, ...] = ()
    """Ontologies from outside the wiki."""
    ranks_by_default: bool = True
    """Whether its axioms defeat those that it imports, where no rank says otherwise."""

    @property
    def prefixes(self) -> list[str]:
        return [each.prefix for each in self.imports] + [use.prefix for use in self.uses]

    @property
    def is_rdf(self) -> bool:
        """Whether its terms have IRIs of their own, so that only OWL can name them."""
        return self.namespace != shoe_namespace(self.package)


def header_of(package: str, page: WikiPage | None) -> PackageHeader:
    namespace = canonical_iri(page.one("namespace") if page else "") or shoe_namespace(package)
    if page is None:
        return PackageHeader(package, namespace, namespace.removesuffix("#"))
    return PackageHeader(
        package,
        namespace,
        page.one("iri") or namespace.removesuffix("#"),
        tuple(map(import_of, page.all("import"))),
        tuple(map(use_of, page.all("use"))),
        page.one("ranking") != "explicit",
    )


def shoe_namespace(package: str) -> str:
    return Term(package, "").iri


def import_of(statement: ScriptStatement) -> PackageImport:
    package, *view, prefix = statement.parts
    return PackageImport(str(package), "".join(view).removeprefix(":"), str(prefix or package))


def use_of(statement: ScriptStatement) -> Use:
    ontology, prefix, source = statement.parts
    url = str(source or "").strip("<>")
    if ontology.type == "IRI":
        return Use(ontology.strip("<>"), None, str(prefix), url)
    written = text_of(ontology) if ontology.type == "TEXT" else str(ontology)
    id, at, version = written.rpartition("@")
    return Use(id, version, str(prefix), url) if at else Use(written, None, str(prefix), url)
