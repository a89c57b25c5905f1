"""`shoehorn extract`."""

import json
import os
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import chain
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.common.problems import ShoehornError
from ontologies.model import Claim, Ontology
from ontologies.model.wording import counted
from shoehorn.cli import terminal
from shoehorn.cli.documents import checked_base, output
from shoehorn.cli.options import DEFAULT_DB, Config, Db

if TYPE_CHECKING:
    from pyoxigraph import Quad

    from expose.extraction import Extraction
    from ontologies.audit import AuditFinding


class ExtractFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    NQUADS = "nquads"


def extract(
    location: Annotated[str, typer.Argument(metavar="FILE|URL", help="The page.")],
    base: Annotated[
        str | None, typer.Option(metavar="URL", help="Read it as if it were at this URL.")
    ] = None,
    format: Annotated[
        ExtractFormat, typer.Option(help="nquads is the graph that the W3C's standards define.")
    ] = ExtractFormat.TABLE,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Show what one page says, and what is wrong with it.

    It needs no database. If there is one, the page is checked against its ontologies.
    """
    from expose.config import read_config
    from expose.extraction import audit_of, extraction_of
    from expose.fetching.documents import read_location

    settings = read_config(config)
    document = read_location(location, checked_base(base), settings.limits, settings.access)
    if format is ExtractFormat.NQUADS:
        show(extraction_of(document.page), format, document.standard_graph())
        return
    findings, notes = audit_of(document.page, _stored_ontologies(db), settings.audit.shapes)
    show(extraction_of(document.page), format, findings=findings)
    terminal.show_notes(notes)


def _stored_ontologies(db: str) -> list[Ontology]:
    if "://" not in db and not os.path.exists(os.path.expanduser(db)):  # noqa: PTH110, PTH111
        return []
    from kb.database import Database
    from kb.store import load_catalog

    try:
        with Database(db, create=False) as database, database.reading() as connection:
            return list(load_catalog(connection))
    except ShoehornError as error:
        terminal.say(f"note: the stored ontologies are not at hand: {error}")
        return []


def show(
    extraction: "Extraction",
    format: ExtractFormat,
    graph: Iterable["Quad"] = (),
    findings: Sequence["AuditFinding"] = (),
) -> None:
    """In N-Quads, `graph` stands for the page's own claims."""
    from expose.extraction import as_json
    from ontologies.audit.findings import finding_of

    match format:
        case ExtractFormat.TABLE:
            _show_table(extraction)
        case ExtractFormat.JSON:
            audited = {"findings": [finding.as_json() for finding in findings]}
            print(json.dumps(as_json(extraction) | audited, indent=2))
        case ExtractFormat.NQUADS:
            _show_nquads(graph, extraction)
    sys.stdout.flush()  # so that problems come last where both streams are shown together
    for diagnostic in extraction.diagnostics:
        terminal.report(diagnostic)
    reported = set(map(finding_of, extraction.diagnostics))
    for diagnostic in dict.fromkeys(f.as_diagnostic() for f in findings if f not in reported):
        terminal.report(diagnostic)
    needed = Counter(f"{draft.ontology}@{draft.version}" for draft in extraction.waiting)
    for ontology, count in needed.items():
        terminal.say(
            f"note: {counted(count, 'claim is', 'claims are')} shown as written: "
            f"{ontology}, or an ontology that it extends, is not at hand"
        )


def _show_table(extraction: "Extraction") -> None:
    from expose.extraction import as_written

    page = extraction.page
    waiting = (as_written(draft, page.url) for draft in extraction.waiting)
    claims = [*page.claims, *extraction.settled, *waiting]
    terminal.show(" ".join(f"{page.url} {page.title}".split()))
    for each in page.ontologies:
        sizes = f"{len(each.categories):,} categories, {len(each.relations):,} relations"
        terminal.show(f"Defines {each}: {sizes}".replace("\n", " "))
    if not claims:
        terminal.show("No claims.")
        return
    by_subject: dict[str, list[Claim]] = {}
    for claim in claims:
        by_subject.setdefault(str(claim.args[0]) if claim.args else "", []).append(claim)
    for subject, own in by_subject.items():
        terminal.show(f"\n{subject}")
        rows = [_row(claim) for claim in sorted(own, key=lambda claim: len(claim.args) != 1)]
        width = min(max(len(name) for name, _ in rows), 40)
        for name, said in rows:
            terminal.show(f"  {name:{width}}  {said}".replace("\n", "\\n"))


def _row(claim: Claim) -> tuple[str, str]:
    name = (
        f"og:{claim.term}" if claim.term.ontology.startswith("http://ogp.me/") else str(claim.term)
    )
    return ("a", name) if len(claim.args) == 1 else (name, ", ".join(map(str, claim.args[1:])))


def _show_nquads(graph: Iterable["Quad"], extraction: "Extraction") -> None:
    from expose.extraction import as_written
    from ontologies.export import PageClaim
    from ontologies.export.triples import nquads

    url = extraction.page.url
    shoe = [*extraction.settled, *(as_written(draft, url) for draft in extraction.waiting)]
    losses: Counter[str] = Counter()
    lines = chain(
        (f"{quad} .\n" for quad in graph),
        nquads((PageClaim(url, claim) for claim in shoe), losses, graphs=False),
    )
    output().writelines(map(str.encode, lines))
    for loss, count in losses.items():
        terminal.say(f"warning: {count:,} {loss}")
