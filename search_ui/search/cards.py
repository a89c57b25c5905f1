"""A result as a card: its name and kind, a few telling values, an excerpt and its source."""

import calendar
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache, lru_cache, partial
from itertools import filterfalse, pairwise
from typing import NamedTuple

from kb.indexing.roles import is_naming
from kb.indexing.words import without_markup
from kb.perspective import Perspective
from kb.search.form import ANYTHING, Path, Pattern, Step, groups_of, paths_in
from kb.search.overview import perspectives_on
from kb.search.query_builder import among, matches_along, query_of, text_of
from kb.search.results import SortOrder
from kb.search.statistics import statistics_of
from kb.search.telling import telling_paths, words_of
from kb.search.traversal import ResultSet, result_set_of, values_along
from kb.store.values import find_ids
from kb.things import Hit
from ontologies.model import Kind, Term, Value, term_for
from ontologies.model.values import ORDERED
from ontologies.model.wording import words
from search_ui.search.sentences import heading, noun
from search_ui.shell import names, scope, snapshot
from search_ui.shell.answers import why_url
from search_ui.shell.context import installation
from search_ui.shell.links import is_web_url
from search_ui.shell.wording import spoken

_VALUES_A_CELL = 10
_FACTS, _VALUES_A_FACT = 4, 2
_CATEGORIES = 4  # of those on a page of results, only the commonest are sampled
_PICTURES = ("thumbnailUrl", "image", "photo", "depiction", "img", "logo")
_ADDRESSES = ("contentUrl", "url")
_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:T[\d:.]+(?:Z|[+-][\d:]+)?)?")


class Fact(NamedTuple):
    """What a card says of one path."""

    label: str
    text: str
    more: int
    """How many further values there are."""
    is_asked: bool


@dataclass(frozen=True, slots=True)
class Card:
    hit: Hit
    name: str
    kind: str
    facts: list[Fact]
    image: str
    why: str
    """The URL of the proof that the thing is a result, if a query found it."""


@dataclass(frozen=True, slots=True)
class AskedFor:
    """The form that found some hits. Their cards show first what it asks about."""

    perspective: Perspective
    form: Pattern
    order: SortOrder | None

    def proofs(self, things: Iterable[Value]) -> dict[Value, str]:
        """The URL of each thing's proof."""
        query = query_of(self.form, self.perspective)
        text = text_of(query, self.perspective, projected=False)
        return {thing: why_url(text, query, [thing], self.perspective) for thing in things}


@dataclass(slots=True)
class _Draft:
    hit: Hit
    id: int | None
    """The id of its key, unless only an ontology mentions that."""
    under: Perspective | None = None
    category: Term | None = None
    paths: list[Path] = field(default_factory=list)
    """The paths that its card may show, in order."""
    values: dict[Path, list[Value]] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        if self.under and self.category:
            return noun(self.category, self.under)
        return next(map(words, self.hit.categories), "")


def cards_of(hits: Sequence[Hit], asked: AskedFor | None = None) -> list[Card]:
    current = snapshot()
    known = [asked.perspective] if asked else perspectives_on(current.catalog_snapshot, scope())
    ids = find_ids(current.connection, [hit.thing for hit in hits])
    kind_of = cache(partial(_kind, known, asked.form.category if asked else None))
    drafts = [_Draft(hit, ids.get(hit.thing), *kind_of(hit.categories)) for hit in hits]
    commonest = Counter((each.under, each.category) for each in drafts).most_common(_CATEGORIES)
    for (under, category), _ in commonest:
        if under and category:
            _add_telling([d for d in drafts if (d.under, d.category) == (under, category)], under)
    foremost = _add_asked(drafts, asked) if asked and hits else []
    listed = (v for d in drafts for found in d.values.values() for v in found[:_VALUES_A_CELL])
    called = names([*(hit.thing for hit in hits if not hit.name), *listed])
    proofs = asked.proofs(hit.thing for hit in hits) if asked else {}
    return [
        Card(
            each.hit,
            each.hit.name or called.get(each.hit.thing) or spoken(each.hit.thing),
            each.kind,
            _facts(each, foremost, called),
            _image(each.values),
            proofs.get(each.hit.thing, ""),
        )
        for each in drafts
    ]


def image_of(thing: Value, under: Perspective) -> str:
    """The URL of a thing's picture, if it has one and the operator allows them."""
    paths = _picture_paths(under)
    found = values_along(snapshot(), under, result_set_of(snapshot(), [thing]), paths)
    return _image(found)


@lru_cache(maxsize=1024)
def short_heading(path: Path, under: Perspective) -> str:
    """The last step of a path that says anything, without the category that its name repeats.

    So offers/price is "price", author/name is "author", and recipeCuisine is "cuisine".
    """
    statistics = statistics_of(under)
    mute = (s for s in path if s.relation in statistics.naming or s.relation.name == "value")
    last = (tuple(filterfalse(set(mute).__contains__, path)) or path)[-1:]
    said = heading(last, under).removesuffix(" value")
    first, _, rest = said.partition(" ")
    owners = (statistics.expected(s.relation, s.start) or statistics.categories for s in last)
    is_repeated = any(first == category.name.lower() for each in owners for category in each)
    return rest if is_repeated and rest and not rest.startswith(("of", "by", "for")) else said


def briefly(value: Value, called: Mapping[Value, str]) -> str:
    """A value with no more detail than a glance takes in.

    >>> briefly(Value(Kind.NUMBER, "4.6666667"), {}), briefly(Value(Kind.NUMBER, "0.001234"), {})
    ('4.67', '0.001234')
    >>> briefly(Value(Kind.DATE, "2021-03-04T10:00:00Z"), {})
    '4 Mar 2021'
    """
    if value in called or value.kind is Kind.TEXT:
        return " ".join(without_markup(called.get(value, value.text)).split())
    if value.kind is Kind.KEY and (said := spoken(value)) == term_for(value.text).name:
        return words(said)
    if value.kind is Kind.NUMBER and 1 <= abs(number := Decimal(value.text)) < 10**12:
        return f"{number:.2f}" if len(value.text.partition(".")[2]) > 2 else value.text
    text = value.text if value.kind is Kind.DATE else spoken(value)
    text = re.sub(r" \d\d:\d\d[\d:.]*( UTC[\d:+-]*)?", "", text)
    return _DAY.sub(lambda d: f"{int(d[3])} {calendar.month_abbr[int(d[2])]} {d[1]}", text)


def _kind(
    perspectives: list[Perspective], fallback: Term | None, stated: Sequence[Term]
) -> tuple[Perspective | None, Term | None]:
    """The most specific of a hit's categories that a perspective knows, after that perspective."""
    for under in perspectives:
        statistics = statistics_of(under)
        known = [c for c in map(under.vocabulary.canonical, stated) if c in statistics.parents]
        fitting = [c for c in known if fallback in statistics.above([c])] or known
        if fitting or fallback:
            depths = {c: (len(statistics.above([c])), -statistics.stated(c)) for c in fitting}
            return under, max(depths, key=depths.__getitem__, default=fallback)
    return None, None


def _add_telling(drafts: list[_Draft], under: Perspective) -> None:
    """Give drafts of one category the values that tell its members apart."""
    assert drafts[0].category
    telling = telling_paths(snapshot(), under, drafts[0].category).on_cards
    currencies = filter(None, (currency_path(path, under) for path in telling))
    _read(drafts, under, [*telling, *currencies, *_picture_paths(under)])
    for draft in drafts:
        draft.paths += telling


def _add_asked(drafts: list[_Draft], asked: AskedFor) -> list[Path]:
    """Give the drafts the values that meet the form's conditions, and return their paths."""
    under = asked.perspective
    # For each path, the condition on it, and the number of its group if "or" joins it to others.
    wanted: dict[Path, tuple[Pattern, int | None]] = {}
    for number, group in enumerate(groups_of(asked.form.conditions)):
        for condition in group:
            alone = Pattern(conditions=(replace(condition, alternative=False),))
            paths = list(paths_in(alone))
            ends = (path for path in paths if not any(path == other[:-1] for other in paths))
            wanted |= {path: (alone, number if len(group) > 1 else None) for path in ends}
    if asked.order and asked.order.path:
        wanted.setdefault(asked.order.path, (ANYTHING, None))
    wanted = {path: how for path, how in wanted.items() if not is_naming(path[0].relation)}
    currencies = [path for path in (currency_path(p, under) for p in wanted) if path]
    _read(drafts, under, [*wanted, *currencies])
    for path, (form, either) in wanted.items():
        doubtful = [d for d in drafts if len(d.values[path]) > (1 if either is None else 0)]
        if doubtful and (matches := matches_along(form, path, under)):
            rows = set(snapshot().fetch(among((d.hit.thing for d in doubtful), matches), under))
            for draft in doubtful:
                draft.values[path] = [v for v in draft.values[path] if (draft.hit.thing, v) in rows]
    for draft in drafts:  # of the conditions that "or" joins, the first that holds is enough
        met = [(path, n) for path, (_, n) in wanted.items() if n is not None and draft.values[path]]
        for (_, earlier), (path, later) in pairwise(met):
            if earlier == later:
                draft.values[path] = []
    return [path for path in wanted if path not in currencies]


def _read(drafts: list[_Draft], under: Perspective, paths: list[Path]) -> None:
    ids, things = [draft.id for draft in drafts if draft.id], [draft.hit.thing for draft in drafts]
    shown = ResultSet(len(drafts), ids, partial(among, things))
    for path, ends in values_along(snapshot(), under, shown, paths).items():
        for draft in drafts:
            draft.values[path] = [value for value, having in ends.items() if draft.id in having]


@lru_cache(maxsize=1024)
def currency_path(path: Path, under: Perspective) -> Path:
    """The path to the currency of a price, as priceCurrency stands beside price; or else ()."""
    priced = path[-1].relation
    if "price" not in (said := words_of(priced)) or "currency" in said:
        return ()
    statistics = statistics_of(under)
    beside = (r for r in statistics.relations if r.ontology == priced.ontology)
    named = (r for r in beside if r.name in ("priceCurrency", "currency") and statistics.stated(r))
    currency = max(named, key=statistics.stated, default=None)
    return (*path[:-1], Step(currency)) if currency else ()


def _picture_paths(under: Perspective) -> list[Path]:
    """The paths to a thing's picture, best first. One that is described has its address inside."""
    if not installation().shows_images:
        return []
    statistics = statistics_of(under)
    used = [r for r in statistics.relations if statistics.stated(r) and statistics.arity(r) == 2]
    pictures, addresses = (
        [Step(r) for name in listed for r in used if r.name == name]
        for listed in (_PICTURES, _ADDRESSES)
    )
    return [path for first in pictures for path in (*((first, a) for a in addresses), (first,))]


def _image(found: Mapping[Path, Iterable[Value]]) -> str:
    pictures = (path for path in found if path[0].relation.name in _PICTURES)
    # The key of a described picture is often a place in its page, such as #primaryimage.
    urls = (value.text for path in pictures for value in found[path] if "#" not in value.text)
    return next(filter(is_web_url, urls), "") if installation().shows_images else ""


def _facts(draft: _Draft, foremost: list[Path], called: Mapping[Value, str]) -> list[Fact]:
    facts: dict[str, Fact] = {}
    for path in (*foremost, *draft.paths):
        found = [v for v in draft.values.get(path, ()) if v in called or v.text[:2] != "_:"]
        texts = list(dict.fromkeys(filter(None, (briefly(value, called) for value in found))))
        if not (texts and draft.under) or (len(facts) >= _FACTS and path not in foremost):
            continue
        text, more = ", ".join(texts[:_VALUES_A_FACT]), len(texts[_VALUES_A_FACT:])
        if len(texts) > 1 and all(v.kind is found[0].kind and v.kind in ORDERED for v in found):
            ends = (end(found, key=lambda value: value.rank) for end in (min, max))
            text, more = " – ".join(briefly(value, called) for value in ends), 0
        if found[0].is_moment and len(found) == 1 and "start" in words_of(path[-1].relation):
            text = spoken(found[0])
        if currencies := draft.values.get(currency_path(path, draft.under)):
            text += " " + "/".join(briefly(value, called) for value in currencies[:3])
        label = _label(path, draft)
        facts.setdefault(label, Fact(label, text, more, path in foremost))
    return list(facts.values())


def _label(path: Path, draft: _Draft) -> str:
    """A part's value is the thing's own. That of another thing, such as its author, is not."""
    assert draft.under
    steps = tuple(step for step in path if not is_naming(step.relation))
    parts = {each[0] for each in draft.paths if len(each) > 1}
    is_own = len(steps) < 2 or path[0] in parts
    return short_heading(path, draft.under) if is_own else heading(steps, draft.under)
