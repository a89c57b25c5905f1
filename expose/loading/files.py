"""The files that a load names, and the documents in them."""

import gzip
import hashlib
import os
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from expose.readers.saved import GZIP, saved_source, without_headers
from expose.readers.syntaxes import HEAD_BYTES, Syntax, stated_syntax, syntax_of
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError, ShoehornError
from ontologies.model import Source
from ontologies.shoe.parts import is_absolute

_ARCHIVES = (b"WARC/", b"filedesc://")
_SALT = b"1"
"""Part of every stored digest. It never changes, since `forget` finds a file's page by digest."""
_INFLATION = 15  # about what gzip saves on markup


class File(NamedTuple):
    path: Path
    url: str
    """Where `--base` puts it, or "" if its content or its path is to tell."""
    named: bool = True
    """If not, it was found in a folder, where pictures and the like are no mistake."""

    @property
    def own_url(self) -> str:
        return self.path.resolve().as_uri()


@dataclass(frozen=True, slots=True)
class LoadEntry:
    """One document, not yet parsed."""

    url: str
    digest: bytes
    content: Source | Path
    """A path stands for RDF, which is read as a stream."""
    size: int
    fetched: datetime | None = None


class Sample(NamedTuple):
    """What the start of a file tells."""

    syntax: Syntax | None
    size: int
    """An estimate, if the file is compressed."""
    is_archive: bool = False
    has_headers: bool = False


def find_files(
    paths: Sequence[Path], base: str | None, unreadable: Callable[[OSError], None]
) -> list[File]:
    """The files under `paths`, in a fixed order. Hidden files and folders are passed over.

    `base` is the URL of a single file, or else of the folder that holds the files.
    """
    if absent := [str(path) for path in paths if not path.exists()]:
        raise ShoehornError(f"no such file or folder: {', '.join(absent)}")
    if base and not is_absolute(base):
        raise ShoehornError(f"the base must be an absolute URL, not {base!r}")
    if base and len(paths) == 1 and not paths[0].is_dir():
        return [File(paths[0], base.partition("#")[0])]

    def url(relative: Path) -> str:
        return f"{base.rstrip('/')}/{quote(os.fsencode(relative.as_posix()))}" if base else ""

    files: dict[Path, File] = {}
    for path in paths:
        if not path.is_dir():
            files[path.resolve()] = File(path, url(Path(path.name)))
            continue
        for found in _walk(path, unreadable):
            files.setdefault(found.resolve(), File(found, url(found.relative_to(path)), False))
    return list(files.values())


def _walk(top: Path, unreadable: Callable[[OSError], None]) -> Iterator[Path]:
    for folder, folders, names in os.walk(top, onerror=unreadable):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (Path(folder, name) for name in sorted(names) if not name.startswith("."))
        yield from filter(Path.is_file, paths)


def cannot_read(error: OSError) -> InputError:
    return InputError("unreadable", error.strerror or str(error), str(error.filename or ""))


def sample(path: Path) -> Sample:
    if not path.is_file():
        raise InputError("unreadable", "it is not a regular file", str(path), None, "save it first")
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
        if head.startswith(GZIP):
            size *= _INFLATION
            file.seek(0)
            try:
                head = gzip.GzipFile(fileobj=file).read(HEAD_BYTES)
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                if ".warc" in path.suffixes:  # its whole records are still worth reading
                    return Sample(None, size, is_archive=True)
                message = f"its gzip data is damaged: {error}"
                raise InputError("bad-gzip", message, str(path)) from None
    if head.startswith(_ARCHIVES):
        return Sample(None, size, is_archive=True)
    body = without_headers(Source(quote(os.fsencode(path.name)), head))
    syntax = Syntax.HTML if body.content.startswith(GZIP) else syntax_of(body)
    is_empty = len(head) < HEAD_BYTES and not head.strip()
    if stated_syntax(body) and (is_empty or not syntax):
        # Stored as a page that says nothing, a failed download would erase the earlier claims.
        message = "it is empty" if is_empty else "it is binary data, whatever its name says"
        raise InputError("unsupported-syntax", message, str(path))
    return Sample(syntax, size, has_headers=body.content != head)


def url_of(path: Path, limits: Limits) -> str:
    """Where a saved page says that it came from, or else its path as a URL."""
    return saved_source(path, "", limits).url


def entry_of(file: File, start: Sample, limits: Limits) -> LoadEntry:
    path, url = file.path, file.url
    if url.endswith("/") and start.syntax not in (Syntax.HTML, Syntax.XML):
        url += quote(os.fsencode(path.name))
    if start.syntax is not Syntax.RDF or start.has_headers:
        try:
            return held(saved_source(path, url, limits))
        except InputError as error:
            # JSON-LD that is too large to repair can still be read as a stream.
            if start.syntax is not Syntax.JSON_LD or error.diagnostic.code != "too-large":
                raise
    with path.open("rb") as content:
        digest = hashlib.file_digest(content, lambda: hashlib.sha256(_SALT)).digest()
    return LoadEntry(url or file.own_url, digest, path.absolute(), start.size)


def held(source: Source, fetched: datetime | None = None) -> LoadEntry:
    digest = hashlib.sha256(_SALT + f"{source.media_type}\n".encode(errors="replace"))
    digest.update(source.content)
    return LoadEntry(source.url, digest.digest(), source, len(source.content), fetched)
