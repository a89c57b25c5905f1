"""Crawling the demo web into a database, so that doing it again changes nothing.

Keys hold port numbers, so a database must always meet the demo web on the same ports. The
institute's vocabulary is stored first, and its URL records them. Its mapping is stored last, and
so shows that a crawl has finished.
"""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import NamedTuple

from expose import crawler
from expose.config import Config, Site
from expose.crawler.job import Job
from expose.crawler.runs import run_here
from expose.demo.contents import MAPPING, VOCABULARY
from expose.demo.facts import FOLDER
from expose.demo.rendering import DemoWeb
from expose.demo.serving import FIRST_PORTS, PortTaken, serve_demo_web
from kb.database import Connection, Database
from kb.store import load_catalog, save_ontology
from kb.store.mappings import load_mappings, save_mappings
from ontologies.common.problems import ShoehornError
from ontologies.mappings import read_mappings
from ontologies.reading import read_ontologies

_WRAPPERS = {"harrowgate": (FOLDER / "visitors.toml",)}


class Hosted(NamedTuple):
    web: DemoWeb
    is_ours: bool
    """False if something else has one of its ports. The database then holds all of it already."""


@contextmanager
def host_demo_web(database: Database, patience_seconds: float = 30) -> Iterator[Hosted]:
    """Serve the demo web where this database knows it to be, or anywhere if it does not."""
    deadline = time.monotonic() + patience_seconds
    with ExitStack() as stack:
        while True:
            try:
                # Writers take turns, so two demos that start at once agree on the ports.
                with database.writing() as connection:
                    hosted = _host(connection, stack)
                break
            except PortTaken as taken:
                # Another demo may be in the middle of its first crawl into this database.
                if time.monotonic() > deadline:
                    raise ShoehornError(f"{taken}. Free it, or choose another --db.") from None
                time.sleep(0.5)
        yield hosted


def harvest(
    database: Database, web: DemoWeb, observer: crawler.Observer | None = None
) -> crawler.Summary:
    """Crawl the demo web, which must be being served, and add its mapping."""
    sites = tuple(
        Site(start=(web.url(f"{site}/"),), wrappers=_WRAPPERS.get(site, ())) for site in web.ports
    )
    summary = crawler.crawl(database, Config(sites), observer, _run_offline)
    if not summary.interrupted:
        with database.writing() as connection:
            if not _is_harvested(connection, web):
                save_mappings(connection, read_mappings(web.documents[web.url(MAPPING)]))
    return summary


def known_demo_web(connection: Connection) -> DemoWeb | None:
    """Where this database has met the demo web, if it ever has."""
    urls = {ontology.source.url for ontology in load_catalog(connection)}
    return next((web for web in map(DemoWeb, FIRST_PORTS) if web.url(VOCABULARY) in urls), None)


def _host(connection: Connection, stack: ExitStack) -> Hosted:
    known = known_demo_web(connection)
    if known is None:
        web = stack.enter_context(serve_demo_web())
        for ontology in read_ontologies(web.documents[web.url(VOCABULARY)]):
            save_ontology(connection, ontology)
        return Hosted(web, is_ours=True)
    try:
        return Hosted(stack.enter_context(serve_demo_web(known.first_port)), is_ours=True)
    except PortTaken:
        if not _is_harvested(connection, known):
            raise
    web = stack.enter_context(serve_demo_web(known.first_port, skip_taken=True))
    return Hosted(web, is_ours=False)


def _is_harvested(connection: Connection, web: DemoWeb) -> bool:
    return any(mapping.url == web.url(MAPPING) for mapping in load_mappings(connection))


def _run_offline(database: Database, job: Job, observer: crawler.Observer) -> crawler.Summary:
    """Crawl offline, or the recipes would send the crawl to schema.org for its vocabulary."""
    return run_here(database, replace(job, offline=True), observer)
