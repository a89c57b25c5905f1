import pytest

from kb.database import Database
from search_ui import create_app
from tests.support import library
from tests.support.browser import browser, chromium, client, page, serving  # noqa: F401


@pytest.fixture(scope="session")
def library_app(new_db_url):
    """The application on the college and cookbook of `tests.support.library`. Only read it."""
    with Database(new_db_url()) as database:
        library.fill(database)
        app = create_app(database)
        app.testing = True
        yield app


@pytest.fixture
def get(library_app):
    """`get(path, **parameters)`, with "_" in a parameter's name for a dot."""

    def send(path, /, **parameters):
        dotted = {
            name.replace("_", ".") if name.startswith(("c", "var")) else name: value
            for name, value in parameters.items()
        }
        return library_app.test_client().get(path, query_string=dotted or None)

    return send
