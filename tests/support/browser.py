"""Fixtures for tests of the web pages: a test client, a real server, and headless Chromium."""

import asyncio
import os
import shutil
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from search_ui import Server, create_app

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture
def client(database):
    """Flask's test client, on the `database` fixture."""
    app = create_app(database)
    app.testing = True
    return app.test_client()


@pytest.fixture
def serving():
    """`serving(database)` starts a real server for this test, and gives its URL."""
    with ExitStack() as servers:
        yield (
            lambda *args, **options: servers.enter_context(Server(create_app(*args, **options))).url
        )


@pytest.fixture(scope="session")
def chromium():
    """The Chromium on PATH, or else the one that `playwright install chromium` fetched."""
    from playwright.sync_api import Error, sync_playwright

    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, _BROWSERS)), None)
        try:
            launched = playwright.chromium.launch(executable_path=path)
        except Error as error:
            cause = error.message.splitlines()[0]
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up(f"browser tests need Chromium on PATH ({cause})")
        loop = asyncio.get_running_loop()
        asyncio._set_running_loop(None)
        yield launched, loop
        asyncio._set_running_loop(loop)
        launched.close()


@pytest.fixture
def browser(chromium):
    """Playwright's loop counts as running only in these tests, or `asyncio.run` fails in others."""
    launched, loop = chromium
    asyncio._set_running_loop(loop)
    yield launched
    asyncio._set_running_loop(None)


@pytest.fixture
def page(browser):
    """A Playwright page. A console error or a request to another host fails the test.

    The first host that it visits is its own. Requests to others are stopped before they leave.
    """
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(20_000)
    faults, hosts = [], []

    def keep_at_home(route):
        hosts.append(urlsplit(route.request.url).netloc)
        if hosts[-1] == hosts[0] and hosts[0].startswith("127.0.0.1:"):
            route.continue_()
        else:
            faults.append(f"a request to another host: {route.request.url}")
            route.abort()

    def note(message):
        # A page that reports bad input has a 4xx status, which Chromium logs.
        is_refusal = "status of 4" in message.text and "/static/" not in message.location["url"]
        if message.type == "error" and not is_refusal:
            faults.append(f"{message.text} at {message.location['url']}")

    context.route("**/*", keep_at_home)
    context.on("console", note)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    yield context.new_page()
    context.close()
    assert not faults


def assert_accessible(page):
    """No serious axe-core finding, light or dark, and no sideways scrolling on a phone."""
    from axe_playwright_python.base import AXE_SCRIPT

    page.evaluate(AXE_SCRIPT)
    size = page.viewport_size
    for scheme, viewport in (("dark", {"width": 375, "height": 740}), ("light", size)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size(viewport)
        # Preloading would fetch the style sheets again in a way that our policy forbids.
        found = page.evaluate("axe.run({resultTypes: ['violations'], preload: false})")
        serious = [
            f"{scheme}: {violation['id']}: {node['html'][:200]}: {node['failureSummary']}"
            for violation in found["violations"]
            if violation["impact"] in ("serious", "critical")
            for node in violation["nodes"][:3]
        ]
        assert not serious, "\n".join(serious)
        width = page.evaluate("document.documentElement.scrollWidth")
        assert width <= viewport["width"], f"{page.url} is {width}px wide in {viewport}"
