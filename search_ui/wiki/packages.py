"""The list of packages, a package's own page, and all that is wrong with it."""

from flask import Response, redirect, url_for
from flask.typing import ResponseReturnValue

from kb.accounts import AccountRole
from kb.wiki import editing, pages, publications
from kb.wiki.editing import REVIEW_SECONDS
from ontologies.reasoner.budget import TimeBudget
from ontologies.wiki.model import TERM_SORTS, PageId, StatementError, parent_of
from ontologies.wiki.packages import Wiki
from ontologies.wiki.questions import ask
from ontologies.wiki.review import check_package, statement_problems
from search_ui.accounts import account, requires
from search_ui.shell import engine, route_with_json, wants_json
from search_ui.shell.responses import one_of, respond, window
from search_ui.wiki import shapes
from search_ui.wiki.blueprint import NEWEST, blueprint, existing_package, given, reading
from search_ui.wiki.rendering import render

_RECENT = 8


@route_with_json(blueprint, "/wiki")
def index() -> Response:
    with reading() as connection:
        found, published = pages.packages(connection), publications.versions(connection)
        recent = pages.changes(connection, before=NEWEST, limit=_RECENT)
    latest = {each.package: each.version for each in published}
    packages = [
        {
            "package": package,
            "url": url_for("wiki.package_page", package=package),
            "about": about,
            "terms": terms,
            "version": latest.get(package),
        }
        for package, about, terms in found
    ]
    changes = list(map(shapes.revision, recent))
    return respond("wiki/index.html", {"packages": packages, "changes": changes})


@route_with_json(blueprint, "/wiki/<package>")
def package_page(package: str) -> Response:
    id, part, sort = PageId(package), window(100), one_of("sort", TERM_SORTS)
    with reading() as connection:
        header = existing_package(connection, package)
        wiki = pages.open_wiki(connection)
        entries, counts = pages.entries(
            connection, package, sort, given("q"), part.offset, part.limit
        )
        others = wiki.loader.packages()
        imports = {p: [each.package for each in wiki.names.header(p).imports] for p in others}
        facts = {
            "package": package,
            "script": header.script,
            "revision": pages.current_revisions(connection, [id])[id],
            "imports": imports[package],
            "imported_by": [other for other in others if package in imports[other]],
            "nested": [other for other in others if parent_of(other) == package],
            "versions": list(map(shapes.version, publications.versions(connection, package))),
            "pages": [shapes.page(PageId(package, e.name)) | e._asdict() for e in entries],
            "counts": counts,
            "total": counts.get(sort, 0) if sort else sum(counts.values()),
            "page": part.offset // part.limit + 1,
            "size": part.limit,
        }
        rendered = render(wiki.names, id)
    return respond("wiki/package.html", facts, id=id, rendered=rendered, sorts=TERM_SORTS)


@route_with_json(blueprint, "/wiki/<package>/-/check")
def check(package: str) -> Response:
    with reading() as connection:
        existing_package(connection, package)
        wiki, published = pages.open_wiki(connection), publications.published_in(connection)
        problems = statement_problems(wiki, package)
        found = check_package(wiki, package, published, TimeBudget(REVIEW_SECONDS))
        inferred = list(found.unstated(wiki.module(package)))
        question = _question(wiki, package) if given("subject") and given("is") else None
    facts = {
        "package": package,
        "problems": [shapes.problem(each) for each in (*problems, *found.breaks)],
        "remarks": list(map(shapes.problem, found.remarks)),
        "outcomes": [shapes.outcome(each, found.pages) for each in found.analysis.outcomes],
        "inferred": shapes.subsumptions(inferred, found.pages),
        "gaps": found.gaps,
        "question": question,
    }
    return respond("wiki/check.html", facts, id=PageId(package))


def _question(wiki: Wiki, package: str) -> shapes.Shape:
    asked = {"subject": given("subject"), "is": given("is")}
    try:
        answer = ask(wiki, package, given("subject"), given("is"), TimeBudget(REVIEW_SECONDS))
        return {**asked, "answer": answer}
    except StatementError as error:
        if wants_json():
            raise
        return {**asked, "answer": None, "error": str(error)}


@blueprint.delete("/api/wiki/<package>")
@blueprint.post("/wiki/<package>/-/remove")
@requires(AccountRole.ADMINISTRATOR)
def remove(package: str) -> ResponseReturnValue:
    with reading() as connection:
        existing_package(connection, package)
    saved = editing.remove_package(engine().database, account(), package)
    return {"revision": saved.revision} if wants_json() else redirect(url_for("wiki.index"), 303)
