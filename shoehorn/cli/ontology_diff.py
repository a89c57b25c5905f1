"""`shoehorn ontology diff`."""

import json
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ontologies.common.limits import Limits
from ontologies.common.problems import ShoehornError
from ontologies.model import Ontology
from ontologies.model.wording import counted, listed
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db, TableOrJson

if TYPE_CHECKING:
    from kb.upgrades import AffectedPage
    from ontologies.diff import Diff

_MOST_REASONS = 10
_MOST_PAGES = 200


def compare(
    old: Annotated[str, typer.Argument(metavar="A", help="ID[@VERSION], or a file.")],
    new: Annotated[str, typer.Argument(metavar="B", help="Its revision, likewise.")],
    fail_on: Annotated[
        Literal["incompatible", "false-promise", "never"],
        typer.Option(help="Exit with 1 if B is not backward-compatible, or only if it says it is."),
    ] = "incompatible",
    format: TableOrJson = "table",
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Compare two versions: what changed, whether B is backward-compatible, and for which pages."""
    from expose.config import read_config
    from kb.database import Database
    from kb.database.location import is_url
    from kb.store import load_catalog
    from kb.upgrades import affected_pages
    from ontologies.catalog import Catalog
    from ontologies.diff import Compatibility, as_json, diff
    from ontologies.reading import local_imports

    limits = read_config(config).limits
    files = [_in_file(name, limits) for name in (old, new)]
    with ExitStack() as stack:
        connection = None
        if not all(files) or is_url(db) or Path(db).exists():  # two files need no database
            connection = stack.enter_context(stack.enter_context(Database(db)).reading())
        catalog = load_catalog(connection) if connection else Catalog()
        versions = (files[0] or catalog.find(old), files[1] or catalog.find(new))
        # Each version may have its own copies of what it imports.
        imports = [local_imports([each]) if each else [] for each in files]
        found = diff(*versions, catalog, imports=imports)
        pages = affected_pages(connection, catalog, found) if connection else []
    for use in found.missing:
        terminal.say(f"note: {use} is not known, so what it defines was not compared")
    if format == "json":
        print(json.dumps(as_json(found) | {"affected_pages": list(map(asdict, pages))}))
    else:
        terminal.show("\n".join([*_changes(found), *_pages(pages), *_verdict(found)]))
    failed = {
        "incompatible": found.verdict is Compatibility.INCOMPATIBLE,
        "false-promise": found.false_promise,
    }
    raise typer.Exit(int(failed.get(fail_on, False)))


def _in_file(name: str, limits: Limits) -> Ontology | None:
    from expose.fetching.documents import ontology_page

    if "://" in name or not Path(name).is_file():
        return None
    ontologies = ontology_page(name, limits).ontologies
    if len(ontologies) > 1:
        raise ShoehornError(
            f"{name} defines {listed(ontologies)}: add it, and compare them by their ids"
        )
    return ontologies[0]


def _changes(found: "Diff") -> Iterator[str]:
    from ontologies.diff.changes import SIGNS, SORT_TITLES

    # What matters most comes last, where a terminal still shows it.
    for is_used, (sort, title) in product((False, True), SORT_TITLES.items()):
        if changes := [c for c in found.changes if (c.sort, c.affects_search) == (sort, is_used)]:
            counts = ((sum(c.action == action for c in changes), action) for action in SIGNS)
            heading = title if is_used else f"{title} that do not affect search"
            heading = "Header, which does not affect search" if sort == "header" else heading
            yield f"{heading}: {', '.join(f'{n:,} {action}' for n, action in counts if n)}"
            for change in sorted(changes, key=lambda change: list(SIGNS).index(change.action)):
                line = f"  {SIGNS[change.action]} {change.shown or change.name}"
                if sort in ("individual", "annotation"):
                    yield from (line, *(f"      {d[0]} {d[1:]}" for d in change.details))
                else:
                    yield f"{line}  ({'; '.join(change.details)})" if change.details else line
            yield ""


def _pages(pages: list["AffectedPage"]) -> Iterator[str]:
    if pages:
        yield f"Stored pages that the upgrade affects: {len({page.url for page in pages}):,}"
        for page in pages[:_MOST_PAGES]:
            claims = counted(page.claims, "claim")
            yield f"  {page.url}  {claims} {page.effect}: {', '.join(page.terms)}"
        if len(pages) > _MOST_PAGES:
            yield f"  and {len(pages) - _MOST_PAGES:,} more lines, which --format json lists"
        yield ""


def _verdict(found: "Diff") -> Iterator[str]:
    from ontologies.diff.changes import rule_text

    names = found.names
    yield f"{found.old} -> {found.new}: {found.verdict}"
    for fault in found.faults[:_MOST_REASONS]:
        yield f"  now {fault.conclusion(names)}, because:"
        yield from (f"      {line}" for line in fault.lines(names))
    rest = found.unsatisfiable - {fault.sub for fault in found.faults[:_MOST_REASONS]}
    if rest:
        yield f"  now unsatisfiable: {listed(sorted(map(names.show, rest)), _MOST_REASONS)}"
    yield from (f"  {reason}" for reason in found.reasons())
    lost = sorted(map(names.show, found.lost_terms))
    reasons = [f"claims that use {term} are no longer well formed" for term in lost]
    reasons += (f"no longer follows: {rule_text(rule, names)}" for rule in found.lost_rules)
    yield from (f"  {reason}" for reason in reasons[:_MOST_REASONS])
    if len(reasons) > _MOST_REASONS:
        yield f"  and {len(reasons) - _MOST_REASONS:,} more reasons"
    if found.false_promise:
        yield f"False BACKWARD-COMPATIBLE-WITH: {found.new} declares it of {found.old}."
