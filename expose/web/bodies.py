"""Reading a response's body within the size limit, however it is compressed."""

import gzip
import io
import zlib

from ontologies.common.limits import MIB
from ontologies.common.problems import InputError

GZIP_MAGIC = b"\x1f\x8b"


def too_large(url: str, limit: int) -> InputError:
    size = f"{limit // MIB} MiB" if limit % MIB == 0 else f"{limit:,} bytes"
    advice = "raise limits.page_bytes, or save the file and `shoehorn load` it"
    return InputError("too-large", f"larger than the limit of {size}", url, suggestion=advice)


def unzipped(content: bytes, url: str, limit: int) -> bytes:
    """The content of a gzip file, such as sitemap.xml.gz. Anything else is returned as it is."""
    if not content.startswith(GZIP_MAGIC):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            content = file.read(limit + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError("bad-compression", f"a damaged gzip file: {error}", url) from None
    if len(content) > limit:
        raise too_large(url, limit)
    return content
