"""`shoehorn ontology list` and `shoehorn ontology show`."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ontologies.common.problems import ShoehornError
from ontologies.model import Argument, Ontology, Relation, Term
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db, TableOrJson

if TYPE_CHECKING:
    from kb.store.ontologies import OntologyText
    from ontologies.catalog import Catalog
    from ontologies.display import TermNames


def list_ontologies(format: TableOrJson = "table", db: Db = DEFAULT_DB) -> None:
    """List every version of every known ontology."""
    from kb.database import Database
    from kb.store import load_catalog
    from ontologies.catalog.naming import customary_name

    with Database(db) as database, database.reading() as connection:
        catalog = load_catalog(connection)
    rows = [
        {
            "name": customary_name(ontology),
            "id": ontology.id,
            "version": ontology.version,
            "language": ontology.language,
            "categories": len(ontology.categories),
            "relations": len(ontology.relations),
            "rules": len(ontology.inferences),
            "url": ontology.source.url,
        }
        for ontology in catalog
    ]
    if format == "json":
        print(json.dumps({"ontologies": rows}))
    else:
        terminal.show_table(list(rows[0]), (list(row.values()) for row in rows))


def show(
    name: Annotated[str, typer.Argument(metavar="ID[@VERSION]", help="A stored ontology.")],
    text: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="Print the Nth text that was served under this version."
        ),
    ] = None,
    format: TableOrJson = "table",
    db: Db = DEFAULT_DB,
) -> None:
    """Show an ontology's categories, relations and rules, and where it came from."""
    from kb.database import Database
    from kb.store import load_catalog
    from kb.store.ontologies import texts_of
    from ontologies.display import TermNames
    from shoehorn.cli.documents import output

    with Database(db) as database, database.reading() as connection:
        catalog = load_catalog(connection)
        ontology = catalog.find(name)
        texts = texts_of(connection, ontology)
    if text is not None:
        sources = [each.source for each in texts] or [ontology.source]
        if text > len(sources):
            raise ShoehornError(f"{ontology} has no text {text}: its last is {len(sources)}")
        output().write(sources[text - 1].content)
        return
    for problem in catalog.problems(ontology):
        terminal.report(problem)
    if format == "json":
        print(json.dumps(_facts(ontology, catalog, texts) | _definitions(ontology)))
    else:
        names = TermNames(catalog.extended(ontology))
        terminal.show("\n".join(_lines(ontology, _facts(ontology, catalog, texts), names)))


def _facts(ontology: Ontology, catalog: "Catalog", texts: list["OntologyText"]) -> dict[str, Any]:
    return {
        "id": ontology.id,
        "version": ontology.version,
        "language": ontology.language,
        "label": ontology.label,
        "description": ontology.description,
        "url": ontology.source.url,
        "versions": [other.version for other in catalog.versions(ontology.id)],
        "compatible_with": list(ontology.compatible_with),
        "prior_versions": list(ontology.prior_versions),
        "extends": [str(other) for other in catalog.extended(ontology)[1:]],
        "missing": list(map(str, catalog.missing(ontology))),
        "texts": [each.added.isoformat(timespec="seconds") for each in texts],
        "unsupported": dict(ontology.unsupported),
    }


def _definitions(ontology: Ontology) -> dict[str, Any]:
    def named(term: Term, label: str, parents: tuple[Term, ...]) -> dict[str, Any]:
        return {
            "name": term.name,
            "iri": term.iri,
            "label": label,
            "parents": [p.iri for p in parents],
        }

    return {
        "categories": [named(c.term, c.label, c.parents) for c in ontology.categories.values()],
        "relations": [
            named(r.term, r.label, r.parents) | {"arguments": list(map(_argument, r.args))}
            for r in ontology.relations.values()
        ],
        "constants": [named(c.term, c.label, c.categories) for c in ontology.constants.values()],
        "renames": {alias.name: term.iri for alias, term in ontology.renames.items()},
        "rules": list(map(str, ontology.inferences)),
    }


def _lines(ontology: Ontology, facts: dict[str, Any], names: "TermNames") -> Iterator[str]:
    def relation(defined: Relation) -> str:
        arguments = ", ".join(_argument(argument, names.show) for argument in defined.args)
        head = names.beside(f"{_name(defined.term, ontology)}({arguments})", defined.term.iri)
        return head + _is_a(defined.parents, names)

    facts["texts"] = [f"{n}: {added}" for n, added in enumerate(facts["texts"], 1)]
    for name, fact in facts.items():
        if isinstance(fact, dict):
            fact = [f"{sort} {count:,}" for sort, count in fact.items()]
        if (
            shown := ", ".join(filter(None, fact))
            if isinstance(fact, list)
            else " ".join(fact.split())
        ):
            yield f"{name.replace('_', ' '):<16} {shown}"
    sections = {
        "Categories": _tree(ontology, names),
        "Relations": map(relation, ontology.relations.values()),
        "Constants": (f"{c.term}{_is_a(c.categories, names)}" for c in ontology.constants.values()),
        "Renames": (
            f"{alias} = {term} of {term.ontology}" for alias, term in ontology.renames.items()
        ),
        "Rules": map(names.datalog, ontology.inferences),
    }
    for title, content in sections.items():
        if lines := [f"  {line}" for line in content]:
            yield from ("", title, *lines)


def _tree(ontology: Ontology, names: "TermNames") -> Iterator[str]:
    """Each category once, under its first parent here, with its other parents beside it."""
    categories = ontology.categories
    children: dict[Term | None, list[Term]] = defaultdict(list)
    for term in sorted(categories, key=lambda term: term.name, reverse=True):
        children[next((p for p in categories[term].parents if p in categories), None)].append(term)
    shown = set()
    # Categories in a cycle lie under no root, and start trees of their own at the end.
    stack: list[tuple[Term, Term | None, int]] = [
        (t, None, 0) for t in (*categories, *children[None])
    ]
    while stack:
        term, parent, depth = stack.pop()
        if term not in shown:
            shown.add(term)
            others = tuple(other for other in categories[term].parents if other != parent)
            name = names.beside(_name(term, ontology), term.iri)
            yield f"{'  ' * depth}{name}{_is_a(others, names)}"
            stack += ((child, term, depth + 1) for child in children[term])


def _name(term: Term, ontology: Ontology) -> str:
    from ontologies.rdf import home_namespace

    return str(term) if term.ontology == home_namespace(ontology) else f"<{term.iri}>"


def _is_a(parents: tuple[Term, ...], names: "TermNames") -> str:
    return f"  is-a {', '.join(map(names.show, parents))}" if parents else ""


def _argument(argument: Argument, show: Callable[[Term], str] = str) -> str:
    certain = " & ".join(map(show, argument.categories)) or argument.kind
    hints = (show(hint) if isinstance(hint, Term) else hint for hint in argument.hints)
    return str(certain or " | ".join(hints) or "any")
