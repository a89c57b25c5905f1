"""The web pages and the HTTP API. `shell` is what they share; each other package is a feature."""

from search_ui.app import create_app
from search_ui.server import Server, serve
from search_ui.shell import Example

__all__ = ["Example", "Server", "create_app", "serve"]
