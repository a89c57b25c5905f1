"""Choosing between the readings of a text, and whether it is a question at all."""

import re
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Scope
from kb.questions import english
from kb.questions.candidates import Candidate, candidates_for, has_grammar, is_terse_question
from kb.questions.carriers import BareQuestion, without_carriers
from kb.questions.compounds import compounds_in, needs_reading
from kb.questions.lexicon import lexicon_of
from kb.questions.mentions import is_in_a_name
from kb.questions.reading import QuestionReading
from kb.questions.spelling import corrections, expansions, has_noun
from kb.questions.subjects import StoreEvidence
from kb.questions.tokens import Span, Tokens
from kb.search.form import Pattern
from kb.search.overview import perspectives_on
from kb.semantic.vectors import chosen_model
from kb.things import rank

_MOST_WORDS = 40
_MOST_ALTERNATIVES = 4
_OPERATORS = re.compile(r'-?["“][^"”]*["”]?|(?<!\S)-\S+')
_NO_SUMMARY = "nothing was summarised, as some words are no condition of the form"


class Interpretation(NamedTuple):
    reading: QuestionReading | None = None
    """None if the text is best taken as keywords."""
    alternatives: tuple[QuestionReading, ...] = ()
    notes: tuple[str, ...] = ()
    words: str = ""
    """For a sentence that is taken as keywords, its words without the carrier phrases."""


def interpret(snapshot: Snapshot, scope: Scope, text: str) -> Interpretation:
    """Read a text as a question, if it is one. Plain keywords cost no query."""
    if len(text.split()) > _MOST_WORDS:
        return Interpretation()
    bare = without_carriers(text)
    meant = _interpret(snapshot, scope, text, bare)
    if not meant.reading:
        meant = meant._replace(notes=(*meant.notes, *_compound_notes(Tokens(bare.text))))
    if meant.reading or not bare.is_personal or _OPERATORS.search(text):
        return meant
    return meant._replace(words=" ".join([bare.text, *bare.unread]))


def _interpret(snapshot: Snapshot, scope: Scope, text: str, bare: BareQuestion) -> Interpretation:
    if not 0 < len(tokens := Tokens(bare.text)) <= _MOST_WORDS:
        return Interpretation()
    perspectives = perspectives_on(snapshot.catalog_snapshot, scope)
    lexicons = tuple(map(lexicon_of, perspectives))
    names_category = has_noun(lexicons, tokens)
    has_compound = needs_reading(snapshot, scope, tokens)
    is_terse = not (bare.is_personal or has_compound or has_grammar(tokens))
    if is_terse and not names_category:
        return Interpretation()
    under = [StoreEvidence(snapshot, scope, perspective) for perspective in perspectives]
    if expanded := expansions(lexicons, tokens):
        tokens = Tokens(tokens.rewritten(expanded))
    better = corrections(snapshot, scope, lexicons, tokens, is_terse) if names_category else {}
    respelt = [f"“{tokens.typed(*span)}” was read as “{word}”" for span, word in better.items()]
    tokens = Tokens(tokens.rewritten(better)) if better else tokens
    if is_terse := is_terse and not has_grammar(tokens):
        under = [each for each in under if is_terse_question(each.lexicon, tokens)]
    if not (found := under and candidates_for(under, tokens, bare.is_personal, has_compound)):
        return Interpretation()
    if is_terse and all(each.reading.words and not each.is_certain for each in found):
        return Interpretation()
    best, *others = _ranked(found)
    is_lost = has_compound and not (best.is_certain or _answers_compounds(best))
    if is_lost or _is_keywords(snapshot, scope, best, text):
        is_useful = not best.reading.unread and best.results
        missed = () if best.is_certain else _unread_notes(best.reading)
        return Interpretation(None, (best.reading,) * bool(is_useful), missed)
    idle = _idle_words(best, bare.is_personal)
    if idle and chosen_model(snapshot.connection):
        idle = []  # a word that no result has may still be found by its meaning
    unread = [*bare.unread, *(best.tokens.typed(*span) for span in idle)]
    if idle:
        rest = Tokens(best.tokens.rewritten(dict.fromkeys(idle, "")))
        if not (found := candidates_for(under, rest, bare.is_personal, has_compound)):
            return Interpretation()
        best, *others = _ranked(found)
    reading = replace(best.reading, unread=(*best.reading.unread, *unread))
    if reading.summary and reading.words:  # a summary is of a form, which has no words
        reading = replace(reading, summary=None, notes=(*reading.notes, _NO_SUMMARY))
    rivals = (c.reading for c in others if c.flaws <= best.flaws and c.results)
    is_stuck = reading.words and reading.constraints and not best.results
    wordless = [replace(reading, words="")] * bool(is_stuck)
    alternatives = (*wordless, *rivals, *reading.variations())[:_MOST_ALTERNATIVES]
    notes = (*_unread_notes(reading), *respelt, *reading.notes)
    return Interpretation(reading, alternatives, notes)


def _ranked(found: list[Candidate]) -> list[Candidate]:
    """The best first, and once each: perspectives that extend one another read much alike."""
    found = sorted(found, key=lambda c: c.flaws)
    found = [each for each in found if each.flaws[1] <= found[0].flaws[1]]
    if len(found) > 1:
        # Counting costs a query, so those with more flaws are counted only if need be.
        levels = (list(level) for _, level in groupby(found, key=lambda c: c.flaws))
        found = next((level for level in levels if any(c.results for c in level)), found)
        found.sort(key=lambda c: (not c.results, c.flaws, c.distance, -c.results))
    firsts: dict[object, Candidate] = {}
    for each in found:
        firsts.setdefault(each.reading.form, each)
    return list(firsts.values())


def _is_keywords(snapshot: Snapshot, scope: Scope, best: Candidate, text: str) -> bool:
    reading = best.reading
    asks = reading.constraints or reading.order or reading.summary
    if not (asks or reading.counts) and _is_description(best):
        return True
    if not best.results and (reading.words or not best.is_certain):
        is_question = best.is_certain and asks
        has_all = not is_question and rank(snapshot, scope, text, need="all", limit=0).total > 0
        if has_all or not (asks or best.is_certain):
            return True
    if not best.is_certain and not asks and (reading.unread or best.distance > 1):
        return True
    if best.is_certain and not (reading.words or reading.unread) and best.results:
        return False
    is_title = (asks or reading.unread or reading.words) and is_in_a_name(snapshot, scope, text)
    return bool(is_title) and (not best.is_certain or len(text.split()) > 3 or not best.results)


def _answers_compounds(best: Candidate) -> bool:
    """Whether each compound became a condition, and something meets them all."""
    said = [constraint.said for constraint in best.reading.constraints]
    compounds = (best.tokens.typed(*span) for span in compounds_in(best.tokens))
    is_read = all(any(compound in each for each in said) for compound in compounds)
    return is_read and best.results > 0


def _is_description(best: Candidate) -> bool:
    """Whether the words left over describe a wish, and so should rank results and not limit them.

    A result would hardly have every word of "recipes for a cold day that contain canned beans".
    """
    tokens, sought = best.tokens, best.reading.words.lower().split()
    left = [at for at, word in enumerate(tokens.words) if word in sought]
    if any(word[0] in '-"' or word == "or" for word in sought) or not left:
        return False
    is_scattered = len(left) > 2 and left[-1] - left[0] >= len(left)
    is_topic = any(word in english.TOPICAL for word in tokens.words[: left[-1]])
    return (is_scattered or bool(best.reading.unread and len(left) > 1)) and not is_topic


def _idle_words(best: Candidate, is_personal: bool) -> list[Span]:
    """The words left over that empty the answer, and are likelier padding than a constraint.

    A name, a quoted word and the object of "about" or "with" are constraints. So is a word before
    the head that some members have: "lasagna recipes under 5 minutes" may well have no answer.
    """
    reading, tokens = best.reading, best.tokens
    asks = reading.constraints or reading.order or reading.counts or is_personal
    if not reading.words or best.results or " or " in reading.words:
        return []
    plain = _OPERATORS.sub("", reading.words).lower().split()
    left = [at for at, word in enumerate(tokens.words) if word in plain]
    idle = [
        Span(at, at + 1)
        for at in left
        if tokens[at].isalpha()
        and not (at and tokens.is_capitalised(at))
        and not _is_topic(tokens, at)
        if not best.evidence.count_with_words(
            reading.form
            if at >= best.clauses or tokens[at] in english.ADJECTIVES
            else Pattern(reading.category),
            tokens[at],
        )
    ]
    return idle if asks or len(idle) < len(left) else []


def _is_topic(tokens: Tokens, at: int) -> bool:
    while tokens.is_content(at) or tokens[at] in ("a", "an", "the", "and", "any", "some"):
        at -= 1
    return tokens[at] in english.TOPICAL or tokens[at] in english.HAVING


def _unread_notes(reading: QuestionReading) -> tuple[str, ...]:
    return tuple(
        f"“{said}” was not understood, so the results may not meet it" for said in reading.unread
    )


def _compound_notes(tokens: Tokens) -> tuple[str, ...]:
    return tuple(
        f"“{tokens.typed(*span)}” was taken only as words, so the results may not meet it"
        for span in compounds_in(tokens)
    )
