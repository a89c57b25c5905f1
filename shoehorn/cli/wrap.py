"""`shoehorn wrap`: trying a wrapper on one page."""

from pathlib import Path
from typing import Annotated

import typer

from ontologies.common.problems import InputError
from ontologies.model import Page
from shoehorn.cli.documents import checked_base
from shoehorn.cli.extract import ExtractFormat, show
from shoehorn.cli.options import Config


def wrap(
    wrapper: Annotated[Path, typer.Argument(metavar="WRAPPER.toml", help="The wrapper.")],
    location: Annotated[str, typer.Argument(metavar="FILE|URL", help="The page.")],
    base: Annotated[
        str | None, typer.Option(metavar="URL", help="Read it as if it were at this URL.")
    ] = None,
    format: Annotated[ExtractFormat, typer.Option(help="As for extract.")] = ExtractFormat.TABLE,
    ontology: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE|URL", help="Check SHOE claims against it. May be repeated."),
    ] = None,
    config: Config = None,
) -> None:
    """Show the claims that a wrapper reads from a page's lists and tables. Needs no database."""
    from expose.config import read_config
    from expose.extraction import Extraction
    from expose.fetching.documents import source_of
    from expose.wrappers import read_wrapper, run_wrapper
    from ontologies.catalog import Catalog
    from ontologies.common.decoding import decode
    from ontologies.reading import read_ontologies

    settings, definition = read_config(config), read_wrapper(wrapper)
    limits, access = settings.limits, settings.access
    source = source_of(location, checked_base(base), limits, access)
    run = run_wrapper(definition, source, limits)
    known = []
    for place in ontology or ():
        if not (found := read_ontologies(source_of(place, None, limits, access))):
            raise InputError("no-ontology", "it defines no ontology", place)
        known += found
    claims, waiting, problems = run.resolved(Catalog(known), source.url)
    _, repairs = decode(source.content, source.url, source.media_type)
    page = Page(source.url, uses=list(definition.uses))
    show(Extraction(page, claims, waiting, [*repairs, *problems]), format)
    if not run.matched:
        raise typer.Exit(1)
