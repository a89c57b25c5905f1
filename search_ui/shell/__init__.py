"""What every feature builds on: the request's snapshot and scope, links, errors and guards."""

from search_ui.shell.context import (
    Example,
    engine,
    examples,
    names,
    perspective,
    scope,
    snapshot,
    whole_number,
)
from search_ui.shell.links import here, link
from search_ui.shell.responses import blueprint_for, download, route_with_json, wants_json

__all__ = [
    "Example",
    "blueprint_for",
    "download",
    "engine",
    "examples",
    "here",
    "link",
    "names",
    "perspective",
    "route_with_json",
    "scope",
    "snapshot",
    "wants_json",
    "whole_number",
]  # fmt: skip
