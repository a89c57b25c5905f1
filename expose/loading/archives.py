"""Web archives: WARC, and the older ARC."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from warcio.archiveiterator import ArchiveIterator
from warcio.exceptions import ArchiveLoadFailed

from expose.loading.files import Entry, held
from expose.readers.navigation import web_url
from expose.readers.saved import GZIP
from expose.readers.syntaxes import syntax_of
from ontologies.limits import Limits
from ontologies.model import Source
from ontologies.problems import InputError


def entries_in(path: Path, limits: Limits) -> Iterator[Entry | InputError | None]:
    """For each response: its document, why that cannot be used, or None if it holds none."""
    count = 0
    with path.open("rb") as file:
        # warcio refuses an archive that is compressed as a whole; gzip reads it either way.
        compressed = file.read(2) == GZIP
        file.seek(0)
        try:
            for record in ArchiveIterator(
                gzip.GzipFile(fileobj=file) if compressed else file, arc2warc=True
            ):
                if record.rec_type in ("response", "resource"):
                    yield _entry(record, limits)
                count += 1
        except (ArchiveLoadFailed, gzip.BadGzipFile, zlib.error, EOFError, AttributeError) as error:
            cause = str(error).strip().partition("\n")[0][:200]
            message = f"the archive is damaged after {count:,} records: {cause}"
            yield InputError("bad-archive", message, str(path))


def _entry(record: Any, limits: Limits) -> Entry | InputError | None:
    url = web_url((record.rec_headers.get_header("WARC-Target-URI") or "").strip("<>"))
    http = record.http_headers
    if not url or (http and http.get_statuscode() not in ("200", "203")):
        return None
    media_type = (http or record.rec_headers).get_header("Content-Type") or ""
    source = Source(url, record.content_stream().read(limits.page_bytes + 1), media_type)
    if not source.content.startswith(GZIP) and syntax_of(source) is None:
        return None
    if len(source.content) <= limits.page_bytes:
        record.raw_stream.read()
        if record.rec_headers.get_header("WARC-Truncated") or getattr(
            record.raw_stream, "limit", 0
        ):
            return InputError("cut-short", "the archive holds only part of it", url)
    fetched = None
    with suppress(ValueError):
        fetched = datetime.fromisoformat(record.rec_headers.get_header("WARC-Date") or "")
    return held(source, fetched)
