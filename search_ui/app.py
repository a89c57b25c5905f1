"""The Flask application."""

import importlib
import pkgutil
from collections.abc import Iterable, Sequence

from flask import Flask
from jinja2 import StrictUndefined

import search_ui
from kb.database import Database
from kb.engine import Engine
from ontologies.limits import Limits
from search_ui.shell import Example, Feature, context, display, errors, health, security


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
    features = sorted(_features(), key=lambda feature: feature.order)
    security.install(app, hosts, limits)
    context.install(app, context.Installation(Engine(database, limits), features, examples))
    display.install(app)
    errors.install(app)
    app.register_blueprint(health.blueprint)
    for feature in features:
        app.register_blueprint(feature.blueprint)
    return app


def _features() -> list[Feature]:
    names = (found.name for found in pkgutil.iter_modules(search_ui.__path__))
    modules = (importlib.import_module(f"search_ui.{name}") for name in names)
    return [module.FEATURE for module in modules if hasattr(module, "FEATURE")]
