import itertools

import psycopg
import pytest

from kb import store
from kb.database import Database, scalar
from kb.engine import Engine
from kb.perspective import Scope
from kb.sql.budget import OverBudget
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import ShoehornError
from ontologies.model import Claim, Page, Term, values

ENDLESS = "next(?a, _), next(?b, _), next(?c, _), next(?d, _)"
LINEAR = "r(?x, ?y) :- next(?x, ?y). r(?x, ?z) :- r(?x, ?y), next(?y, ?z). ?- r(?_x, ?_x)"
LOOPING = "r(?x, ?y) :- next(?x, ?y). r(?x, ?w) :- r(?x, ?y), r(?y, ?z), r(?z, ?w). ?- r(?_x, ?_x)"


@pytest.fixture(scope="module")
def chain(new_db_url):
    pairs = itertools.pairwise(map(values.number, range(2000)))
    claims = [Claim(Term("http://terms.example/", "next"), pair) for pair in pairs]
    with Database(new_db_url()) as database:
        with database.writing() as connection:
            store.save_pages(connection, [Page("http://a.example/", claims=claims)])
        store.refresh_statistics(database)
        yield Engine(database)


def fetch(engine, text, limits=None):
    with engine.snapshot(limits) as snapshot:
        question = snapshot.read(text, Scope())
        return snapshot.fetch(question.query, question.perspective)


def busy_backends(engine):
    with psycopg.connect(engine.database.url) as connection:
        others = "datname = current_database() AND pid <> pg_backend_pid()"
        active = "state <> 'idle' AND application_name = 'shoehorn'"
        return scalar(
            connection, f"SELECT count(*) FROM pg_stat_activity WHERE {others} AND {active}"
        )


@pytest.mark.parametrize("query", [ENDLESS, LOOPING])
def test_past_its_time_a_query_is_cancelled_in_postgresql_too(chain, query):
    with pytest.raises(OverBudget, match=r"time budget of 0\.3 seconds"):
        fetch(chain, query, Limits(query_seconds=0.3, query_memory_bytes=64 * 1024 * MIB))
    assert busy_backends(chain) == 0
    assert len(fetch(chain, "next(0, ?y)")) == 1


@pytest.mark.parametrize(
    "query",
    [
        LINEAR,
        LOOPING,
        "next(?a, _), next(?b, _), ?b < 20",
        "next(?a, _), next(?b, _) limit 1 offset 99999",
    ],
)
def test_past_its_memory_a_query_is_cancelled(chain, query):
    with pytest.raises(OverBudget, match="memory budget of 2 MiB"):
        fetch(chain, query, Limits(query_memory_bytes=2 * MIB))
    assert busy_backends(chain) == 0


def test_compiling_is_within_the_budget(chain):
    """Ordering this body takes far longer than the budget, and must not be waited for."""
    star = ", ".join(f"next(?x, ?y{n})" for n in range(500))
    with chain.snapshot() as snapshot:
        snapshot.read(star, Scope())  # remembered, so the budget below is not spent on parsing
    with pytest.raises(OverBudget, match="time budget") as raised:
        fetch(chain, star, Limits(query_seconds=0.3))
    assert "checkpoint" in [frame.name for frame in raised.traceback]


@pytest.mark.parametrize(
    ("conditions", "complaint"),
    [(501, "query:1:6001: there are more than 500"), (20_000, "raise limits.query_length")],
)
def test_a_query_too_long_to_read_in_time_is_refused(chain, conditions, complaint):
    with pytest.raises(ShoehornError, match=complaint):
        fetch(chain, ", ".join(["next(1, 2)"] * conditions))


def test_a_limit_ends_the_search(chain):
    """All the pairs would be two million rows. The budget is ten thousand."""
    pairs, limits = LINEAR.replace("?_x, ?_x", "?x, ?y"), Limits(query_memory_bytes=2 * MIB)
    first = fetch(chain, f"{pairs} limit 10", limits)
    second = fetch(chain, f"{pairs} limit 10 offset 10", limits)
    assert len({*first, *second}) == 20


def test_a_stream_may_be_larger_than_memory_and_may_be_abandoned(chain):
    with chain.snapshot(Limits(query_memory_bytes=2 * MIB)) as snapshot:
        question = snapshot.read("next(?a, _), next(?b, _), ?b < 100", Scope())
        rows = snapshot.rows(question.query, question.perspective)
        assert len(list(itertools.islice(rows, 30_000))) == 30_000
    assert busy_backends(chain) == 0


@pytest.mark.parametrize(
    "rules",
    [
        "r(?x, ?z) :- next(?x, ?y), r(?y, ?z).",
        "r(?x, ?z) :- r(?x, ?y), next(?y, ?z).",
        "r(?x, ?z) :- r(?x, ?y), r(?y, ?z).",
        "r(?x, ?z) :- next(?x, ?y), s(?y, ?z). s(?x, ?y) :- next(?x, ?y). "
        "s(?x, ?z) :- next(?x, ?y), r(?y, ?z).",
    ],
)
@pytest.mark.parametrize("goal", ["r(0, ?y)", "r(?x, 1999)"])
def test_a_bound_closure_holds_rows_in_proportion_to_what_it_reaches(chain, rules, goal):
    """All the pairs would be two million rows. The budget is ten thousand."""
    query = f"r(?x, ?y) :- next(?x, ?y). {rules} ?- {goal}"
    assert len(fetch(chain, query, Limits(query_memory_bytes=2 * MIB))) == 1999


def test_a_timeout_is_no_outage_whoever_ran_the_statement(chain):
    with pytest.raises(OverBudget), chain.snapshot(Limits(query_seconds=0.1)) as snapshot:
        snapshot.connection.execute("SELECT pg_sleep(10)")
