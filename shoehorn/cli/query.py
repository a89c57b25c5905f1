"""`shoehorn query` and `shoehorn explain`."""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ontologies.common.problems import InputError
from ontologies.model import Kind, Value, values
from shoehorn.cli import options, terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db

if TYPE_CHECKING:
    from kb.engine import PreparedQuery, Snapshot
    from kb.perspective import Scope
    from kb.upgrades import AnswerChange


def query(
    text: Annotated[str | None, typer.Argument(help="Such as 'Faculty(?x), name(?x, ?n)'.")] = None,
    file: Annotated[Path | None, typer.Option(help="Read the query from a file, or -.")] = None,
    sparql: Annotated[
        bool, typer.Option("--sparql", help="The query is SPARQL, as is a file that ends in .rq.")
    ] = False,
    perspective: options.Perspectives = None,
    versions: options.VersionsChoice = "compatible",
    with_extensions: options.WithExtensions = False,
    inference: options.InferenceChoice = "full",
    site: options.Sites = None,
    exclude_site: options.ExcludedSites = None,
    claimant: options.Claimants = None,
    exclude_claimant: options.ExcludedClaimants = None,
    identity: options.IdentityChoice = "keys",
    compare: Annotated[
        str | None,
        typer.Option(metavar="ID@VERSION", help="Print the answers gained and lost under this."),
    ] = None,
    fail_on_loss: Annotated[
        bool, typer.Option("--fail-on-loss", help="With --compare, exit with 1 if any is lost.")
    ] = False,
    limit: Annotated[
        int | None, typer.Option(min=0, max=10**18, help="Print no more rows.")
    ] = None,
    plan: Annotated[bool, typer.Option("--plan", help="Print the program and its SQL.")] = False,
    format: options.Format = "table",
    timeout: options.Timeout = None,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Answer a structured question, with inference."""
    from kb.perspective import scope_of

    if fail_on_loss and compare is None:
        raise typer.BadParameter("--fail-on-loss needs --compare")
    if plan and compare is not None:
        raise typer.BadParameter("give either --plan or --compare")
    sparql = sparql or (file is not None and file.suffix.lower() == ".rq")
    if sparql and compare is not None:
        raise typer.BadParameter("--compare takes Shoehorn's own queries, not SPARQL")
    text = _query_text(text, file)
    scope = scope_of(
        *(perspective, versions, inference, with_extensions),
        *(site, exclude_site, claimant, exclude_claimant),
        identity=identity,
    )
    with options.open_engine(db, config, timeout) as engine, engine.snapshot() as snapshot:
        if sparql:
            if plan:
                _show_sparql_plan(snapshot, text, scope)
            else:
                _show_sparql(snapshot, text, scope, format, limit)
            return
        question = snapshot.read(text, scope)
        terminal.show_notes(question.notes)
        if compare is not None:
            from kb.upgrades import compare_answers

            change = compare_answers(snapshot, question, compare, partial(snapshot.read, text))
            _show_change(question, change, format, limit)
            raise typer.Exit(int(fail_on_loss and bool(change.lost)))
        asked = question.query
        terminal.show_notes(snapshot.left_out(asked, question.perspective))
        terminal.show_notes(snapshot.formula_notes(asked, question.perspective))
        terminal.show_notes(snapshot.identity_notes(asked, question.perspective))
        if limit is not None and (asked.limit is None or limit < asked.limit):
            asked = replace(asked, limit=limit + 1)  # one more tells whether any were left out
        if plan:
            terminal.show(snapshot.plan(asked, question.perspective))
        else:
            columns = [column.name for column in asked.columns]
            rows = snapshot.rows(asked, question.perspective)
            if format == "table":
                rows = _labelled(rows, question)
            terminal.show_answer(columns, rows, format, limit)


def _labelled(
    rows: Iterator[tuple[Value, ...]], question: "PreparedQuery"
) -> Iterator[tuple[Value, ...]]:
    """The rows, with a label beside each key that is an ontology's opaque name."""
    from ontologies.display import TermNames

    names = TermNames(question.perspective.vocabulary.ontologies)
    for row in rows:
        yield tuple(
            values.text(names.beside(v.text, v.text)) if v.kind is Kind.KEY else v for v in row
        )


def _show_sparql(
    snapshot: "Snapshot", text: str, scope: "Scope", format: options.FormatName, limit: int | None
) -> None:
    from kb import sparql

    result = sparql.run(snapshot, text, scope, None if limit is None else limit + 1)
    terminal.show_notes(result.notes)
    terminal.show_answer(result.columns, result.rows, format, limit)


def _show_sparql_plan(snapshot: "Snapshot", text: str, scope: "Scope") -> None:
    from kb import sparql

    plan, notes = sparql.plan(snapshot, text, scope)
    terminal.show_notes(notes)
    terminal.show(plan)


def _show_change(
    question: "PreparedQuery", change: "AnswerChange", format: options.FormatName, limit: int | None
) -> None:
    columns = [column.name for column in question.query.columns]
    sides = {"gained": change.gained[:limit], "lost": change.lost[:limit]}
    terminal.show_notes(change.notes)
    if format == "json":
        rows = {
            side: [[v.to_json() for v in row] for row in found] for side, found in sides.items()
        }
        print(json.dumps({"columns": columns, **rows, "kept": change.kept}))
    else:
        marked = ((values.text(side), *row) for side, found in sides.items() for row in found)
        terminal.show_answer(["change", *columns], marked, format)
    if limit is not None and max(len(change.gained), len(change.lost)) > limit:
        terminal.say(f"note: cut short by --limit {limit}; there are more rows")
    terminal.say(
        f"{question.perspective} -> {change.perspective}: {len(change.gained):,} gained, "
        f"{len(change.lost):,} lost, {change.kept:,} kept"
    )


def _query_text(text: str | None, file: Path | None) -> str:
    if text is not None and file is None:
        return text
    from ontologies.common.decoding import decode

    if text is not None or file is None:
        raise typer.BadParameter("give either a query or --file")
    try:
        content = sys.stdin.buffer.read() if file == Path("-") else file.read_bytes()
    except OSError as error:
        raise InputError("unreadable", error.strerror or "cannot be read", str(file)) from None
    text, problems = decode(content, str(file))
    for problem in problems:
        terminal.report(problem)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def explain(
    atom: Annotated[str, typer.Argument(help="Such as 'Chair(<http://univ.edu/jane/>)'.")],
    perspective: options.Perspectives = None,
    versions: options.VersionsChoice = "compatible",
    with_extensions: options.WithExtensions = False,
    inference: options.InferenceChoice = "full",
    site: options.Sites = None,
    exclude_site: options.ExcludedSites = None,
    claimant: options.Claimants = None,
    exclude_claimant: options.ExcludedClaimants = None,
    identity: options.IdentityChoice = "keys",
    format: Annotated[Literal["text", "json"], typer.Option(help="How to print it.")] = "text",
    timeout: options.Timeout = None,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Show a shortest proof of an answer, or what a non-answer lacks."""
    from kb import proofs
    from kb.perspective import scope_of

    scope = scope_of(
        *(perspective, versions, inference, with_extensions),
        *(site, exclude_site, claimant, exclude_claimant),
        identity=identity,
    )
    with options.open_engine(db, config, timeout) as engine, engine.snapshot() as snapshot:
        question = snapshot.read(atom, scope)
        terminal.show_notes(question.notes)
        explanation = proofs.explain(snapshot, question.query, question.perspective)
    if format == "json":
        print(json.dumps(proofs.as_json(explanation)))
    else:
        for line in proofs.as_text(explanation, question.perspective.vocabulary.ontologies):
            terminal.show(line)
