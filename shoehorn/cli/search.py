"""`shoehorn search`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.model import values
from ontologies.model.wording import counted
from shoehorn.cli import options, terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db

if TYPE_CHECKING:
    from kb.finding import FoundThings

_WIDEST_NAME = 60


def search(
    text: Annotated[
        str,
        typer.Argument(
            metavar="TEXT",
            help='A plain question, or words, a "phrase", one or another, -excluded.',
        ),
    ],
    perspective: options.Perspectives = None,
    versions: options.VersionsChoice = "compatible",
    with_extensions: options.WithExtensions = False,
    inference: options.InferenceChoice = "full",
    site: options.Sites = None,
    exclude_site: options.ExcludedSites = None,
    claimant: options.Claimants = None,
    exclude_claimant: options.ExcludedClaimants = None,
    identity: options.IdentityChoice = "merged",
    limit: Annotated[int, typer.Option(min=0, metavar="N", help="List only the best N.")] = 20,
    format: options.Format = "table",
    timeout: options.Timeout = None,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Find things by their words or by a plain question, the best first."""
    from kb.finding import find
    from kb.perspective import scope_of
    from search_ui.keywords.readings import found_json

    scope = scope_of(
        *(perspective, versions, inference, with_extensions),
        *(site, exclude_site, claimant, exclude_claimant),
        identity=identity,
    )
    with options.open_engine(db, config, timeout) as engine, engine.snapshot() as snapshot:
        found = find(snapshot, scope, text, limit)
    answer = found_json(found)
    if format != "json" and answer["reading"]:
        terminal.say(f"read as: {answer['reading']['text']}")
        if summary := answer["reading"]["summary"]:
            terminal.say(f"`shoehorn serve` shows that summary at {summary['url']}")
    terminal.show_notes(found.notes)
    if format == "json":
        print(json.dumps(answer))
    elif format == "csv":
        _show_csv(found)
    else:
        _show_table(found)
    if found.ranking.spelling:
        terminal.say(f"did you mean: {found.ranking.spelling}")


def _show_csv(found: "FoundThings") -> None:
    rows = ((hit.name, hit.kind, "".join(hit.excerpt), " ".join(hit.pages)) for hit in found.hits)
    terminal.show_answer(
        ["thing", "name", "categories", "excerpt", "pages"],
        ([hit.thing, *map(values.text, row)] for hit, row in zip(found.hits, rows, strict=True)),
        "csv",
    )


def _show_table(found: "FoundThings") -> None:
    def brief(name: str) -> str:
        return name if len(name) <= _WIDEST_NAME else name[: _WIDEST_NAME - 1] + "…"

    header = ["name", "categories", "page"]
    rows = [[brief(h.name) or h.thing.text, h.kind, "".join(h.pages[:1])] for h in found.hits]
    if found.ranking.by_meaning:
        header.append("found")
        for row, hit in zip(rows, found.hits, strict=True):
            row.append("by meaning" if hit.by_meaning else "by words")
    shown = terminal.show_table(header, rows)
    ranking = found.ranking
    count = "at least " * ranking.truncated + counted(ranking.total, "thing")
    partly = f", {ranking.with_all_words:,} with all the words"
    terminal.say(
        f"the best {shown:,} of " * (shown < ranking.total)
        + count
        + partly * (ranking.with_all_words < ranking.total)
    )
