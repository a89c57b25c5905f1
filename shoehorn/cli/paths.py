"""`shoehorn paths`."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Annotated

import typer

from ontologies.model import Value
from ontologies.model.wording import counted
from shoehorn.cli import options, terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db


def _choice(flag: str, what: str) -> object:
    return typer.Option(flag, metavar="X", help=f"{what}: a category, a URL or a <key>.")


def _link(what: str) -> object:
    return typer.Option(
        metavar="REL", help=f"Relates a process to {what}. ^REL reads it backwards."
    )


def paths(
    source: Annotated[str, _choice("--from", "The source material")] = "",
    via: Annotated[str, _choice("--via", "A process on the way")] = "",
    product: Annotated[str, _choice("--to", "The end product")] = "",
    input: Annotated[str, _link("what it uses")] = "hasInput",
    output: Annotated[str, _link("what it yields")] = "hasOutput",
    perspective: options.Perspectives = None,
    versions: options.VersionsChoice = "compatible",
    with_extensions: options.WithExtensions = False,
    inference: options.InferenceChoice = "full",
    site: options.Sites = None,
    exclude_site: options.ExcludedSites = None,
    claimant: options.Claimants = None,
    exclude_claimant: options.ExcludedClaimants = None,
    identity: options.IdentityChoice = "keys",
    limit: Annotated[
        int, typer.Option(min=0, max=10**18, metavar="N", help="List only the shortest N.")
    ] = 10_000,
    format: options.Format = "table",
    timeout: options.Timeout = None,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Trace how source materials end up in products."""
    from kb.paths import PathQueryText, analyze, read_path_query
    from kb.paths.analysis import paths_as_json, paths_as_rows
    from kb.perspective import scope_of
    from kb.search.names import names_of

    scope = scope_of(
        *(perspective, versions, inference, with_extensions),
        *(site, exclude_site, claimant, exclude_claimant),
        identity=identity,
    )
    wording = PathQueryText(source, via, product, input, output)
    with options.open_engine(db, config, timeout) as engine, engine.snapshot() as snapshot:
        analysis = analyze(
            snapshot, read_path_query(snapshot.catalog_snapshot, wording, scope), limit
        )
        nodes = set().union(*analysis.paths) if format == "table" else set()
        names = names_of(snapshot, nodes, scope.trust)
    terminal.show_notes((*analysis.notes, *analysis.left_out))
    if format == "json":
        print(json.dumps(paths_as_json(analysis)))
    elif format == "csv":
        terminal.show_answer(*paths_as_rows(analysis.paths), format)
    else:
        _show_table(analysis.paths, nodes, names)
    if analysis.truncated:
        terminal.say(f"note: cut short: {analysis.cut}")


def _show_table(
    paths: Sequence[Sequence[Value]], nodes: set[Value], names: Mapping[Value, str]
) -> None:
    """Print paths by name, with processes in brackets. Nodes that share a name show their keys."""
    bearers = Counter(names.values())
    labels = {node: node.text for node in nodes}
    labels |= {n: name if bearers[name] == 1 else f"{name} {n}" for n, name in names.items()}

    def chain(path: Sequence[Value]) -> str:
        return " -> ".join(f"[{labels[v]}]" if n % 2 else labels[v] for n, v in enumerate(path))

    terminal.show_table(["processes", "path"], ((len(path) // 2, chain(path)) for path in paths))
    terminal.say(counted(len(paths), "path"))
