"""The clauses that end in a name, a constant or a further phrase, or in no object at all."""

from kb.questions import english, ranges, texts
from kb.questions.cues import Cue
from kb.questions.figures import currency_named
from kb.questions.heads import Head, head_from, noun_at
from kb.questions.lexicon import Sense
from kb.questions.measures import measure_at, superlative_at
from kb.questions.modifiers import read_modifiers
from kb.questions.phrases import NounPhrase, Qualifier, is_a
from kb.questions.reading import pattern_of
from kb.questions.state import LONGEST_VALUE, Attempt, ParseState
from kb.questions.tokens import Span
from kb.search.form import Pattern

_DEEPEST = 4
_BEFORE_SUBJECTS = english.word_set("that which do does did has have")
_OF_NUMBERS = ("most", "fewest", "least")


def read_constant(state: ParseState, phrase: NounPhrase, attempt: Attempt, end: int) -> int | None:
    start, cue, at = attempt
    for stop in range(min(end, at + LONGEST_VALUE), at, -1):
        said = state.tokens.words[at:stop]
        is_whole = state.tokens.is_content(stop - 1) and state.scanner.run_end(stop - 1) == stop
        is_plain = english.NEGATIONS.isdisjoint(said)
        # What is "available in black" merely comes so.
        is_plain = is_plain and not (said == ["available"] and state.tokens[stop] in ("in", "as"))
        if (
            is_whole
            and is_plain
            and (meanings := texts.flagged(phrase.subject, cue, " ".join(said)))
        ):
            return state.add(phrase, Qualifier(Span(start, stop), cue, meanings))
    return None


def read_bare_relation(
    state: ParseState, phrase: NounPhrase, attempt: Attempt, _: int
) -> int | None:
    """A relation that plainly has no object, as in "without an image"."""
    word = state.tokens[attempt.at]
    if word in english.EMPTY_NOUNS and attempt.cue.lightened().words:
        span = Span(attempt.start, attempt.at + 1)
        return state.accept(phrase, span, attempt.cue, phrase.subject.having(attempt.cue))
    last = noun_at(state.tokens, state.evidence.lexicon, attempt.at - 1)
    has_verb = len(attempt.cue.words) > 1 and attempt.cue.links.isdisjoint(english.HAVING)
    if has_verb and last and last.is_plural:
        return None  # in "who advise undergraduates", that noun is the object
    is_over = not word or word in english.CONJUNCTIONS
    is_had = attempt.cue.links & english.HAVING and state.scanner.starts_other(attempt.at)
    return read_relation_alone(state, phrase, attempt, 0) if is_over or is_had else None


def read_relation_alone(
    state: ParseState, phrase: NounPhrase, attempt: Attempt, _: int
) -> int | None:
    start, cue, at = attempt
    word = state.tokens[at]
    is_said = cue.links or english.is_participle(state.tokens[at - 1]) or not state.last
    is_ended = state.tokens.is_content(at - 1) or state.tokens[at - 1] in ("nobody", "nothing")
    if not (is_said and cue.lightened().words and is_ended):
        return None
    if word and word not in english.CONJUNCTIONS and not state.scanner.starts_other(at):
        return None
    if _is_content_word(state, phrase, cue) or phrase.subject.matcher.takes(cue, word):
        return None
    meanings = phrase.subject.having(cue)
    return state.accept(phrase, Span(start, at), cue, meanings)


def read_object(state: ParseState, phrase: NounPhrase, attempt: Attempt, end: int) -> int | None:
    """A stored name, a further phrase, or a stored text."""
    tokens, (start, cue, at) = state.tokens, attempt
    ends = range(at, end + 1) if end == len(tokens) else (end,)  # a role may follow it
    whole = max(
        (span.end for span in state.names if span.start == at and span.end in ends), default=0
    )
    if not (whole or tokens.is_content(at)) or (tokens[at] in english.NAMING_WORDS and not whole):
        return None
    if tokens[at].startswith(("http://", "https://")):
        meanings = phrase.subject.keyed(cue, tokens.typed(at, at + 1))
        return state.accept(phrase, Span(start, at + 1), cue, meanings)
    head = head_from(tokens, state.evidence.lexicon, at, end, is_root=False)
    head = head or _role_head(state, attempt)
    head = head if head and head.span.end in ends else None
    stop = min(state.scanner.run_end(at), end)
    is_name_first = whole > at + 1 and (not head or head.span.end <= whole)
    return (
        (_name(state, phrase, attempt, whole) if is_name_first else None)
        or (_inner_phrase(state, phrase, attempt, head) if head else None)
        or (_name(state, phrase, attempt, stop) if tokens.is_content(at) and stop in ends else None)
        or (_capitalised_name(state, phrase, attempt, stop) if end == len(tokens) else None)
    )


def _role_head(state: ParseState, attempt: Attempt) -> Head | None:
    """For "by the head of", the category of those who are one. The noun starts their clause."""
    at = attempt.at
    is_role = state.tokens[at - 1] == "the" and state.tokens[at + 1] == "of" and at > attempt.start
    categories = state.evidence.lexicon.roles(state.tokens[at]) if is_role else []
    return Head(Span(at, at), [Sense(1, c) for c in categories], False) if categories else None


def _capitalised_name(
    state: ParseState, phrase: NounPhrase, attempt: Attempt, stop: int
) -> int | None:
    """A name that ends with its capitals, as in "by Ida Prenn lately"."""
    end = next(
        (at for at in range(attempt.at, stop) if state.tokens.typed(at, at + 1).islower()), stop
    )
    if not attempt.at < end < stop:
        return None
    if end + 1 == stop and attempt.cue.links & _BEFORE_SUBJECTS and not attempt.cue.words:
        # In "that Ida devised", the last word is a verb that names no route.
        cue = Cue((), attempt.cue.links - english.HAVING, has_verb=True)
        if _name(state, phrase, attempt._replace(cue=cue), end):
            state.unread.append(state.tokens[end])
            return stop
    return _name(state, phrase, attempt, end)


def _name(state: ParseState, phrase: NounPhrase, attempt: Attempt, end: int) -> int | None:
    tokens, subject, (start, cue, at) = state.tokens, phrase.subject, attempt
    said, is_root = state.scanner.phrase(at, end), phrase is state.root
    is_apposed = not (is_root or cue.words or cue.links) and not phrase.clauses
    is_naming = cue.words and english.NAMING_WORDS.issuperset(cue.words)
    if is_apposed or is_naming or tokens[at - 1] in english.NAMING_WORDS:
        meanings = texts.called(subject, cue, said)
    elif tokens[end - 1] == "free" and end - at == 2:
        meanings = texts.lacking(subject, tokens[at])
    elif "in" in cue.links and (currency := currency_named(said)):
        meanings = ranges.in_currency(subject, cue, currency)
    else:
        meanings = texts.named(subject, cue, said, may_be_words=is_root and not cue.is_negated)
    return state.accept(phrase, Span(start, end), cue, meanings)


def _inner_phrase(
    state: ParseState, phrase: NounPhrase, attempt: Attempt, head: Head
) -> int | None:
    start, cue, at = attempt
    senses = (state.evidence.subject(sense.category) for sense in head.senses[:3])
    subject = next((each for each in senses if each.members), None)
    if not subject or len(state.open) >= _DEEPEST:
        return None
    span, is_related = Span(start, head.span.end), cue.links & english.PREPOSITIONS
    is_kind = subject.category in state.evidence.statistics.below([phrase.subject.category])[1:]
    is_excepted = (
        is_kind and cue.is_negated and not phrase.subject.paths_to(cue, Pattern(subject.category))
    )
    is_predicate = cue.links & english.COPULAS and not is_related
    if "as" in state.tokens.words[start:at] or (not cue.words and (is_predicate or is_excepted)):
        if read_modifiers(state, own := NounPhrase(subject), Span(at, head.span.start)):
            phrase.clauses += own.clauses
            is_also = is_a(subject.category, cue.is_negated)
            return state.add(phrase, Qualifier(span, cue, [is_also]))
        return None
    inner, last = NounPhrase(subject), state.last
    if read_modifiers(state, inner, Span(at, head.span.start)):
        end = pattern_of(subject.category, inner.constraints(state.tokens))
        paths = phrase.subject.paths_to(cue, end) if inner.clauses else []
        paths = paths or phrase.subject.paths_to(cue, Pattern(subject.category))
        if cue.links & english.HAVING and not cue.words:
            paths = [path for path in paths if len(path) == 1]
        if paths:
            state.last = last
            state.add(phrase, Qualifier(span, cue, [], paths, inner))
            state.open.append(inner)
            return span.end
    state.last = last
    return None


def read_unknown_name(
    state: ParseState, phrase: NounPhrase, attempt: Attempt, _: int
) -> int | None:
    start, cue, at = attempt
    if not state.tokens.is_content(at) or measure_at(state.tokens, at):
        return None
    end = state.scanner.run_end(at)
    if superlative_at(state.tokens, at) or _is_content_word(state, phrase, cue):
        return None
    if (after := measure_at(state.tokens, end)) and after.bound and not cue.is_negated:
        return None
    meanings = texts.unknown(phrase.subject, cue, state.scanner.phrase(at, end))
    return state.accept(phrase, Span(start, end), cue, meanings)


def _is_content_word(state: ParseState, phrase: NounPhrase, cue: Cue) -> bool:
    is_had = len(cue.words) == 1 and not cue.links.isdisjoint(english.HAVING)
    return is_had and texts.may_contain(phrase.subject, cue.words[0])


def read_extreme(state: ParseState, phrase: NounPhrase, attempt: Attempt, end: int) -> int | None:
    """A superlative of a number that no relation states, as in "wrote the most papers"."""
    found = superlative_at(state.tokens, attempt.at)
    if not found or phrase is not state.root or attempt.cue.is_negated:
        return None
    counted = state.tokens.after(found.end, [("number", "of"), ("count", "of"), ("amount", "of")])
    if not counted and (found.scale.of or state.tokens[found.end - 1] not in _OF_NUMBERS):
        return None
    at = counted or found.end
    stop = state.scanner.run_end(at)
    head = head_from(state.tokens, state.evidence.lexicon, at, is_root=False)
    read = _inner_phrase(state, phrase, attempt._replace(at=at), head) if head else None
    if not read and (stop > at or attempt.cue.words):
        cue = attempt.cue.adding(*state.tokens.words[at:stop])
        read = state.accept(phrase, Span(attempt.start, stop), cue, phrase.subject.having(cue))
    if read:
        phrase.clauses[-1].extreme = found
    return read
