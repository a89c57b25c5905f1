"""Guessing the category of a question that names none, such as "what does Ida teach?"."""

from collections import Counter
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from kb.indexing.roles import NodeRole, role_of
from kb.questions import english
from kb.questions.compounds import compounds_in
from kb.questions.cues import Cue
from kb.questions.lexicon import Lexicon
from kb.questions.measures import measure_at, superlative_at
from kb.questions.reading import QuestionReading
from kb.questions.subjects import StoreEvidence
from kb.questions.tokens import Tokens
from kb.search.overview import main_categories
from kb.search.statistics import statistics_of
from kb.things import describe, rank
from ontologies.model import Kind, Term

_GUESSES, _MOST_GUESSES = 3, 5
_USUAL = 0.1
_FRAMES = (NodeRole.SITE, NodeRole.PAGE, NodeRole.DETAIL)
_AUXILIARIES = ("do", "does", "did", "can", "has", "have")
_LEADING_ON = {"that", "which", "whose", *english.HAVING}


class Guess(NamedTuple):
    evidence: StoreEvidence
    category: Term
    said: str
    """The words that stand where a category's name would."""
    clauses: int
    """Where the words after those start."""
    distance: int


def is_asking(tokens: Tokens, start: int, is_personal: bool) -> bool:
    """Whether a text that names no category is a question all the same."""
    link = next(at for at in count(start) if not tokens.is_content(at))
    is_kind = english.is_plural(tokens[link - 1]) and link - start <= 2
    noun = link - 1 - (tokens[link] == "by" and english.is_participle(tokens[link - 1]))
    has_clause = tokens[noun] in english.EMPTY_NOUNS or (is_kind and tokens[link] in _LEADING_ON)
    measures = (measure_at(tokens, at) for at in range(len(tokens) * is_personal))
    extremes = (
        superlative_at(tokens, at + 1) for at, word in enumerate(tokens.words) if word == "the"
    )
    has_clause = has_clause or (tokens[link] == "with" and any(extremes))
    has_time = any(each and each.kind is Kind.DURATION for each in measures)
    return (
        tokens[0] == "what"
        or _is_open(tokens)
        or has_clause
        or has_time
        or has_constraint(tokens, start)
    )


def has_constraint(tokens: Tokens, start: int) -> bool:
    """Whether some words would be lost on a keyword search."""
    for at in range(start, len(tokens)):
        measure = measure_at(tokens, at)
        if measure and measure.bound == "between" and tokens[at][0].isdigit():
            continue  # names have these, as in "Survey 1993-2016"
        if measure and (measure.bound or (tokens[at - 1] == "in" and not measure.is_plain_number)):
            return True
        is_no = tokens[at] == "no" and tokens[at - 1] in ("with", "but", "and", ",")
        if at > start and (is_no or tokens[at] in ("without", "excluding")):
            return True
    return superlative_at(tokens, start) is not None and tokens[start] not in ("best", "top")


def _is_open(tokens: Tokens) -> bool:
    """Whether only the verb says what is asked for, as in "what does Ida teach"."""
    is_passive = tokens[0] == "where" and tokens[1] in english.COPULAS
    has_subject = tokens[1] in _AUXILIARIES or (
        tokens.is_capitalised(1) and english.is_participle(tokens.words[-1])
    )
    return is_passive or (tokens[0] in ("what", "where") and has_subject)


def asked_by_verb(lexicon: Lexicon, tokens: Tokens) -> list[Term]:
    """The categories that "who teaches" or "what does Ida teach" may ask for."""
    is_doer = not (tokens[1] in (*_AUXILIARIES, *english.COPULAS) or tokens.is_capitalised(1))
    verbs = (
        w
        for at, w in enumerate(tokens.words)
        if tokens.is_content(at) and not tokens.is_capitalised(at)
    )
    found = next(filter(None, (lexicon.takers(verb, is_doer=is_doer) for verb in verbs)), [])
    if tokens[0] == "where":
        found += (
            s.category for noun in ("organization", "place") for s in lexicon.senses([noun])[:1]
        )
    return found[:_GUESSES]


def _fit(evidence: StoreEvidence, category: Term, tokens: Tokens) -> int:
    """How many of the question's words and amounts can be about the category's usual routes."""
    cues = []
    for at, word in enumerate(tokens.words):
        measure, superlative = measure_at(tokens, at), superlative_at(tokens, at)
        if (measure and measure.currency) or (
            superlative and superlative.scale.of == english.MONEY
        ):
            cues.append(Cue(("price",)))
        elif tokens.is_content(at):
            cues.append(Cue((word,)))
    if all(
        evidence.lexicon.stems.isdisjoint(english.related(english.stem(c.words[0]))) for c in cues
    ):
        return 0  # without the cost of an outline
    matcher = evidence.subject(category).matcher
    usual = [route for route in matcher.routes if route.share > _USUAL and len(route.path) <= 2]
    return sum(bool(matcher.fits(cue, among=usual)) for cue in set(cues))


def _maker(tokens: Tokens) -> str:
    """The name in "anything made by Ida". The things that mention it suggest a category."""
    if "by" not in tokens.words:
        return ""
    start = tokens.words.index("by") + 1
    end = next(at for at in count(start) if not tokens.is_content(at) or measure_at(tokens, at))
    return tokens.typed(start, end)


def widened(reading: QuestionReading) -> QuestionReading:
    """The reading for the widest category that its first condition can hold of."""
    statistics = statistics_of(reading.perspective)
    for condition in reading.form.conditions[:1]:
        if condition.relation in statistics.relations and not condition.absent:
            expected = statistics.expected(condition.relation, condition.position)
            wider = [c for c in statistics.above([reading.category]) if c in expected]
            return replace(reading, category=wider[-1]) if wider else reading
    return reading


def guesses_for(under: list[StoreEvidence], tokens: Tokens, start: int) -> list[Guess]:
    """Likeliest first. For "lasagna under an hour", the first words' hits give the category."""
    snapshot, scope = under[0].snapshot, under[0].scope
    superlative = superlative_at(tokens, start)
    first = end = superlative.end if superlative else start
    is_open = _is_open(tokens)
    compounded = {at for span in compounds_in(tokens) for at in range(*span)}
    while end in compounded or (tokens[end] == "," and end + 1 in compounded):
        end += 1
    while tokens.is_content(end) and not measure_at(tokens, end) and not is_open:
        if tokens[end - 1] == "what" and tokens[end].endswith("s") and measure_at(tokens, end + 1):
            break
        if (
            end > first
            and (tokens[end] in english.LIGHT_WORDS or english.is_participle(tokens[end]))
            and (not tokens.is_content(end + 1) or measure_at(tokens, end + 1))
        ):
            break
        end += 1
    nouns = (
        tokens[at] for at in range(first, end) if tokens.is_content(at) and at not in compounded
    )
    said = " ".join(word for word in nouns if word not in english.EMPTY_NOUNS)
    is_having = tokens[end] in english.HAVING - english.NEGATIONS  # "what has eggs and ham"
    if not said and is_having and not english.is_participle(tokens.words[-1]):
        said = " ".join(tokens[at] for at in range(end, len(tokens)) if tokens.is_content(at))
    sought = said or _maker(tokens)
    hits = (
        describe(snapshot, scope, rank(snapshot, scope, sought, limit=10).scores) if sought else []
    )
    stated = Counter(category for hit in hits for category in hit.categories)
    unlikely = (*_FRAMES, *[NodeRole.AGENT] * (tokens[0] not in ("who", "where")))
    guesses = []
    for usage, evidence in enumerate(under):
        known = [c for c, _ in stated.most_common() if c in evidence.statistics.parents]
        if not said:
            known = asked_by_verb(evidence.lexicon, tokens) if is_open else known
            known += main_categories(snapshot, evidence.perspective)
            known = [c for c in dict.fromkeys(known) if role_of(c) not in unlikely]
        for place, category in enumerate(known[: _GUESSES if said else None]):
            fit = 0 if said else _fit(evidence, category, tokens) + (category in stated)
            guess = Guess(evidence, category, said, end, place * bool(said))
            guesses.append(((-fit, place + 2 * usage), guess))
    return [guess for _, guess in sorted(guesses, key=lambda pair: pair[0])[:_MOST_GUESSES]]
