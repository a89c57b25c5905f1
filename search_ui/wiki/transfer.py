"""Into and out of the wiki: importing a document, and exporting or publishing a package."""

from urllib.parse import quote

from flask import Response, render_template, request, url_for
from flask.typing import ResponseReturnValue

from kb.accounts import AccountRole
from kb.store import load_catalog
from kb.wiki import editing, pages, publications
from ontologies.common.problems import InputError, ShoehornError
from ontologies.diff import as_json
from ontologies.model import Source
from ontologies.wiki.formats.exporting import PackageExporter
from ontologies.wiki.model import PageId
from ontologies.wiki.publishing import Release
from search_ui.accounts import account, requires
from search_ui.shell import engine, route_with_json, wants_json
from search_ui.shell.responses import respond
from search_ui.wiki import shapes
from search_ui.wiki.blueprint import blueprint, existing_package, given, reading, sent
from search_ui.wiki.published import published_root


@blueprint.get("/wiki/-/import")
@requires(AccountRole.PACKAGE_MANAGER)
def import_form(error: str = "") -> str:
    with reading() as connection:
        known = list(map(str, load_catalog(connection)))
    return render_template("wiki/import.html", known=known, error=error)


@route_with_json(blueprint, "/wiki/-/import", methods=["POST"])
@requires(AccountRole.PACKAGE_MANAGER)
def import_() -> ResponseReturnValue:
    try:
        source = _document()
        imported, saved = editing.import_packages(
            engine().database, account(), source, given("package"), engine().limits
        )
    except InputError as error:
        if wants_json():
            raise
        return import_form(str(error)), 400
    facts = {
        "packages": imported.packages,
        "pages": len(imported.scripts),
        "omitted": imported.omitted,
        "review": shapes.review(saved.review),
    }
    return respond("wiki/imported.html", facts)


@route_with_json(blueprint, "/wiki/<package>/-/export")
def export(package: str) -> Response:
    with reading() as connection:
        existing_package(connection, package)
        exporter = PackageExporter(pages.open_wiki(connection))
        omitted = {"shoe": exporter.shoe(package).omitted, "owl": exporter.owl(package).omitted}
    formats = {
        name: url_for("wiki.draft", package=package, ending=ending, _external=True)
        for name, ending in shapes.FORMATS.items()
    }
    facts = {"package": package, "formats": formats, "omitted": omitted}
    return respond("wiki/export.html", facts, id=PageId(package))


@route_with_json(blueprint, "/wiki/<package>/-/publish")
def versions(package: str) -> Response:
    planned, obstacle = [], None
    with reading() as connection:
        existing_package(connection, package)
        published = publications.versions(connection, package)
        try:
            planned = publications.plan(connection, package, given("version"))
        except InputError as error:
            obstacle = {"code": error.diagnostic.code, "message": str(error)}
    facts = {
        "package": package,
        "versions": list(map(shapes.version, published)),
        "next": list(map(_release, planned)),
        "obstacle": obstacle,
    }
    return respond("wiki/publish.html", facts, id=PageId(package))


@route_with_json(blueprint, "/wiki/<package>/-/publish", methods=["POST"])
@requires(AccountRole.PACKAGE_MANAGER)
def publish(package: str) -> Response:
    database = engine().database
    with reading() as connection:
        existing_package(connection, package)
    body = sent(version=str, digest=str) if wants_json() else request.form
    version, digest = body.get("version", "").strip(), body.get("digest", "")
    releases = publications.publish(database, account(), package, version, digest)
    try:
        problems = publications.offer_to_search(database, releases[0].publication, published_root())
        notes = list(map(str, problems))
    except ShoehornError as error:  # the version is published all the same
        notes = [f"search has not taken it yet, so crawl its URL: {error}"]
    with reading() as connection:
        stored = {each[:2]: shapes.version(each) for each in publications.versions(connection)}
    frozen = [_release(r) | stored[r.publication.package, r.publication.version] for r in releases]
    return respond("wiki/released.html", {"published": frozen, "notes": notes}, id=PageId(package))


def _document() -> Source:
    """An upload, a pasted text, an ontology that search knows, or the body of the request."""
    if wants_json() and request.mimetype != "multipart/form-data" and request.get_data():
        return Source("file:///the-request", request.get_data(), request.mimetype)
    if (upload := request.files.get("file")) and upload.filename:
        return Source(f"file:///{quote(upload.filename, safe='')}", upload.read())
    if text := given("text"):
        return Source("file:///pasted-text", text.encode(), "text/plain; charset=utf-8")
    if not given("ontology"):
        raise InputError("no-document", "choose a file, paste a text, or name a known ontology")
    with reading() as connection:
        return load_catalog(connection).find(given("ontology")).source


def _release(release: Release) -> shapes.Shape:
    frozen = release.publication
    return {
        "package": frozen.package,
        "version": frozen.version,
        "digest": frozen.digest.hex(),
        "language": frozen.language,
        "compatible_with": frozen.compatible_with,
        "earlier": [{"version": each.old.version, **as_json(each)} for each in release.diffs],
        "omitted": release.omitted,
    }
