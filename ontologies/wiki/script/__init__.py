"""The script in which a page is written: a head, and then one statement a line.

category SickDog
  is Dog
  [grass] is eats some Plant
"""

from ontologies.wiki.script.lines import Line, lines_of, tidied
from ontologies.wiki.script.parsing import (
    KEYWORDS,
    TRAITS,
    VERBS,
    Node,
    Page,
    Statement,
    parse_page,
    quoted,
    split_pages,
    text_of,
)

__all__ = [
    "KEYWORDS", "TRAITS", "VERBS", "Line", "Node", "Page", "Statement", "lines_of", "parse_page",
    "quoted", "split_pages", "text_of", "tidied",
]  # fmt: skip
