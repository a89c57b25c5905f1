import pytest

from kb import store
from kb.database import scalar
from kb.engine import Engine
from kb.perspective import Scope
from kb.store.encoding import CHUNK_CLAIMS
from kb.store.maintenance import indexes_are_deferred
from kb.store.reindexing import build_index_if_missing
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import SCHEMA_ORG, Claim, Page, Spelling, Term, values

SAYS = Term("http://terms.example/", "says")


def claim(text, *more):
    return Claim(SAYS, (values.key("http://a.example/"), values.text(text), *more))


def page(name, *texts):
    return Page(f"http://{name}.example/", claims=list(map(claim, texts)))


def save(database, *pages):
    with database.writing() as connection:
        return store.save_pages(connection, pages)


def said(engine):
    with engine.snapshot() as snapshot:
        question = snapshot.read("says(_, ?text)", Scope())
        return sorted(text.text for (text,) in snapshot.rows(question.query, question.perspective))


def count(database, table):
    with database.reading() as connection:
        return scalar(connection, f"SELECT count(*) FROM {table}")


def identifiers(database):
    with database.reading() as connection:
        return sorted(name for (name,) in connection.execute("SELECT name FROM identifier"))


def test_a_page_is_replaced_as_a_whole_and_shows_in_the_next_answer(database):
    engine = Engine(database)
    assert [s.claims for s in save(database, page("a", "x", "y", "x"), page("b", "y"))] == [2, 1]
    assert said(engine) == ["x", "y"]
    save(database, page("a", "z"))
    assert said(engine) == ["y", "z"]
    with database.writing() as connection:
        assert store.forget_page(connection, "http://b.example/") == 1
        assert store.forget_page(connection, "http://b.example/") is None
    assert said(engine) == ["z"]


def test_a_remembered_plan_follows_its_constant_as_ids_are_given_swept_and_reused(database):
    def sayers():
        with engine.snapshot() as snapshot:
            question = snapshot.read('says(?who, "x")', Scope())
            return len(snapshot.fetch(question.query, question.perspective))

    engine = Engine(database)
    save(database, page("a", "1", "2", "3", "4"), page("b", "y"))
    assert sayers() == 0
    save(database, page("b", "x"))
    assert sayers() == 1
    save(database, page("b", "y"))
    store.refresh_statistics(database)
    save(database, page("b", "z"))  # which gets the id that x had
    assert sayers() == 0


def test_a_file_that_breaks_midway_keeps_its_old_claims_and_spares_its_batch(database):
    def breaking():
        yield from (claim(f"new {n}") for n in range(60_000))  # more than is buffered
        raise InputError("syntax", "it breaks here", "elsewhere", 7)

    save(database, page("a", "old"))
    outcomes = save(
        database, page("b", "b"), Page("http://a.example/", claims=breaking()), page("c", "new 1")
    )
    assert [saved.stored for saved in outcomes] == [True, False, True]
    assert str(outcomes[1].diagnostics[0]) == "http://a.example/:7: it breaks here"
    assert said(Engine(database)) == ["b", "new 1", "old"]


def test_a_page_that_postgresql_refuses_costs_only_itself(database):
    unstorable = Page(
        "http://b.example/", claims=[Claim(SAYS, (values.key("k"), values.Value("text", "\0")))]
    )
    outcomes = save(database, page("a", "a"), unstorable, page("c", "c"))
    assert [saved.stored for saved in outcomes] == [True, False, True]
    assert said(Engine(database)) == ["a", "c"]


@pytest.mark.parametrize(
    "text",
    ["", "\\N", "tab\tline\n\\.\r", "'; DROP TABLE claim; --", "é🙂" * 60_000, '{a,"b"}'],
    ids=range(6),
)
def test_any_text_is_stored_and_found_again(database, text):
    spelt = claim(text)._replace(claimant=text, spellings=(None, Spelling(text + "\0\\u0000")))
    [saved] = save(database, Page(f"http://a.example/{text}", title=text, claims=[spelt]))
    assert saved.stored
    with Engine(database, Limits(query_length=10**6)).snapshot() as snapshot:
        question = snapshot.read(
            f"says(?who, {values.text(text)}), says(_, ?t), ?t >= {values.text(text)}", Scope()
        )
        assert snapshot.fetch_python(question.query, question.perspective) == [
            ("http://a.example/", text)
        ]


def test_recrawls_do_not_grow_the_store(database):
    engine = Engine(database)
    for round_ in range(12):
        save(database, page("a", *(f"{round_} {n}" for n in range(50))))
        store.refresh_statistics(database)
        assert len(said(engine)) == 50
    assert (count(database, "claim"), count(database, "value")) == (50, 51)


def test_queries_are_right_during_a_bulk_load_and_indexes_return_after_it(database):
    indexes = count(database, "pg_indexes")
    with store.bulk_load(database, 10**6):
        save(database, page("a", "x"))
        assert said(Engine(database)) == ["x"]
        assert (fewest := count(database, "pg_indexes")) < indexes
        save(database, page("a", "y"))  # replacing a page needs some of them at once
        assert said(Engine(database)) == ["y"]
        assert fewest < count(database, "pg_indexes") < indexes
    assert count(database, "pg_indexes") == indexes


def test_the_next_user_builds_the_indexes_that_a_failed_load_left_out(database):
    indexes = count(database, "pg_indexes")
    with pytest.raises(KeyboardInterrupt), store.bulk_load(database, 10**6):
        raise KeyboardInterrupt
    with database.reading() as connection:
        assert indexes_are_deferred(connection)
    Engine(database)
    assert count(database, "pg_indexes") == indexes


@pytest.mark.parametrize("between", [0, CHUNK_CLAIMS], ids=["one chunk", "two chunks"])
def test_an_identifier_is_found_however_far_apart_its_claims_stand(database, between):
    book, node = values.key("https://doi.org/10.1000/{a}%5C"), values.key("_:code")
    claims = [
        Claim(Term(SCHEMA_ORG, "identifier"), (book, node)),
        *(claim(str(n)) for n in range(between)),
        Claim(Term(SCHEMA_ORG, "value"), (node, values.text("Q42"))),
        Claim(Term(SCHEMA_ORG, "propertyID"), (node, values.text("Wikidata"))),
    ]
    for _ in range(2):
        save(database, Page("http://a.example/", claims=claims))
        assert identifiers(database) == ["DOI 10.1000/{a}\\", "Wikidata Q42"]
    with database.writing() as connection:
        connection.execute("TRUNCATE identifier, index_state")
        build_index_if_missing(connection, lambda *_: None)
    assert identifiers(database) == ["DOI 10.1000/{a}\\", "Wikidata Q42"]


def test_twins_are_found_between_markup_and_a_wrapper(database):
    def pie(label):
        key = values.key(label)
        name = Claim(Term(SCHEMA_ORG, "name"), (key, values.text("Pie")))
        return [Claim(Term(SCHEMA_ORG, "Recipe"), (key,)), name]

    url = "http://a.example/"
    save(database, Page(url, claims=pie("_:a"), wrapper="w", wrapped=pie("_:w")))
    assert identifiers(database) == ["twin _:a"] * 2
    save(database, Page(url, claims=pie("_:b"), wrapper="w"))
    assert identifiers(database) == ["twin _:b"] * 2
    save(database, Page(url, claims=pie("_:b")))
    assert identifiers(database) == []


def test_a_wrapper_that_stops_matching_keeps_what_it_read(database):
    url = "http://a.example/"
    save(database, Page(url, claims=[claim("stated")], wrapper="w", wrapped=[claim("wrapped")]))
    save(database, Page(url, claims=[claim("restated")], wrapper="w"))
    assert said(Engine(database)) == ["restated", "wrapped"]
    save(database, page("a", "unwrapped"))
    assert said(Engine(database)) == ["unwrapped"]
