"""The grammar of questions.

    question = ["how many"] phrase
    phrase   = modifier* head clause*           "quick vegan recipes without nuts"
    clause   = cue (measure | superlative | constant | phrase | name | nothing)

A clause belongs to the open phrase whose routes fit its cue best, and else to the innermost.

Each `read_` function takes the state, an open phrase, an attempt and the place where it must stop.
It adds what it reads to the state and returns where that ends, or else it returns None.
"""

from collections.abc import Iterator

from kb.questions import english, ranges
from kb.questions.amounts import (
    read_grouping,
    read_measure,
    read_sorting,
    read_superlative,
    read_time,
)
from kb.questions.cues import Cue
from kb.questions.measures import count_in, measure_at, superlative_at
from kb.questions.modifiers import read_modifiers
from kb.questions.objects import (
    read_bare_relation,
    read_constant,
    read_extreme,
    read_object,
    read_relation_alone,
    read_unknown_name,
)
from kb.questions.phrases import NounPhrase, Qualifier
from kb.questions.reading import Meaning, QuestionReading
from kb.questions.scanner import SORTING
from kb.questions.state import Attempt, ParseState
from kb.questions.subjects import StoreEvidence
from kb.questions.tokens import Span, Tokens
from ontologies.model import Term

_LONGEST_CUE = 4
_MOST_CONSTRAINTS = 8  # the time to plan a query grows steeply with its joins
_CLOSING = ("by", "from", "for", "at", "about", "to")
_GROUPING = [
    ("per",),
    ("by",),
    ("grouped", "by"),
    *((w, "each") for w in ("for", "in", "of", "by")),
]


def parse(
    evidence: StoreEvidence,
    tokens: Tokens,
    category: Term,
    modifiers: Span,
    clauses: int,
    kinds: Meaning = (),
) -> QuestionReading:
    """`clauses` is where those start. `kinds` has the categories of "chairs or stools"."""
    state = ParseState(evidence, tokens, category)
    if kinds:
        state.add(state.root, Qualifier(Span(modifiers.end, clauses), Cue(), [kinds]))
    later = range(clauses, len(tokens))
    if tokens[modifiers.start] == "top" and any(superlative_at(tokens, at) for at in later):
        modifiers = Span(modifiers.start + 1, modifiers.end)
    read_modifiers(state, state.root, modifiers)
    state.last, at = None, clauses
    while at < len(state.tokens):
        at = _clause(state, at)
    # In "the 3 recipes with the most protein", the number is no word to seek.
    first = (modifiers.start, state.tokens.typed(modifiers.start, modifiers.start + 1))
    is_ranked = state.order or any(clause.extreme for clause in state.root.clauses)
    if is_ranked and first in state.words and (count := count_in(first[1])):
        state.words.remove(first)
        state.limit = count
    constraints = state.root.constraints(state.tokens)
    for n, clause in enumerate(each for each in state.root.clauses if not each.is_alternative):
        if clause.extreme:
            constraints[n], note = ranges.extreme(
                state.root.subject,
                constraints,
                n,
                clause.extreme._replace(limit=clause.extreme.limit or state.limit),
            )
            state.notes.append(note)
    distinct = list({each.meanings[0]: each for each in constraints}.values())
    state.unread += (each.said for each in distinct[_MOST_CONSTRAINTS:])
    return QuestionReading(
        state.evidence.perspective,
        state.root.subject.category,
        tuple(distinct[:_MOST_CONSTRAINTS]),
        " ".join(said for _, said in sorted(state.words)),
        state.order,
        state.limit if state.order else None,
        summary=state.summary,
        unread=tuple(state.unread),
        notes=tuple(dict.fromkeys(state.notes)),
    )


def _clause(state: ParseState, start: int) -> int:
    """Reads the clause that starts here, and returns its end."""
    tokens = state.tokens
    if tokens.is_exclusion(start):
        return state.leave(start, Cue(), Span(start, start + 1))
    if after := tokens.after(start, SORTING):
        return read_sorting(state, start, after)
    if (after := tokens.after(start, _GROUPING)) and read_grouping(state, after):
        return len(tokens)
    attempts = list(_attempts(state, start))[::-1]
    if end := _with_role_last(state, attempts):
        return end
    # In "written in 2020", the verb names a relation, but not the one that has the date.
    verbless = [
        a._replace(cue=Cue((), a.cue.links)) for a in attempts[:1] if _has_only_verbs(a.cue)
    ]
    passes = (
        (attempts, [read_constant]),
        (attempts, [read_superlative, read_extreme, read_measure, read_bare_relation, read_object]),
        (verbless, [read_constant, read_time]),
        (attempts, [read_relation_alone, read_unknown_name]),
    )
    for tried, readers in passes:
        for attempt in tried:
            for cue in dict.fromkeys([attempt.cue, attempt.cue.lightened()]):
                for read in readers:
                    for phrase in _hosts(state, cue, read == read_measure):
                        if end := read(state, phrase, attempt._replace(cue=cue), len(tokens)):
                            return end
    return _give_up(state, start, attempts)


def _with_role_last(state: ParseState, attempts: list[Attempt]) -> int | None:
    """A clause that names its relation after its object: "that have tallow as an input"."""
    tokens = state.tokens
    for start, cue, at in attempts:
        link = state.scanner.run_end(at)
        first = link + 1 + (tokens[link + 1] in ("a", "an", "the", "their", "its"))
        end = state.scanner.run_end(first)
        if at < link and tokens[link] == "as" and first < end:
            role = Cue((), cue.links).adding(*tokens.words[first:end])
            for phrase in _hosts(state, role, is_measure=False):
                if read_object(state, phrase, Attempt(start, role, at), link):
                    phrase.clauses[-1].span = Span(start, end)
                    return end
    return None


def _attempts(state: ParseState, start: int) -> Iterator[Attempt]:
    """Ever longer cues. After "and", an object alone has the cue of the clause before."""
    tokens, at, cue = state.tokens, start, Cue()
    while tokens[at] in english.CONJUNCTIONS:
        at += 1
    first, is_closed = at, False
    if at > start and state.last and "but" not in tokens.words[start:at]:
        earlier, alone = state.last[1].cue, at + (tokens[at] in ("a", "an", "the"))
        if measure_at(tokens, at):
            yield Attempt(start, cue, at)
            cue = Cue(earlier.words) if state.was_measure else cue
        elif tokens.is_content(alone) and not state.scanner.starts_cue(alone):
            yield Attempt(start, earlier, alone)
            return
    while at < len(tokens):
        yield Attempt(start, cue, at)
        word, measure = tokens[at], measure_at(tokens, at)
        if (measure and measure.is_marked) or (word in english.CONJUNCTIONS and at > first):
            return
        # After "taught by" comes the object, but "date of" may go on.
        is_closed = is_closed or bool(cue.lightened().words and word in _CLOSING)
        fits = (
            not is_closed and len(cue.words) < _LONGEST_CUE and state.scanner.names_relation(word)
        )
        if not (fits or word in english.FUNCTION_WORDS):
            return
        cue, at = cue.adding(word), at + 1
    yield Attempt(start, cue, at)


def _hosts(state: ParseState, cue: Cue, is_measure: bool) -> list[NounPhrase]:
    """The open phrases, in the order in which they may take a clause."""
    if not cue.words:
        return state.open[:] if is_measure else state.open[::-1]
    fits = ((p, p.subject.matcher.fits(cue)) for p in reversed(state.open))
    steps = [(len(found[0].route.path), phrase) for phrase, found in fits if found]
    return [phrase for _, phrase in sorted(steps, key=lambda pair: pair[0])]


def _give_up(state: ParseState, start: int, attempts: list[Attempt]) -> int:
    """Report a comparison that fits nothing, or else leave the next words over."""
    tokens, (_, cue, at) = state.tokens, attempts[0]
    if state.scanner.is_unknown_verb(at) and not cue.is_negated:
        state.unread.append(tokens.typed(at, at + 1))
        return at + 1
    end = state.scanner.run_end(at) if tokens.is_content(at) else at
    for place in dict.fromkeys([at, end + (tokens[end] in ("of", "is", "in"))]):
        measure, superlative = measure_at(tokens, place), superlative_at(tokens, place)
        if measure and measure.is_marked:
            if place == at or cue.links & english.HAVING or state.scanner.is_verb(end - 1):
                stop = (
                    state.scanner.run_end(measure.end) if measure.is_plain_number else measure.end
                )
                stop = state.scanner.run_end(stop + 1) if tokens[stop] == "of" else stop
                state.unread.append(tokens.typed(start, stop))
                return stop
        elif superlative and place == at and tokens[at - 1] == "the":
            state.unread.append(tokens.typed(start, stop := state.scanner.run_end(superlative.end)))
            return stop
    for _, cue, at in reversed(attempts):
        if tokens.is_content(at) and tokens[at] not in english.LIGHT_WORDS:
            return state.leave(start, cue, Span(at, state.scanner.run_end(at)))
    if cue.is_negated:
        state.unread.append(tokens.typed(start, attempts[0].at))
    return max(attempts[0].at, start + 1)


def _has_only_verbs(cue: Cue) -> bool:
    return bool(cue.words) and all(map(english.is_participle, cue.words))
