"""Filling the caches before a visitor needs them: after a start, and once writing has stopped."""

import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from functools import partial

from flask import Flask

from kb.database import Database
from kb.search.categories import count_categories
from kb.search.overview import main_categories, perspectives_on
from kb.search.telling import telling_paths
from kb.store.state import marks
from ontologies.common.background import in_background
from ontologies.common.problems import ShoehornError
from search_ui.shell import perspective, scope, snapshot

_PAGES = ("/search", "/", "/find?q=search")
_TEMPLATES = ("search/", "keywords/")
_LEAST_VALUES = 10_000  # a smaller store is quick without
_QUIET_SECONDS = 2.0
_THRIFT = 10  # it rests this many times as long as it has worked


def keeping_warm(app: Flask, database: Database) -> AbstractContextManager[None]:
    """Warm the application's caches in a thread, for as long as the block lasts."""
    return in_background(partial(_keep_warm, app, database), "warming", _QUIET_SECONDS)


def _keep_warm(app: Flask, database: Database, stopped: threading.Event) -> None:
    warmed = seen = ""
    rest = 0.0
    while not stopped.wait(rest):
        started = time.thread_time()
        with suppress(ShoehornError):  # a visitor's request will meet it too, and report it
            with database.reading() as connection:
                now = marks(connection)
            is_quiet, seen = seen in ("", now.moment), now.moment
            if is_quiet and now.moment != warmed and now.last_value >= _LEAST_VALUES:
                warmed = now.moment
                for _ in warming(app):
                    if stopped.is_set():
                        return
        rest = max(_QUIET_SECONDS, (time.thread_time() - started) * _THRIFT)


def warming(app: Flask) -> Iterator[object]:
    """Do what first requests would, a step at a time."""
    names = app.jinja_env.list_templates(filter_func=lambda name: name.startswith(_TEMPLATES))
    yield from map(app.jinja_env.get_template, names)
    yield from map(app.test_client().get, _PAGES)
    with app.test_request_context("/search"):
        current = snapshot()
        # The home page's links name the perspective that a bare URL only implies.
        for under in (perspective(), perspectives_on(current.catalog_snapshot, scope())[0]):
            yield current.same_things(under)
            yield count_categories(current, under)
            for category in main_categories(current, under):
                yield telling_paths(current, under, category)
