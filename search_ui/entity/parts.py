"""A thing's parts as its page shows them in place: a step's text, an offer's price, an address."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from kb.indexing.roles import is_naming
from kb.perspective import Perspective
from kb.search.parts import StatedPart
from kb.search.telling import is_about_the_page, words_of
from ontologies.model import Kind, Term, Value
from search_ui.search.cards import briefly
from search_ui.search.sentences import noun
from search_ui.shell.links import is_web_url

_DEEPEST = 3
_PROSE = ("text", "reviewBody", "description")
# The lines of an address in the order of an envelope, by the words that vocabularies use for them.
_ADDRESS = ("street", "locality", "region", "postal", "country")
_STEPS = {"step", "steps", "instruction", "instructions"}


class PartList(NamedTuple):
    label: str
    parts: list["ShownPart"]
    is_numbered: bool


@dataclass(frozen=True, slots=True)
class ShownPart:
    key: Value
    lead: str
    """What the part comes to: its name, its price, its amount or its address."""
    prose: str
    facts: list[tuple[str, str]]
    lists: list[PartList]


@dataclass(frozen=True, slots=True)
class PartViewer:
    stated: Mapping[Value, StatedPart]
    names: Mapping[Value, str]
    under: Perspective

    def show(self, key: Value, inside: tuple[Value, ...] = ()) -> ShownPart | None:
        """The part with this key, or None if it is no part or its name says all."""
        if key not in self.stated or key in inside or len(inside) >= _DEEPEST:
            return None
        left = {r: found for r, found in self.stated[key].values.items() if not _is_clerical(r)}
        prose = self._take(left, *_PROSE)
        name = self._take(left, *(relation.name for relation in left if is_naming(relation)))
        if prose.startswith(name.rstrip(".… ")):
            name = ""
        lead = " · ".join(filter(None, (name, self._amount(left), self._address(left))))
        facts, lists = [], []
        for relation, found in left.items():
            label = noun(relation, self.under)
            parts = {value: self.show(value, (*inside, key)) for value in found}
            if shown := [part for part in parts.values() if part]:
                is_numbered = self.is_numbered(relation, found)
                lists.append(PartList("" if is_numbered else label, shown, is_numbered))
            if said := self._said([value for value, part in parts.items() if not part]):
                facts.append((label, said))
        says_more = lead != name or prose or facts or lists
        return ShownPart(key, lead, prose, facts, lists) if says_more else None

    def is_numbered(self, relation: Term, found: list[Value]) -> bool:
        """Whether the values are steps, by the relation's name or by their own category."""
        categories = (c for v in found if v in self.stated for c in self.stated[v].categories)
        return len(found) > 1 and any(words_of(term) & _STEPS for term in (relation, *categories))

    def _amount(self, left: dict[Term, list[Value]]) -> str:
        """A price with its currency, a rating with its scale, or a value with its unit."""
        low, high = self._take(left, "price") or self._take(left, "lowPrice"), ""
        if low:
            high = self._take(left, "highPrice")
            span = f"{low} – {high}" if high not in ("", low) else low
            return f"{span} {self._take(left, 'priceCurrency')}".strip()
        if rating := self._take(left, "ratingValue"):
            return f"{rating} of {best}" if (best := self._take(left, "bestRating")) else rating
        value = self._take(left, "value")
        return value and f"{value} {self._take(left, 'unitText', 'unitCode')}".strip()

    def _address(self, left: dict[Term, list[Value]]) -> str:
        lines = [r.name for word in _ADDRESS for r in left if word in words_of(r)]
        return ", ".join(filter(None, [self._take(left, n) for n in lines])) if lines[1:] else ""

    def _take(self, left: dict[Term, list[Value]], *names: str) -> str:
        """Remove the first of these relations that the part has, and give its values in words."""
        relation = next((r for name in names for r in left if r.name == name), None)
        return self._said(left.pop(relation)) if relation else ""

    def _said(self, found: list[Value]) -> str:
        said = (briefly(v, self.names) for v in found if v in self.names or not _is_address(v))
        return ", ".join(dict.fromkeys(filter(None, said)))


def _is_clerical(relation: Term) -> bool:
    """Whether a part's own page is the place for a relation, such as its image or its position."""
    return is_about_the_page(relation) and words_of(relation).isdisjoint(
        {"body", "rating", "count"}
    )


def _is_address(value: Value) -> bool:
    """Whether a value is only a URL or a blank key. A vocabulary's constant has a capital."""
    is_constant = value.kind is Kind.KEY and re.search(r"[/#][A-Z][A-Za-z]+\Z", value.text)
    return (value.kind is Kind.KEY or is_web_url(value.text)) and not is_constant
