"""Terms, keys and values as people read them."""

import re
from urllib.parse import unquote

from ontologies.catalog.naming import name_from_id, short_name
from ontologies.model import Kind, Term, Value
from ontologies.model.values import OPEN
from ontologies.model.wording import words

_DURATION_PART = re.compile(r"([\d.]+)([DHMS])")
_MOMENT = re.compile(r"(.+)T(\d\d:\d\d(?::[\d.]+?)??)(?::00)?(Z|[+-].+)?")
_PREPOSITIONS = {"about", "at", "by", "for", "from", "in", "of", "on", "to", "with", "as"}
_NEGATED = {"is": "is not", "has": "has no"}
_KEY_END = 28
_UNITS = {"D": "d", "H": "h", "M": "min", "S": "s"}


def phrase(relation: Term, *, holds: bool = True, is_link: bool = True) -> str:
    """What stands between a relation's two arguments in a sentence, guessed from its name.

    `is_link` says that the second is a thing, and not a plain value.

    >>> [phrase(Term("", name)) for name in ("memberOf", "advises", "author", "hasGPA")]
    ['is member of', 'advises', 'has author', 'has GPA']
    >>> [phrase(Term("", name), holds=False) for name in ("isPartOf", "takesCourse", "image")]
    ['is not part of', 'never takes course', 'has no image']
    """
    said = words(relation).split()
    first, rest = said[0].lower(), " ".join(said[1:])
    if first in ("is", "has") and rest:
        verb = first
    elif is_link and re.fullmatch(r"\w+[^siu]s", first) and not first.endswith("ies"):
        return "never " * (not holds) + " ".join(said)
    else:
        is_state = _PREPOSITIONS & {first, said[-1]} or (not rest and first.endswith("ed"))
        verb, rest = "is" if is_state else "has", " ".join(said)
    return f"{verb if holds else _NEGATED[verb]} {rest}"


def backward_phrase(relation: Term, *, holds: bool = True) -> str:
    """The phrase for a relation, said of its second argument.

    >>> backward_phrase(Term("", "author")), backward_phrase(Term("", "advises"), holds=False)
    ('is author of', 'nothing advises it')
    """
    forward = phrase(relation)
    if forward.startswith("has "):
        return f"{'is' if holds else 'is not'} {forward.removeprefix('has ')} of"
    return f"{'something' if holds else 'nothing'} {forward} it"


def plural(noun: str) -> str:
    """
    >>> list(map(plural, ["recipe", "university", "class", "person", "essay"]))
    ['recipes', 'universities', 'classes', 'people', 'essays']
    """
    if noun.endswith("person"):
        return noun.removesuffix("person") + "people"
    if re.search("[^aeiou]y$", noun):
        return noun[:-1] + "ies"
    return noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")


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


def site(url: str) -> str:
    """
    >>> site("https://www.example.org/a/b.html"), site("file:///pages/b.html")
    ('example.org', 'b.html')
    """
    parts = short_key(url).split("/")
    return parts[-1 if url.startswith("file:") else 0] or url


def ontology_name(ontology: object) -> str:
    """A short name for an ontology or its `ID@VERSION`, from the end of its IRI.

    >>> ontology_name("http://www.lehigh.edu/2004/univ-bench.owl"), ontology_name("tse-ont@1.0")
    ('univ-bench (lehigh.edu)', 'tse-ont 1.0')
    """
    id, _, version = str(ontology).partition("@")
    name = name_from_id(id) if id.startswith("http") else short_key(id)
    if id.startswith("http") and name != site(id):
        name += f" ({site(id)})"
    return f"{name} {short_name(version) if '/' in version else version}".strip()


def spoken(value: Value) -> str:
    """
    >>> spoken(Value(Kind.DURATION, "PT1H30M")), spoken(Value(Kind.DATE, "2020-03-04T12:30:00Z"))
    ('1 h 30 min', '2020-03-04 12:30 UTC')
    """
    match value.kind:
        case Kind.KEY:
            key = short_key(value.text)
            return key if len(key) <= 2 * _KEY_END + 8 else f"{key[:_KEY_END]}…{key[-_KEY_END:]}"
        case Kind.TRUTH:
            return "yes" if value.text == "true" else "no"
        case Kind.DATE:
            return _spoken_time(value.text)
        case Kind.INTERVAL:
            start, end = map(_spoken_time, value.text.split("/"))
            if OPEN in (start, end):
                return f"until {end}" if start == OPEN else f"since {start}"
            return start if start == end else f"{start} to {end}"
        case Kind.DURATION:
            parts = (f"{n} {_UNITS[unit]}" for n, unit in _DURATION_PART.findall(value.text))
            return "-" * value.text.startswith("-") + " ".join(parts)
    return value.text


def _spoken_time(iso: str) -> str:
    """
    >>> _spoken_time("2027-01-31T20:00:00-06:00"), _spoken_time("2027-01-31T20:00:30")
    ('2027-01-31 20:00 UTC-06:00', '2027-01-31 20:00:30')
    """
    if not (moment := _MOMENT.fullmatch(iso)):
        return iso
    day, clock, zone = moment.groups("")
    return f"{day} {clock}{zone and ' UTC'}{zone.strip('Z')}"
