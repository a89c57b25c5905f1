"""The benchmark's data, rules and queries."""

import json
import random
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pyoxigraph as ox

from benchmarks.engine import lubm_generator
from benchmarks.engine.datalog import TYPE, Atom, Rule, Workload, rule
from benchmarks.engine.lubm_queries import QUERIES
from ontologies import model
from ontologies.model import Ontology, Premise, Source, Term
from ontologies.reading import read_ontologies

SHARED = Path(__file__).parents[3] / "shared" / "data"
SCHEMA_RELEASE = SHARED / "schemaorg/30.0/schemaorg-current-https.ttl"
GRAPH = "http://benchmark.example/graph#"
SCHEMA = "https://schema.org/"

_RIGHT_LINEAR = "reach(?x, ?y) :- edge(?x, ?y). reach(?x, ?z) :- edge(?x, ?y), reach(?y, ?z)."
_SAME_GENERATION = """
    same(?x, ?y) :- edge(?p, ?x), edge(?p, ?y).
    same(?x, ?y) :- edge(?p, ?x), same(?p, ?q), edge(?q, ?y)."""
_NON_LINEAR = """
    odd(?x, ?y) :- edge(?x, ?y).
    odd(?x, ?w) :- odd(?x, ?y), odd(?y, ?z), odd(?z, ?w)."""
_MUTUAL = """
    odd(?x, ?y) :- edge(?x, ?y).
    odd(?x, ?z) :- edge(?x, ?y), even(?y, ?z).
    even(?x, ?z) :- edge(?x, ?y), odd(?y, ?z)."""


def lubm(folder: Path, universities: int, *, generated: bool) -> Workload:
    """The public LUBM(1,0) cloned under new names, or else our own data of its shape."""
    public = SHARED / "lubm"
    if generated or not public.exists():
        ontology = folder / "university.ttl"
        ontology.write_text(lubm_generator.ONTOLOGY)
        name, texts = (
            "LUBM-shaped",
            ("".join(lubm_generator.university(n)) for n in range(universities)),
        )
    else:
        ontology, first = public / "univ-bench.owl", _as_ntriples(sorted(public.glob("data/*.owl")))
        clones = (re.sub(r"University0\b", f"University{n}", first) for n in range(universities))
        name, texts = "LUBM", clones
    files, count = [], 0
    for number, text in enumerate(texts):
        files.append(folder / f"university{number}.nt")
        files[-1].write_text(text)
        count += text.count("\n")
    read = _ontology(ontology)
    queries = {f"Q{number}": query for number, query in QUERIES.items()}
    namespace = next(iter(read.categories)).ontology
    return Workload(
        name, namespace, files, count, [ontology, *files], _rules(read, namespace), queries
    )


def deep(folder: Path, chains: int) -> Workload:
    edges = ((f"{c}-{n}", f"{c}-{n + 1}") for c in range(chains) for n in range(500))
    queries = {"from": f"reach(<{GRAPH}0-0>, ?y)", "to": f"reach(?x, <{GRAPH}0-500>)"}
    return _graph("closure, deep", folder, edges, _RIGHT_LINEAR, queries)


def wide(folder: Path, trees: int) -> Workload:
    queries = {"from": f"reach(<{GRAPH}0-0>, ?y)", "to": f"reach(?x, <{GRAPH}0-2000>)"}
    return _graph("closure, wide", folder, _forest(trees, 12, 2000), _RIGHT_LINEAR, queries)


def same_generation(folder: Path, trees: int) -> Workload:
    queries = {"of one": f"same(<{GRAPH}0-300>, ?y)"}
    return _graph("same generation", folder, _forest(trees, 3, 363), _SAME_GENERATION, queries)


def non_linear(folder: Path, graphs: int) -> Workload:
    queries = {"from": f"odd(<{GRAPH}0-0>, ?y)"}
    return _graph("non-linear", folder, _tangles(graphs, 30), _NON_LINEAR, queries)


def mutual(folder: Path, graphs: int) -> Workload:
    queries = {"from": f"even(<{GRAPH}0-0>, ?y)"}
    return _graph("mutual", folder, _tangles(graphs, 150), _MUTUAL, queries)


def schema_org(folder: Path, pages: int) -> Workload:
    """Pages in JSON-LD, each about one thing of a random type, as a web archive."""
    read, rng = _ontology(SCHEMA_RELEASE), random.Random(0)
    types = sorted(term.name for term in read.categories if term.ontology == SCHEMA)
    with (folder / "pages.warc").open("wb") as archive, (folder / "pages.nt").open("w") as triples:
        for member in read.constants.values():  # of enumerations, which are things too
            triples.writelines(
                f"<{member.term.iri}> <{TYPE}> <{c.iri}> .\n" for c in member.categories
            )
        for number in range(pages):
            url, kind = f"http://benchmark.example/page/{number}", rng.choice(types)
            author = f"http://benchmark.example/author/{rng.randrange(pages // 50 + 1)}"
            thing = {
                "@id": url,
                "@type": kind,
                "name": f"Thing {number}",
                "author": {"@id": author},
            }
            archive.write(_archived(url, {"@context": SCHEMA, **thing}))
            triples.write(
                f'<{url}> <{TYPE}> <{SCHEMA}{kind}> .\n<{url}> <{SCHEMA}name> "Thing {number}" .\n'
                f"<{url}> <{SCHEMA}author> <{author}> .\n"
            )
    queries = {
        "Thing": "Thing(?x)",
        "CreativeWork": "CreativeWork(?x), name(?x, ?n)",
        "by one author": "Thing(?x), author(?x, <http://benchmark.example/author/0>)",
    }
    rules = [each for each in _rules(read, SCHEMA) if len(each.head.args) == 1]
    documents = [SCHEMA_RELEASE, folder / "pages.warc"]
    return Workload(
        "schema.org", SCHEMA, [folder / "pages.nt"], pages * 3, documents, rules, queries
    )


def _archived(url: str, data: Mapping[str, object]) -> bytes:
    script = f'<script type="application/ld+json">{json.dumps(data)}</script>'
    html = f"<title>{data['name']}</title>{script}"
    response = f"HTTP/1.1 200 OK\r\nContent-Type: text/html; charset=utf-8\r\n\r\n{html}"
    return (
        f"WARC/1.0\r\nWARC-Type: response\r\nWARC-Target-URI: {url}\r\n"
        f"Content-Type: application/http; msgtype=response\r\n"
        f"Content-Length: {len(response)}\r\n\r\n{response}\r\n\r\n"
    ).encode()


def _graph(
    name: str,
    folder: Path,
    edges: Iterable[tuple[str, str]],
    rules: str,
    queries: Mapping[str, str],
) -> Workload:
    lines = [f"<{GRAPH}{a}> <{GRAPH}edge> <{GRAPH}{b}> .\n" for a, b in edges]
    files = [folder / "edges.nt"]
    files[0].write_text("".join(lines))
    parsed = [rule(text) for text in rules.split(".")[:-1]]
    return Workload(name, GRAPH, files, len(lines), files, parsed, queries, f"{rules} ?- ")


def _forest(trees: int, children: int, nodes: int) -> Iterator[tuple[str, str]]:
    for tree in range(trees):
        yield from ((f"{tree}-{(n - 1) // children}", f"{tree}-{n}") for n in range(1, nodes + 1))


def _tangles(graphs: int, nodes: int) -> Iterator[tuple[str, str]]:
    """Rings with a few random chords."""
    for graph in range(graphs):
        rng = random.Random(graph)
        pairs = {(n, (n + 1) % nodes) for n in range(nodes)}
        pairs |= {(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(nodes // 5)}
        yield from ((f"{graph}-{a}", f"{graph}-{b}") for a, b in sorted(pairs))


def _as_ntriples(paths: Iterable[Path]) -> str:
    quads = (
        q for p in paths for q in ox.parse(path=p, format=ox.RdfFormat.RDF_XML, base_iri="file:///")
    )
    lines = (f"{quad.triple} .\n" for quad in quads if quad.subject != ox.NamedNode("file:///"))
    return "".join(dict.fromkeys(lines))


def _ontology(path: Path) -> Ontology:
    return read_ontologies(Source(path.as_uri(), path.read_bytes()))[0]


def _rules(ontology: Ontology, namespace: str) -> list[Rule]:
    """The peers get the Horn rules that Shoehorn reads in the ontology."""
    foreign: dict[Term, str] = {}

    def atom(premise: Premise) -> Atom:
        assert isinstance(premise, model.Atom)
        term = premise.term
        is_own = term.ontology == namespace
        name = term.name if is_own else foreign.setdefault(term, f"foreign{len(foreign)}")
        return Atom(name, tuple(map(str, premise.args)))

    rules = (each for each in ontology.rules() if each.body)
    return [Rule(atom(each.head), tuple(map(atom, each.body))) for each in rules]
