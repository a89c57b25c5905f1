"""Supply chains to store, and the paths through them according to networkx."""

import networkx as nx

from ontologies import library
from ontologies.model import Source
from tests.support.perspectives import KEY, Web


def claims(steps, categories=(), names=()):
    """SHOE markup. A step is (from, to), where a process's name starts with "p"."""

    def relation(name, first, second):
        args = f'<ARG POS="1" VALUE="{KEY}{first}"><ARG POS="2" VALUE="{second}">'
        return f'<RELATION NAME="t.{name}">{args}</RELATION>'

    markup = [
        relation("hasOutput", start, KEY + end)
        if start.startswith("p")
        else relation("hasInput", end, KEY + start)
        for start, end in steps
    ]
    markup += (f'<CATEGORY NAME="t.{name}" FOR="{KEY}{node}">' for node, name in categories)
    markup += (relation("name", node, name) for node, name in names)
    use = '<USE-ONTOLOGY ID="tse-ont" VERSION="1.0" PREFIX="t">'
    return f'<INSTANCE KEY="{KEY}page">{use}{"".join(markup)}</INSTANCE>'


def chain(*walks):
    """The steps of walks such as "cow p1 meat"."""
    return [step for walk in walks for step in nx.utils.pairwise(walk.split())]


def ladder(rungs, name="m"):
    """Two ways from each material to the next: 2 ** rungs paths from NAME0 to the last."""
    ways = ((n, side) for n in range(rungs) for side in "ab")
    return chain(*(f"{name}{n} p{name}{n}{side} {name}{n + 1}" for n, side in ways))


def tse_web(database):
    web = Web(database)
    for id in ("general-ont", "tse-ont"):
        content = library.path_of(id, "1.0").read_bytes()
        web.publish(Source(f"http://o.example/{id}.html", content, "text/html"))
    return web


def simple_paths(inputs, outputs, sources=None, vias=None, products=None):
    """By the definition. `inputs` and `outputs` hold (process, material); None matches any."""
    graph = nx.DiGraph()
    graph.add_edges_from((("material", m), ("process", p)) for p, m in inputs)
    graph.add_edges_from((("process", p), ("material", m)) for p, m in outputs)

    def materials(matches):
        return [n for n in graph if n[0] == "material" and (matches is None or n[1] in matches)]

    found = (
        tuple(node for _, node in path)
        for source in materials(sources)
        for path in nx.all_simple_paths(graph, source, materials(products))
    )
    return {
        path
        for path in found
        if len(set(path)) == len(path) > 1 and (vias is None or vias.intersection(path[1::2]))
    }
