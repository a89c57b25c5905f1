"""kb.schema against the database that the migrations make, and statements built from it."""

from datetime import timedelta

import psycopg
import pytest
from sqlalchemy import NullPool, any_, bindparam, create_engine, func, insert, select

from kb import schema
from kb.database.statements import execute, first_value

# What PostgreSQL's catalogs say of the tables in the current schema, one line for each part.
DESCRIPTION = """
    WITH tables AS (
        SELECT oid, relname, reloptions FROM pg_class
        WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r'
          AND relname <> 'alembic_version'
    )
    SELECT concat_ws(' ', 'table', relname, reloptions) FROM tables
    UNION ALL
    SELECT concat_ws(' ', 'column', relname, attnum, attname, format_type(atttypid, atttypmod),
                     attcollation::regcollation, attnotnull, attidentity, attgenerated,
                     pg_get_expr(adbin, adrelid))
    FROM tables JOIN pg_attribute ON attrelid = tables.oid AND attnum > 0 AND NOT attisdropped
    LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    UNION ALL
    SELECT concat_ws(' ', 'constraint', relname, conname, pg_get_constraintdef(c.oid))
    FROM tables JOIN pg_constraint c ON conrelid = tables.oid
    UNION ALL
    SELECT pg_get_indexdef(indexrelid, 0, true) FROM tables JOIN pg_index ON indrelid = tables.oid
"""


def describe(connection):
    return {line for (line,) in connection.execute(DESCRIPTION)}


@pytest.fixture(scope="module")
def declared(new_db_url):
    """The description of the tables that kb.schema creates, in a schema of their own."""
    url = new_db_url()
    engine = create_engine(
        "postgresql+psycopg://", creator=lambda: psycopg.connect(url), poolclass=NullPool
    )
    schema.metadata.create_all(engine)
    with psycopg.connect(url) as connection:
        return describe(connection)


def test_the_schema_is_what_the_migrations_make(database, declared):
    with database.reading() as connection:
        assert describe(connection) == declared


@pytest.mark.parametrize(
    "change",
    [
        "CREATE TABLE extra ()",
        "ALTER TABLE crawl_visit RESET (fillfactor)",
        "ALTER TABLE peer ADD extra text",
        "ALTER TABLE page ALTER waiting TYPE bigint",
        'ALTER TABLE peer ALTER url TYPE text COLLATE "C"',
        "ALTER TABLE peer ALTER url DROP NOT NULL",
        "ALTER TABLE predicate ALTER per_a SET DEFAULT 2",
        "ALTER TABLE page ALTER id SET GENERATED ALWAYS",
        "ALTER TABLE peer DROP CONSTRAINT peer_pkey",
        "ALTER TABLE draft DROP CONSTRAINT draft_page_fkey, ADD FOREIGN KEY (page) REFERENCES page",
        "DROP INDEX account_by_name; CREATE UNIQUE INDEX account_by_name ON account (upper(name))",
        "DROP INDEX page_with_waiting_claims; CREATE INDEX page_with_waiting_claims ON page (id)",
        "DROP INDEX page_by_url; CREATE INDEX page_by_url ON page (url)",
    ],
)
def test_the_comparison_notices(database, declared, change):
    with database.writing() as connection:
        connection.execute(change)
        assert describe(connection) != declared


def test_every_table_is_documented():
    assert [name for name, table in schema.metadata.tables.items() if not table.comment] == []


def test_statements_carry_json_arrays_lists_bytes_and_intervals(database):
    run, counts = schema.crawl_run, {"it's 100%": [1, None]}
    with database.writing() as connection:
        for urls in (["a", "{b},%s"], []):
            execute(connection, insert(run).values(start_urls=urls, counts=counts))
        found = select(run.c.start_urls, run.c.counts).order_by(run.c.id)
        assert execute(connection, found).fetchall() == [(["a", "{b},%s"], counts), ([], counts)]
        for condition, expected in [
            (run.c.id.in_([2, 2**40]), [2]),
            (run.c.id.in_([]), []),
            (run.c.id == any_([1, 7]), [1]),
            (run.c.id == 2**70, []),
            (run.c.start_urls == [], [2]),
            (run.c.id % 2 == 1, [1]),
            (run.c.started > func.now() + timedelta(days=1), []),
        ]:
            assert [
                n for (n,) in execute(connection, select(run.c.id).where(condition))
            ] == expected
        execute(connection, insert(schema.context).values(url="u", content=b"\0\xff"))
        assert first_value(connection, select(schema.context.c.content)) == b"\0\xff"


def test_a_constant_statement_takes_new_values_each_time(database):
    peer = schema.peer
    among = select(func.count()).where(peer.c.ontology.in_(bindparam("names", expanding=True)))
    with database.writing() as connection:
        execute(connection, insert(peer).values([("a", "x"), ("b", "y")]))
        lists = (["a", "b", "c"], ["b"], [])
        assert [first_value(connection, among, names=names) for names in lists] == [2, 1, 0]
