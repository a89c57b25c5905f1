from tests.support.browser import browser, client, page, serving  # noqa: F401
