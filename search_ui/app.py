"""The Flask application."""

from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path

from flask import Flask
from jinja2 import StrictUndefined

from kb.database import Database
from kb.engine import Engine
from kb.search.overview import offers
from ontologies.common.limits import Limits
from ontologies.model.wording import counted, with_article, words
from search_ui.search.sentences import labelled
from search_ui.shell import Example, answers, context, errors, links, security, values, wording

_FEATURES = (
    "shell.errors", "accounts", "annotator", "audit", "editor.views", "entity", "home", "keywords",
    "ontologies", "openapi", "paths.views", "peers", "proofs", "report", "search.views", "sparql",
    "summaries", "wiki", "wrappers",
)  # fmt: skip
"""The modules of search_ui that have a `blueprint`."""


def create_app(
    database: Database,
    limits: Limits = Limits(),
    *,
    hosts: Iterable[str] = (),
    examples: Sequence[Example] = (),
    show_images: bool = False,
    shapes: Sequence[Path] = (),
) -> Flask:
    """Make the application. It answers to `hosts`, localhost and bare addresses."""
    app = Flask("search_ui")
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    app.json.sort_keys = False  # type: ignore[attr-defined]
    security.install(app, hosts, limits, show_images=show_images)
    engine = Engine(database, limits)
    context.install(app, context.Installation(engine, examples, show_images, shapes))
    _install_template_helpers(app)
    errors.install(app)
    for feature in _FEATURES:
        app.register_blueprint(import_module(f"search_ui.{feature}").blueprint)
    return app


def _install_template_helpers(app: Flask) -> None:
    app.jinja_env.globals.update(
        link=links.link,
        here=links.here,
        parameters_of=links.parameters_of,
        json_url=links.json_url,
        scope=context.scope,
        default_identity=context.default_identity,
        CHANGES_SHOWN=answers.CHANGES_SHOWN,
        offers=lambda: offers(context.snapshot().catalog_snapshot),
    )
    app.jinja_env.filters.update(
        words=words,
        labelled=labelled,
        phrase=wording.phrase,
        with_article=with_article,
        short_key=wording.short_key,
        ontology_name=wording.ontology_name,
        site=wording.site,
        spoken=wording.spoken,
        counted=counted,
        spelling=values.spelling,
        thousands="{:,}".format,
    )
    app.jinja_env.tests.update(web_url=links.is_web_url)
