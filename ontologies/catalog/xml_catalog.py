"""catalog-v001.xml, in which Protégé and ROBOT note the local file of each import."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit
from xml.etree import ElementTree
from xml.parsers import expat

from ontologies.common.problems import InputError

_NAME = "catalog-v001.xml"
_BASE = "{http://www.w3.org/XML/1998/namespace}base"


@dataclass(frozen=True, slots=True)
class XmlCatalog:
    """The `uri` and `rewriteURI` entries of an OASIS XML catalog. Its URLs are absolute."""

    urls: dict[str, str] = field(default_factory=dict)
    rewrites: dict[str, str] = field(default_factory=dict)

    def file_of(self, iri: str) -> Path | None:
        """None if the catalog does not list the IRI, or leads to the web."""
        start = max(filter(iri.startswith, self.rewrites), key=len, default=None)
        rewritten = self.rewrites[start] + iri.removeprefix(start) if start else ""
        return local_path(self.urls.get(iri, rewritten))


def catalog_beside(file: Path) -> XmlCatalog:
    """The catalog in a file's folder, which is empty if there is none. Raises InputError."""
    catalog, path = XmlCatalog(), file.resolve().with_name(_NAME)
    try:
        root = ElementTree.fromstring(path.read_bytes().lstrip())
    except FileNotFoundError:
        return catalog
    except (OSError, LookupError, ValueError) as error:
        raise InputError("unreadable", f"cannot be read: {error}", str(path)) from None
    except ElementTree.ParseError as error:
        message = f"not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError("bad-xml", message, str(path), error.position[0]) from None
    for entry, base in _entries(root, path.as_uri()):
        match entry.attrib:
            case {"name": iri, "uri": url}:
                catalog.urls.setdefault(iri, urljoin(base, url.replace("\\", "/")))
            case {"uriStartString": start, "rewritePrefix": prefix}:
                catalog.rewrites.setdefault(start, urljoin(base, prefix))
    return catalog


def local_path(url: str) -> Path | None:
    if not url.startswith("file:"):
        return None
    return Path(unquote(urlsplit(url).path, errors="surrogateescape"))


def _entries(root: ElementTree.Element, url: str) -> Iterator[tuple[ElementTree.Element, str]]:
    """Each element in the document's order, with the URL that its references are relative to."""
    pending = [(root, url)]
    while pending:
        element, base = pending.pop()
        base = urljoin(base, element.get(_BASE, ""))
        yield element, base
        pending += ((child, base) for child in reversed(element))
