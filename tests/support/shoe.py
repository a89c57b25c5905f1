"""Short ways to write, read and settle SHOE."""

from ontologies import library
from ontologies.catalog import Catalog
from ontologies.common.limits import Limits
from ontologies.model import Source
from ontologies.shoe import read_shoe, resolve_names

URL = "http://example.edu/people/ann.html"


def read(text, url=URL, limits=Limits()):
    source = Source(url, text.encode(errors="replace"))
    return read_shoe(text, url, source=source, limits=limits)


def ontology(id, body, version="1.0", uses=()):
    """Markup for an ontology. Each of `uses` is "prefix=id" or "prefix=id@version"."""
    return f'<ONTOLOGY ID="{id}" VERSION="{version}">{use(*uses)}{body}</ONTOLOGY>'


def use(*uses):
    parts = ((p, *f"{name}@1.0".split("@")[:2]) for p, name in (u.split("=") for u in uses))
    return "".join(f'<USE-ONTOLOGY ID="{id}" VERSION="{v}" PREFIX="{p}">' for p, id, v in parts)


def def_relation(name, *types):
    args = "".join(f'<DEF-ARG POS="{n}" TYPE="{type}">' for n, type in enumerate(types, 1))
    return f'<DEF-RELATION NAME="{name}">{args}</DEF-RELATION>'


def clause(name, *args):
    """A claim or a rule's clause. "?x" is a variable, and None an argument that is left out."""
    written = [
        (n, arg.removeprefix("?"), ' USAGE="VAR"' * arg.startswith("?"))
        for n, arg in enumerate(args, 1)
        if arg is not None
    ]
    if len(args) == 1:
        return f'<CATEGORY NAME="{name}" FOR="{written[0][1]}"{written[0][2]}>'
    inside = "".join(f'<ARG POS="{n}" VALUE="{value}"{usage}>' for n, value, usage in written)
    if name.startswith("op:"):
        return f'<COMPARISON OP="{name[3:]}">{inside}</COMPARISON>'
    return f'<RELATION NAME="{name}">{inside}</RELATION>'


def rule(body, head):
    body, head = "".join(body), "".join(head)
    return f"<DEF-INFERENCE><INF-IF>{body}</INF-IF><INF-THEN>{head}</INF-THEN></DEF-INFERENCE>"


def catalog_of(*texts):
    return Catalog(each for text in texts for each in read(text).ontologies)


def library_catalog():
    paths = sorted(library.FOLDER.glob("*.html"))
    return Catalog(o for path in paths for o in read(path.read_text(), path.as_uri()).ontologies)


def shown(claims):
    return [f"{claim.term}({', '.join(map(str, claim.args))})" for claim in claims]


def settled(text, catalog, url=URL):
    """The page's claims as a query would spell them, and all its problems."""
    page = read(text, url)
    claims, waiting, problems = resolve_names(page.unresolved, catalog, url)
    assert not waiting
    return shown(claims), page.diagnostics + problems
