"""The query operation of the SPARQL 1.1 Protocol. The scope's parameters choose the perspective."""

from urllib.parse import quote

from flask import Blueprint, Response, abort, request
from werkzeug.exceptions import HTTPException

from ontologies.common.problems import ShoehornError
from search_ui.shell import scope, snapshot
from search_ui.shell.errors import status_of

blueprint = Blueprint("sparql", __name__)

_PRINTABLE = "".join(map(chr, range(0x20, 0x7F))).replace("%", "")
_MOST_NOTES = 8
_DATASET = ("default-graph-uri", "named-graph-uri")


@blueprint.route("/sparql", methods=["GET", "POST"])
def endpoint() -> Response:
    """The answer is whole before any of it is sent, so a failure never looks like a short one."""
    from kb import sparql
    from search_ui.sparql.description import describing_query

    is_bare = request.method != "POST" and not request.args
    text = describing_query(request.base_url) if is_bare else _query()
    default, named = (
        tuple(map(sparql.iri, filter(None, request.values.getlist(name)))) for name in _DATASET
    )
    dataset = sparql.RdfDataset(default, named) if default or named else None
    result = sparql.run(snapshot(), text, scope(), dataset=dataset)
    writers = sparql.writers_for(result)
    accepted = request.accept_mimetypes
    media_type = accepted.best_match(writers) if accepted else next(iter(writers))
    if media_type is None:
        abort(406, f"this answer can be sent as {', '.join(writers)}")
    response = Response(writers[media_type](result), content_type=f"{media_type}; charset=utf-8")
    response.vary.add("Accept")
    notes = [] if is_bare else list(result.notes)
    if rest := notes[_MOST_NOTES:]:
        notes[_MOST_NOTES:] = [f"and {len(rest)} more, which `shoehorn query` prints"]
    for note in notes:
        response.headers.add("Shoehorn-Note", quote(note[:500], safe=_PRINTABLE))
    return response


@blueprint.errorhandler(ShoehornError)
def refused(error: ShoehornError) -> Response:
    return Response(f"{error}\n", status_of(error), mimetype="text/plain")


@blueprint.errorhandler(HTTPException)
def failed(error: HTTPException) -> Response:
    return Response(f"{error.description}\n", error.code, mimetype="text/plain")


def _query() -> str:
    # SPARQLWrapper sends a query as an update if a comment in it has a word such as "add". A real
    # update is refused when it is parsed.
    queries = request.values.getlist("query") + request.values.getlist("update")
    if request.mimetype in ("application/sparql-query", "application/sparql-update"):
        queries.append(request.get_data(as_text=True))
    if len(queries) != 1:
        abort(400, "send one SPARQL query, as the parameter query or as application/sparql-query")
    return queries[0]
