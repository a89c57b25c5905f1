"""The templates and term names in a wrapper.

A template is text with `{field}` or `{field:slug}` in it. `{{` and `}}` are plain braces.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from urllib.parse import quote

from ontologies.common.problems import did_you_mean
from ontologies.model import BASE_ONTOLOGY, Use, term_for
from ontologies.shoe.report import Flaw, quoted

_PLACE = re.compile(r"\{\{|\}\}|\{([^{}:]*)(:slug)?\}|[{}]")
_ADDRESS = re.compile(r"[#?/]|\.\.?/|[a-z][a-z0-9+.-]*://|mailto:|urn:", re.IGNORECASE)
_PREFIXED = re.compile(r"([^.:]*)[.:](.*)", re.DOTALL)


def fields_in(template: str) -> list[str]:
    """Raises ValueError if the template is malformed.

    >>> fields_in("#{code}-{title:slug} {{sic}}")
    ['code', 'title']
    """
    places = list(_PLACE.finditer(template))
    if any(len(place[0]) == 1 for place in places):
        raise ValueError(f"{template!r} is not a template")
    return [place[1] for place in places if place[1] is not None]


def is_address(template: str) -> bool:
    return _ADDRESS.match(template) is not None


def sole_field(template: str) -> str | None:
    """The field that a template consists of, if there is nothing else to it."""
    place = _PLACE.fullmatch(template)
    return place[1] if place and not place[2] else None


def fill(template: str, values: Mapping[str, str]) -> str:
    """In an address, values are percent-encoded, so that none can change the address's shape.

    >>> fill("#{name}", {"name": "A/B testing"}), fill("{name:slug}", {"name": "Zoë O'Neil"})
    ('#A%2FB%20testing', 'zoe-o-neil')
    """

    def replacement(place: re.Match[str]) -> str:
        if place[1] is None:
            return place[0][0]
        value = slug(values[place[1]]) if place[2] else values[place[1]]
        return quote(value, safe="@") if is_address(template) else value

    return _PLACE.sub(replacement, template)


def slug(text: str) -> str:
    # Only Latin accents go: in other scripts, a combining mark tells one word from another.
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.lower()))
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in plain)
    return unicodedata.normalize("NFC", "-".join("".join(kept).split())) or text


def split_name(written: str, uses: Sequence[Use]) -> tuple[Use, str]:
    """The ontology or namespace that a name belongs to, and the rest of the name.

    A wrapper names a term `u.Faculty` as in SHOE, `schema:Person` as in RDF, or by a whole IRI.
    """
    parts = _PREFIXED.fullmatch(written)
    prefixes = {"": Use(BASE_ONTOLOGY, "1.0"), **{use.prefix: use for use in uses}}
    if parts and parts[2].startswith("//"):
        term = term_for(written)
        return Use(term.ontology), term.name
    if parts and parts[1] in prefixes:
        return prefixes[parts[1]], parts[2]
    hint = did_you_mean(parts[1], prefixes) if parts else ""
    message = f"{quoted(written)} does not begin with a known prefix"
    raise Flaw("unknown-prefix", message, hint or "declare prefixes under [use]")
