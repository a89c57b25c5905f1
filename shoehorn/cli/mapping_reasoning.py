"""`shoehorn mapping check`, `derive` and `merge`."""

import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ontologies.common.problems import ShoehornError
from ontologies.model import Ontology
from ontologies.model.wording import counted
from ontologies.reasoner.budget import DEFAULT_SECONDS, TimeBudget
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db, TableOrJson
from shoehorn.cli.reasoning import Seconds, Workspace, open_workspace, qualify

if TYPE_CHECKING:
    from ontologies.mappings.locate import Located
    from ontologies.reasoner.distributed.deriving import Derived

Files = Annotated[
    list[Path] | None,
    typer.Argument(metavar="FILE", help="Mappings. Default: the stored ones."),
]
Sources = Annotated[
    list[str] | None,
    typer.Option(
        "--source",
        metavar="FILE|ID",
        help="An ontology that the rules lead from, or that one imports. May be repeated.",
    ),
]
Target = Annotated[
    str, typer.Option("--target", metavar="FILE|ID", help="The ontology that the rules lead into.")
]
RuleFormat = Annotated[Literal["table", "json", "cowl"], typer.Option(help="cowl is a mapping.")]


def check(
    files: Files = None,
    source: Sources = None,
    target: Target = "",
    format: TableOrJson = "table",
    fail_on: Annotated[
        Literal["error", "warning"] | None,
        typer.Option(help="Exit with 1 on a finding this severe, or if the check is incomplete."),
    ] = None,
    timeout: Seconds = DEFAULT_SECONDS,
    db: Db = DEFAULT_DB,
) -> None:
    """Find the rules that make a class unsatisfiable."""
    from ontologies.reasoner.distributed.checking import check_mappings

    workspace, chosen = _choose(files or [], source or [], target, db)
    budget = TimeBudget(timeout)
    targets = dict.fromkeys(end for _, end in chosen)
    reports = [check_mappings(workspace.space(end, budget), end, budget) for end in targets]
    findings = [finding for report in reports for finding in report.findings]
    gaps = [gap for report in reports for gap in report.gaps]
    notes = dict.fromkeys(note for report in reports for note in report.notes)
    if format == "json":
        listed = [finding.to_json() for finding in findings]
        print(json.dumps({"findings": listed, "complete": not gaps, "reasons": gaps}))
    else:
        for finding in findings:
            terminal.show(f"{finding.severity}: {finding.message}")
            for rule in finding.rules:
                terminal.show(f"    {rule}  ({rule.url})")
        terminal.say(counted(len(findings), "finding"))
    qualify(gaps, notes)
    if fail_on and (gaps or any(f.severity in ("error", fail_on) for f in findings)):
        raise typer.Exit(1)


def derive(
    files: Files = None,
    source: Sources = None,
    target: Target = "",
    format: RuleFormat = "table",
    timeout: Seconds = DEFAULT_SECONDS,
    db: Db = DEFAULT_DB,
) -> None:
    """Give the rules that the stated ones imply."""
    from ontologies.reasoner.distributed.deriving import derive_rules
    from ontologies.reasoner.distributed.space import source_name

    workspace, chosen = _choose(files or [], source or [], target, db)
    budget = TimeBudget(timeout)
    pairs = {(source_name(mapping), end): mapping for mapping, end in chosen}
    results = [
        derive_rules(workspace.space(end, budget), mapping, end, budget)
        for (_, end), mapping in pairs.items()
    ]
    _show(results, format)


def merge(
    source: Annotated[str, typer.Option(metavar="FILE|ID", help="One ontology to relate.")],
    target: Annotated[str, typer.Option(metavar="FILE|ID", help="The other.")],
    files: Files = None,
    via: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE|ID",
            help="The ontology that both are mapped to, or one that is imported. May be repeated.",
        ),
    ] = None,
    format: RuleFormat = "table",
    timeout: Seconds = DEFAULT_SECONDS,
    db: Db = DEFAULT_DB,
) -> None:
    """Relate two ontologies through a third, as if all three were merged."""
    from ontologies.reasoner.distributed import deriving
    from ontologies.reasoner.distributed.space import Space

    workspace = open_workspace(
        [source, target, *(via or ())], files or (), db, with_store=not files
    )
    first, second = workspace.named[source], workspace.named[target]
    thirds = [workspace.named[name] for name in via or ()]
    mappings = workspace.given or deriving.mappings_among(first, second, thirds, workspace.stored)
    if not mappings:
        raise ShoehornError(f"no stored mappings join {first} and {second} through a third")
    space = Space(workspace.catalog, mappings)
    _show([deriving.merge(space, first, second, TimeBudget(timeout))], format)


def _choose(
    files: list[Path], sources: list[str], target: str, db: str
) -> tuple[Workspace, list[tuple["Located", Ontology]]]:
    """The mappings that the arguments mean, each with the ontology that it is to serve."""
    names = [*filter(None, [target]), *sources]
    workspace = open_workspace(names, files, db, with_store=not (files and names))
    wanted = workspace.named.get(target)
    if wanted:
        workspace = _turned_towards(wanted, workspace)
    starts = {workspace.named[name].id for name in sources}
    chosen = []
    for each in workspace.given or workspace.stored:
        end = wanted or each.target
        if end is None and files:
            advice = "name its file with --target"
            raise ShoehornError(f"{each.mapping.url}: {each.mapping.target} is not known: {advice}")
        from_source = files or not starts or (each.source and each.source.id in starts)
        if end and from_source and any(map(each.serves, workspace.catalog.extended(end))):
            chosen.append((each, end))
    if not chosen:
        where = "in these files" if files else "that is stored"
        raise ShoehornError(f"no mapping {where} leads into {wanted or 'a known ontology'}")
    return workspace, chosen


def _turned_towards(target: Ontology, workspace: Workspace) -> Workspace:
    """As `mapping add` does, take a file that leads only out of --target the other way round."""
    from ontologies.mappings.locate import located, redirected

    given, catalog = workspace.given, workspace.catalog
    if not given or not all(each.source is target and each.target is not target for each in given):
        return workspace
    terminal.say(f"note: the rules lead out of {target}, so their converses are taken")
    turned = redirected([each.mapping for each in given], "", str(target), catalog)
    return replace(workspace, given=[located(mapping, catalog) for mapping in turned])


def _show(results: Sequence["Derived"], format: str) -> None:
    from ontologies.mappings import write_cowl
    from ontologies.model.axioms import short, union

    if format == "json":
        print(json.dumps({"mappings": [result.to_json() for result in results]}))
    elif format == "cowl":
        sys.stdout.buffer.write(write_cowl(*(result.to_mapping() for result in results)).encode())
    for result in results:
        if format == "table":
            rows = ((union(r.source), r.bridge, union(r.target)) for r in result.rules)
            terminal.show_table([result.source, "rule", result.target], rows)
            terminal.say(counted(len(result.rules), "rule"))
        if empty := ", ".join(sorted(map(short, result.unsatisfiable))):
            terminal.say(f"note: unsatisfiable, so left out: {empty}")
        qualify(result.gaps, result.notes)
