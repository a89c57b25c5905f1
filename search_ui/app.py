"""The Flask application."""

from collections.abc import Iterable, Sequence

from flask import Flask
from jinja2 import StrictUndefined

from kb.database import Database
from kb.engine import Engine
from ontologies.common.limits import Limits
from search_ui import (
    accounts,
    annotator,
    editor,
    entity,
    home,
    keywords,
    ontologies,
    paths,
    peers,
    proofs,
    report,
    search,
    sparql,
    wiki,
    wrappers,
)
from search_ui.shell import Example, context, display, errors, health, security

_FEATURES = (
    health,
    accounts,
    annotator,
    editor,
    entity,
    home,
    keywords,
    ontologies,
    paths,
    peers,
    proofs,
    report,
    search,
    sparql,
    wiki,
    wrappers,
)


def create_app(
    database: Database,
    limits: Limits = Limits(),
    *,
    hosts: Iterable[str] = (),
    examples: Sequence[Example] = (),
) -> Flask:
    """`hosts` are the names that it answers to, beside localhost and bare addresses."""
    app = Flask("search_ui")
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    app.json.sort_keys = False  # type: ignore[attr-defined]
    security.install(app, hosts, limits)
    context.install(app, context.Installation(Engine(database, limits), examples))
    display.install(app)
    errors.install(app)
    for feature in _FEATURES:
        app.register_blueprint(feature.blueprint)
    return app
