"""URLs: of our own pages, which carry the scope along, and of keys that are safe to open."""

import re
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlencode

from flask import current_app, g, request, url_for

from kb.perspective import Identity, Perspective, Scope
from search_ui.shell.context import SCOPE_PARAMETERS, default_identity
from search_ui.shell.responses import API, JSON_SUFFIX

_WEB_URL = re.compile(r"https?://[^\x00-\x20\x7f/\\][^\x00-\x1f\x7f]*", re.IGNORECASE)
_DEFAULTS = {("versions", Scope().versions), ("inference", Scope().inference)}


def is_web_url(text: str) -> bool:
    """Whether a key may become a link. Pages choose keys, so one may be `javascript:`.

    >>> is_web_url("https://example.org/"), is_web_url("javascript:alert(1)//http://a")
    (True, False)
    """
    return _WEB_URL.fullmatch(text) is not None


def link(endpoint: str, under: Perspective | None = None, **parameters: Any) -> str:
    """Like `url_for`, keeping the request's scope. `under` fixes the ontology versions."""
    if "kept_in_links" not in g:
        given = ((name, request.values.getlist(name)) for name in SCOPE_PARAMETERS)
        g.kept_in_links = {name: _meaningful(name, values) for name, values in given}
    kept = dict(g.kept_in_links)
    if under is not None and not kept["perspective"]:
        kept["perspective"] = list(under.scope.ontologies or map(str, under.vocabulary.chosen))
    if under is not None and under.scope.identity is Identity.MERGED:
        kept["identity"] = _identity(under.scope, endpoint)
    return url_for(endpoint, **{**kept, **parameters})


def here(**changes: Any) -> str:
    """The request's URL with some parameters changed. None removes one."""
    return request.script_root + request.path + _query_string(changes)


def parameters_of(scope: Scope, endpoint: str = "") -> dict[str, Any]:
    """The parameters that choose this scope, and undo any other, here or at an endpoint."""
    trust = scope.trust
    chosen: tuple[Iterable[str], ...] = (
        *(scope.ontologies, [scope.versions], [scope.inference], ["1"] * scope.with_extensions),
        *(trust.sites, trust.excluded_sites, trust.claimants, trust.excluded_claimants),
        _identity(scope, endpoint),
    )
    return {
        name: _meaningful(name, values)
        for name, values in zip(SCOPE_PARAMETERS, chosen, strict=True)
    }


def json_url() -> str:
    """The URL of this page's JSON version, or "" if it has none."""
    if f"{request.endpoint}{JSON_SUFFIX}" not in current_app.view_functions:
        return ""
    return API + request.path + _query_string({})


def _identity(scope: Scope, endpoint: str) -> list[str]:
    return [scope.identity.value] * (scope.identity is not default_identity(endpoint))


def _meaningful(name: str, values: Iterable[str]) -> list[str]:
    return [str(value) for value in values if value and (name, value) not in _DEFAULTS]


def _query_string(changes: dict[str, Any]) -> str:
    """The request's query string with changes. Posted fields, such as passwords, are left out."""
    given = {name: _meaningful(name, values) for name, values in request.args.lists()}
    parameters = given | changes
    present = {name: value for name, value in parameters.items() if value is not None}
    query = urlencode(present, doseq=True, safe="@:/,")
    return query and f"?{query}"
