"""`shoehorn ontology classify`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ontologies.model.wording import counted
from ontologies.reasoner.budget import DEFAULT_SECONDS, TimeBudget
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db, TableOrJson
from shoehorn.cli.reasoning import Seconds, open_workspace, qualify

if TYPE_CHECKING:
    from ontologies.display import TermNames
    from ontologies.reasoner.classification import Classification
    from ontologies.reasoner.justification import Justification, Justifier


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
    why: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="SUB SUPER",
            help="Only give the axioms that put one class below another. Exit with 1 if none do.",
        ),
    ] = None,
    fail_on: Annotated[
        Literal["inconsistent", "unsatisfiable", "incomplete", "never"],
        typer.Option(help="Exit with 1 on this result. Each includes those before it."),
    ] = "never",
    format: TableOrJson = "table",
    timeout: Seconds = DEFAULT_SECONDS,
    db: Db = DEFAULT_DB,
) -> None:
    """Find every subsumption between an ontology's classes, and the classes that must be empty."""
    from ontologies.reasoner.justification import Justifier

    workspace = open_workspace([ontology, *(source or ())], mapping or (), db)
    target, budget = workspace.named[ontology], TimeBudget(timeout)
    space = workspace.space(target, budget)
    justifier = Justifier(space, target, budget)
    if why:
        _show_why(justifier, why, format)
        return
    found = space.classify(target, budget)
    faults, unexplained = justifier.faults(found.unsatisfiable, found.consistent)
    if format == "json":
        explanations = [fault.to_json(justifier.names) for fault in faults]
        notes = [*found.notes, *unexplained]
        print(json.dumps(found.to_json() | {"explanations": explanations, "notes": notes}))
    else:
        _show(found, faults, justifier.names)
    upstream = space.upstream(target)
    idle = (
        f"the mapping {given.mapping} leads away from {target}, or elsewhere, and changes nothing"
        for given in workspace.given
        if given not in upstream
    )
    qualify(found.gaps, (*idle, *found.notes, *unexplained))
    results = {
        "inconsistent": found.consistent is False,
        "unsatisfiable": found.consistent is False or found.unsatisfiable,
        "incomplete": found.consistent is False or found.unsatisfiable or found.gaps,
    }
    if results.get(fail_on):
        terminal.say(f"error: {next(filter(results.get, results))}, under --fail-on {fail_on}")
        raise typer.Exit(1)


def _show_why(justifier: "Justifier", asked: tuple[str, str], format: str) -> None:
    found, names = justifier.ask(*asked), justifier.names
    if format == "json":
        print(json.dumps(found.to_json(names)))
    elif found.justification:
        _show_justification(found.justification, names)
    else:
        verb = "is not known to be" if found.gaps else "need not be"
        terminal.show(f"{names.show(found.sub)} {verb} below {names.show(found.sup)}.")
    qualify(found.gaps, found.notes)
    if not found.justification:
        raise typer.Exit(1)


def _show_justification(found: "Justification", names: "TermNames") -> None:
    lines = found.lines(names, beyond_root=True)
    if found.root:
        cause = f"for the same reasons as {names.show(found.root.sub)}{', and:' if lines else '.'}"
    else:
        cause = "because:" if lines else "whatever the axioms say."
    terminal.show(f"{found.conclusion(names)}, {cause}")
    for line in lines:
        terminal.show(f"    {line}")


def _show(found: "Classification", faults: list["Justification"], names: "TermNames") -> None:
    def listed(iris: frozenset[str]) -> str:
        return ", ".join(sorted(map(names.show, iris)))

    if found.consistent is False:
        terminal.show("The ontology is inconsistent: every class is unsatisfiable.")
        for line in (line for fault in faults for line in fault.lines(names)):
            terminal.show(f"    {line}")
        return
    terminal.show_table(
        ["class", "directly below", "equivalent to"],
        sorted(
            (names.show(c), listed(found.parents(c)), listed(found.equivalents(c)))
            for c in found.subsumers
        ),
    )
    if found.unsatisfiable:
        terminal.show(f"\nUnsatisfiable: {listed(found.unsatisfiable)}")
    for fault in faults:
        terminal.show()
        _show_justification(fault, names)
    classes = counted(len(found.subsumers) + len(found.unsatisfiable), "class", "classes")
    pairs = counted(sum(map(len, found.subsumers.values())), "subsumption")
    terminal.say(f"{classes}, {pairs}, {len(found.unsatisfiable):,} unsatisfiable")
