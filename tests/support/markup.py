"""Small pages, and what they claim in a form that is easy to state."""

import json

from expose.readers import read_document
from ontologies.model import Source

URL = "https://shop.example/a/page.html"


def script(content):
    if not isinstance(content, str):
        content = json.dumps({"@context": "https://schema.org", **content})
    return f'<script type="application/ld+json">{content}</script>'


def read(markup, url=URL, **options):
    content = markup.encode() if isinstance(markup, str) else markup
    return read_document(Source(url, content, "text/html"), **options)


def said(document):
    """Each claim as a query would spell it. A nameless node goes by its label alone."""

    def spelt(value):
        return value.text.partition("-")[2] if value.text.startswith("_:") else str(value)

    return {f"{c.term.name}({', '.join(map(spelt, c.args))})" for c in document.page.claims}


def values_of(document, name):
    return [claim.args[1].to_json() for claim in document.page.claims if claim.term.name == name]


def codes(document):
    return [diagnostic.code for diagnostic in document.page.diagnostics]
