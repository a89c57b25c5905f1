"""Questions for the home page, worded from the data. Each is tried on the search box first."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest

from kb import finding
from kb.indexing.roles import NodeRole, role_of
from kb.perspective import Perspective
from kb.questions import interpret
from kb.search.facets import Facet
from kb.search.form import Path, paths_in
from kb.search.overview import main_categories
from kb.search.statistics import StatisticsCache, statistics_of
from kb.search.telling import telling_paths, words_of
from ontologies.model import Kind, Term
from ontologies.model.values import ORDERED
from search_ui.search.cards import briefly, short_heading
from search_ui.search.request import FormLink
from search_ui.search.sentences import labelled, noun
from search_ui.shell import link, names, scope, snapshot
from search_ui.shell.wording import phrase, plural

_QUESTIONS, _TRIES = 6, 14
_CATEGORIES = 4
_LONGEST = 60
_HEAVIEST = 400_000  # claims to read: the home page is not worth a longer wait
_FEW_CLAIMS = 20_000
_PARTS = (NodeRole.SITE, NodeRole.PAGE, NodeRole.DETAIL)
_PREPOSITIONS = {
    "by": {"author", "creator", "brand", "manufacturer", "publisher"},
    "from": {"provider"},
    "in": {"located", "location", "locality"},
    "at": {"member", "works", "affiliation"},
    "about": {"about", "subject", "topic"},
}

_SUPERLATIVES = {
    "price": "cheapest",
    "rating": "best rated",
    "height": "tallest",
    "weight": "heaviest",
    "length": "longest",
    "speed": "fastest",
    "year": "oldest",
    "founded": "oldest",
}

_Wording = tuple[str, Term, Path]


def are_ready(perspectives: list[Perspective]) -> bool:
    """Whether the suggestions can be had at once."""
    is_small = sum(each.claims for each in snapshot().catalog_snapshot.predicates) < _FEW_CLAIMS
    return is_small or ("suggestions", scope()) in StatisticsCache(snapshot(), perspectives[0])


def suggestions(perspectives: list[Perspective]) -> list[FormLink]:
    cache = StatisticsCache(snapshot(), perspectives[0])
    found = cache.recall(("suggestions", scope()), partial(_answered, perspectives))
    return [FormLink(text, link("keywords.find", q=text), under, n) for text, under, n in found]


def _answered(perspectives: list[Perspective]) -> list[tuple[str, str, int]]:
    """The questions that the box reads as they were meant, with their perspectives and counts."""
    snapshot().same_things(perspectives[0])  # once, or each broad question would walk its keys
    wordings = [_wordings(under, category) for category, under in _subjects(perspectives).items()]
    found: dict[str, tuple[str, str, int]] = {}
    for _, (text, category, path) in zip(range(_TRIES), _in_turn(wordings), strict=False):
        meant = interpret(snapshot(), scope(), text)
        if not (reading := meant.reading) or reading.unread or reading.words:
            continue
        asked = [*paths_in(reading.form), *([reading.order.path] if reading.order else [])]
        if reading.category == category and path in asked:
            total = finding.find(snapshot(), scope(), text, 0, meant=meant).ranking.total
            if total > 1:
                found[text] = text, str(reading.perspective), total
        if len(found) == _QUESTIONS:
            break
    return list(found.values())


def _subjects(perspectives: list[Perspective]) -> dict[Term, Perspective]:
    """Each perspective's main category, then each one's second, and so on."""
    found: dict[Term, Perspective] = {}
    for round in zip_longest(*(main_categories(snapshot(), under) for under in perspectives)):
        for under, category in zip(perspectives, round, strict=True):
            statistics = statistics_of(under)
            is_light = category and statistics.weight(category) <= _HEAVIEST
            kin = {*statistics.above([category]), *statistics.below([category])} if is_light else ()
            if is_light and role_of(category) not in _PARTS and found.keys().isdisjoint(kin):
                found.setdefault(category, under)
    return found


def _in_turn(wordings: list[Iterator[_Wording]]) -> Iterator[_Wording]:
    """Each category's first wording, then each one's second. Only the first few that have any."""
    firsts = ((first, rest) for rest in wordings if (first := next(rest, None)))
    others = []
    for _, (first, rest) in zip(range(_CATEGORIES), firsts, strict=False):
        others.append(rest)
        yield first
    yield from (each for round in zip_longest(*others) for each in round if each)


def _wordings(under: Perspective, category: Term) -> Iterator[_Wording]:
    things = plural(noun(category, under).lower())
    for facet in telling_paths(snapshot(), under, category).facets:
        text = (_about_a_range if facet.bins else _about_a_value)(things, facet, under)
        if text and len(text) <= _LONGEST:
            yield text, category, facet.path


def _about_a_range(things: str, facet: Facet, under: Perspective) -> str:
    middle, label = facet.bins[len(facet.bins) // 2].range, short_heading(facet.path, under)
    if middle.least:
        return f"{things} since {middle.least.text[:4]}" if "date" in label else ""
    assert middle.above
    if superlative := next((_SUPERLATIVES[w] for w in label.split() if w in _SUPERLATIVES), ""):
        return f"{superlative} {things}"
    if middle.above.kind is Kind.DURATION:
        return f"{things} under {re.sub('min$', 'minutes', briefly(middle.above, {}))}"
    is_plural = re.search(r"[^sui]s\b", label)
    return f"{things} with the {'most' if is_plural else 'highest'} {label}"


def _about_a_value(things: str, facet: Facet, under: Perspective) -> str:
    usual = [each.value for each in facet.values if 1 < each.things < facet.having]
    step = facet.path[-1]
    if not usual or step.start or usual[0].kind in (*ORDERED, Kind.TRUTH):
        return ""
    said, relation = briefly(usual[0], called := names(usual[:1])), labelled(step.relation, under)
    for preposition, cues in _PREPOSITIONS.items():
        if words_of(relation) & cues:
            return f"{things} {preposition} {said}"
    if usual[0].kind is Kind.KEY and not called:
        return f"{things} {said.lower()}" if " " in said else f"{said.lower()} {things}"
    verb, _, rest = phrase(relation).partition(" ")
    if usual[0].kind is Kind.TEXT:
        # A word can stand before the noun, as "Thai" can. A code or a measure cannot.
        return f"{said} {things}" if said.isalpha() and len(said) > 2 and verb == "has" else ""
    if verb == "has":
        return f"{things} whose {rest} is {said}"
    if verb == "is":
        return f"{things} {rest} {said}"
    link = rest if len(rest) <= len("from") else ""  # "appears on", but not "takes course"
    return " ".join(filter(None, (things, "that", verb.removesuffix("s"), link, said)))
