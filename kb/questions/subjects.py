"""What a phrase can mean for the members of one category.

The words propose routes, and the stored claims decide between them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query.called import NAMING
from kb.questions import english
from kb.questions.cues import WITHOUT, Cue, Fit, RouteMatcher
from kb.questions.english import AdjectiveScale
from kb.questions.lexicon import lexicon_of
from kb.questions.measures import Measure, without_unit
from kb.questions.mentions import Mentions, mentions_of
from kb.questions.outline import Route, outline_of
from kb.questions.reading import Meaning
from kb.search.form import ANYTHING, Condition, Path, Pattern, any_of
from kb.search.query_builder import query_of
from kb.search.results import SortOrder
from kb.search.statistics import statistics_of
from kb.things import rank
from ontologies.model import Kind, Term, values
from ontologies.model.wording import words

_MOST_TRIED = 6
_MOST_MEANINGS = 3
_CLOSE = 1.0  # routes whose scores differ by less are both worth offering
_SHORT_TEXT = 60
_COMMON = 0.3
_MEASURED = {Kind.DURATION: "total", Kind.MASS: "weight", Kind.DATE: english.DATING}


class StoreEvidence:
    """What one question asks of the store, under one perspective. Nothing is asked twice."""

    def __init__(self, snapshot: Snapshot, perspective: Perspective) -> None:
        self.snapshot = snapshot
        self.perspective = perspective
        self.statistics = statistics_of(perspective)
        self.lexicon = lexicon_of(perspective)
        self.mentions = cache(partial(mentions_of, snapshot, perspective))
        self.subject = cache(partial(QuestionSubject, self))
        self.count = cache(self._count)
        self.count_with_words = cache(self._count_with_words)

    def _count(self, form: Pattern) -> int:
        return self.snapshot.count(query_of(form, self.perspective), self.perspective)

    def _count_with_words(self, form: Pattern, words: str) -> int:
        within = query_of(form, self.perspective), self.perspective
        scope = self.perspective.scope
        return rank(self.snapshot, scope, words, within=within, need="all", limit=0).total


class QuestionSubject:
    """The members of a category. Each method gives a phrase's meanings, likeliest first."""

    def __init__(self, evidence: StoreEvidence, category: Term) -> None:
        self.category = category
        self.members, routes = outline_of(evidence.snapshot, evidence.perspective, category)
        self.matcher = RouteMatcher(evidence.lexicon, routes, words(category))
        self._evidence = evidence
        self._statistics = evidence.statistics

    def measured(self, cue: Cue, measure: Measure) -> tuple[list[Meaning], list[str]]:
        """A comparison or a range, and notes on what its first meaning assumes."""
        if not measure.bound and english.SCORES.intersection(cue.words):
            measure = replace(measure, bound="least")
        is_price = bool(measure.currency) or measure.is_plain_number
        hints = measure.scale or (english.MONEY if is_price else _MEASURED.get(measure.kind, ""))
        if measure.is_plain_number and cue.words:
            hints = _counting(cue)
        fits = self.matcher.fits(cue, hints)
        if not cue.words:
            fits = [fit for fit in fits if _is_implied(fit, measure)]
        if found := self._ranges(cue, measure, fits):
            return found
        if (cue.words or measure.scale) and (bare := without_unit(measure)):
            numeric = [fit for fit in fits if fit.route.kinds == (Kind.NUMBER,)]
            if measure.kind in values.QUANTITIES and (found := self._ranges(cue, bare, numeric)):
                return found[0], [f"the pages give no unit to compare with {measure.last.typed}"]
        return [], []

    def counted(self, cue: Cue, measure: Measure, category: Term | None) -> list[Meaning]:
        """How many values a member has: "fewer than 5 ingredients"."""
        if category:
            paths, end = self.paths_to(cue, Pattern(category)), Pattern(category)
        else:
            fits = self.matcher.fits(cue) if cue.words else []
            paths, end = [route.path for route in _closest(fits)], ANYTHING
        for path in paths[:1]:
            if len(path) == 1 and (times := measure.pattern(path[0], Kind.NUMBER)):
                times = Pattern(least=times.value, most=times.value) if times.value else times
                return [(replace(self.meaning(path, end, cue.is_negated)[0], times=times),)]
        return []

    def ordered(self, cue: Cue, scale: AdjectiveScale) -> tuple[SortOrder, list[str]] | None:
        """The order that a superlative asks for, with notes."""
        hints = scale.of or _counting(cue)
        ordered = (r for r in self.matcher.routes if r.kinds[0] in values.ORDERED)
        for fit in self.matcher.fits(cue, hints, ordered):
            if cue.words or (fit.is_hinted and _is_own(fit.route, 2)):
                notes = self._currency_notes(fit.route, "")
                return SortOrder(fit.route.path, scale.is_high), notes
        return None

    def route_named(self, cue: Cue) -> Route | None:
        """The route that some words name, as in "per cuisine"."""
        return next((fit.route for fit in self.matcher.fits(cue) if cue.words), None)

    def having(self, cue: Cue) -> list[Meaning]:
        """A relation with no value: "with a video", "who teach"."""
        for route, _, _ in self.matcher.fits(cue)[:1]:
            if route.kinds[0] is Kind.TRUTH:
                return [self._truth(route, not cue.is_negated)]
            if len(route.path) <= len(cue.words) + 1:
                return [self.meaning(route.path, ANYTHING, cue.is_negated)]
        return []

    def may_contain(self, word: str) -> bool:
        """Whether "without sugar" is about an ingredient, though a relation has a like name."""
        if not self.matcher.has_word(word):
            return True
        is_direct = any(len(fit.route.path) == 1 for fit in self.matcher.fits(Cue((word,))))
        holding = () if is_direct else self._holding(WITHOUT, self._evidence.mentions(word))
        return any(self._is_plain(WITHOUT, route) for route in holding)

    def in_currency(self, cue: Cue, currency: str) -> list[Meaning]:
        fits = self.matcher.fits(Cue(("currency",)))[:1]
        return [self.meaning(f.route.path, Pattern(text=currency), cue.is_negated) for f in fits]

    def flagged(self, cue: Cue, phrase: str) -> list[Meaning]:
        """A phrase that is the whole name of a constant, or of a relation that is true or false."""
        wordings = filter(None, (phrase, english.PARAPHRASES.get(phrase)))
        found = [
            m for said in wordings if (m := self._constants(cue, said) or self._flags(cue, said))
        ]
        if len(found) > 1:
            found.sort(
                key=lambda m: not self._evidence.count(Pattern(self.category, conditions=m[0]))
            )
        return found[0] if found else []

    def named(self, cue: Cue, phrase: str, *, may_be_words: bool) -> list[Meaning]:
        """A name or a text that some claim has. With `may_be_words`, it must beat keywords."""
        mentions = self._evidence.mentions(phrase)
        routes = self._holding(cue, mentions)
        tried = (
            (route, end)
            for route in routes[:_MOST_TRIED]
            for end in islice(self._confirmed_ends(route, phrase, mentions), 1)
        )
        found = list(tried)
        if may_be_words:
            found = [each for each in found if self._beats_keywords(cue, phrase, *each)]
        return [
            self.meaning(route.path, end, cue.is_negated) for route, end in found[:_MOST_MEANINGS]
        ]

    def unknown(self, cue: Cue, phrase: str) -> list[Meaning]:
        """A name or a text that the route of a plain cue does not hold, so that nothing matches."""
        for route, _, _ in self.matcher.fits(cue, _hints_of(cue), self._textual()):
            if self._is_plain(cue, route) and (cue.words or cue.is_negated or "by" in cue.links):
                return [self.meaning(route.path, _seeking(phrase), cue.is_negated)]
        return []

    def called(self, phrase: str, is_negated: bool = False) -> list[Meaning]:
        """The members' own name, if any has it."""
        mentions = self._evidence.mentions(phrase)
        exact = (self._naming(mentions),) * bool(mentions.names and mentions.has_longer_names)
        naming = (r for r in self.matcher.routes if self._is_name(r) and len(r.path) == 1)
        loose = tuple(
            self._statistics.condition(r.path, _seeking(phrase)) for r in naming if r.share
        )
        for way in (*exact, loose):
            if way and self._evidence.count(Pattern(self.category, conditions=any_of(way))):
                return [_any_or_none(way, is_negated)]
        return []

    def keyed(self, cue: Cue, key: str) -> list[Meaning]:
        """A URL."""
        end = Pattern(value=values.key(key))
        return [self.meaning(path, end, cue.is_negated) for path in self.paths_to(cue, end)]

    def paths_to(self, cue: Cue, end: Pattern) -> list[Path]:
        """The paths that the cue can mean, and that lead some member to such a thing."""
        among = (route for route in self.matcher.routes if self._may_reach(route, end.category))
        fits = self.matcher.fits(cue, _hints_of(cue), among)
        routes = _closest(fits) if cue.words else [fit.route for fit in fits]
        if "by" in cue.links and not cue.words:
            routes = _closest([fit for fit in fits if fit.is_hinted] or fits)
        paths = (route.path for route in routes[:_MOST_TRIED] if self._count(route.path, end))
        found = list(islice(paths, 2))
        return found or [route.path for route in routes[:1] if cue.words]

    def meaning(self, path: Path, end: Pattern, is_negated: bool = False) -> Meaning:
        return (self._statistics.condition(path, end, is_negated),)

    # Amounts

    def _ranges(
        self, cue: Cue, measure: Measure, fits: list[Fit]
    ) -> tuple[list[Meaning], list[str]] | None:
        ends = {}
        for route, _, _ in fits:
            kinds = [kind for kind in route.kinds if kind in values.ORDERED]
            if not (cue.words or measure.scale) and measure.kind is Kind.DATE:
                kinds = [kind for kind in kinds if kind in values.TIMES]
            kinds.sort(key=lambda kind: kind is not measure.kind)
            if end := next(filter(None, (measure.pattern(route.path[-1], k) for k in kinds)), None):
                ends[route] = end
        routes = _closest([fit for fit in fits if fit.route in ends])[:_MOST_MEANINGS]
        if not routes:
            return None
        meanings = [self._priced(r, ends[r], measure.currency, cue.is_negated) for r in routes]
        return meanings, self._currency_notes(routes[0], measure.currency)

    def _priced(self, route: Route, end: Pattern, currency: str, is_negated: bool) -> Meaning:
        """A range, with its currency where the pages state one beside it."""
        beside = self._currency_beside(route)
        if not (currency and beside):
            return self.meaning(route.path, end, is_negated)
        way, condition = route.path[:-1], self._statistics.condition
        amount = condition(route.path[-1:], end, is_negated and not way)
        both = (amount, condition(beside.path[-1:], Pattern(text=currency)))
        return self.meaning(way, Pattern(conditions=both), is_negated) if way else both

    def _currency_beside(self, route: Route) -> Route | None:
        if not self.matcher.is_about(route, english.MONEY):
            return None
        beside = (other for other in self.matcher.routes if other.path[:-1] == route.path[:-1])
        return next((r for r in beside if r.share and self.matcher.is_about(r, "currency")), None)

    def _currency_notes(self, route: Route, currency: str) -> list[str]:
        is_stated = self._currency_beside(route) is not None
        if is_stated and not currency:
            return ["prices are compared as plain numbers, whatever their currency"]
        if currency and not is_stated:
            return [f"the pages state no currency, so their prices are taken as {currency}"]
        return []

    # Names and texts

    def _flags(self, cue: Cue, phrase: str) -> list[Meaning]:
        flag = Cue((), cue.links).adding(*phrase.removeprefix("out of ").split())
        truths = (route for route in self.matcher.routes if route.kinds[0] is Kind.TRUTH)
        fits = self.matcher.fits(flag, among=truths) if flag.words and not cue.words else []
        holds = cue.is_negated == phrase.startswith("out of ")
        return [self._truth(fit.route, holds) for fit in fits[:1]]

    def _truth(self, route: Route, holds: bool) -> Meaning:
        """Where no page says "false", what is not said to be true is taken as false."""
        if holds or self._count(route.path, Pattern(value=values.truth(False))):
            return self.meaning(route.path, Pattern(value=values.truth(holds)))
        return self.meaning(route.path, Pattern(value=values.truth(True)), is_negated=True)

    def _constants(self, cue: Cue, phrase: str) -> list[Meaning]:
        spellings = set(english.singulars(phrase.replace(" ", "")))
        among = (route for route in self.matcher.routes if route.constants)
        named = [
            (route, Pattern(value=constant))
            for route, _, _ in self.matcher.fits(cue, among=among)
            for constant in sorted(route.constants)
            if spellings & self._evidence.lexicon.names_for(constant, route.path[-1])
        ]
        if not named:
            return []
        near = [each for each in named[:_MOST_MEANINGS] if len(each[0].path) <= 2] or named[:1]
        route, end = max(near, key=lambda each: self._count(each[0].path, each[1]))
        exact = self._statistics.condition(route.path, end)
        loose = [] if cue.words else self._tagged(route, phrase)
        ways = dict.fromkeys([(exact, *loose), (exact,)])
        return [_any_or_none(way, cue.is_negated) for way in ways]

    def _holding(self, cue: Cue, mentions: Mentions) -> list[Route]:
        """The routes that the cue can mean, among those that may end in the words."""
        fits = self.matcher.fits(cue, _hints_of(cue), self._textual())
        if cue.words:
            routes = _closest(fits)
            return sorted(routes, key=lambda route: route.path[-1] not in mentions.partly)
        fits = [fit for fit in fits if fit.route.path[-1] in mentions.partly]
        direct = [fit for fit in fits if len(fit.route.path) == 1]
        if "by" in cue.links:
            return [f.route for f in direct if f.is_hinted or Kind.KEY in f.route.kinds]
        if cue.links & english.TOPICAL - english.PREPOSITIONS or "about" in cue.links:
            return [f.route for f in direct if f.is_hinted and f.route.share >= _COMMON]
        contents = [f.route for f in direct if f.is_hinted or _is_list(f.route)]
        if cue.links & english.HAVING and contents:
            return [route for route in contents if not self.matcher.is_about(route, english.TAGS)]
        is_placed = not cue.links.isdisjoint(("from", "at", "of", "in"))
        return [
            route
            for route, _, is_hinted in fits
            if (route.path[-1] in mentions.wholly or (is_placed and is_hinted))
            and (is_hinted or self._classifies(route) or (cue.links and _is_link(route)))
        ]

    def _beats_keywords(self, cue: Cue, phrase: str, route: Route, end: Pattern) -> bool:
        """Whether the route accounts for enough of the members that have the words anywhere.

        One recipe may be filed under "Chicken", but "chicken recipes" means many more.
        """
        if self._is_plain(cue, route):
            return True
        having = self._count(route.path, end)
        saying = self._evidence.count_with_words(Pattern(self.category), phrase)
        if 4 * having < saying and 20 * having < self.members:
            return False
        if cue.links and self.matcher.is_about(route, _hints_of(cue)):
            return True
        # The page of a lasagna, or its video, may have its name too.
        is_shared = self._classifies(route) or self.matcher.is_about(route, english.MAKERS)
        return self._count_own_names(phrase) <= 2 * having * is_shared

    def _confirmed_ends(self, route: Route, phrase: str, mentions: Mentions) -> Iterator[Pattern]:
        """The whole name if some member leads to it, and else a name or a text with the words."""
        ends = [_seeking(phrase)]
        if mentions.names and mentions.has_longer_names and route.has_urls:
            ends.insert(0, Pattern(conditions=self._naming(mentions)))
        return (end for end in ends if self._count(route.path, end))

    def _naming(self, mentions: Mentions) -> Meaning:
        return any_of(
            Condition(relation, 0, (ANYTHING, Pattern(value=name)))
            for relation, name in sorted(mentions.names)[:_MOST_TRIED]
        )

    def _tagged(self, route: Route, phrase: str) -> list[Condition]:
        """Where few members use a constant's relation, the other ways in which they say it."""
        if route.share >= _COMMON:
            return []
        mentions, end = self._evidence.mentions(phrase), _seeking(phrase)
        return [
            self._statistics.condition(other.path, end)
            for other in self._textual()
            if len(other.path) == 1
            and other.path[0] in mentions.wholly
            and Kind.TEXT in other.kinds
            if self._classifies(other) or self.matcher.is_about(other, english.TAGS)
            if self._count(other.path, end)
        ]

    def _textual(self) -> Iterator[Route]:
        """The routes to a text or to a thing, other than those to a name."""
        for route in self.matcher.routes:
            if not values.TEXTUAL.isdisjoint(route.kinds) and not self._is_name(route):
                yield route

    def _is_name(self, route: Route) -> bool:
        return route.path[-1].relation.name in NAMING

    def _classifies(self, route: Route) -> bool:
        """Whether a route leads to a few short values that many members share."""
        is_tag = self.matcher.is_about(route, english.TAGS)
        if is_tag or route.length > _SHORT_TEXT or len(route.path) > 1:
            return False
        if route.kinds[0] is Kind.KEY:
            return route.variety <= 0.75 or not route.is_stated
        is_shared = route.variety <= 0.75 or route.length <= _SHORT_TEXT / 3
        return route.values_each < 3 and is_shared

    def _is_plain(self, cue: Cue, route: Route) -> bool:
        """Whether the cue leaves no doubt that it asks about this route."""
        if cue.words:
            return True
        if len(route.path) > 1:
            return False
        if "by" in cue.links:
            return self.matcher.is_about(route, english.MAKERS)
        is_having = not cue.links.isdisjoint(english.HAVING)
        return is_having and self.matcher.is_about(route, english.CONTENTS) and route.share > 0

    def _may_reach(self, route: Route, category: Term | None) -> bool:
        if Kind.KEY not in route.kinds or category is None:
            return Kind.KEY in route.kinds
        statistics, step = self._statistics, route.path[-1]
        # A rule may make a chair of a professor, so the category's parents are likely too.
        near = {*statistics.below([category]), *statistics.parents.get(category, ())}
        if not near.isdisjoint(route.categories):
            return True
        expected = statistics.expected(step.relation, step.end)
        is_open = len(route.path) == 1 or not route.categories
        return is_open and not expected.isdisjoint([*near, *statistics.above([category])])

    def _count(self, path: Path, end: Pattern) -> int:
        return self._evidence.count(Pattern(self.category, conditions=self.meaning(path, end)))

    def _count_own_names(self, phrase: str) -> int:
        return self._evidence.count(replace(_seeking(phrase), category=self.category))


def _is_implied(fit: Fit, measure: Measure) -> bool:
    """Whether a measure can be about a route that no word names."""
    route, kind = fit.route, measure.kind
    if kind is Kind.DURATION:
        return _is_own(route, 1) and kind in route.kinds
    if kind is Kind.DATE:
        return _is_own(route, 1) and (fit.is_hinted or not measure.scale)
    return _is_own(route, 2 + bool(measure.currency)) and (fit.is_hinted or kind is Kind.ENERGY)


def _is_own(route: Route, steps: int) -> bool:
    """Whether members have a value here, on themselves or on a near part."""
    return route.share > 0 and route.path[0].start == 0 and len(route.path) <= steps


def _counting(cue: Cue) -> str:
    """A hint for "100 ratings", which is a count, where "4 stars" is a rating."""
    return "count" * any(english.is_plural(w) and w not in english.SCORES for w in cue.words)


def _is_link(route: Route) -> bool:
    return route.has_urls and route.kinds == (Kind.KEY,) and len(route.path) <= 2


def _is_list(route: Route) -> bool:
    return route.values_each >= 2 and 0 < route.length <= _SHORT_TEXT


def _hints_of(cue: Cue) -> str:
    """What the function words of a cue suggest."""
    if cue.words:
        return ""
    if "by" in cue.links:
        return english.MAKERS
    if cue.links & english.TOPICAL:
        return english.SUBJECTS
    if cue.links & english.HAVING:
        verbs = sorted(word for word in cue.links if word.startswith(("us", "includ")))
        return " ".join([*verbs, english.CONTENTS])
    return f"{english.BELONGING} {english.MAKERS}"


def _closest(fits: Sequence[Fit]) -> list[Route]:
    """The best route and its rivals. A longer one is about something else, such as a review."""
    best = fits[:1]
    return [
        fit.route
        for first in best
        for fit in fits
        if first.score - fit.score < _CLOSE and len(fit.route.path) <= len(first.route.path)
    ]


def _seeking(phrase: str) -> Pattern:
    """Full-text search ignores words such as "only", so a phrase of those is sought as it is."""
    is_telling = not english.FUNCTION_WORDS.issuperset(phrase.lower().split())
    return Pattern(text=phrase, by_words=is_telling)


def _any_or_none(conditions: Iterable[Condition], is_negated: bool) -> Meaning:
    if is_negated:
        return tuple(replace(each, absent=True, alternative=False) for each in conditions)
    return any_of(conditions)
