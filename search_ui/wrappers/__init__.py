"""Running SHOE's pages: building a wrapper beside the page that it is for."""

from search_ui.shell import Feature
from search_ui.wrappers.views import blueprint

FEATURE = Feature(blueprint)  # a tab under the annotator's entry leads here
