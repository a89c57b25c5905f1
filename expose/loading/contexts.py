"""Remote JSON-LD contexts during a load: those that are kept, and others only if asked to fetch."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from expose.readers.contexts import context_in
from kb.crawl.contexts import load_contexts, save_context
from kb.database import Database
from ontologies.common.problems import Diagnostic, InputError

Fetch = Callable[[str], bytes]
"""Raises InputError."""


def context_supplier(
    database: Database, fetch: Fetch | None, report: Callable[[Diagnostic], None]
) -> Callable[[str], bytes | None]:
    @cache
    def supply(url: str) -> bytes | None:
        with database.reading() as connection:
            kept = next(iter(load_contexts(connection, [url]).values()), None)
        if kept is not None or fetch is None:
            return kept
        try:
            content = fetch(url)
            context_in(content, url)  # an error page must not be kept for good
        except InputError as error:
            report(replace(error.diagnostic, severity="warning"))
            return None
        with database.writing() as connection:
            save_context(connection, url, content)
        return content

    return supply
