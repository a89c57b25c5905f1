"""From claims back to the triples that their pages wrote, as lines of N-Quads."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from json.encoder import encode_basestring
from typing import NamedTuple
from urllib.parse import quote

from pyoxigraph import Literal

from ontologies.literals import read_object, spelling_of
from ontologies.model import BASE_ONTOLOGY, Claim, Kind, Spelling, Term, Value
from ontologies.model.values import IMPLIED
from ontologies.rdf.namespaces import RDF, TYPE
from ontologies.rdf.parsing import valid_iri

_LABEL = re.compile(r"_:\w(?:[\w.-]*[\w-])?", re.ASCII)
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_SHOE_DATE = Term(BASE_ONTOLOGY, "DATE").iri
_REMEMBERED = 100_000


class PageClaim(NamedTuple):
    page: str
    """The URL of the page that makes it. Empty if it is inferred."""
    claim: Claim


def nquads(claims: Iterable[PageClaim], losses: Counter[str], *, graphs: bool) -> Iterator[str]:
    """`losses` counts the claims that will not read back as they are, by the reason."""

    @lru_cache(_REMEMBERED)
    def node(key: str) -> tuple[str, bool]:
        written = _node(key)
        return written, written not in (key, f"<{key}>")

    def argument(value: Value, spelling: Spelling | None, term: Term) -> str:
        key = value.text
        if spelling or value.kind is not Kind.KEY:
            written = _spelling(value, spelling, term)
            if written.datatype != "@id":
                return _literal(written)
            key = written.text
        iri, is_changed = node(key)
        if is_changed:
            losses["keys that are not valid IRIs were escaped"] += 1
        return iri

    for number, (page, claim) in enumerate(claims):
        if IMPLIED in claim.spellings:  # the claims that give its pieces are written
            continue
        term, args = claim.term, claim.args
        spellings = claim.spellings or (None,) * len(args)
        parts = [argument(value, spelt, term) for value, spelt in zip(args, spellings, strict=True)]
        name = _predicate(term, claim.written_as)
        end = f" {node(page)[0]} .\n" if graphs and page else " .\n"
        if not page and len(args) in (1, 2) and args[0].kind is not Kind.KEY:
            losses["inferences about text or numbers were left out, as RDF cannot state them"] += 1
        elif len(args) not in (1, 2) or args[0].kind is not Kind.KEY:
            losses["claims that no triple can hold were written as nodes"] += 1
            yield f"_:claim.{number} <{RDF}predicate> {name}{end}"
            yield from (
                f"_:claim.{number} <{RDF}_{n}> {part}{end}" for n, part in enumerate(parts, 1)
            )
        elif len(args) == 1:
            yield f"{parts[0]} <{TYPE}> {name}{end}"
        else:
            yield f"{parts[0]} {name} {parts[1]}{end}"


def as_term(written: Spelling) -> str:
    """An IRI, a blank node or a literal, as N-Triples writes it."""
    return _node(written.text) if written.datatype == "@id" else _literal(written)


@lru_cache(_REMEMBERED)
def _predicate(term: Term, written_as: str) -> str:
    return _node(written_as or term.iri)


def _spelling(value: Value, written: Spelling | None, term: Term) -> Spelling:
    if written is None or written.datatype == _SHOE_DATE:
        return spelling_of(value)
    # A relative URL would mean something else away from its page.
    if value.kind is Kind.KEY and read_object(term, written).value != value:
        return spelling_of(value)
    return written


def _node(key: str) -> str:
    """
    >>> _node("http://example.org/a b"), _node("Joe Smith")
    ('<http://example.org/a%20b>', '<urn:shoe:key:Joe%20Smith>')
    """
    if key.startswith("_:"):
        return (
            key if _LABEL.fullmatch(key) else f"_:{hashlib.sha256(key.encode()).hexdigest()[:24]}"
        )
    iri = valid_iri(key) if _SCHEME.match(key) else ""
    is_sound = iri and iri.partition(":")[0] == key.partition(":")[0]
    return f"<{iri}>" if is_sound else f"<urn:shoe:key:{quote(key, safe='')}>"


def _literal(written: Spelling) -> str:
    quoted = encode_basestring(written.text)  # JSON's escapes are all valid in N-Quads
    return quoted + _suffix(written.datatype, written.language)


@lru_cache(1024)
def _suffix(datatype: str, language: str) -> str:
    if datatype:
        return f"^^{_node(datatype)}"
    try:
        return f"@{Literal('', language=language.replace('_', '-')).language}" if language else ""
    except ValueError:
        return ""
