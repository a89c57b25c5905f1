"""The documents that leave the wiki: published versions at their stable URLs, and drafts."""

from flask import Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from kb.wiki import pages, publications
from ontologies.shoe import shoe_page
from ontologies.wiki.formats.exporting import ENDINGS, PackageExporter, as_rdf_xml
from ontologies.wiki.publishing import VERSION, Publication
from ontologies.wiki.script import parse_page, split_pages
from search_ui.shell import route_with_json
from search_ui.shell.responses import respond
from search_ui.wiki import shapes
from search_ui.wiki.blueprint import blueprint, existing_package, reading

_MEDIA_TYPES = {
    "html": "text/html",
    "ttl": "text/turtle",
    "owl": "application/rdf+xml",
    "txt": "text/plain",
}


def published_root() -> str:
    return url_for("wiki.all_published", _external=True)


@route_with_json(blueprint, "/published/")
def all_published() -> Response:
    """A crawl that starts here finds each version once, and nothing else."""
    with reading() as connection:
        versions = list(map(shapes.version, publications.versions(connection)))
    return respond("wiki/published.html", {"versions": versions})


@blueprint.get("/published/<package>/<file>")
def publication(package: str, file: str) -> ResponseReturnValue:
    version, _, ending = file.rpartition(".")
    if ending not in _MEDIA_TYPES:
        version, ending = file, ""
    with reading() as connection:
        found = VERSION.fullmatch(version) and publications.find_publication(
            connection, package, version
        )
    if not found:
        abort(404, f"{package} has published no such version")
    if not ending:
        file = f"{version}.{ENDINGS[found.language]}"
        return redirect(url_for("wiki.publication", package=package, file=file))
    text = {"html": _as_page(found) if ending == "html" else "", "txt": found.script}
    response = _document(text.get(ending, found.turtle), ending)
    response.add_etag()
    return response.make_conditional(request)


@blueprint.get("/wiki/-/drafts/<package>/draft.<any(html, ttl, owl, txt):ending>")
def draft(package: str, ending: str) -> Response:
    with reading() as connection:
        existing_package(connection, package)
        exporter = PackageExporter(pages.open_wiki(connection))
        if ending == "html":
            text = shoe_page(package, exporter.shoe(package).text)
        else:
            text = exporter.script(package) if ending == "txt" else exporter.owl(package).text
    response = _document(text, ending)
    response.headers.set("Content-Disposition", "attachment", filename=f"{package}.{ending}")
    response.headers["X-Robots-Tag"] = "noindex"
    return response


def _document(text: str, ending: str) -> Response:
    """For both forms of OWL, `text` is Turtle whose links are relative to where it is served."""
    if ending == "owl":
        return Response(as_rdf_xml(text, request.base_url), mimetype=_MEDIA_TYPES[ending])
    base = f"@base <{request.base_url}> .\n" * (ending == "ttl")
    return Response(base + text, mimetype=_MEDIA_TYPES[ending])


def _as_page(frozen: Publication) -> str:
    header, *terms = (parse_page(script) for _, script in split_pages(frozen.script))
    markup = Markup(frozen.shoe)  # written by our own writer, which escapes every value
    return render_template(
        "wiki/publication.html", frozen=frozen, header=header, terms=terms, markup=markup
    )
