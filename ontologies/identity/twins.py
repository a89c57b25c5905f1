"""Twins: the keys under which one page gives one thing twice, as in JSON-LD and in Microdata.

Twins have the same category and name, and the page says nothing that tells them apart. The parts
that twins hold through one relation are twins in the same way, even if they have no name.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, product

from ontologies.identity.identifiers import is_placeholder
from ontologies.model import Claim, Kind, Term, Value

NAMES = ("name", "label", "prefLabel", "title", "headline")
"""The local names of the relations that name a thing, in any vocabulary."""

# What holds a thing through one of these is about it, and does not have it as a part.
_ABOUT = frozenset(("mainEntity", "about", "itemReviewed", "primaryTopic"))
# Two templates of one site word, crop or count these differently.
_PRESENTATION = frozenset(
    ["image", "thumbnailUrl", "logo", "keywords", "dateModified", "mainEntityOfPage"]
)
_NOT_HOLDING = _ABOUT | _PRESENTATION | {"url"}
_MOST_ALIKE = 12  # more things of one name are a list, and comparing them all is quadratic
_MOST_PAIRS = 2_500
_DEPTH = 2
_PROSE_WORDS = 6
_LONGEST_COMPARED = 2_000  # characters of a text
_KEY = Kind.KEY
_ZONE = re.compile(r"T.*(?:Z|[+-]\d\d:\d\d)$")
_WIDEST_ZONE = 14 * 3600  # seconds


@dataclass(slots=True)
class _Description:
    categories: set[Term] = field(default_factory=set)
    values: dict[Term, list[Value]] = field(default_factory=lambda: defaultdict(list))
    is_part: bool = False

    def given(self, *names: str) -> list[Value]:
        return [v for term, values in self.values.items() if term.name in names for v in values]

    @property
    def names(self) -> set[str]:
        texts = (value.text for value in self.given(*NAMES) if value.kind is Kind.TEXT)
        return {folded(text) for text in texts if not is_placeholder(text)}


@lru_cache(maxsize=256)
def folded(text: str) -> str:
    """
    >>> folded(" Mum's  Apple-Pie! "), folded("C++")
    ('mum s apple pie', 'c++')
    """
    return " ".join(re.findall(r"[\w+#]+", text[:_LONGEST_COMPARED].casefold()))


def twins_in(claims: Sequence[Claim]) -> list[list[Value]]:
    """The groups of keys that name one thing in one page's claims. Groups may overlap."""
    if not (keys := _with_namesakes(claims)):
        return []
    page = _PageThings(claims)
    found = list(page.alike(keys, page.stand_alike, nameless=False))
    seen = set(map(frozenset, found))
    for twins in found:
        for parts in page.twin_parts(twins):
            if frozenset(parts) not in seen:
                seen.add(frozenset(parts))
                found.append(parts)
    return found


def _with_namesakes(claims: Iterable[Claim]) -> list[Value]:
    """The keys that share a category and a name with another. Most pages have none."""
    members: dict[Term, list[Value]] = defaultdict(list)
    names: dict[Value, list[str]] = defaultdict(list)
    for term, args, _, _, _, _, _ in claims:
        if len(args) == 1:
            members[term].append(args[0])
        elif term[1] in NAMES and len(args) == 2 and args[0][0] is _KEY:
            names[args[0]].append(args[1][1])
    found: set[Value] = set()
    for keys in members.values():
        if len(keys) > 1 and len(named := names.keys() & keys) > 1:
            namesakes = defaultdict(set)
            for key in named:
                for name in names[key]:
                    namesakes[folded(name)].add(key)
            found.update(*(same for same in namesakes.values() if len(same) > 1))
    return sorted(found)


class _PageThings:
    def __init__(self, claims: Iterable[Claim]) -> None:
        self.things: dict[Value, _Description] = defaultdict(_Description)
        things = self.things
        for term, args, _, _, _, _, _ in claims:
            if len(args) == 1:
                things[args[0]].categories.add(term)
            elif len(args) == 2:
                key, value = args
                things[key].values[term].append(value)
                if value[0] is _KEY and key != value and term[1] not in _NOT_HOLDING:
                    things[value].is_part = True

    def stand_alike(self, one: Value, other: Value) -> bool:
        """Whether equal names are enough. Two reviews by a Mary need not be by one Mary."""
        first, second = self.things[one], self.things[other]
        if not (first.is_part or second.is_part):
            return True
        return not set(first.given("url")).isdisjoint(second.given("url"))

    def twin_parts(self, twins: Sequence[Value]) -> Iterator[list[Value]]:
        holders: dict[Term, dict[Value, Value]] = defaultdict(dict)
        for twin in twins:
            for term, values in self.things[twin].values.items():
                holders[term].update({value: twin for value in values if value.kind is Kind.KEY})
        for held in holders.values():
            yield from self._held_by_each(held)

    def _held_by_each(self, holder: dict[Value, Value]) -> Iterator[list[Value]]:
        return self.alike(list(holder), lambda a, b: holder[a] != holder[b], nameless=True)

    def alike(
        self, keys: Sequence[Value], may_pair: Callable[[Value, Value], bool], *, nameless: bool
    ) -> Iterator[list[Value]]:
        """The twins among these keys. One that could be the twin of two things is of neither."""
        namesakes: dict[tuple[Term, str], list[Value]] = defaultdict(list)
        for key in keys:
            thing = self.things[key]
            for label in product(thing.categories, thing.names or [""] * nameless):
                namesakes[label].append(key)
        for group in (each for each in namesakes.values() if 1 < len(each) <= _MOST_ALIKE):
            matches = {key: {key} for key in group}
            for one, other in combinations(group, 2):
                is_unnamed = _is_blank(one) or _is_blank(other)  # two ids are meant to differ
                if is_unnamed and may_pair(one, other) and self._agree(one, other, _DEPTH):
                    matches[one].add(other)
                    matches[other].add(one)
            for key, same in matches.items():
                if len(same) > 1 and key == min(same) and all(matches[k] == same for k in same):
                    yield sorted(same)

    def _agree(self, one: Value, other: Value, depth: int) -> bool:
        """Whether every relation that both keys have gives them a value in common."""
        first, second = self.things[one].values, self.things[other].values
        return all(
            len(first[term]) * len(second[term]) <= _MOST_PAIRS
            and any(self._may_equal(a, b, depth) for a, b in product(first[term], second[term]))
            for term in first.keys() & second.keys()
            if term.name not in _PRESENTATION and first[term] != second[term]
        )

    def _may_equal(self, one: Value, other: Value, depth: int) -> bool:
        if one == other or one.kind is not other.kind:
            return True  # a name beside a node, or "4 servings" beside 4, tells nothing
        if one.kind is Kind.KEY and (_is_blank(one) or _is_blank(other)):
            return not depth or self._agree(one, other, depth - 1)
        if one.kind is Kind.KEY:
            return _address(one) == _address(other)
        if one.kind is Kind.DATE:
            return _same_time(one, other)
        return one.kind is Kind.TEXT and _read_alike(one.text, other.text)


def _is_blank(key: Value) -> bool:
    return key.text.startswith("_:")


def _address(key: Value) -> str:
    return key.text.partition("://")[2].removeprefix("www.").rstrip("/") or key.text


def _same_time(one: Value, other: Value) -> bool:
    """Whether dates are one instant, or differ only in their precision or a missing zone."""
    if one.text.startswith(other.text) or other.text.startswith(one.text):
        return True
    gap = abs(float(one.magnitude or 0) - float(other.magnitude or 0))
    lacks_zone = bool(_ZONE.search(one.text)) != bool(_ZONE.search(other.text))
    return not gap or (lacks_zone and gap <= _WIDEST_ZONE and gap % 1800 == 0)


def _read_alike(one: str, other: str) -> bool:
    """Whether texts are equal but for punctuation, or a long one is an excerpt of the other."""
    shorter, longer = sorted(map(folded, (one, other)), key=len)
    excerpt, _, _ = shorter.rpartition(" ")  # its last word may have been cut
    return shorter in ("", longer) or (len(shorter.split()) >= _PROSE_WORDS and excerpt in longer)
