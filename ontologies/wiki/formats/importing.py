"""New packages from a document: SHOE, OWL, RDFS, or the wiki's own script."""

import re
from dataclasses import dataclass

from ontologies.catalog.naming import short_name
from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Source
from ontologies.model.wording import counted
from ontologies.rdf.documents import decompressed
from ontologies.reading import read_ontologies
from ontologies.shoe import read_shoe
from ontologies.wiki.formats.from_owl import from_owl
from ontologies.wiki.formats.from_shoe import from_shoe
from ontologies.wiki.model import HEADER, PACKAGE_NAME, PageId, Sort
from ontologies.wiki.packages import Wiki
from ontologies.wiki.script import parse_page, split_pages, tidied

_SCRIPT = re.compile(r"(?:[^\S\n]*(?:#.*)?\n)*+\s*package\s")


@dataclass(frozen=True, slots=True)
class ImportedPages:
    scripts: dict[PageId, str]
    omitted: list[str]
    """What the document says and the pages do not, each in a phrase."""

    @property
    def packages(self) -> list[str]:
        return [id.package for id in self.scripts if id.name == HEADER]


def import_document(
    source: Source, wiki: Wiki, package: str = "", limits: Limits = Limits()
) -> ImportedPages:
    """The pages for a document, in `package` or under its own name. Raises InputError."""
    text, diagnostics = decode(decompressed(source, limits), source.url, source.media_type)
    if package and not PACKAGE_NAME.fullmatch(package):
        hint = "use ASCII letters, digits, _ and -, with a full stop before a nested package's name"
        raise InputError("bad-name", f"“{package[:80]}” cannot name a package", "", None, hint)
    if _SCRIPT.match(tidied(text)):
        return ImportedPages(
            _from_script(text, source.url, package), [d.message for d in diagnostics]
        )
    ontologies = read_ontologies(source, limits)
    if not ontologies:
        hint = "give SHOE, OWL, RDFS, or a script that begins with “package”"
        raise InputError("no-ontology", "it defines no ontology", source.url, None, hint)
    ontology, *others = ontologies
    package = package or _name_for(ontology.id)
    read = from_shoe if ontology.language == "shoe" else from_owl
    scripts, omitted = read(ontology, package, wiki.catalog)
    if ontology.language == "shoe":
        page = read_shoe(text, source.url, source=source, limits=limits)
        omitted += (f"line {d.line}: {d.message}" for d in page.diagnostics if d.severity != "note")
        if page.unresolved:
            omitted.append(f"{counted(len(page.unresolved), 'claim')} of its instances")
    omitted += (f"{other}, another ontology in the same document" for other in others)
    omitted += _set_aside_errors(scripts, wiki, package)
    return ImportedPages(scripts, omitted)


def _name_for(id: str) -> str:
    """
    >>> _name_for("http://www.co-ode.org/ontologies/pizza/pizza.owl"), _name_for("schema.org")
    ('pizza', 'schema-org')
    """
    steps = (short_name(step) for step in reversed(re.split("[/:]", id.rstrip("#/"))))
    name = next((step for step in steps if re.match("[A-Za-z]", step)), "imported")
    return re.sub(r"[^\w-]+", "-", name, flags=re.ASCII)[:100]


def _from_script(text: str, url: str, renamed: str) -> dict[PageId, str]:
    scripts: dict[PageId, str] = {}
    package = ""
    for line, script in split_pages(text):
        page = parse_page(script)
        if page.errors:
            error = page.errors[0]
            line += (error.line or 1) - 1
            raise InputError(error.code, error.message, url, line, error.suggestion)
        if page.sort is Sort.PACKAGE:
            if renamed and package:
                raise InputError("bad-name", "it has several packages, so no one name fits", url)
            package = renamed or page.title
            script = re.sub(r"(?m)^(\s*package\s+)[\w.-]+", rf"\g<1>{package}", script, count=1)
        if (id := PageId(package, page.name)) in scripts:
            raise InputError("duplicate-page", f"{id} already has a page above", url, line)
        scripts[id] = script
    return scripts


def _set_aside_errors(scripts: dict[PageId, str], wiki: Wiki, package: str) -> list[str]:
    """A statement that OWL lets pass and the wiki would refuse becomes a comment on its page."""
    omitted = []
    for problem in wiki.edited(scripts).module(package).problems:
        if problem.severity == "error" and problem.page and problem.line and problem.line > 1:
            lines = scripts[problem.page].split("\n")
            statement = lines[problem.line - 1].strip()
            lines[problem.line - 1] = f"  # {statement}"
            scripts[problem.page] = "\n".join(lines)
            omitted.append(f"“{statement[:200]}” of {problem.page}: {problem.message}")
    return omitted
