"""What has changed: in one page, between two revisions, and anywhere, also as an Atom feed."""

from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, tostring

from flask import Response, request, url_for
from werkzeug import Response as Conditional

from kb.wiki import pages, publications
from ontologies.wiki.merging import line_diff
from ontologies.wiki.model import HEADER, PageId
from search_ui.shell import here, route_with_json, whole_number
from search_ui.shell.responses import respond
from search_ui.wiki import shapes
from search_ui.wiki.blueprint import NEWEST, blueprint, existing_revision, given, reading, url_of

_SHOWN = 50
_NOT_XML = dict.fromkeys({*range(32), 0xFFFE, 0xFFFF} - {9, 10, 13}, "\ufffd")


@route_with_json(blueprint, "/wiki/-/changes")
def changes() -> Response:
    package = given("package")
    return respond("wiki/changes.html", _listed(package, ""), package=package)


@route_with_json(blueprint, "/wiki/<package>/<name>/history")
def history(package: str, name: str) -> Response:
    id = PageId(package, name)
    with reading() as connection:
        latest = existing_revision(connection, id, None)
    return respond("wiki/history.html", _listed(package, name), id=id, latest=latest.id)


@route_with_json(blueprint, "/wiki/<package>/<name>/diff")
def diff(package: str, name: str) -> Response:
    id = PageId(package, name)
    with reading() as connection:
        new = existing_revision(connection, id, whole_number("new", 0, 0, NEWEST) or None)
        earlier = whole_number("old", new.previous, 0, NEWEST)
        old = existing_revision(connection, id, earlier) if earlier else None
    facts = {
        "old": old and shapes.revision(old),
        "new": shapes.revision(new),
        "lines": [line._asdict() for line in line_diff(old.script if old else "", new.script)],
    }
    return respond("wiki/diff.html", facts, id=id)


@blueprint.get("/wiki/-/changes.atom")
def feed() -> Conditional:
    package = given("package")
    with reading() as connection:
        entries = [_published(each) for each in publications.versions(connection, package)]
        for saved in pages.changes(connection, package, before=NEWEST, limit=_SHOWN):
            old = pages.find_revision(connection, saved.page, saved.previous)
            entries.append(_saved(saved, old.script if old else ""))
    entries.sort(key=lambda entry: entry[0], reverse=True)
    root = Element("feed", xmlns="http://www.w3.org/2005/Atom")
    own = url_for("wiki.feed", package=package or None, _external=True)
    updated = entries[0][0] if entries else datetime.fromtimestamp(0, UTC)
    _fill(root, id=own, title=f"Changes to {package or 'the wiki'}", updated=updated.isoformat())
    SubElement(root, "link", rel="self", href=own)
    SubElement(root, "link", href=url_for("wiki.changes", package=package or None, _external=True))
    root.extend(entry for _, entry in entries[:_SHOWN])
    response = Response(
        tostring(root, "utf-8", xml_declaration=True), None, None, "application/atom+xml"
    )
    response.add_etag()
    return response.make_conditional(request)


def _listed(package: str, name: str) -> shapes.Shape:
    before = whole_number("before", NEWEST, most=NEWEST)
    with reading() as connection:
        found = pages.changes(connection, package, name, before=before, limit=_SHOWN + 1)
    return {
        "changes": list(map(shapes.revision, found[:_SHOWN])),
        "older": here(before=found[_SHOWN - 1].id) if len(found) > _SHOWN else None,
    }


def _saved(saved: pages.Revision, old: str) -> tuple[datetime, Element]:
    what = f"the package {saved.page}" if saved.page.name == HEADER else saved.page
    title = f"{saved.author} {shapes.revision(saved)['action']} {what}"
    signs = {"added": "+ ", "removed": "- "}
    lines = [signs[c] + text for c, text in line_diff(old, saved.script) if c in signs]
    url = url_of(saved.page, "diff", new=saved.id, _external=True)
    return _entry(url, title, saved.author, saved.saved, "\n".join([saved.summary, *lines[:40]]))


def _published(version: publications.PublishedVersion) -> tuple[datetime, Element]:
    title = f"{version.author} published {version.package} {version.version}"
    compatible = ", ".join(version.compatible_with) or "no earlier version"
    text = f"It is backward-compatible with {compatible}."
    return _entry(shapes.version(version)["url"], title, version.author, version.published, text)


def _entry(url: str, title: str, author: str, at: datetime, text: str) -> tuple[datetime, Element]:
    entry = Element("entry")
    _fill(entry, id=url, title=title, updated=at.isoformat(), content=text.strip())
    _fill(SubElement(entry, "author"), name=author)
    SubElement(entry, "link", href=url)
    return at, entry


def _fill(parent: Element, **children: str) -> None:
    for tag, text in children.items():
        SubElement(parent, tag).text = text.translate(_NOT_XML)
