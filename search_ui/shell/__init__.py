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
from search_ui.shell.downloads import download
from search_ui.shell.features import blueprint_for, twin, wants_json
from search_ui.shell.links import here, link

__all__ = [
    "Example", "blueprint_for", "download", "engine", "examples", "here", "link",
    "names", "perspective", "scope", "snapshot", "twin", "wants_json", "whole_number",
]  # fmt: skip
