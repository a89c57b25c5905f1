"""A site has one bad day after another, while the crawler and PostgreSQL are killed at random.

SHOEHORN_CHAOS_KILLS makes the run longer, and SHOEHORN_CHAOS_SEED makes it another. The seed fixes
the choices. Where each kill lands depends on the machine as well.
"""

import gzip
import multiprocessing
import os
import random
import signal
import time
from collections import Counter, defaultdict
from itertools import count

from expose import retry
from kb.database import Database, scalar
from tests.support.crawling import (
    claims,
    crash_and_restart,
    crawl,
    person,
    sitemap,
    wait_until,
)  # fmt: skip
from tests.support.web import Answer, Server, drop, html, redirect, stall

KILLS = int(os.environ.get("SHOEHORN_CHAOS_KILLS", 8))
SEED = int(os.environ.get("SHOEHORN_CHAOS_SEED", 1))
PAGES = 20

NOTICE = html("Back soon", head='<meta property="og:title" content="Back soon">')
OUTAGES = {
    "blank": lambda path: html("Back soon"),
    "notice": lambda path: NOTICE,
    "sign-in": lambda path: NOTICE if path == "/login" else redirect("/login", 302),
    "missing": lambda path: Answer(status=404),
    "noindex": lambda path: html(head='<meta name="robots" content="noindex">'),
    "down": lambda path: Answer(status=503),
}


def half_gzip(page):
    body = gzip.compress(page.encode())
    return Answer(body[: len(body) // 2], headers={"Content-Encoding": "gzip"}, etag=False)


FAULTS = [
    lambda page: Answer(status=500),
    lambda page: stall(2),
    lambda page: drop(page[:60].encode()),
    half_gzip,
]


class MoodySite:
    """Publishes, edits and withdraws pages. Every fifth has a copy under another URL."""

    def __init__(self, seed):
        self._rng = random.Random(seed)
        self._numbers = count()
        self.editions = {next(self._numbers): 0 for _ in range(PAGES)}
        self.outage = None
        self.fault_rate = 0

    def change(self, rng, stored):
        editions = dict(self.editions)
        for number in rng.sample(sorted(editions), 3):
            editions[number] += 1
        # If withdrawn pages piled up between finished crawls, their removal would rightly be held.
        if rng.random() < 0.4 and len(stored - editions.keys()) < 3:
            del editions[rng.choice(sorted(editions))]
            editions[next(self._numbers)] = 0
        self.editions = editions

    def __call__(self, exchange):
        path, editions = exchange.path, self.editions
        if path == "/robots.txt":
            return ""
        if outage := self.outage:
            return OUTAGES[outage](path)
        number = path[1:].removesuffix("?print")
        if path == "/":
            page = html(links=[f"/{n}{'?print' * (n % 5 == 0)}" for n in editions])
        elif path == "/sitemap.xml":
            page = sitemap(f"/{n}" for n in editions)
        elif number.isdigit() and (edition := editions.get(int(number))) is not None:
            head = f'<link rel="canonical" href="/{number}">'
            page = person(f"{number}.{edition}", head=head, jobTitle=f"{number}.{edition // 2}")
        else:
            return Answer(status=404)
        return self._rng.choice(FAULTS)(page) if self._rng.random() < self.fault_rate else page


def crawl_apart(db_url, start):
    os.environ["SHOEHORN_WORKERS"] = "0"  # a worker takes longer to start than this crawl
    with retry.while_unavailable(lambda: Database(db_url)) as database:
        crawl(database, start, retries=0, concurrency=2, limits={"response_seconds": 0.5})


def whole_pages(database):
    """The numbers of the pages of which the store has one edition, with all its claims."""
    by_page = defaultdict(dict)
    for page, term, _, text in retry.while_unavailable(lambda: claims(database)):
        by_page[page][term] = text
    found = set()
    for said in by_page.values():
        if "name" in said:
            number, edition = map(int, said["name"].split("."))
            job = f"{number}.{edition // 2}"
            assert said == {"Person": "", "name": said["name"], "jobTitle": job}
            found.add(number)
    return found


def kill_postgresql(rng, database, folder):
    """Either the whole server, or one backend, upon which the server resets all the others."""
    if rng.random() < 0.5:
        crash_and_restart(folder)
    else:
        backend = retry.read(database, lambda session: scalar(session, "SELECT pg_backend_pid()"))
        os.kill(backend, signal.SIGKILL)


def test_no_published_claim_is_lost_and_the_last_crawl_equals_a_fresh_one(tmp_path, new_db_url):
    rng, moody, events = random.Random(SEED), MoodySite(SEED), Counter()
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([__name__])  # or starting crawlers would take all the time
    with Server(otherwise=moody) as site, Database(tmp_path / "db") as database:
        with database.session() as connection:  # the kernel outlives every kill
            connection.execute("ALTER SYSTEM SET fsync = off")
            connection.execute("ALTER SYSTEM SET shared_buffers = '16MB'")
            connection.execute("SELECT pg_reload_conf()")
        crawl(database, site.url())
        stored = whole_pages(database)
        assert stored == set(range(PAGES))

        def check():
            now = whole_pages(database)
            assert (stored & moody.editions.keys()) - now == set(), (moody.outage, events)
            stored.update(now)

        def swing():
            moody.outage = None if moody.outage else rng.choice(sorted(OUTAGES))
            events[moody.outage or "recovered"] += 1

        moody.fault_rate = 0.1
        while events["crawler killed"] + events["PostgreSQL killed"] < KILLS:
            moody.change(rng, whole_pages(database))
            site.log.clear()
            crawler = processes.Process(target=crawl_apart, args=(database.url, site.url()))
            crawler.start()

            def run_until(requests, crawler=crawler):
                wait_until(lambda: len(site.log) >= requests or not crawler.is_alive(), 120)

            try:
                first, second = sorted(rng.sample(range(1, PAGES + 10), 2))
                run_until(first)
                if rng.random() < 0.6:
                    swing()
                run_until(second)
                time.sleep(rng.uniform(0, 0.3))
                victim = rng.choice(["crawler", "crawler", "crawler", "PostgreSQL"])
                if crawler.is_alive():
                    events[f"{victim} killed"] += 1
                    if victim == "crawler":
                        crawler.kill()
                    else:
                        kill_postgresql(rng, database, tmp_path / "db")
                while crawler.is_alive():
                    check()
                    crawler.join(0.3)
                assert crawler.exitcode == 0 or victim == "crawler"
                events["finished"] += crawler.exitcode == 0
            finally:
                crawler.kill()
            check()

        moody.outage, moody.fault_rate = None, 0
        for _ in ("what was interrupted", "the last"):
            crawl(database, site.url())
            check()
        with Database(new_db_url()) as fresh:
            crawl(fresh, site.url())
            assert claims(database) == claims(fresh)
            assert whole_pages(fresh) == moody.editions.keys()
    print(dict(events))
