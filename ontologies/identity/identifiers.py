"""Global identifiers: recognising their spellings, and checking that they are valid."""

import re
from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple
from urllib.parse import unquote


class Scheme(StrEnum):
    GTIN = "GTIN"
    """An ISBN is a GTIN too."""
    DOI = "DOI"
    ORCID = "ORCID"
    ROR = "ROR"
    WIKIDATA = "Wikidata"


class GlobalIdentifier(NamedTuple):
    scheme: Scheme
    code: str
    """The same for every spelling."""

    def __str__(self) -> str:
        return f"{self.scheme} {self.code}"


IDENTIFYING = ("identifier", "sameAs", "productID")
"""The local names of the relations that may give an identifier of any scheme."""

_OF_A_SCHEME = re.compile(
    r"(?:gtin|isbn|ean|upc|doi|orcid|ror|wikidata)(?:\d*|_?id)", re.IGNORECASE
)
_WEB = r"(?:https?://)?(?:www\.)?"
# What comes before the code when a spelling names its own scheme, and what may follow it.
_SPELLINGS = {
    label: re.compile(rf"(?:{before})(?P<code>.+?){after}", re.IGNORECASE)
    for label, before, after in (
        ("doi", rf"{_WEB}(?:dx\.)?doi\.org/(?:doi:)?|(?:urn:|info:)?doi[:/ ]\s*", ""),
        ("orcid", rf"{_WEB}orcid\.org/|orcid[: ]\s*", "/?"),
        ("ror", rf"{_WEB}ror\.org/|ror[: ]\s*", "/?"),
        ("wikidata", rf"{_WEB}(?:m\.)?wikidata\.org/(?:entity|wiki)/|wikidata:|wd:", "/?"),
        ("isbn", r"(?:urn:)?isbn(?:-?1[03](?=[: ]))?[: ]?\s*", ""),
        ("gtin", r"(?:urn:)?(?:gtin(?:-?(?:8|1[234]))?|ean(?:-?13)?|upc)[: ]\s*", ""),
    )
}
# GS1's form, on any host. After a year, "/01/" is January.
_DIGITAL_LINK = re.compile(r"https?://[^?#\s]+(?<!/\d{4})/01/(\d{13,14})/?(?:\?.*)?")
# Codes that no shop's or archive's own numbering could be mistaken for.
_BARE = {
    "doi": re.compile(r"10\.\d{4,9}/\S+"),
    "orcid": re.compile(r"000[09](?:-\d{4}){2}-\d{3}[\dXx]"),
    "isbn": re.compile(r"97[89][\d -]{10,14}|(?=.{13}$)\d+-\d+-\d+-[\dXx]"),
    "gtin": re.compile(r"\d{12,14}"),
}
_LABEL = re.compile(r"(?:^|[^a-z])(doi|orcid|ror|wikidata|isbn|gtin|ean|upc)(?:_?id)?(?:$|[^a-z])")
_RESOLVER = re.compile(rf"{_WEB}(?:dx\.)?(doi|orcid|ror)\.org/?")
_DOI = re.compile(r"10\.(?!0+/)\d{4,9}(?:\.\d+)*/(\S{1,300})")
_ROR_DIGITS = "0123456789abcdefghjkmnpqrstvwxyz"
# GS1 leaves these prefixes to each shop or region, and to coupons.
_LOCAL_GTIN = re.compile(r"000000[02]|.(?:0[245]|2|98|99)")
_PLACEHOLDER = re.compile(
    r"(?:mailto|tel|https?)?(?:0*|x{3,}|9{6,}|na|nan|none|null|nil|undefined|unknown|tb[ad]|todo"
    r"|pending|notapplicable|notavailable|doesnotapply|placeholder"
    # FOAF's hashes of no mailbox: of "mailto:", and of nothing.
    r"|08445a31a78661b5c746feff39a9db6e4e2cc5cf|da39a3ee5e6b4b0d3255bfef95601890afd80709)"
)


def global_identifier(written: str, label: str = "") -> GlobalIdentifier | None:
    """The valid identifier that a text or a key spells. `label` is what the page calls it.

    >>> print(global_identifier("urn:isbn:0-306-40615-2"))
    GTIN 09780306406157
    >>> print(global_identifier("http://dx.doi.org/10.1000/ABC%2F1"))
    DOI 10.1000/abc/1
    >>> print(global_identifier("Q42", "Wikidata ID"), global_identifier("Q42"))
    Wikidata Q42 None
    """
    written = written.strip()
    if link := _DIGITAL_LINK.fullmatch(written):
        return _gtin(link[1])
    for name, spelling in _SPELLINGS.items():
        if found := spelling.fullmatch(written):
            is_url = "://" in written
            return _CHECKS[name](unquote(found["code"]) if is_url else found["code"])
    if named := _LABEL.search(label.lower()):
        return _CHECKS[named[1]](written)
    bare = (name for name, shape in _BARE.items() if shape.fullmatch(written))
    return next(filter(None, (_CHECKS[name](written) for name in bare)), None)


def identifier_fault(written: str, label: str = "") -> tuple[str, str] | None:
    """The scheme that a text or its label names, and why the text is not valid in it.

    A well-formed code that merges nothing, such as a shop's own GTIN, has no fault.

    >>> identifier_fault("4006381333932", "gtin13")
    ('GTIN', 'its check digit is wrong')
    >>> identifier_fault("https://doi.org/"), identifier_fault("2001234567893", "gtin")
    (('DOI', 'it is not in the form of one'), None)
    """
    from stdnum import ean, isbn, isni
    from stdnum.exceptions import InvalidChecksum, InvalidLength, ValidationError

    code = written.strip()
    if is_url := "://" in code:
        code = re.split("[?#]", code)[0]
    if global_identifier(code, label) or global_identifier(written, label):
        return None
    spelt = ((name, each.fullmatch(code)) for name, each in _SPELLINGS.items())
    name, found = next((each for each in spelt if each[1]), ("", None))
    if found:
        code = found["code"]
        is_other_page = name == "wikidata" or not re.search(r"\d", code)
        if is_url and is_other_page and not is_placeholder(code):
            return None  # a registry's site has more than its records
    elif named := _LABEL.search(label.lower()) or _RESOLVER.fullmatch(code.lower()):
        name = named[1]
    else:
        return None
    scheme = {"ean": "GTIN", "upc": "GTIN", "wikidata": "Wikidata id"}.get(name, name.upper())
    if is_placeholder(code):
        return scheme, "it is a placeholder"
    if not (standard := {"GTIN": ean, "ISBN": isbn, "ORCID": isni}.get(scheme)):
        return scheme, "it is not in the form of one"
    try:
        standard.validate(code)
    except InvalidChecksum:
        return scheme, "its check digit is wrong"
    except InvalidLength:
        return scheme, "it has the wrong number of digits"
    except ValidationError:
        return scheme, "it is not in the form of one"
    return None


def is_scheme_property(name: str) -> bool:
    """Whether a relation's local name, such as gtin13, is that of a scheme."""
    return _OF_A_SCHEME.fullmatch(name) is not None


def names_a_scheme(label: str) -> bool:
    """
    >>> names_a_scheme("gtin13"), names_a_scheme("ISBN-10"), names_a_scheme("error")
    (True, True, False)
    """
    return _LABEL.search(label.lower()) is not None


def is_placeholder(text: str) -> bool:
    """Whether a value only fills a field that had to be filled.

    >>> [is_placeholder(text) for text in ("", "000-00", "N/A", "mailto:", "007")]
    [True, True, True, True, False]
    """
    return _PLACEHOLDER.fullmatch(re.sub(r"[\W_]+", "", text.lower())) is not None


def _gtin(code: str) -> GlobalIdentifier | None:
    from stdnum import ean

    if not ean.is_valid(code):
        return None
    digits = ean.compact(code).zfill(14)
    body = digits[:-1].lstrip("0")
    is_made_up = len(set(body)) < 2 or "1234567890123".startswith(body)
    return (
        None if is_made_up or _LOCAL_GTIN.match(digits) else GlobalIdentifier(Scheme.GTIN, digits)
    )


def _isbn(code: str) -> GlobalIdentifier | None:
    from stdnum import isbn

    digits = isbn.to_isbn13(isbn.compact(code)) if isbn.is_valid(code) else ""
    is_made_up = len(set(digits[3:-1])) < 2 or digits[3:-1] in "0123456789"
    return None if is_made_up else _gtin(digits)


def _doi(code: str) -> GlobalIdentifier | None:
    found = _DOI.fullmatch(code)
    if not found or is_placeholder(found[1]):
        return None
    return GlobalIdentifier(Scheme.DOI, code.lower())


def _orcid(code: str) -> GlobalIdentifier | None:
    from stdnum import isni

    if not isni.is_valid(code) or is_placeholder(isni.compact(code)[:-1]):
        return None
    return GlobalIdentifier(Scheme.ORCID, isni.format(code).replace(" ", "-"))


def _ror(code: str) -> GlobalIdentifier | None:
    """A ROR id is a number in Crockford's base 32, and two check digits of ISO 7064."""
    from stdnum.iso7064 import mod_97_10

    code = code.lower()
    if not re.fullmatch(rf"0[{_ROR_DIGITS}]{{6}}[0-9]{{2}}", code):
        return None
    number = sum(_ROR_DIGITS.index(digit) * 32**n for n, digit in enumerate(reversed(code[:7])))
    is_valid = number and mod_97_10.is_valid(f"{number}{code[7:]}")
    return GlobalIdentifier(Scheme.ROR, code) if is_valid else None


def _wikidata(code: str) -> GlobalIdentifier | None:
    is_item = re.fullmatch("[Qq][1-9][0-9]{0,11}", code)
    return GlobalIdentifier(Scheme.WIKIDATA, code.upper()) if is_item else None


_CHECKS: dict[str, Callable[[str], GlobalIdentifier | None]] = {
    **dict.fromkeys(("gtin", "ean", "upc"), _gtin),
    "isbn": _isbn,
    "doi": _doi,
    "orcid": _orcid,
    "ror": _ror,
    "wikidata": _wikidata,
}
