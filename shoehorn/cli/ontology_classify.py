"""`shoehorn ontology classify`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.model.wording import counted
from ontologies.reasoner.budget import DEFAULT_SECONDS, TimeBudget
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db, TableOrJson
from shoehorn.cli.reasoning import Seconds, open_workspace, qualify

if TYPE_CHECKING:
    from ontologies.reasoner.classification import Classification


def classify(
    ontology: Annotated[str, typer.Argument(metavar="FILE|ID", help="SHOE, RDFS or OWL.")],
    source: Annotated[
        list[str] | None,
        typer.Option(
            "--source",
            "--import",
            metavar="FILE|ID",
            help="An ontology that it imports, or that a mapping leads from. May be repeated.",
        ),
    ] = None,
    mapping: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="C-OWL, Alignment format or SSSOM. May be repeated."),
    ] = None,
    format: TableOrJson = "table",
    timeout: Seconds = DEFAULT_SECONDS,
    db: Db = DEFAULT_DB,
) -> None:
    """Find every subsumption between an ontology's classes, and the classes that must be empty."""
    workspace = open_workspace([ontology, *(source or ())], mapping or (), db)
    target, budget = workspace.named[ontology], TimeBudget(timeout)
    space = workspace.space(target, budget)
    found = space.classify(target, budget)
    if format == "json":
        print(json.dumps(found.to_json()))
    else:
        _show(found)
    upstream = space.upstream(target)
    idle = (
        f"the mapping {given.mapping} leads away from {target}, or elsewhere, and changes nothing"
        for given in workspace.given
        if given not in upstream
    )
    qualify(found.gaps, (*idle, *found.notes))


def _show(found: "Classification") -> None:
    from ontologies.model.axioms import distinct_names

    if found.consistent is False:
        terminal.show("The ontology is inconsistent: every class is unsatisfiable.")
        return
    name = distinct_names([*found.subsumers, *found.unsatisfiable])

    def listed(iris: frozenset[str]) -> str:
        return ", ".join(sorted(name[iri] for iri in iris))

    terminal.show_table(
        ["class", "directly below", "equivalent to"],
        sorted(
            (name[c], listed(found.parents(c)), listed(found.equivalents(c)))
            for c in found.subsumers
        ),
    )
    if found.unsatisfiable:
        terminal.show(f"\nUnsatisfiable: {listed(found.unsatisfiable)}")
    pairs = sum(map(len, found.subsumers.values()))
    terminal.say(
        f"{counted(len(name), 'class', 'classes')}, {counted(pairs, 'subsumption')}, "
        f"{len(found.unsatisfiable):,} unsatisfiable"
    )
