"""How long the search pages take, on a generated web of universities and on ten times as much.

    python -m benchmarks.pages [--universities 10] [--requests 15]

A selective page should take at most twice as long on the larger web. Each request asks about
another department or person, so no compiled query is used twice. The two webs take turns, so
that other work on the machine slows both alike.
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlencode

from flask.testing import FlaskClient

from expose.loading import load_paths
from kb.database import Database
from kb.store import bulk_load, save_pages
from ontologies import library
from ontologies.model import BASE_ONTOLOGY, Claim, Page, Term, Value
from ontologies.model.values import date, key, number, text
from search_ui import create_app

DEPARTMENTS, FACULTY, STUDENTS, PAPERS = 10, 10, 80, 60
CLAIMS_A_UNIVERSITY = DEPARTMENTS * 5 * (FACULTY + STUDENTS + PAPERS)
VERSIONS = {"general-ont": "1.0", "university-ont": "1.1"}
GENERAL = {"Person", "memberOf", "partOf", "headOf", "author", "published", "email"}


def word(number: int) -> str:
    """A name that no other number has, and that starts no other name."""
    return (
        "".join(
            "bcdfgklmnp"[int(digit)] + "ao"[n % 2] for n, digit in enumerate(f"{number:06}"[::-1])
        )
        + "x"
    )


def department(number: int) -> str:
    return f"https://u{number // DEPARTMENTS}.example/d{number}/"


def search(**parameters: object) -> str:
    return "/search?" + urlencode({name.replace("_", "."): v for name, v in parameters.items()})


# Each gives the URL of a page about department n.
SELECTIVE: dict[str, Callable[[int], str]] = {
    "results, one condition": lambda n: search(
        category="Student", c1="memberOf", c1_is=department(n)
    ),
    "results, nested and sorted": lambda n: search(
        category="Paper",
        c1="author",
        c1_category="Faculty",
        c1_c1="memberOf",
        c1_c1_is=department(n),
        sort="-published",
    ),
    "results, by words": lambda n: search(category="Faculty", text=word(n), match="words"),
    "completion": lambda n: f"/api/complete?category=Paper&path=author&q={word(n)[:-1]}",
    "keywords": lambda n: f"/find?q={word(n)}",
    "entity": lambda n: f"/entity?key={department(n)}f0",
    "proof": lambda n: f"/why?q=Chair(<{department(n)}f0>)&perspective=university-ont",
    "category tree": lambda n: "/search",
    "home": lambda n: "/",
}
BROAD: dict[str, Callable[[int], str]] = {
    "results, every student": lambda n: search(category="Student", page=n + 1),
    "results, every student, sorted": lambda n: search(category="Student", sort="-hasGPA"),
}


def claim(name: str, *args: Value) -> Claim:
    ontology = "general-ont" if name in GENERAL else "university-ont"
    ontology = BASE_ONTOLOGY if name == "name" else ontology
    return Claim(Term(ontology, name), args, commits_to=(VERSIONS.get(ontology, "1.0"),))


def claims_of(n: int, choice: random.Random) -> Iterator[Claim]:
    home = key(department(n))
    university = key(department(n).rpartition("/d")[0] + "/")
    faculty = [key(f"{home.text}f{i}") for i in range(FACULTY)]
    yield from (claim("University", university), claim("name", university, text(university.text)))
    yield from (claim("Department", home), claim("name", home, text(f"Department {n}")))
    yield from (claim("partOf", home, university), claim("headOf", faculty[0], home))
    for i, person in enumerate(faculty):
        yield from (claim("Professor", person), claim("memberOf", person, home))
        yield claim("name", person, text(f"{word(n).title()} {i}"))
        yield claim("email", person, text(f"f{i}@d{n}.example"))
    for i in range(STUDENTS):
        student = key(f"{home.text}s{i}")
        yield claim(choice.choice(["GraduateStudent", "UndergraduateStudent"]), student)
        yield from (
            claim("name", student, text(f"Student {n}.{i}")),
            claim("memberOf", student, home),
        )
        yield claim("hasGPA", student, number(choice.randrange(200, 400) / 100))
        yield claim("advises", choice.choice(faculty), student)
    for i in range(PAPERS):
        paper = key(f"{home.text}p{i}")
        yield from (claim("JournalArticle", paper), claim("name", paper, text(f"Paper {n}.{i}")))
        yield from (claim("author", paper, author) for author in choice.sample(faculty, 2))
        yield claim("published", paper, date(f"{choice.randrange(1990, 2025)}-06-01"))


def fill(database: Database, universities: int) -> int:
    """Returns the number of claims."""
    load_paths(database, [library.path_of(*ontology) for ontology in VERSIONS.items()])
    choice, claims = random.Random(1), 0
    with bulk_load(database, universities * CLAIMS_A_UNIVERSITY):
        for first in range(0, universities * DEPARTMENTS, DEPARTMENTS):
            made = {n: list(claims_of(n, choice)) for n in range(first, first + DEPARTMENTS)}
            claims += sum(map(len, made.values()))
            with database.writing() as connection:
                save_pages(connection, [Page(department(n), claims=c) for n, c in made.items()])
    return claims


def seconds(client: FlaskClient, url: str) -> float:
    started = time.perf_counter()
    response = client.get(url)
    took = time.perf_counter() - started
    is_empty = any(mark in response.text for mark in ('class="empty"', '"values":[]', "not hold"))
    if response.status_code != 200 or is_empty:
        raise SystemExit(f"{url} gave no answer (status {response.status_code})")
    return took


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--universities", type=int, default=10, help="in the smaller web")
    parser.add_argument("--requests", type=int, default=15, help="of each page, after the first")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        clients, sizes = [], []
        for universities in (options.universities, 10 * options.universities):
            database = stack.enter_context(Database(folder / str(universities)))
            sizes.append(f"{fill(database, universities):,} claims")
            clients.append(create_app(database).test_client())
        print(f"| page | {sizes[0]} | {sizes[1]} | ratio | first request, {sizes[1]} |")
        print("|---|---|---|---|---|")
        for name, url in (SELECTIVE | BROAD).items():
            numbers = (
                n % (options.universities * DEPARTMENTS) for n in range(options.requests + 1)
            )
            first, *later = ([seconds(client, url(n)) for client in clients] for n in numbers)
            small, large = map(statistics.median, zip(*later, strict=True))
            cells = (f"{1000 * small:.0f} ms", f"{1000 * large:.0f} ms", f"{large / small:.1f}")
            label = name if name in SELECTIVE else f"{name} (not selective)"
            print(f"| {label} | {' | '.join(cells)} | {1000 * first[1]:.0f} ms |", flush=True)


if __name__ == "__main__":
    main()
