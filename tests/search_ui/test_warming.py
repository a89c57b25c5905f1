"""A server does the work of first requests by itself, after its start and after a write."""

import queue

from kb.search import categories
from kb.store import save_pages
from search_ui import create_app, warming
from tests.support import library


def test_a_visitor_finds_the_categories_counted(database, monkeypatch):
    library.fill(database)
    app, rounds, counted = create_app(database), queue.Queue(), []
    warm, count = warming.warming, categories._count_stated

    def warm_and_tell(app):
        yield from warm(app)
        rounds.put(len(counted))

    monkeypatch.setattr(warming, "warming", warm_and_tell)
    monkeypatch.setattr(categories, "_count_stated", lambda *a: counted.append(1) or count(*a))
    for name, value in {"_LEAST_VALUES": 0, "_QUIET_SECONDS": 0.05, "_THRIFT": 0}.items():
        monkeypatch.setattr(warming, name, value)
    monkeypatch.setattr("kb.search.statistics._THRIFT", 0)
    with warming.keeping_warm(app, database):
        each_round = rounds.get(timeout=60)
        assert each_round > 0
        with database.writing() as connection:
            save_pages(connection, [library.press()])
        while rounds.get(timeout=60) < 2 * each_round:
            pass
        assert "category=Paper" in app.test_client().get("/search").text
    assert len(counted) == 2 * each_round
