import codecs

import pytest

from ontologies.common.decoding import as_utf8, decode

TEXT = "<p>Crème brûlée – 5 €</p>"


def meta(label):
    return f'<meta charset="{label}">'


@pytest.mark.parametrize(
    ("declaration", "encoding", "header", "code"),
    [
        ("", "utf-8", "", None),
        ("", "utf-8-sig", "text/html; charset=iso-8859-1", None),
        (meta("utf-8"), "utf-16", "", None),
        ("", "utf-16-le", "", None),
        ("", "utf-16-be", "text/html; charset=utf-8", None),
        ("", "utf-32", "", None),
        (meta("utf-16"), "utf-8", "", None),
        (meta("windows-1252"), "cp1252", "", None),
        (meta("ISO-8859-1"), "cp1252", "", None),
        (meta("utf-8"), "cp1252", 'text/html; charset="latin1"', None),
        (meta("windows-1252"), "cp1252", "text/html; charset=utf-8", None),
        ("<?xml version='1.0' encoding='windows-1252'?>", "cp1252", "", None),
        (f"<!-- {meta('koi8-r')} -->{meta('cp1252')}", "cp1252", "", None),
        (meta("windows-1252"), "utf-8", "", "wrong-encoding"),
        (meta("utf-8"), "cp1252", "", "wrong-encoding"),
        ("", "cp1252", "", "undeclared-encoding"),
        (meta("rot13"), "cp1252", "", "undeclared-encoding"),
    ],
)
def test_declared_rightly_wrongly_or_not_at_all(declaration, encoding, header, code):
    text, problems = decode((declaration + TEXT).encode(encoding), "u", header)
    assert text == declaration + TEXT
    assert [problem.code for problem in problems] == ([code] if code else [])


@pytest.mark.parametrize(
    ("label", "encoding", "text"),
    [
        ("Shift_JIS", "shift_jis", "肉じゃが"),
        ("iso-2022-jp", "iso2022_jp", "肉じゃが"),
        ("windows-1251", "cp1251", "Борщ"),
        ("gb2312", "gbk", "饺子"),
    ],
)
def test_other_scripts(label, encoding, text):
    assert decode((meta(label) + text).encode(encoding), "u") == (meta(label) + text, [])


def test_utf_8_with_a_pasted_byte_keeps_both_and_names_the_line():
    text, [problem] = decode(codecs.BOM_UTF8 + "crème\n".encode() + b"caf\xe9", "u")
    assert (text, problem.line) == ("crème\ncafé", 2)


def test_nul_is_removed_and_reported():
    text, [problem] = decode(b"<p>\na\0b</p>", "u")
    assert (text, problem.code, problem.line) == ("<p>\nab</p>", "nul-character", 2)


@pytest.mark.parametrize(
    "content",
    [
        ("a" + "€😀" * 6000).encode(),
        ("€" * 6000).encode()[:-1],
        b"a" * 40_000 + b"caf\xe9",
        b'<meta charset="latin1">caf\xc3\xa9',
        b"\xef\xbb\xbfa",
        b"a\0b and more",
        "café".encode("utf-16"),
    ],
    ids=["long", "cut", "late fault", "declared wrongly", "marked", "NUL", "UTF-16"],
)
def test_utf8_is_the_decoded_text_with_the_same_problems(content):
    text, problems = decode(content, "page.html")
    assert as_utf8(content, "page.html") == (text.encode(), problems)
