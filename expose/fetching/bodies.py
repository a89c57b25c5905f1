"""Decompressing bodies within a limit on their size. One that stops half way is refused."""

import sys
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

import brotli

from ontologies.common.limits import MIB
from ontologies.common.problems import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_GZIP_MAGIC = b"\x1f\x8b"
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_DAMAGED = (zlib.error, brotli.error, zstd.ZstdError)

_Inflated = tuple[bytes, bool]
"""What came out, and whether the stream reached its end."""


def decoded(content: bytes, codings: str, url: str, limit: int, *, cut: bool = False) -> bytes:
    """A body without its Content-Encoding. One over `limit` is refused, unless it may be `cut`."""
    for coding in reversed(codings.lower().replace(",", " ").split()):
        if not content or coding not in _CODINGS:  # servers also write "none", or a charset
            continue
        try:
            content, whole = _CODINGS[coding](content, limit + 1)
        except _DAMAGED:
            message = "the body is not compressed as its header says"
            raise InputError("bad-compression", message, url) from None
        if len(content) > limit and not cut:
            raise too_large(url, limit)
        if len(content) <= limit and not whole:
            raise InputError("broken-response", "the compressed body breaks off", url)
    return content[:limit]


def unzipped(content: bytes, url: str, limit: int) -> bytes:
    """The content of a gzip file, such as sitemap.xml.gz. Anything else is returned as it is."""
    if not content.startswith(_GZIP_MAGIC):
        return content
    try:
        return decoded(content, "gzip", url, limit)
    except InputError as error:
        if error.diagnostic.code == "too-large":
            raise
        raise InputError("bad-compression", "a damaged or unfinished gzip file", url) from None


def too_large(url: str, limit: int) -> InputError:
    size = f"{limit // MIB} MiB" if limit % MIB == 0 else f"{limit:,} bytes"
    advice = "raise limits.page_bytes, or save the file and `shoehorn load` it"
    return InputError("too-large", f"larger than the limit of {size}", url, suggestion=advice)


def _members(start: Callable[[], Any], magic: bytes, content: bytes, most: int) -> _Inflated:
    """Inflate streams that follow one another, each of which begins with `magic`."""
    inflated, stream = bytearray(), start()
    # In pieces, because each stream's end copies all the input that is left.
    for offset in range(0, len(content), 16384):
        piece = content[offset : offset + 16384]
        while piece and len(inflated) < most:
            if stream.eof:
                if not magic or not magic.startswith(piece[: len(magic)]):
                    return bytes(inflated), True
                stream = start()
            inflated += stream.decompress(piece, most - len(inflated))
            piece = stream.unused_data
    return bytes(inflated), stream.eof


def _deflate(content: bytes, most: int) -> _Inflated:
    bits = zlib.MAX_WBITS if content[0] & 0xF == 8 else -zlib.MAX_WBITS  # some omit the header
    return _members(partial(zlib.decompressobj, bits), b"", content, most)


def _brotli(content: bytes, most: int) -> _Inflated:
    stream = brotli.Decompressor()
    return stream.process(content, output_buffer_limit=most), stream.is_finished()


_gzip = partial(_members, partial(zlib.decompressobj, 16 + zlib.MAX_WBITS), _GZIP_MAGIC)
_CODINGS: dict[str, Callable[[bytes, int], _Inflated]] = {
    "gzip": _gzip,
    "x-gzip": _gzip,
    "deflate": _deflate,
    "br": _brotli,
    "zstd": partial(_members, zstd.ZstdDecompressor, _ZSTD_MAGIC),
}
