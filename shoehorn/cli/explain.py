"""`shoehorn explain`."""

import json
from typing import Annotated, Literal

import typer

from shoehorn.cli import asking, terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db


def explain(
    atom: Annotated[str, typer.Argument(help="Such as 'Chair(<http://univ.edu/jane/>)'.")],
    perspective: asking.Perspectives = None,
    versions: asking.VersionsChoice = "compatible",
    with_extensions: asking.WithExtensions = False,
    inference: asking.InferenceChoice = "full",
    site: asking.Sites = None,
    exclude_site: asking.ExcludedSites = None,
    claimant: asking.Claimants = None,
    exclude_claimant: asking.ExcludedClaimants = None,
    format: Annotated[Literal["text", "json"], typer.Option(help="How to print it.")] = "text",
    timeout: asking.Timeout = None,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Show a shortest proof of an answer, or what a non-answer lacks."""
    from kb import proofs
    from kb.perspective import scope_of

    scope = scope_of(
        *(perspective, versions, inference, with_extensions),
        *(site, exclude_site, claimant, exclude_claimant),
    )
    with asking.open_engine(db, config, timeout) as engine, engine.snapshot() as snapshot:
        question = snapshot.read(atom, scope)
        for note in question.notes:
            terminal.say(f"note: {note}")
        explanation = proofs.explain(snapshot, question.query, question.perspective)
    if format == "json":
        print(json.dumps(proofs.as_json(explanation)))
    else:
        for line in proofs.as_text(explanation):
            terminal.show(line)
