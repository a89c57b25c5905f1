"""What a name, a text or a constant can mean for the members of one category, likeliest first."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from kb.query.called import NAMING
from kb.questions import english
from kb.questions.cues import WITHOUT, Cue, closest, hints_of
from kb.questions.mentions import Mentions
from kb.questions.outline import Route
from kb.questions.reading import Meaning
from kb.questions.subjects import MOST_MEANINGS, MOST_TRIED, QuestionSubject
from kb.search.form import ANYTHING, Condition, Pattern, any_of
from ontologies.model import Kind, values

_SHORT_TEXT = 60
_COMMON, _RARE = 0.3, 0.02


def flagged(subject: QuestionSubject, cue: Cue, phrase: str) -> list[Meaning]:
    """A phrase that is the whole name of a constant, or of a relation that is true or false."""
    wordings = filter(None, (phrase, english.PARAPHRASES.get(phrase)))
    found = [
        m
        for said in wordings
        if (
            m := _constants(subject, cue, said)
            or _flags(subject, cue, said)
            or _denied(subject, cue, said)
        )
    ]
    if len(found) > 1:
        found.sort(
            key=lambda m: not subject.evidence.count(Pattern(subject.category, conditions=m[0]))
        )
    return found[0] if found else []


def named(subject: QuestionSubject, cue: Cue, phrase: str, *, may_be_words: bool) -> list[Meaning]:
    """A name or a text that some claim has. With `may_be_words`, it must beat keywords."""
    wordings = filter(None, (phrase, english.SAME_PLACE.get(phrase.lower())))
    return next(filter(None, (_named(subject, cue, said, may_be_words) for said in wordings)), [])


def _named(subject: QuestionSubject, cue: Cue, phrase: str, may_be_words: bool) -> list[Meaning]:
    mentions = subject.evidence.mentions(phrase)
    found: list[tuple[Route, Pattern]] = []
    for route in _holding(subject, cue, mentions)[:MOST_TRIED]:
        if found and (len(route.path) > len(found[0][0].path) or not route.share):
            break  # each try costs a query, and this would hardly be the other reading
        end = next(_confirmed_ends(subject, route, phrase, mentions), None)
        if end and (not may_be_words or _beats_keywords(subject, cue, phrase, route, end)):
            found.append((route, end))
    if not (cue.words or cue.links & {"by", *english.HAVING}):  # only the claims can decide
        found.sort(key=lambda each: -subject.count(each[0].path, each[1]))
    return [subject.meaning(r.path, end, cue.is_negated) for r, end in found[:MOST_MEANINGS]]


def unknown(subject: QuestionSubject, cue: Cue, phrase: str) -> list[Meaning]:
    """A name or a text that the route of a plain cue does not hold, so that nothing matches."""
    is_used = not all(
        map(subject.matcher.has_word, cue.words)
    )  # else a synonym is too bold a guess
    among = (
        r for r in _textual(subject) if r.kinds[0] in values.TEXTUAL and (r.share or not is_used)
    )
    for route, _, _ in subject.matcher.fits(cue, hints_of(cue), among):
        if _is_plain(subject, cue, route) and (cue.words or cue.is_negated or "by" in cue.links):
            return [subject.meaning(route.path, _seeking(phrase), cue.is_negated)]
    return []


def lacking(subject: QuestionSubject, phrase: str) -> list[Meaning]:
    """The "peanut" of "peanut-free"."""
    return named(subject, WITHOUT, phrase, may_be_words=False) or unknown(subject, WITHOUT, phrase)


def saying(subject: QuestionSubject, phrase: str) -> Meaning:
    """Keywords as a condition, so that "or" can join them to another: some text has them."""
    partly, end = subject.evidence.mentions(phrase).partly, _seeking(phrase)
    own = (
        r
        for r in subject.matcher.routes
        if len(r.path) == 1 and r.is_stated and Kind.TEXT in r.kinds
    )
    paths = sorted((r.path for r in own if r.path[0] in partly), key=lambda path: -partly[path[0]])
    return any_of(subject.statistics.condition(path, end) for path in paths[:MOST_TRIED])


def called(subject: QuestionSubject, cue: Cue, phrase: str) -> list[Meaning]:
    """The members' own name, or a part of it, if any has it."""
    mentions = subject.evidence.mentions(phrase)
    is_whole = cue.links.isdisjoint([*english.HAVING, *english.TOPICAL, "in"])
    is_telling = mentions.names and mentions.has_longer_names
    exact = (_naming(subject, mentions),) * bool(is_whole and is_telling)
    naming = (r for r in subject.matcher.routes if _is_name(subject, r) and len(r.path) == 1)
    loose = tuple(subject.statistics.condition(r.path, _seeking(phrase)) for r in naming if r.share)
    for way in (*exact, loose):
        if way and subject.evidence.count(Pattern(subject.category, conditions=any_of(way))):
            return [_any_or_none(way, cue.is_negated)]
    return []


def may_contain(subject: QuestionSubject, word: str) -> bool:
    """Whether "without sugar" is about an ingredient, though a relation has a like name."""
    if not subject.matcher.has_word(word):
        return any(_is_plain(subject, WITHOUT, route) for route in _textual(subject))
    is_direct = any(len(fit.route.path) == 1 for fit in subject.matcher.fits(Cue((word,))))
    holding = () if is_direct else _holding(subject, WITHOUT, subject.evidence.mentions(word))
    return any(_is_plain(subject, WITHOUT, route) for route in holding)


def _flags(subject: QuestionSubject, cue: Cue, phrase: str) -> list[Meaning]:
    flag = Cue((), cue.links).adding(*phrase.removeprefix("out of ").split())
    truths = (route for route in subject.matcher.routes if route.kinds[0] is Kind.TRUTH)
    fits = subject.matcher.fits(flag, among=truths) if flag.words and not cue.words else []
    holds = cue.is_negated == phrase.startswith("out of ")
    return [subject.truth(fit.route, holds) for fit in fits[:1]]


def _denied(subject: QuestionSubject, cue: Cue, word: str) -> list[Meaning]:
    """A word that holds its own negation: "unrated", "eggless"."""
    if cue.words or cue.is_negated or not word.isalpha():
        return []
    if word.startswith("un") and word.endswith("ed") and subject.matcher.has_word(word[2:]):
        return subject.having(WITHOUT.adding(word[2:]))
    if word.endswith("less") and (lacked := word.removesuffix("less")):
        # Where an ingredient is "boneless", the word is no absence.
        ways = (named(subject, WITHOUT, said, may_be_words=False) for said in (word, lacked))
        return [] if next(ways) else next(ways)
    return []


def _constants(subject: QuestionSubject, cue: Cue, phrase: str) -> list[Meaning]:
    spellings = set(english.singulars(phrase.replace(" ", "")))
    among = (route for route in subject.matcher.routes if route.constants)
    named = [
        (route, Pattern(value=constant))
        for route, _, _ in subject.matcher.fits(cue, among=among)
        for constant in sorted(route.constants)
        if spellings & subject.evidence.lexicon.names_for(constant, route.path[-1])
    ]
    if not named:
        return []
    near = [each for each in named[:MOST_MEANINGS] if len(each[0].path) <= 2] or named[:1]
    route, end = max(near, key=lambda each: subject.count(each[0].path, each[1]))
    exact = subject.statistics.condition(route.path, end)
    loose = [] if cue.words else _tagged(subject, route, phrase)
    ways = dict.fromkeys([(exact, *loose), (exact,)])
    return [_any_or_none(way, cue.is_negated) for way in ways]


def _holding(subject: QuestionSubject, cue: Cue, mentions: Mentions) -> list[Route]:
    """The routes that the cue can mean, among those that may end in the words."""
    fits = subject.matcher.fits(
        cue,
        hints_of(cue),
        _textual(subject),
    )
    if cue.words:
        routes = closest(fits)
        # What was "made in Ohio" may be made at a mill that is there, and what is "offered by
        # Ida" has a nameless offer that is hers.
        if cue.links.isdisjoint(english.HAVING):
            paths = {route.path for route in routes if "in" in cue.links or not route.has_urls}
            further = (r for r in _textual(subject) if r.path[:-1] in paths)
            routes += (route for route in further if route.path[-1] in mentions.wholly)
        # The look-up may miss a long text, so the likeliest route is tried in any case.
        return [r for r in routes if r.path[-1] in mentions.partly] or routes[:1]
    fits = [fit for fit in fits if fit.route.path[-1] in mentions.partly]
    direct = [fit for fit in fits if len(fit.route.path) == 1]
    if "by" in cue.links:
        return [f.route for f in direct if f.is_hinted or Kind.KEY in f.route.kinds]
    if cue.links & english.TOPICAL - english.PREPOSITIONS or "about" in cue.links:
        return [f.route for f in direct if f.is_hinted and f.route.share >= _COMMON]
    contents = [f.route for f in direct if f.is_hinted or _is_list(f.route)]
    untagged = [route for route in contents if not subject.matcher.is_about(route, english.TAGS)]
    if cue.links & english.HAVING and contents:
        return untagged
    whole = [f.route for f in direct if f.route.path[0] in mentions.wholly]
    whole = [route for route in whole if route.length <= _SHORT_TEXT]
    if cue.has_verb and (whole := list(dict.fromkeys([*whole, *filter(_is_list, untagged)]))):
        return sorted(
            whole, key=lambda r: (r.share < _RARE, subject.matcher.is_about(r, english.TAGS))
        )
    is_placed = not cue.links.isdisjoint(("from", "to", "at", "of", "in"))
    # With so little to go by, a near route is likelier than a far one with a fitting name.
    fits.sort(
        key=lambda fit: (
            fit.route.share < _RARE,
            len(fit.route.path),
            fit.route.path[-1] not in mentions.wholly,
        )
    )
    return [
        route
        for route, _, is_hinted in fits
        if (route.path[-1] in mentions.wholly or (is_placed and is_hinted and len(route.path) == 1))
        and (is_hinted or _classifies(subject, route) or (cue.links and _is_link(route)))
    ]


def _beats_keywords(
    subject: QuestionSubject, cue: Cue, phrase: str, route: Route, end: Pattern
) -> bool:
    """Whether the route accounts for enough of the members that have the words anywhere.

    One recipe may be filed under "Chicken", but "chicken recipes" means many more.
    """
    if _is_plain(subject, cue, route):
        return True
    having = subject.count(route.path, end)
    saying = subject.evidence.count_with_words(Pattern(subject.category), phrase)
    is_class = route.kinds[0] is Kind.TEXT and _classifies(subject, route)
    if 4 * having < saying and 20 * having < subject.members and not is_class:
        return False
    if cue.has_verb or (cue.links and subject.matcher.is_about(route, hints_of(cue))):
        return True
    # The page of a lasagna, or its video, may have its name too.
    is_shared = _classifies(subject, route) or subject.matcher.is_about(route, english.MAKERS)
    return _count_own_names(subject, phrase) <= 2 * having * is_shared


def _confirmed_ends(
    subject: QuestionSubject, route: Route, phrase: str, mentions: Mentions
) -> Iterator[Pattern]:
    """The whole name if some member leads to it, and else a name or a text with the words."""
    ends = [_seeking(phrase)]
    if mentions.names and mentions.has_longer_names and route.has_urls:
        ends.insert(0, Pattern(conditions=_naming(subject, mentions)))
    return (end for end in ends if subject.count(route.path, end))


def _naming(subject: QuestionSubject, mentions: Mentions) -> Meaning:
    return any_of(
        Condition(relation, 0, (ANYTHING, Pattern(value=name)))
        for relation, name in sorted(mentions.names)[:MOST_TRIED]
    )


def _tagged(subject: QuestionSubject, route: Route, phrase: str) -> list[Condition]:
    """Where few members use a constant's relation, the other ways in which they say it."""
    if route.share >= _COMMON:
        return []
    mentions, end = subject.evidence.mentions(phrase), _seeking(phrase)
    return [
        subject.statistics.condition(other.path, end)
        for other in _textual(subject)
        if len(other.path) == 1 and other.path[0] in mentions.wholly and Kind.TEXT in other.kinds
        if _classifies(subject, other) or subject.matcher.is_about(other, english.TAGS)
        if subject.count(other.path, end)
    ]


def _textual(subject: QuestionSubject) -> Iterator[Route]:
    """The routes to a text or to a thing, other than those to a name."""
    for route in subject.matcher.routes:
        if not values.TEXTUAL.isdisjoint(route.kinds) and not _is_name(subject, route):
            yield route


def _is_name(subject: QuestionSubject, route: Route) -> bool:
    return route.path[-1].relation.name in NAMING


def _classifies(subject: QuestionSubject, route: Route) -> bool:
    """Whether a route leads to a few short values that many members share."""
    is_tag = subject.matcher.is_about(route, english.TAGS)
    if is_tag or route.length > _SHORT_TEXT or len(route.path) > 1:
        return False
    if route.kinds[0] is Kind.KEY:
        return route.variety <= 0.75 or not route.is_stated
    is_shared = route.variety <= 0.75 or route.length <= _SHORT_TEXT / 3
    return route.values_each < 3 and is_shared


def _is_plain(subject: QuestionSubject, cue: Cue, route: Route) -> bool:
    """Whether the cue leaves no doubt that it asks about this route."""
    if cue.words:
        return True
    if len(route.path) > 1:
        return False
    if "by" in cue.links:
        return subject.matcher.is_about(route, english.MAKERS)
    is_having = not cue.links.isdisjoint(english.HAVING)
    return is_having and subject.matcher.is_about(route, english.CONTENTS) and route.share > 0


def _count_own_names(subject: QuestionSubject, phrase: str) -> int:
    return subject.evidence.count(replace(_seeking(phrase), category=subject.category))


def _is_link(route: Route) -> bool:
    return route.has_urls and route.kinds == (Kind.KEY,) and len(route.path) <= 2


def _is_list(route: Route) -> bool:
    return route.values_each >= 2 and 0 < route.length <= _SHORT_TEXT


def _seeking(phrase: str) -> Pattern:
    """Full-text search ignores words such as "only", so a phrase of those is sought as it is."""
    is_telling = not english.FUNCTION_WORDS.issuperset(phrase.lower().split())
    return Pattern(text=phrase, by_words=is_telling)


def _any_or_none(conditions: Iterable[Condition], is_negated: bool) -> Meaning:
    if is_negated:
        return tuple(replace(each, absent=True, alternative=False) for each in conditions)
    return any_of(conditions)
