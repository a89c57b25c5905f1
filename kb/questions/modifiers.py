"""The words before the head of a phrase, as in "quick vegan recipes"."""

from collections.abc import Callable

from kb.questions import english, texts
from kb.questions.amounts import read_measure, read_superlative, sort_by
from kb.questions.cues import Cue
from kb.questions.english import AdjectiveScale
from kb.questions.heads import noun_at
from kb.questions.phrases import NounPhrase, Qualifier, is_a
from kb.questions.reading import Meaning
from kb.questions.state import LONGEST_NAME, LONGEST_VALUE, Attempt, ParseState
from kb.questions.tokens import Span
from kb.search.form import Path, Pattern


def read_modifiers(state: ParseState, phrase: NounPhrase, span: Span) -> bool:
    """Whether they could all be read. Only the outermost phrase can leave words over."""
    tokens, (at, end) = state.tokens, span
    while at < end:
        cue = Cue().adding(*tokens.words[at : at + (tokens[at] in ("non", "no"))])
        start, at = at, at + len(cue.links)
        if after := _modifier(state, phrase, Attempt(start, cue, at), end):
            at = after
        elif phrase is not state.root and tokens.is_content(at):
            return False
        else:
            at = state.leave(start, cue, Span(at, at + 1))
    return True


def _modifier(state: ParseState, phrase: NounPhrase, attempt: Attempt, end: int) -> int | None:
    tokens, subject, (start, cue, at) = state.tokens, phrase.subject, attempt
    is_root = phrase is state.root
    stops = range(min(end, at + LONGEST_NAME), at, -1)

    def first_of(read: Callable[[int], list[Meaning]]) -> int | None:
        found = ((stop, meanings) for stop in stops if (meanings := read(stop)))
        return next((state.add(phrase, Qualifier(Span(start, s), cue, m)) for s, m in found), None)

    def name(stop: int) -> list[Meaning]:
        is_value = stop - at <= LONGEST_VALUE and all(map(tokens.is_content, range(at, stop)))
        if not (is_value or Span(at, stop) in state.names):
            return []
        said = state.scanner.phrase(at, stop)
        if tokens[stop - 1] == "free" and stop - at == 2:
            return texts.lacking(subject, tokens[at])
        own = [] if is_root else texts.called(subject, Cue(), said)
        owner = cue.adding("of") if tokens[stop] == "'s" else cue
        return own or texts.named(subject, owner, said, may_be_words=is_root and not cue.is_negated)

    def labelled(stop: int) -> list[Meaning]:
        """A value and its relation, in either order: "cuisine: Thai", "oak material"."""
        for label, value in ((at, (at + 1, stop)), (stop - 1, (at, stop - 1))):
            is_short = 1 < stop - at <= LONGEST_VALUE and all(
                map(tokens.is_content, range(at, stop))
            )
            if is_short and subject.matcher.knows(tokens[label]):
                said, role = state.scanner.phrase(*value), cue.adding(tokens[label])
                if meanings := texts.named(subject, role, said, may_be_words=False):
                    return meanings
        return []

    return (
        first_of(lambda stop: texts.flagged(subject, cue, " ".join(tokens.words[at:stop])))
        or (read_superlative(state, phrase, attempt, end) if is_root else None)
        or read_measure(state, phrase, attempt, end)
        or _labelled_measure(state, phrase, attempt, end)
        or first_of(lambda stop: name(stop) or labelled(stop))
        or _kind_before(state, phrase, attempt, end)
        or (_vague(state, at, end) if is_root else None)
    )


def _labelled_measure(
    state: ParseState, phrase: NounPhrase, attempt: Attempt, end: int
) -> int | None:
    """Such as "fat under 2 g", where it stands before the head."""
    start, cue, at = attempt
    while (
        at < end and state.tokens.is_content(at) and phrase.subject.matcher.knows(state.tokens[at])
    ):
        cue, at = cue.adding(state.tokens[at]), at + 1
    return (
        read_measure(state, phrase, Attempt(start, cue, at), end)
        if cue.words and at < end
        else None
    )


def _kind_before(state: ParseState, phrase: NounPhrase, attempt: Attempt, end: int) -> int | None:
    """A category as a modifier: "student authors", "department chairs"."""
    head = noun_at(state.tokens, state.evidence.lexicon, attempt.at)
    if not head or head.span.end > end or head.senses[0].distance == 2:
        return None
    category, span = head.senses[0].category, Span(attempt.start, head.span.end)
    is_also = is_a(category, attempt.cue.is_negated)
    if state.evidence.count(Pattern(phrase.subject.category, conditions=is_a(category))):
        return state.add(phrase, Qualifier(span, attempt.cue, [is_also]))
    paths: list[Path] = [
        p for p in phrase.subject.paths_to(Cue(), Pattern(category)) if len(p) == 1
    ]
    inner = NounPhrase(state.evidence.subject(category))
    return state.add(phrase, Qualifier(span, attempt.cue, [], paths, inner)) if paths else None


def _vague(state: ParseState, at: int, end: int) -> int | None:
    """An adjective with no bound, such as "cheap" or "low sodium", only orders the results."""
    word, cue = state.tokens[at], Cue()
    scale = english.ADJECTIVES.get(word) if word in english.VAGUE else None
    if word in ("high", "low", "highly") and at + 1 < end:
        scale, cue = AdjectiveScale("", word != "low"), cue.adding(state.tokens[at + 1])
    is_sorted = scale and not state.order and sort_by(state, cue, scale)
    return at + 1 + len(cue.words) if is_sorted else None
