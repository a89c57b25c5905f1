"""The path analyzer: how source materials end up in products, drawn and listed."""

from search_ui.paths.views import blueprint
from search_ui.shell import Feature

FEATURE = Feature(blueprint, "Paths", "paths.analyzer", order=30)
