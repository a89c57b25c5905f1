"""Planning a package's next version: its number, its documents and its compatibility."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ontologies.catalog import Catalog
from ontologies.common.problems import InputError
from ontologies.diff import Compatibility, Diff, diff
from ontologies.model import Ontology, Source
from ontologies.model.versions import version_key
from ontologies.model.wording import counted
from ontologies.wiki.formats.exporting import (
    PLACEHOLDER_ROOT,
    ExportVersion,
    Language,
    PackageExporter,
    ontology_in,
    source_of,
)
from ontologies.wiki.packages import Wiki
from ontologies.wiki.ranking.order import rank_problems

VERSION = re.compile(r"(?:0|[1-9][0-9]{0,7})(?:\.(?:0|[1-9][0-9]{0,7})){0,3}")


@dataclass(frozen=True, slots=True)
class Publication:
    package: str
    version: str
    digest: bytes
    compatible_with: tuple[str, ...]
    language: Language
    """The language in which search reads the package."""
    shoe: str
    turtle: str
    script: str

    def source(self, language: Language, root: str = PLACEHOLDER_ROOT) -> Source:
        text = self.turtle if language == "owl" else self.shoe
        return source_of(self.package, self.version, language, text, root)


PublicationsOf = Callable[[str], Sequence[Publication]]
"""Gives a package's publications, oldest first."""


@dataclass(frozen=True, slots=True)
class Release:
    publication: Publication
    diffs: tuple[Diff, ...]
    """The differences from each earlier version, oldest first."""
    omitted: dict[Language, list[str]]


def plan_release(
    wiki: Wiki, package: str, version: str, published: PublicationsOf
) -> list[Release]:
    """The releases of a package and of those of its imports that have changed, in that order.

    With no `version`, the package gets the next number: a new major one if it is not
    backward-compatible with the last.
    """
    closure = wiki.names.closure(package)
    last = {each: published(each)[-1] for each in closure if published(each)}
    changed = [p for p in closure if p not in last or last[p].digest != wiki.digest(p)]
    if package not in changed:
        message = f"nothing has changed since {package} {last[package].version}"
        raise InputError("unchanged", message)
    versions = {
        p: ExportVersion(last[p].version, last[p].compatible_with) for p in last if p not in changed
    }
    exporter, diffs = PackageExporter(wiki, dict(versions)), {}
    for each in changed:
        _check_finished(wiki, each)
        diffs[each] = tuple(compare(exporter, each, _earlier(exporter, each, published), published))
        number = _number(each, version if each == package else "", diffs[each])
        kept = (d.old.version for d in diffs[each] if d.verdict is not Compatibility.INCOMPATIBLE)
        versions[each] = ExportVersion(number, tuple(kept))
    final = PackageExporter(wiki, versions)
    return [_release(final, each, versions[each], diffs[each]) for each in changed]


def compare(
    exporter: PackageExporter, package: str, earlier: Iterable[Ontology], published: PublicationsOf
) -> Iterator[Diff]:
    """The differences between each earlier version and the package as it is now."""
    draft = exporter.ontology(package, exporter.language(package))
    if draft is None:
        return
    frozen = (p for each in exporter.wiki.names.closure(package) for p in published(each))
    sources = (p.source(language) for p in frozen for language in {p.language, draft.language})
    catalog = Catalog([*filter(None, map(ontology_in, sources)), *exporter.catalog(package)])
    yield from (diff(old, draft, catalog) for old in earlier)


def as_searched(publications: Iterable[Publication]) -> list[Ontology]:
    return list(filter(None, (ontology_in(p.source(p.language)) for p in publications)))


def _earlier(exporter: PackageExporter, package: str, published: PublicationsOf) -> list[Ontology]:
    """The package's earlier versions, with those that an imported SHOE ontology had elsewhere."""
    if exporter.ontology(package, exporter.language(package)) is None:
        raise InputError("empty", f"{package} defines no category and no relation")
    elsewhere = (
        exporter.wiki.catalog.versions(package) if exporter.language(package) == "shoe" else []
    )
    found = {o.version: o for o in (*elsewhere, *as_searched(published(package))) if o.version}
    return [found[version] for version in sorted(found, key=version_key)]


def _check_finished(wiki: Wiki, package: str) -> None:
    problems = (*wiki.module(package).problems, *rank_problems(wiki.ranked_theory(package)))
    if open_ := [p for p in problems if p.severity == "error" or p.code == "wanted"]:
        message = f"{package} cannot be published with {counted(len(open_), 'problem')}:"
        raise InputError("unfinished", "\n".join([message, *map(str, open_[:10])]))


def _number(package: str, wanted: str, diffs: Sequence[Diff]) -> str:
    latest = diffs[-1].old.version if diffs else ""
    if not wanted:
        major, minor, *_ = (*map(int, re.findall("[0-9]{1,8}", latest)), 0, 0)
        breaks = not diffs or diffs[-1].verdict is Compatibility.INCOMPATIBLE
        return f"{major + 1}.0" if breaks else f"{major}.{minor + 1}"
    if not VERSION.fullmatch(wanted):
        raise InputError("bad-version", f"“{wanted[:40]}” is not a number such as 1.0 or 2.3.1")
    if diffs and version_key(wanted) <= version_key(latest):
        message = f"{package} is already at {latest}, and a version never changes"
        raise InputError("bad-version", message, suggestion="choose a higher number")
    return wanted


def _release(
    final: PackageExporter, package: str, exported: ExportVersion, diffs: tuple[Diff, ...]
) -> Release:
    shoe, owl = final.shoe(package), final.owl(package)
    publication = Publication(
        package,
        exported.version,
        final.wiki.digest(package),
        exported.compatible_with,
        final.language(package),
        shoe.text,
        owl.text,
        final.script(package),
    )
    return Release(publication, diffs, {"shoe": shoe.omitted, "owl": owl.omitted})
