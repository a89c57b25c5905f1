"""The editor: any query, in our own language or in SPARQL."""

from search_ui.editor.views import blueprint
from search_ui.shell import Feature

FEATURE = Feature(blueprint, "Query", "editor.ask", order=20)
