"""A load as one task for each run of files.

Where documents share a URL, their order decides what is stored. So the workers first list the
URLs, and each part is then told what the parts before and after it hold.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from distributed import Reschedule, get_worker

from expose.cluster.scheduler import DatabaseAddress, abandonment, connected
from expose.loading import Fetch, LoadSummary
from expose.loading.loader import Loader, Report, Sampled, batches, before_replacing, in_bulk
from kb.database import Database
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import Diagnostic, ShoehornError

_PART_BYTES = 8 * MIB
_PART_FILES = 200
_LEAST_PARTS = 8

Listing = list[list[tuple[str, bytes]]]
"""For each file of a part, the URL and digest of each of its documents."""


@dataclass(frozen=True, slots=True)
class LoadPart:
    files: list[Sampled]
    first_digests: dict[str, bytes] = field(default_factory=dict)
    superseded: set[tuple[Path, str]] = field(default_factory=set)
    """The documents, by file and URL, that a later file replaces."""


def load_on_cluster(
    address: str,
    database: Database,
    paths: Iterable[str | PathLike[str]],
    *,
    base: str | None = None,
    limits: Limits = Limits(),
    fetch: Fetch | None = None,
    report: Report = lambda _: None,
) -> LoadSummary:
    """Like `load_paths`, on the workers of the Dask scheduler at `address`."""
    loader, location = Loader(database, limits, fetch, report), DatabaseAddress(database.url)
    files = loader.find((Path(path).absolute() for path in paths), base)
    parts = {f"the files from {part.files[0][0].path}": part for part in _split(files)}
    with connected(address) as cluster:
        tasks = {name: cluster.submit(list_part, location, p, limits) for name, p in parts.items()}
        listings = dict(cluster.results(tasks))
        _resolve_repeated_urls([(part, listings[name]) for name, part in parts.items()])
        before_replacing(database, files, limits)
        with in_bulk(database, files):
            loads = {
                n: cluster.submit(load_part, location, p, limits, fetch) for n, p in parts.items()
            }
            for _, (summary, problems) in cluster.results(loads):
                loader.summary.add(summary)
                for problem in problems:
                    report(problem)
    return loader.summary


def list_part(location: DatabaseAddress, part: LoadPart, limits: Limits) -> Listing:
    """The task that lists a part's documents. Faults are reported later, by `load_part`."""
    if not any(file.path.exists() for file, _ in part.files):
        raise ShoehornError(
            f"the worker {get_worker().address} cannot see {part.files[0][0].path} "
            "(every worker needs the files under the same paths)"
        )
    with location.opened() as database:
        loaders = ((Loader(database, limits, None, lambda _: None), file) for file in part.files)
        return [
            [(entry.url, entry.digest) for _, entry in loader.entries([file])]
            for loader, file in loaders
        ]


def load_part(
    location: DatabaseAddress, part: LoadPart, limits: Limits, fetch: Fetch | None
) -> tuple[LoadSummary, list[Diagnostic]]:
    """The task that stores the documents of a part."""
    abandoned = abandonment()
    problems: list[Diagnostic] = []
    with location.opened() as database:
        loader = Loader(database, limits, fetch, problems.append)
        loader.first_digests |= part.first_digests
        entries = (
            entry
            for file, entry in loader.entries(part.files)
            if (file.path, entry.url) not in part.superseded
        )
        for batch in batches(entries):
            if abandoned():
                raise Reschedule
            loader.load([batch])
    return loader.summary, problems


def _split(files: Sequence[Sampled]) -> Iterator[LoadPart]:
    most_files = min(_PART_FILES, len(files) // _LEAST_PARTS + 1)
    part, size = LoadPart([]), 0
    for file, start in files:
        if part.files and (len(part.files) >= most_files or size + start.size > _PART_BYTES):
            yield part
            part, size = LoadPart([]), 0
        part.files.append((file, start))
        size += start.size
    if part.files:
        yield part


def _resolve_repeated_urls(listed: Iterable[tuple[LoadPart, Listing]]) -> None:
    """Tell each part what one process would have made of the URLs that recur."""
    first_digests: dict[str, bytes] = {}
    holders: dict[str, tuple[LoadPart, Path]] = {}
    for part, listing in listed:
        for (file, start), documents in zip(part.files, listing, strict=True):
            for url, digest in documents:
                if not start.is_archive and first_digests.setdefault(url, digest) != digest:
                    part.first_digests[url] = first_digests[url]
                    continue
                if (holder := holders.get(url)) and holder[1] != file.path:
                    holder[0].superseded.add((holder[1], url))
                holders[url] = part, file.path
