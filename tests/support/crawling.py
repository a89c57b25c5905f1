"""Small sites for crawler tests, and a view of the store that does not depend on row ids."""

import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from typing import NamedTuple

from expose import crawler
from expose.config import Config, Crawl, Site
from kb.database import Database, watchdog
from ontologies.common.limits import Limits
from tests.support.web import html


def person(name, links=(), head="", **more):
    """A page with two claims, and more for each property given."""
    data = {"@context": "https://schema.org", "@type": "Person", "name": name, **more}
    return html(f'<script type="application/ld+json">{json.dumps(data)}</script>', links, head)


def tree(pages, fan_out=4):
    """Routes for /0 to /N-1, each a person named by its number, reached from /0."""

    def children(n):
        return [f"/{c}" for c in range(n * fan_out + 1, min((n + 1) * fan_out + 1, pages))]

    return {f"/{n}": person(str(n), ["/0", *children(n)]) for n in range(pages)}


def shoe_ontology(id, definitions="", uses=()):
    used = "".join(
        f'<USE-ONTOLOGY ID="{other}" VERSION="1" PREFIX="{other}" URL="{url}">'
        for other, url in uses
    )
    return html(f'<ONTOLOGY ID="{id}" VERSION="1">{used}{definitions}</ONTOLOGY>')


def shoe_instance(key, ontology, url, claims, attributes=""):
    use = f'<USE-ONTOLOGY ID="{ontology}" VERSION="1" PREFIX="o" URL="{url}">'
    return html(f'<INSTANCE KEY="{key}" {attributes}>{use}{claims}</INSTANCE>')


def sitemap(urls, root="urlset"):
    entry = "url" if root == "urlset" else "sitemap"
    entries = "".join(f"<{entry}><loc>{url}</loc></{entry}>" for url in urls)
    return f'<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">{entries}</{root}>'


def saved_web(folder, pages):
    """Files whose order matters: rivals for one URL, and claims that come before their ontology."""
    folder.mkdir()
    for n in range(pages):
        (folder / f"m{n:05}.html").write_text(person(str(n)))
    for prefix, which in (("a", "first"), ("z", "last")):
        head = '<link rel="canonical" href="http://saved.example/">'
        (folder / f"{prefix}.html").write_text(person(f"{which} file", head=head))
        body = person(f"{which} capture")
        (folder / f"{prefix}.warc").write_bytes(
            "WARC/1.0\r\nWARC-Type: resource\r\nWARC-Target-URI: http://saved.example/page\r\n"
            f"Content-Type: text/html\r\nContent-Length: {len(body)}\r\n\r\n{body}\r\n\r\n".encode()
        )
    (folder / "cat.html").write_text(shoe_instance("a:cat", "o", "", '<CATEGORY NAME="o.Cat">'))
    (folder / "ontology.html").write_text(shoe_ontology("o", '<DEF-CATEGORY NAME="Cat">'))
    return folder


class Crawled(NamedTuple):
    summary: crawler.Summary
    problems: list
    """Without the note that schema.org cannot be had offline."""

    @property
    def codes(self):
        return sorted(problem.code for problem in self.problems)


def crawl(database, *starts, site=None, limits=None, cluster=None, **settings):
    """Each start is a URL, which makes a site with the `site` settings, or a `Site`."""
    sites = [s if isinstance(s, Site) else Site((s,), **(site or {})) for s in starts]
    config = Config(tuple(sites), Crawl(**settings), Limits(**(limits or {})))
    problems = []
    run = crawler.crawl
    if cluster:
        from expose.cluster import crawl_on_cluster

        run = partial(crawl_on_cluster, cluster)
    summary = run(database, config, crawler.Observer(problems.append))
    return Crawled(summary, [p for p in problems if "//schema.org/" not in p.url])


def claims(database):
    """(page, name, argument, argument) for every stored claim, sorted."""
    with database.reading() as connection:
        rows = connection.execute(
            """
            SELECT page.url, predicate.name, a.text, coalesce(b.text, '') FROM claim
            LEFT JOIN page ON page.id = claim.page LEFT JOIN predicate ON predicate.id = claim.p
            LEFT JOIN value a ON a.id = claim.a LEFT JOIN value b ON b.id = claim.b
            """
        )
        return sorted(rows)


def names(database):
    """The names that pages claim, sorted, with repeats."""
    return sorted(name for _, relation, _, name in claims(database) if relation == "name")


def column(database, sql):
    with database.reading() as connection:
        return [row[0] for row in connection.execute(sql)]


def crash_and_restart(folder):
    """Stop an embedded server that the test opened, without a checkpoint, and start it again."""
    os.kill(int(watchdog.postmaster(folder)[0]), signal.SIGQUIT)
    wait_until(lambda: not watchdog.postmaster(folder))
    time.sleep(0.5)
    Database(folder).close()


def start_command(*args, memory=None, **options):
    """`shoehorn` as a process of its own, which may allocate `memory` bytes."""
    command = [sys.executable, "-m", "shoehorn", *map(str, args)]
    if memory:
        command[:0] = ["sh", "-c", f'ulimit -d {memory // 1024} && exec "$@"', "sh"]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.005)
