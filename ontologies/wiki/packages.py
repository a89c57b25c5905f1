"""The wiki as a whole, at one moment: its packages, and the theory of each."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ontologies.catalog import Catalog
from ontologies.model import Ontology
from ontologies.model import axioms as dl
from ontologies.wiki.entities import external_theory
from ontologies.wiki.model import PageId, Sort, StatementPlace
from ontologies.wiki.modules import PackageModule, Rank, StatedAxiom, read_module
from ontologies.wiki.names import WikiResolver
from ontologies.wiki.pages import PageLoader


@dataclass(frozen=True, slots=True)
class RankedTheory:
    """The axioms of a package and of all that it imports, with the ranks that order them."""

    axioms: tuple[StatedAxiom, ...]
    classes: frozenset[str]
    ranks: tuple[Rank, ...]
    local_over: frozenset[tuple[str, str]]
    """Each package that ranks by default, with each package or ontology beneath it."""
    gaps: tuple[str, ...]
    """What the pages say that the reasoner cannot use."""

    def theory(self) -> dl.Theory:
        axioms = tuple(dict.fromkeys(stated.axiom for stated in self.axioms))
        return dl.Theory("", axioms, self.classes, self.gaps)


class Wiki:
    """One state of the wiki. Each package is read when first asked for, and only once."""

    def __init__(self, loader: PageLoader, catalog: Catalog) -> None:
        self.loader, self.catalog = loader, catalog
        self.names = WikiResolver(loader, catalog)
        self._modules: dict[str, PackageModule] = {}

    def edited(self, edits: Mapping[PageId, str]) -> "Wiki":
        return Wiki(self.loader.edited(edits), self.catalog)

    def module(self, package: str) -> PackageModule:
        if package not in self._modules:
            self._modules[package] = read_module(self.names, package)
        return self._modules[package]

    def dependents(self, package: str) -> list[str]:
        """The other packages that import this one, directly or not."""
        others = (other for other in self.loader.packages() if other != package)
        return [other for other in others if package in self.names.closure(other)]

    def digest(self, package: str) -> bytes:
        """A hash of the pages of the package and its imports, and of the versions they use."""
        packages = map(self.loader.pages, self.names.closure(package))
        said = [page.script for pages in packages for page in pages.values()]
        said += map(str, self._external(package))
        return hashlib.sha256("\0".join(said).encode()).digest()

    def ranked_theory(self, package: str) -> RankedTheory:
        modules = [self.module(each) for each in self.names.closure(package)]
        axioms = [stated for module in modules for stated in module.axioms]
        gaps = []
        for _, axiom, place in (rule for module in modules for rule in module.rules):
            if axiom is None:
                gaps.append(f"the reasoner cannot use “{place.text}”")
            else:
                axioms.append(StatedAxiom(axiom, place))
        defined = (entity for module in modules for entity in module.entities.values())
        classes = {entity.iri for entity in defined if entity.sort is Sort.CATEGORY}
        for ontology in self._external(package):
            theory = external_theory(ontology, self.catalog)
            page = PageId(str(ontology))
            axioms += (StatedAxiom(each, StatementPlace(page, str(each))) for each in theory.axioms)
            gaps += theory.gaps
        parts = dl.parts(tuple(stated.axiom for stated in axioms))
        classes |= {part.iri for part in parts if isinstance(part, dl.Named)}
        return RankedTheory(
            tuple(dict.fromkeys(axioms)),
            frozenset(classes - {dl.TOP.iri, dl.BOTTOM.iri}),
            tuple(rank for module in modules for rank in module.ranks),
            frozenset(pair for module in modules for pair in self._beneath(module.header.package)),
            tuple(dict.fromkeys(gaps)),
        )

    def _external(self, package: str) -> list[Ontology]:
        uses = (use for each in self.names.closure(package) for use in self.names.header(each).uses)
        return list(dict.fromkeys(filter(None, map(self.catalog.used, uses))))

    def _beneath(self, package: str) -> Iterator[tuple[str, str]]:
        if self.names.header(package).ranks_by_default:
            imported = self.names.closure(package)[1:]
            yield from ((package, p) for p in imported if package not in self.names.closure(p))
            yield from ((package, str(ontology)) for ontology in self._external(package))
