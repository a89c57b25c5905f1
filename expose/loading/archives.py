"""Web archives: WARC, and the older ARC."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from io import BufferedReader
from pathlib import Path
from typing import Any

from warcio.archiveiterator import ArchiveIterator
from warcio.exceptions import ArchiveLoadFailed

from expose.loading.files import LoadEntry, held
from expose.readers.html import web_url
from expose.readers.saved import GZIP
from expose.readers.syntaxes import syntax_of
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Source


class _Content:
    """An archive's bytes as far as they are sound, and how they ended.

    warcio takes a cut for the end of the archive, and refuses one that is compressed as a whole.
    """

    def __init__(self, file: BufferedReader) -> None:
        self._stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP) else file
        self.ends_a_line = False
        self.fault = ""

    def read(self, size: int) -> bytes:
        try:
            chunk = b"" if self.fault else self._stream.read1(size)
        except (gzip.BadGzipFile, zlib.error, EOFError) as error:
            chunk, self.fault = b"", str(error)
        if chunk:
            self.ends_a_line = chunk.endswith(b"\n")
        return chunk

    def tell(self) -> int:
        return self._stream.tell()


def entries_in(path: Path, limits: Limits) -> Iterator[LoadEntry | InputError | None]:
    """For each response: its document, why that cannot be used, or None if it holds none."""
    count = 0
    with path.open("rb") as file:
        content = _Content(file)
        try:
            for record in ArchiveIterator(content, arc2warc=True):
                count += 1
                if record.rec_type in ("response", "resource"):
                    yield _entry(record, limits)
        except (ArchiveLoadFailed, AttributeError) as error:  # the second, if a header is missing
            content.fault = content.fault or str(error).strip().partition("\n")[0][:200]
    if content.fault or not content.ends_a_line:
        message = (
            f"the archive is damaged after {count:,} records: {content.fault or 'it is cut short'}"
        )
        yield InputError("bad-archive", message, str(path))


def _entry(record: Any, limits: Limits) -> LoadEntry | InputError | None:
    url = web_url((record.rec_headers.get_header("WARC-Target-URI") or "").strip("<>"))
    http = record.http_headers
    if not url or (http and http.get_statuscode() not in ("200", "203")):
        return None
    header = (http or record.rec_headers).get_header
    content = record.content_stream().read(limits.page_bytes + 1)
    source = Source(url, content, header("Content-Type") or "", header("Content-Language") or "")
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
