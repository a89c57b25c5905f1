"""`shoehorn crawl`."""

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.common.problems import Diagnostic, InputError, ShoehornError
from ontologies.model.wording import counted
from shoehorn.cli import terminal
from shoehorn.cli.embed import embed_new_things
from shoehorn.cli.options import DEFAULT_DB, Cluster, Config, Db

if TYPE_CHECKING:
    from expose import config
    from expose.crawler import Observer, Summary
    from kb.database import Database

_LOG_SECONDS = 5
_INTERRUPTED = 130
_SITES_SHOWN = 10


def crawl(
    urls: Annotated[
        list[str] | None,
        typer.Argument(metavar="URL", help="Where to start. Default: the configured sites."),
    ] = None,
    config: Config = None,
    delay: Annotated[
        float | None,
        typer.Option(min=0, metavar="SECONDS", help="The pause between requests to one host."),
    ] = None,
    max_pages: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Fetch at most this many pages.")
    ] = None,
    confirm_removals: Annotated[
        bool,
        typer.Option("--confirm-removals", help="Remove claims even if most of a site loses them."),
    ] = False,
    cluster: Cluster = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Fetch sites and store what their pages claim. Run it again to resume or refresh."""
    from expose import workers

    if not cluster:
        workers.prepare("expose.crawler.reading")
    from expose import crawler
    from expose.config import read_config
    from kb.database import Database

    if delay is not None and not math.isfinite(delay):
        raise typer.BadParameter("it must be a number of seconds", param_hint="--delay")
    settings = with_start_urls(read_config(config), urls, delay, max_pages)
    if confirm_removals:
        settings = replace(settings, crawl=replace(settings.crawl, confirm_removals=True))
    run: Callable[..., Summary] = crawler.crawl
    if cluster:
        from expose.cluster import crawl_on_cluster

        run = partial(crawl_on_cluster, cluster)
    with Database(db) as database:
        _mention_the_demo(database)
        try:
            with watching() as observer:
                summary = run(database, settings, observer)
        except KeyboardInterrupt:
            # A second Ctrl-C must not wait for a write that is held up. It is as safe as a kill.
            os._exit(_INTERRUPTED)
        show_summary(summary)
        if summary.failure:
            raise ShoehornError(summary.failure)
        embed_new_things(database)
    if summary.advice:
        terminal.show(summary.advice)


def with_start_urls(
    settings: "config.Config",
    urls: list[str] | None,
    delay: float | None = None,
    max_pages: int | None = None,
) -> "config.Config":
    """The settings with the command line's options applied. They must name a start URL."""
    try:
        settings = settings.overridden(urls or (), delay, max_pages)
    except InputError as error:
        raise typer.BadParameter(terminal.harmless(str(error))) from None
    if not any(site.start for site in settings.sites):
        raise typer.BadParameter("give a URL, or list sites with start URLs in shoehorn.toml")
    return settings


def _mention_the_demo(database: "Database") -> None:
    from expose.demo.harvesting import known_demo_web

    with database.reading() as connection:
        if known_demo_web(connection):
            terminal.say(
                f"note: the demo was run in {database.name}, so its fictional pages answer beside "
                "yours. Another --db keeps them apart."
            )


@contextmanager
def watching() -> Iterator["Observer"]:
    """Shows problems, and progress: one live line on a terminal, or else a line now and then."""
    from rich.console import Console

    from expose.crawler import Observer

    if sys.stderr.isatty():
        with Console(stderr=True, soft_wrap=True).status("Crawling") as status:
            yield Observer(_report, lambda summary: status.update(_progress(summary)))
        return

    logged = monotonic()

    def log(summary: "Summary") -> None:
        nonlocal logged
        if monotonic() - logged >= _LOG_SECONDS:
            logged = monotonic()
            terminal.say(_progress(summary))

    yield Observer(_report, log)


def show_summary(summary: "Summary") -> None:
    """Print a crawl's totals. If it was interrupted, say how to resume it, and exit."""
    from expose.crawler import FetchOutcome
    from kb.crawl.changes import ChangeKind

    counts = +summary.counts
    terminal.show(f"Crawled {summary} in {summary.seconds:.1f} s.")
    skipped = {name[9:]: n for name, n in counts.most_common() if name.startswith("skipped: ")}
    outcomes = [outcome.value for outcome in FetchOutcome if outcome is not FetchOutcome.ABSENT]
    removed = counts["claims removed"]
    rows = {
        "URLs": {name: counts[name] for name in (*outcomes, "contexts", "duplicates")},
        "removed": {"claim" if removed == 1 else "claims": removed},
        "links skipped": skipped,
        "problems": dict(summary.problems.most_common()),
    }
    for heading, row in rows.items():
        if parts := [f"{many:,} {name}" for name, many in row.items() if many]:
            terminal.show(f"  {heading + ':':<15}{', '.join(parts)}")
    for site in summary.sites[:_SITES_SHOWN]:
        changes = (f"{n:,} {kind}" for kind in ChangeKind if (n := getattr(site, kind)))
        terminal.show(f"  pages of {site.site}: {', '.join(changes)}")
    if more := summary.sites[_SITES_SHOWN:]:
        terminal.show(f"  and of {counted(len(more), 'more site')}, which the crawl report lists")
    if summary.interrupted:
        terminal.say("Interrupted. Run the same command to go on from here.")
        raise typer.Exit(_INTERRUPTED)


def _report(problem: Diagnostic) -> None:
    """Notes on markup are left for `status`: on a real site they would bury the warnings."""
    if problem.severity != "note":
        terminal.report(replace(problem, severity="warning"))
    elif problem.code in ("vocabulary-unavailable", "gone"):
        terminal.report(problem)


def _progress(summary: "Summary") -> str:
    return str(summary) + (f"; {summary.queued:,} to go" if summary.queued else "")
