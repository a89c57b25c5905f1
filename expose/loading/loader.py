"""Loading files: reading their documents and storing them, one batch to a transaction."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeVar

from expose import retry, workers
from expose.loading.files import (
    File,
    LoadEntry,
    Sample,
    cannot_read,
    entry_of,
    find_files,
    sample,
    url_of,
)
from expose.loading.reading import ReadEntry, read_entry, read_in_chunks, streamed_page
from expose.readers.document import MOST_CONTEXTS
from expose.readers.json_ld_contexts import context_in
from expose.readers.syntaxes import Syntax
from kb import store
from kb.crawl.json_ld_contexts import load_contexts, save_context
from kb.database import Database, DatabaseUnavailable
from kb.store.ontologies import uses_of
from kb.store.pages import has_pages
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Ontology, Page, Use

_BATCH_PAGES = 200
_BATCH_BYTES = 8 * MIB
_STREAMED_BYTES = 64 * MIB
_BYTES_A_TRIPLE, _BYTES_A_CLAIM_ON_A_PAGE = 100, 2000
_RECENT_CONTEXTS = 8
_MEASURED_PAGES = 50
_FILES_AHEAD = 100

T = TypeVar("T")
Report = Callable[[Diagnostic], None]
Sampled = tuple[File, Sample]

Fetch = Callable[[str], bytes]
"""Downloads a JSON-LD context. Raises InputError."""


@dataclass(slots=True)
class LoadSummary:
    pages: int = 0
    """Documents that were stored."""
    claims: int = 0
    replaced: int = 0
    """The stored documents whose URL had been stored before."""
    unchanged: int = 0
    failed: int = 0
    ignored: int = 0
    """Files in folders, and responses in archives, that are neither markup nor RDF."""
    ontologies: list[Ontology] = field(default_factory=list)
    """The ontologies that are new or changed."""
    uses: set[Use] = field(default_factory=set)
    """The ontologies and vocabularies that the documents need, unchanged ones too."""

    def add(self, part: "LoadSummary") -> None:
        for count in ("pages", "claims", "replaced", "unchanged", "failed", "ignored"):
            setattr(self, count, getattr(self, count) + getattr(part, count))
        self.ontologies += part.ontologies
        self.uses |= part.uses


class _Lookup(NamedTuple):
    """What the store knows of a batch's URLs."""

    digests: dict[str, bytes]
    changed: list[LoadEntry]
    uses: set[Use]
    """Those of the unchanged documents."""


def load_paths(
    database: Database,
    paths: Iterable[str | PathLike[str]],
    *,
    base: str | None = None,
    limits: Limits = Limits(),
    fetch: Fetch | None = None,
    report: Report = lambda _: None,
) -> LoadSummary:
    """Store files, folders and archives. A document that cannot be used is reported and skipped.

    Documents that have not changed since they were stored are skipped too, so running a load again
    resumes it. Nothing is contacted, unless `fetch` is given for remote JSON-LD contexts.
    """
    loader = Loader(database, limits, fetch, report)
    files = loader.find(paths, base)
    before_replacing(database, files, limits)
    all_batches = batches(entry for _, entry in loader.entries(files))
    first = list(islice(all_batches, 1))
    with closing(loader), in_bulk(database, files, loader.bytes_a_claim(chain(*first))):
        loader.load(chain(first, all_batches))
    return loader.summary


def before_replacing(database: Database, files: Iterable[Sampled], limits: Limits) -> None:
    """Take the audit's baselines, since an archive is a crawl that another program made."""
    archives = [file.path for file, start in files if start.is_archive]
    may_replace: bool = retry.read(database, has_pages) if archives else False
    if may_replace:
        from expose.loading.archives import entries_in
        from kb.audit.baselines import take_baselines

        found = (entry for path in archives for entry in entries_in(path, limits))
        with suppress(OSError):  # the load itself reports it
            take_baselines(database, {e.url for e in found if isinstance(e, LoadEntry)}, limits)


@contextmanager
def in_bulk(
    database: Database, files: Iterable[Sampled], bytes_a_claim: int = _BYTES_A_CLAIM_ON_A_PAGE
) -> Iterator[None]:
    """`store.bulk_load`, outlasting a restart of PostgreSQL at either end."""
    claims = sum(_expected_claims(start, bytes_a_claim) for _, start in files)
    with ExitStack() as stack:
        retry.while_unavailable(lambda: stack.enter_context(store.bulk_load(database, claims)))
        yield
        try:
            stack.close()
        except DatabaseUnavailable:
            retry.while_unavailable(partial(store.refresh_statistics, database))


def missing_ontologies(database: Database, uses: Collection[Use]) -> list[Use]:
    """Those of `uses`, and of the ontologies that they extend, that the store lacks."""
    if not uses:
        return []
    catalog = retry.read(database, store.load_catalog)
    missing: list[Use] = []
    for use in sorted(uses, key=str):
        known = catalog.used(use)
        missing += catalog.missing(known) if known else [use]
    return missing


def _expected_claims(start: Sample, bytes_a_claim: int) -> int:
    is_rdf = start.syntax in (Syntax.RDF, Syntax.JSON_LD)
    return start.size // (_BYTES_A_TRIPLE if is_rdf else bytes_a_claim)


def _is_streamed(entry: LoadEntry) -> bool:
    """Whether it is an RDF file that is stored as it is read."""
    return isinstance(entry.content, Path) and entry.size > _STREAMED_BYTES


def _prefetched(items: Iterator[T], count: int) -> Iterator[T]:
    ahead = deque(islice(items, count))
    while ahead:
        ahead.extend(islice(items, 1))
        yield ahead.popleft()


def batches(entries: Iterable[LoadEntry]) -> Iterator[list[LoadEntry]]:
    """Group entries into batches. Of two captures of one URL in a batch, the later is kept."""
    batch: dict[str, LoadEntry] = {}
    size = 0
    for entry in entries:
        if batch and (len(batch) >= _BATCH_PAGES or size + entry.size > _BATCH_BYTES):
            yield list(batch.values())
            batch, size = {}, 0
        batch[entry.url] = entry
        size += entry.size
    if batch:
        yield list(batch.values())


class Loader:
    """Finds documents in files, reads and stores them, and keeps the load's summary."""

    def __init__(
        self, database: Database, limits: Limits, fetch: Fetch | None, report: Report
    ) -> None:
        self.summary = LoadSummary()
        self.first_digests: dict[str, bytes] = {}
        """For each URL, the digest of the first file that had it."""
        self._database = database
        self._limits = limits
        self._report = report
        self._context = context_supplier(database, fetch, report)
        self._recent_contexts: dict[str, bytes] = {}
        """Sent with each document, since one is likely to need those of the last."""
        self._ahead: dict[tuple[str, bytes], Future[ReadEntry]] = {}
        """The documents that workers have been given, by URL and digest."""

    def find(self, paths: Iterable[str | PathLike[str]], base: str | None) -> list[Sampled]:
        return list(self._sampled(find_files(list(map(Path, paths)), base, self._fail)))

    def _sampled(self, files: Iterable[File]) -> Iterator[Sampled]:
        for file in files:
            try:
                start = sample(file.path)
            except (OSError, InputError) as error:
                self._fail(error)
                continue
            if start.syntax or start.is_archive:
                yield file, start
            elif file.named:
                message = "it is not HTML, XML, JSON-LD, RDF or WARC"
                self._fail(InputError("unsupported-syntax", message, str(file.path)))
            else:
                self.summary.ignored += 1

    def entries(self, files: Iterable[Sampled]) -> Iterator[tuple[File, LoadEntry]]:
        """Each document in these files. Workers look a little ahead for the URLs of saved pages."""
        asked = ((file, start, self._stated_url(file, start)) for file, start in files)
        for file, start, url in _prefetched(asked, _FILES_AHEAD):
            try:
                if start.is_archive:
                    yield from ((file, entry) for entry in self._archived(file.path))
                else:
                    placed = file._replace(url=url.result()) if url else file
                    yield file, self._distinct(file, entry_of(placed, start, self._limits))
            except (OSError, InputError) as error:
                self._fail(error)

    def _stated_url(self, file: File, start: Sample) -> Future[str] | None:
        """Finding it takes an HTML parser, which may crash."""
        if file.url or start.syntax not in (Syntax.HTML, Syntax.XML):
            return None
        find = partial(url_of, file.path.absolute(), self._limits)  # a worker has its own cwd
        return workers.submit(find, file.own_url, start.size, self._limits)

    def bytes_a_claim(self, entries: Iterable[LoadEntry]) -> int:
        """How dense the markup of the first pages is, which varies a hundredfold between sites.

        What the workers read for this is kept for `load`.
        """
        pages = [entry for entry in entries if not isinstance(entry.content, Path)]
        changed = retry.while_unavailable(partial(self._look_up, pages)).changed if pages else []
        self._read_ahead(changed)
        readings = [self._ahead[entry.url, entry.digest] for entry in changed[:_MEASURED_PAGES]]
        claims = sum(each.result().page.encoded_claims for each in readings if not each.exception())
        size = sum(entry.size for entry in changed[:_MEASURED_PAGES])
        return max(size // claims, 1) if claims else _BYTES_A_CLAIM_ON_A_PAGE

    def load(self, all_batches: Iterable[Sequence[LoadEntry]]) -> None:
        """Store each batch while the workers read the next."""
        waiting: Sequence[LoadEntry] = ()
        for batch in all_batches:
            if waiting:
                self._read_ahead(retry.while_unavailable(partial(self._look_up, batch)).changed)
                self._save_batch(waiting)
            waiting = batch
        if waiting:
            self._save_batch(waiting)

    def close(self) -> None:
        """Call off the reading that an interrupted load has asked for."""
        while self._ahead:
            self._ahead.popitem()[1].cancel()

    def _save_batch(self, batch: Sequence[LoadEntry]) -> None:
        # A stream of claims is used up by an attempt, so another begins with reading.
        retry.bisecting(
            batch,
            lambda entries: retry.while_unavailable(partial(self._save, entries)),
            self._blame,
        )

    def _blame(self, entry: LoadEntry, error: Exception) -> None:
        message = f"storing it failed: {type(error).__name__}: {error}"
        failure = Diagnostic("error", "not-stored", message[:300], entry.url)
        retry.write(self._database, partial(store.record_failure, failure=failure))
        self._skipped(failure)

    def _look_up(self, batch: Sequence[LoadEntry]) -> _Lookup:
        with self._database.reading() as connection:
            known = store.known_digests(connection, [entry.url for entry in batch])
            same = {entry.url for entry in batch if known.get(entry.url) == entry.digest}
            uses = uses_of(connection, same) if same else set()
        return _Lookup(known, [entry for entry in batch if entry.url not in same], uses)

    def _save(self, batch: Sequence[LoadEntry]) -> None:
        # The batch before may have stored some of these URLs since they were first looked up.
        known, changed, uses = self._look_up(batch)
        self.summary.uses |= uses
        self._read_ahead(changed)
        read = [self._read(entry) for entry in changed]
        for entry in batch:
            self._ahead.pop((entry.url, entry.digest), None)
        pages = [each for each in read if isinstance(each, Page)]
        failures = [each for each in read if isinstance(each, Diagnostic)]
        outcomes = []
        if read:
            with self._database.writing() as connection:
                outcomes = store.save_pages(connection, pages)
                for failure in failures:
                    store.record_failure(connection, failure)
        self.summary.unchanged += len(batch) - len(changed)
        for failure in failures:
            self._skipped(failure)
        for page, saved in zip(pages, outcomes, strict=True):
            self.summary.replaced += saved.stored and bool(known.get(page.url))
            self._count(page, saved)

    def _archived(self, path: Path) -> Iterator[LoadEntry]:
        from expose.loading.archives import entries_in  # most loads need no warcio

        for found in entries_in(path, self._limits):
            if found is None:
                self.summary.ignored += 1
            elif isinstance(found, InputError):
                self._fail(found)
            else:
                yield found

    def _distinct(self, file: File, entry: LoadEntry) -> LoadEntry:
        """Sites give one canonical URL to different pages, which must not replace each other."""
        if self.first_digests.setdefault(entry.url, entry.digest) == entry.digest:
            return entry
        message = f"another file has the URL {entry.url}, so this one is stored under its path"
        self._report(Diagnostic("warning", "repeated-url", message, file.own_url))
        return replace(entry, url=file.own_url)

    def _read_ahead(self, entries: Iterable[LoadEntry]) -> None:
        for entry in entries:
            if not _is_streamed(entry) and (entry.url, entry.digest) not in self._ahead:
                self._ahead[entry.url, entry.digest] = self._submit(entry, self._recent_contexts)

    def _submit(self, entry: LoadEntry, contexts: dict[str, bytes]) -> Future[ReadEntry]:
        read = partial(read_entry, entry.content, entry.url, contexts, self._limits)
        return workers.submit(read, entry.url, entry.size, self._limits)

    def _read(self, entry: LoadEntry) -> Page | Diagnostic:
        try:
            if isinstance(entry.content, Path) and _is_streamed(entry):
                read = partial(read_in_chunks, entry.content, entry.url, self._limits)
                parts = workers.stream(read, entry.url, entry.size, self._limits)
                page, is_whole = streamed_page(parts), True
            else:
                page, missing = self._with_contexts(entry)
                is_whole = not missing
        except InputError as error:
            return replace(error.diagnostic, url=entry.url)
        except DatabaseUnavailable:
            raise
        except Exception as error:  # a fault of ours must not cost the other pages
            message = f"the reader failed on it: {type(error).__name__}: {error}"
            return Diagnostic("error", "reader-failed", message[:300], entry.url)
        page.fetched = entry.fetched
        page.digest = entry.digest if is_whole else b""
        return page

    def _with_contexts(self, entry: LoadEntry) -> ReadEntry:
        """Obtain the JSON-LD contexts that the document lacked, and read it again with them."""
        read = self._ahead[entry.url, entry.digest].result()
        asked: dict[str, bytes | None] = {}
        while True:
            wanted = [url for url in read.missing_contexts if url not in asked]
            found = {url: self._context(url) for url in wanted[: MOST_CONTEXTS - len(asked)]}
            if not any(found.values()):
                return read
            asked |= found
            contexts = {url: content for url, content in asked.items() if content is not None}
            self._recent_contexts = dict(list(contexts.items())[:_RECENT_CONTEXTS])
            read = self._submit(entry, contexts).result()

    def _count(self, page: Page, saved: store.SavedPage) -> None:
        if not saved.stored:
            self._skipped(saved.diagnostics[0])
            return
        self.summary.pages += 1
        self.summary.claims += saved.claims + saved.waiting
        self.summary.ontologies += saved.ontologies
        self.summary.uses.update(page.uses, *(ontology.uses for ontology in page.ontologies))
        for diagnostic in saved.diagnostics:
            self._report(diagnostic)

    def _fail(self, error: OSError | InputError) -> None:
        self._skipped((cannot_read(error) if isinstance(error, OSError) else error).diagnostic)

    def _skipped(self, failure: Diagnostic) -> None:
        self.summary.failed += 1
        self._report(failure)


def context_supplier(
    database: Database, fetch: Fetch | None, report: Report
) -> Callable[[str], bytes | None]:
    """A function that gives a JSON-LD context from the store, or else fetches and stores it."""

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
