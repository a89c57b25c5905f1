"""Name resolution: what a name means in a package, and whether the package may use it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from pyoxigraph import NamedNode

from ontologies.catalog import Catalog
from ontologies.common.problems import did_you_mean
from ontologies.model import BASE_ONTOLOGY, Kind, Term, Use, canonical_iri, term_for
from ontologies.wiki import entities
from ontologies.wiki.entities import ANY, BASE_PREFIX, BUILT_IN, NAMESPACES, Entity
from ontologies.wiki.model import PageId, Sort, StatementError, Visibility
from ontologies.wiki.pages import PackageHeader, PackageImport, PageLoader, header_of
from ontologies.wiki.script import WikiPage

_BASE = Use(BASE_ONTOLOGY, "1.0", BASE_PREFIX)
_MAX_INDIRECTIONS = 32


class WikiResolver:
    """Resolves names, and loads only the pages that they lead to."""

    def __init__(self, loader: PageLoader, catalog: Catalog) -> None:
        self.loader, self.catalog = loader, catalog
        self._headers: dict[str, PackageHeader] = {}
        self._defined: dict[PageId, Entity] = {}
        self._meanings: dict[tuple[str, str], Entity] = {}
        self._opening: set[PageId] = set()

    def header(self, package: str) -> PackageHeader:
        if package not in self._headers:
            self._headers[package] = header_of(package, self.loader.page(PageId(package)))
        return self._headers[package]

    def closure(self, package: str) -> list[str]:
        """The package and all that it imports, nearest first. Imports may be mutual."""
        found = [package]
        for importer in found:
            imported = dict.fromkeys(each.package for each in self.header(importer).imports)
            found += [p for p in imported if p not in found and self.loader.page(PageId(p))]
        return found

    def find(self, package: str, written: str) -> Entity:
        """The entity that a name stands for, even an alias or a view. Raises StatementError."""
        if written.startswith("<"):
            return self._by_iri(package, checked_iri(written[1:-1]))
        prefix, colon, name = written.rpartition(":")
        if not colon:
            return self._bare(package, name)
        if prefix in ("", package):
            return self.defined(PageId(package, name))
        header = self.header(package)
        if imports := [each for each in header.imports if each.prefix == prefix]:
            found = self._among(package, imports, name)
            return found[0] if found else self._absent(imports, name)
        for use in (*header.uses, _BASE):
            if use.prefix == prefix:
                return self._external(package, use, name)
        if prefix in NAMESPACES:
            return entities.standard(NAMESPACES[prefix] + name)
        hint = did_you_mean(prefix, header.prefixes) or "add an import to the package's own page"
        raise StatementError("not-imported", f"{package} imports nothing as {prefix}", hint)

    def meaning(self, package: str, written: str) -> Entity:
        """The term that a name stands for, past any aliases, with a relation's argument kinds."""
        if (package, written) not in self._meanings:
            self._meanings[package, written] = self.described(self.find(package, written))
        return self._meanings[package, written]

    def described(self, entity: Entity) -> Entity:
        entity = self._unaliased(entity)
        if entity.sort is not Sort.RELATION or entity.page is None:
            return entity
        types = self.argument_types(entity.page)
        kinds = tuple(type.kind for type in types)
        is_role = len(types) == 2 and types[1].iri != ANY
        return replace(entity, kinds=kinds, data=kinds[1] is not Kind.KEY if is_role else None)

    def argument_types(self, relation: PageId) -> list[Entity]:
        """The types in a relation's signature. Without one, it relates any two things."""
        head, types = self._page(relation).head, []
        if not head.line.rest.startswith("("):
            return [entities.standard(BUILT_IN["Thing"])] * 2
        for argument in head.parts:
            types.append(entities.standard(ANY))
            with suppress(StatementError):  # which is reported on the relation's own page
                types[-1] = self._unaliased(self.find(relation.package, argument.children[0]))
        return types

    def defined(self, id: PageId) -> Entity:
        if id not in self._defined:
            page, header = self.loader.page(id), self.header(id.package)
            iri = canonical_iri(page.one("iri")) if page else ""
            if not iri:
                iri = header.namespace + id.name if header.is_rdf else Term(*id).iri
            self._defined[id] = Entity(iri, page.sort if page else None, id)
        return self._defined[id]

    def check_access(self, package: str, iri: str) -> None:
        """Raise StatementError if the IRI names a term that the package may not use by name."""
        term, imports = term_for(iri), self.header(package).imports
        for other in self.closure(package)[1:]:
            id = PageId(other, term.name)
            if self.loader.page(id) and (found := self.defined(id)).iri == iri:
                if self._page(id).one("iri"):  # it only adds to a term from elsewhere
                    continue
                if found not in self._among(package, imports, id.name):
                    message = f"{package} imports nothing that exposes {id}"
                    raise StatementError("not-imported", message)
                return
        published = PageId(term.ontology, term.name)
        if self.loader.page(published):
            self._check_visible(package, published)

    def known(self, package: str) -> Iterator[str]:
        """Every name that the package may write without a prefix."""
        yield from self._titles(package)
        for each in self.header(package).imports:
            names = self._exposed(each) if each.view else self._titles(each.package)
            for name in names:
                with suppress(StatementError):
                    yield from (name for _ in self._among(package, [each], name))
        for use in self.header(package).uses:
            yield from self.table(use) or ()
        yield from BUILT_IN

    def table(self, use: Use) -> dict[str, Entity] | None:
        """The terms that an outside ontology offers, or None if it is not known."""
        ontology = self.catalog.used(use)
        return entities.entities_of(ontology, self.catalog) if ontology else None

    def _bare(self, package: str, name: str) -> Entity:
        """Resolve a name without a prefix: own terms first, then built-in, then imported."""
        header, own = self.header(package), self.defined(PageId(package, name))
        if not own.wanted:
            return own
        if name in BUILT_IN:
            return entities.standard(BUILT_IN[name])
        uses = [use for use in header.uses if name in (self.table(use) or ())]
        found = {f"{use.prefix}:{name}": self._external(package, use, name) for use in uses}
        try:
            found |= {str(e.page or e.iri): e for e in self._among(package, header.imports, name)}
        except StatementError:
            if not found:
                raise
        if len({self._unaliased(entity).iri for entity in found.values()}) > 1:
            message = f"{name} could be {' or '.join(found)}"
            raise StatementError("ambiguous", message, "write its prefix")
        return next(iter(found.values()), None) or (self.table(_BASE) or {}).get(name, own)

    def _among(self, package: str, imports: Sequence[PackageImport], name: str) -> list[Entity]:
        """The imported terms of that name. Raises StatementError if all of them are hidden."""
        found: list[Entity] = []
        refusals = []
        for each in imports:
            try:
                found += self._through(package, each, name)
            except StatementError as refusal:
                refusals.append(refusal)
        if refusals and not found:
            raise refusals[0]
        return found

    def _through(self, package: str, imported: PackageImport, name: str) -> Iterator[Entity]:
        id, view = PageId(imported.package, name), PageId(imported.package, imported.view)
        if imported.view and (written := self._exposed(imported).get(name)):
            entity = self._listed(view, written)
            # A view opens its own package's protected terms, and nobody else's.
            opened = entity.page and entity.page.package == view.package
            if entity.page and not entity.wanted:
                self._check_visible(f"{view.package}." if opened else package, entity.page, package)
            yield entity
        elif self.loader.page(id):
            if imported.view and id != view:
                message = f"{package} sees {id.package} through {view.name}, which lacks {name}"
                raise StatementError("hidden", message)
            self._check_visible(package, id)
            yield self.defined(id)

    def _listed(self, view: PageId, written: str) -> Entity:
        if view in self._opening or len(self._opening) > _MAX_INDIRECTIONS:
            raise StatementError("circular", f"the view {view} takes {written} from itself")
        self._opening.add(view)
        try:
            return self.find(view.package, written)
        finally:
            self._opening.remove(view)

    def _exposed(self, imported: PackageImport) -> dict[str, str]:
        view = self.loader.page(PageId(imported.package, imported.view))
        listed = (str(name) for name in (view.exposed() if view else ()) if name.type == "NAME")
        return {written.rpartition(":")[2]: written for written in listed}

    def _absent(self, imports: list[PackageImport], name: str) -> Entity:
        if whole := [each for each in imports if not each.view]:
            return self.defined(PageId(whole[0].package, name))
        hint = did_you_mean(name, self._exposed(imports[0]))
        raise StatementError("hidden", f"the view {imports[0].view} does not expose {name}", hint)

    def _check_visible(self, seen_from: str, id: PageId, package: str = "") -> None:
        visibility = self._page(id).visibility
        if not visibility.admits(seen_from, id.package):
            nested = " and the packages nested in it" * (visibility is Visibility.PROTECTED)
            message = f"{id} is {visibility}, so {package or seen_from} may not use it"
            raise StatementError("hidden", message, f"only {id.package}{nested} may")

    def _external(self, package: str, use: Use, name: str) -> Entity:
        table = self.table(use)
        if table is None:  # taken at its word until it is known
            is_iri = use.version is None and ":" in use.id
            space = use.id + "#" * (not use.id.endswith(("#", "/")))
            entity = Entity(canonical_iri(space + name) if is_iri else Term(use.id, name).iri)
        elif name in table:
            entity = table[name]
        else:
            hint = did_you_mean(name, table)
            raise StatementError("unknown-term", f"{use.id} has no term {name}", hint)
        self.check_access(package, entity.iri)
        return entity

    def _by_iri(self, package: str, iri: str) -> Entity:
        self.check_access(package, iri)
        name = term_for(iri).name
        with suppress(StatementError):
            if (found := self._bare(package, name)).iri == iri and not found.wanted:
                return found
        return entities.standard(iri)

    def _unaliased(self, entity: Entity) -> Entity:
        for _ in range(_MAX_INDIRECTIONS):
            if entity.sort is not Sort.ALIAS or entity.page is None:
                return entity
            means = self._page(entity.page).all("means")
            if not means:
                raise StatementError("incomplete", f"{entity.page} does not say what it means")
            entity = self.find(entity.page.package, means[0].parts[0])
        raise StatementError("circular", "these aliases stand for one another in a circle")

    def _titles(self, package: str) -> list[str]:
        return [page.title for page in self.loader.pages(package).values()]

    def _page(self, id: PageId) -> WikiPage:
        page = self.loader.page(id)
        assert page is not None
        return page


def checked_iri(iri: str) -> str:
    try:
        NamedNode(iri)
    except ValueError as error:
        message = f"<{iri[:80]}> is not an IRI: {str(error).lower()}"
        raise StatementError("bad-iri", message) from None
    return canonical_iri(iri)
