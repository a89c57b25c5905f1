"""How a feature joins the application, and how a page gets its JSON twin."""

from collections.abc import Callable
from typing import Any, TypeVar

from flask import Blueprint, request
from flask.typing import RouteCallable

API = "/api"
TWIN_SUFFIX = "_json"

View = TypeVar("View", bound=RouteCallable)


def blueprint_for(name: str, import_name: str) -> Blueprint:
    """With the `templates` and `static` folders of the feature's package."""
    return Blueprint(
        name,
        import_name,
        template_folder="templates",
        static_folder="static",
        static_url_path=f"/static/{name}",
    )


def twin(blueprint: Blueprint, rule: str, **options: Any) -> Callable[[View], View]:
    """Route a view at `rule` and at /api`rule`. It tells which was asked by `wants_json`."""

    def register(view: View) -> View:
        blueprint.add_url_rule(rule, view.__name__, view, **options)
        blueprint.add_url_rule(API + rule, view.__name__ + TWIN_SUFFIX, view, **options)
        return view

    return register


def wants_json() -> bool:
    return request.path == API or request.path.startswith(f"{API}/")
