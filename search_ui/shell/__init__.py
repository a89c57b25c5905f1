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
from search_ui.shell.twins import blueprint_for, download, twin, wants_json

__all__ = [
    "Example", "blueprint_for", "download", "engine", "examples", "here", "link",
    "names", "perspective", "scope", "snapshot", "twin", "wants_json", "whole_number",
]  # fmt: skip
