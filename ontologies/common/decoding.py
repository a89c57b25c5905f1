"""The one place where a document's bytes become text.

Declarations are often wrong, so the bytes have the last word: a byte-order mark, then the shape of
UTF-16 or UTF-8, which other encodings do not take by accident, and only then what is declared.
"""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import webencodings

from ontologies.common.problems import Diagnostic

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # begins like UTF-16's, so it comes first
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_HEADER = re.compile(r"charset\s*=\s*[\"']?([\w.:-]+)", re.IGNORECASE)
_DECLARATION = re.compile(
    rb"<!--.*?(?:-->|\Z)"
    rb"|<(?:\?xml\s[^<>]*?encoding|meta\s[^<>]*?charset)\s*=\s*[\"']?\s*([\w.:-]+)",
    re.IGNORECASE | re.DOTALL,
)
_DECLARED_WITHIN = 8192
_PIECE = 16384
_UTF_8, _WINDOWS_1252 = "utf-8", "cp1252"
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# As in browsers, the five bytes that windows-1252 leaves undefined are control characters.
_WINDOWS_CHARACTERS = "".join(bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(256))


def decode(content: bytes, url: str, media_type: str = "") -> tuple[str, list[Diagnostic]]:
    """The text of an HTML, XML or plain document, without byte-order mark or NUL.

    `media_type` is a Content-Type header, with its parameters.

    >>> text, problems = decode(b'<meta charset="utf-8">caf\\xe9', "page.html")
    >>> text[-4:], problems[0].code
    ('café', 'wrong-encoding')
    """
    wide = _wide_encoding(content)
    if wide:
        text, problems = _decode_as(wide, content, url)
    else:
        text, problems = _decode_narrow(content, url, media_type)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        message = f"removed {text.count(chr(0))} NUL character(s)"
        problems.append(Diagnostic("warning", "nul-character", message, url, line))
        text = text.replace("\0", "")
    return text.lstrip("\ufeff"), problems


def as_utf8(content: bytes, url: str, media_type: str = "") -> tuple[bytes, list[Diagnostic]]:
    """What `decode` gives, in UTF-8. Most documents are that already, and need only a check."""
    is_clean = 0 not in content and not content.startswith(codecs.BOM_UTF8)
    if is_clean and next(_declared(content, media_type), _UTF_8) == _UTF_8 and _is_utf8(content):
        return content, []
    text, problems = decode(content, url, media_type)
    return text.encode(errors="replace"), problems


def _is_utf8(content: bytes) -> bool:
    """Checks a piece at a time: one wide character would make a whole text four times as large."""
    view, start = memoryview(content), 0
    try:
        while start < len(content):
            end = start + _PIECE
            start += codecs.utf_8_decode(view[start:end], "strict", end >= len(content))[1]
    except UnicodeDecodeError:
        return False
    return True


def encoding_of(content: bytes, media_type: str = "") -> str:
    """The codec by which `decode` reads a document, for an editor that must write into it.

    It is "ascii" where nothing tells yet, and UTF-8 for what is partly so.
    """
    if wide := _wide_encoding(content):
        return wide
    declared = [_UTF_8] if content.startswith(codecs.BOM_UTF8) else _declared(content, media_type)
    if content.isascii():
        return next(iter(declared), "ascii")
    try:
        content.decode(_UTF_8)
    except UnicodeDecodeError:
        return _legacy(declared) or _UTF_8
    return _UTF_8


def _legacy(declared: Iterable[str]) -> str:
    return next((encoding for encoding in declared if encoding != _UTF_8), "")


def _wide_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Markup is mostly ASCII, so unmarked UTF-16 has NUL in every other byte.
    even, odd = content[:512:2], content[1:512:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 8:
            return encoding
    return ""


def _decode_narrow(content: bytes, url: str, media_type: str) -> tuple[str, list[Diagnostic]]:
    marked = content.startswith(codecs.BOM_UTF8)
    content = content.removeprefix(codecs.BOM_UTF8)
    declared = [_UTF_8] if marked else _declared(content, media_type)
    try:
        text = content.decode(_UTF_8)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        return _decode_legacy(content, url, list(declared), line)
    if (first := next(iter(declared), _UTF_8)) == _UTF_8:
        return text, []
    if text.isascii():  # ISO-2022-JP is written in ASCII's bytes
        return _decode_as(first, content, url)
    message = f"declared as {first}, but written in UTF-8 and read as such"
    return text, [Diagnostic("note", "wrong-encoding", message, url)]


def _decode_legacy(
    content: bytes, url: str, declared: list[str], line: int
) -> tuple[str, list[Diagnostic]]:
    """Decode bytes that stop being valid UTF-8 at `line`."""
    if legacy := _legacy(declared):
        return _decode_as(legacy, content, url)
    # Pages pasted together from two sources hold both encodings.
    text = _STRAY_BYTE.sub(
        lambda stray: _WINDOWS_CHARACTERS[ord(stray[0]) - 0xDC00],
        content.decode(_UTF_8, "surrogateescape"),
    )
    code, cause = (
        ("wrong-encoding", "declared as UTF-8")
        if declared
        else ("undeclared-encoding", "no known encoding is declared")
    )
    message = f"{cause}; bytes that are not UTF-8 were read as windows-1252"
    advice = "save it as UTF-8, or declare its encoding"
    return text, [Diagnostic("warning", code, message, url, line, advice)]


def _decode_as(encoding: str, content: bytes, url: str) -> tuple[str, list[Diagnostic]]:
    if encoding == _WINDOWS_1252:
        return codecs.charmap_decode(content, "strict", _WINDOWS_CHARACTERS)[0], []
    try:
        return content.decode(encoding), []
    except UnicodeDecodeError as error:
        message = f"byte {error.start} is not valid {encoding}; such bytes were read as U+FFFD"
        problem = Diagnostic("warning", "wrong-encoding", message, url)
        return content.decode(encoding, "replace"), [problem]


def _declared(content: bytes, media_type: str) -> Iterator[str]:
    """Python's names for the encodings that the header and then the document declare."""
    in_header = _HEADER.findall(media_type)[:1]
    found = _DECLARATION.finditer(content, 0, _DECLARED_WITHIN)
    in_document = (each[1].decode() for each in found if each[1])
    known = filter(None, map(webencodings.lookup, chain(in_header, in_document)))
    return (
        # A declaration that could be read byte by byte is not in UTF-16, whatever it says.
        _UTF_8 if encoding.name.startswith("utf-16") else encoding.codec_info.name
        for encoding in known
        if encoding.name not in ("replacement", "x-user-defined")
    )
