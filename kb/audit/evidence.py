"""What every query of an audit starts from: the audited pages, and the predicates in use."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any

from kb.engine import Snapshot
from kb.sql.claims import on_site
from kb.sql.text import quoted, select
from kb.store.values import id_array
from ontologies.audit.usage import StatedTerm, UsageChecks
from ontologies.audit.vocabularies import AuditVocabularies
from ontologies.common.problems import ShoehornError, did_you_mean
from ontologies.model import Kind


class AuditedPages:
    """The pages that an audit reports on: all of them, or those that pass each filter given.

    Each of `sites` is a host with its sub-domains, or the start of a URL. `hosts` are exact.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        perspective: Sequence[str] = (),
        sites: Sequence[str] = (),
        *,
        hosts: Sequence[str] = (),
        url: str = "",
    ) -> None:
        if not snapshot.catalog_snapshot.indexed:
            raise ShoehornError("a large load is under way: audit when it has finished")
        self.snapshot = snapshot
        catalog = snapshot.catalog_snapshot.catalog
        self.vocabularies = AuditVocabularies(catalog, list(map(catalog.find, perspective)))
        self.checks = UsageChecks(self.vocabularies)
        self.stated = {
            each.id: StatedTerm(each.term, each.kinds, each.commits_to)
            for each in snapshot.catalog_snapshot.predicates
        }
        """The predicates that have claims, by id."""
        self.urls: set[str] | None = None
        """The URLs of the pages, or None if all are audited."""
        self._ids = ""
        for site in sites:
            self._require_pages(site)
        tests = [f"({' OR '.join(map(on_site, sites))})"] * bool(sites)
        tests += [f"site IN ({', '.join(map(quoted, hosts))})"] * bool(hosts)
        tests += [f"url = {quoted(url)}"] * bool(url)
        if tests:
            rows = list(self.rows(select(["id", "url"], "page", tests)))
            self._ids, self.urls = array(row[0] for row in rows), {row[1] for row in rows}

    def includes(self, column: str = "page") -> str:
        """A condition that a column of page ids is among the audited pages."""
        return f"{column} = ANY({self._ids})" if self._ids else "true"

    def predicates(self, test: Callable[[StatedTerm], object]) -> str:
        """An SQL array of the ids of the predicates that pass a test."""
        return array(p for p, stated in self.stated.items() if test(stated))

    @property
    def categories(self) -> str:
        return self.predicates(lambda stated: stated.kinds == (Kind.KEY,))

    def term_numbers(self, test: Callable[[StatedTerm], object]) -> str:
        """An SQL table `terms (p, term)`, which gives all the predicates of a term one id."""
        chosen = {p: stated for p, stated in self.stated.items() if test(stated)}
        firsts = {(stated.term, len(stated.kinds)): p for p, stated in reversed(chosen.items())}
        numbers = array(firsts[each.term, len(each.kinds)] for each in chosen.values())
        return f"unnest({array(chosen)}, {numbers}) terms (p, term)"

    def rows(self, sql: str, params: Sequence[Any] = ()) -> Iterator[tuple[Any, ...]]:
        """A statement's rows, streamed within the snapshot's budget."""
        with closing(self.snapshot.stream(sql, params)) as chunks:
            for chunk in chunks:
                yield from chunk

    def _require_pages(self, site: str) -> None:
        """A misspelt site would otherwise pass every audit."""
        if not list(self.rows(f"SELECT 1 FROM page WHERE {on_site(site)} LIMIT 1")):
            known = [name for (name,) in self.rows("SELECT DISTINCT site FROM page LIMIT 10000")]
            advice = did_you_mean(site, known) or "see `shoehorn status`"
            raise ShoehornError(f"no stored page is on the site {site} ({advice})")


def array(numbers: Iterable[int]) -> str:
    return f"'{id_array(numbers)}'::integer[]"


def text_of(value_id: str) -> str:
    """SQL for the text of a value, looked up by its id."""
    return f"(SELECT text FROM value WHERE id = {value_id})"


def url_of(page_id: str) -> str:
    return f"(SELECT url FROM page WHERE id = {page_id})"
