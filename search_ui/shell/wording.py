"""Terms, keys and values as people read them."""

import re
from urllib.parse import unquote

from ontologies.model import Kind, Term, Value

_WORD = re.compile(r"[A-Z]{2,}s?(?![a-z])|[A-Z]?[^\W_A-Z]+|[A-Z]")
_DURATION_PART = re.compile(r"([\d.]+)([DHMS])")
_UNITS = {"D": "d", "H": "h", "M": "min", "S": "s"}


def words(term: Term | str) -> str:
    """
    >>> words("hasGPA"), words("TeachingAssistant"), words("date_of_birth"), words("TVSeries")
    ('has GPA', 'Teaching assistant', 'date of birth', 'TV series')
    """
    name = str(term)
    first, *rest = _WORD.findall(name) or [name]
    return " ".join([first, *(word if word[:2].isupper() else word.lower() for word in rest)])


def short_key(key: str) -> str:
    """What to show for a key that has no name.

    >>> short_key("https://www.example.org/a%20b/"), short_key("_:3fa9-HowToStep3")
    ('example.org/a b', 'unnamed how to step')
    >>> short_key("urn:shoe:university-ont#Fall"), short_key("https://schema.org/InStock")
    ('Fall', 'InStock')
    """
    if key.startswith("_:"):
        kind = re.fullmatch(r"_:\w+-([A-Z][A-Za-z]+)\d+", key)
        return f"unnamed {words(kind[1]).lower()}" if kind else "unnamed"
    bare = re.sub(r"^(urn:shoe:[^#]*#|https://schema\.org/|https?://(www\.)?)", "", key)
    readable = unquote(bare).rstrip("/")
    return (readable if readable.isprintable() else bare) or key


def spoken(value: Value) -> str:
    """
    >>> spoken(Value(Kind.DURATION, "PT1H30M")), spoken(Value(Kind.DATE, "2020-03-04T12:30:00Z"))
    ('1 h 30 min', '2020-03-04 12:30 UTC')
    """
    match value.kind:
        case Kind.KEY:
            return short_key(value.text)
        case Kind.TRUTH:
            return "yes" if value.text == "true" else "no"
        case Kind.DATE:
            return re.sub(r"(:00)?Z", " UTC", value.text.replace("T", " "))
        case Kind.DURATION:
            parts = (f"{n} {_UNITS[unit]}" for n, unit in _DURATION_PART.findall(value.text))
            return "-" * value.text.startswith("-") + " ".join(parts)
    return value.text


def counted(count: int, noun: str, plural: str = "") -> str:
    """
    >>> counted(1, "page"), counted(1200, "ontology", "ontologies")
    ('1 page', '1,200 ontologies')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
