"""The grammar of questions.

    question = ["how many"] phrase
    phrase   = modifier* head clause*           "quick vegan recipes without nuts"
    clause   = cue (measure | superlative | constant | phrase | name | nothing)

A clause belongs to the open phrase whose routes fit its cue best, and else to the innermost.

Each `read_` function takes the state, an open phrase, an attempt and the place where it must stop.
It adds what it reads to the state and returns where that ends, or else it returns None.
"""

from collections.abc import Callable, Iterator, Sequence

from kb.questions import english, ranges
from kb.questions.amounts import (
    read_grouping,
    read_measure,
    read_sorting,
    read_superlative,
)
from kb.questions.cues import Cue
from kb.questions.figures import count_in
from kb.questions.measures import measure_at, superlative_at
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
from ontologies.model import Kind, Term

_LONGEST_CUE = 4
_MOST_CONSTRAINTS = 8  # the time to plan a query grows steeply with its joins
_CLOSING = ("by", "from", "for", "at", "about", "to")
_BEFORE_NOUNS = {*english.PREPOSITIONS, *english.HAVING, "a", "an", "the", "whose"}
_GROUPING = [
    ("per",),
    ("by",),
    ("grouped", "by"),
    *((w, "each") for w in ("for", "in", "of", "by")),
]

_Reader = Callable[[ParseState, NounPhrase, Attempt, int], int | None]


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
    return (
        _any_reading(state, attempts)
        or _past_unknown_word(state, attempts)
        or _first_reading(state, attempts, [read_relation_alone, read_unknown_name])
        or _give_up(state, start, attempts)
    )


def _any_reading(state: ParseState, attempts: list[Attempt]) -> int | None:
    """The readings that the store bears out. The attempts have the longest cue first."""
    readers = [read_superlative, read_extreme, read_measure, read_bare_relation, read_object]
    return (
        _with_role_last(state, attempts, is_marked=True)
        or _first_reading(state, attempts, [read_constant])
        or _first_reading(state, attempts, readers)
        or _with_role_last(state, attempts, is_marked=False)
        or _without_verb(state, attempts[0])
    )


def _past_unknown_word(state: ParseState, attempts: list[Attempt]) -> int | None:
    """A clause whose cue has one word that names no route. That word is reported.

    It may be a verb ("that ship from Spain"), an adjective ("with customer reviews") or a second
    noun ("with a price tag under $5").
    """
    tokens, scanner = state.tokens, state.scanner
    for n, (start, cue, at) in enumerate(attempts):
        if not (tokens.is_content(at) and tokens[at].isalpha()) or tokens.is_capitalised(at):
            continue
        is_verb = not n and scanner.is_unknown_verb(at)
        after = at + 1 + (tokens[at + 1] in ("up", "out") and not measure_at(tokens, at + 1))
        tried = list(_lengthened(state, Attempt(start, cue._replace(has_verb=is_verb), after)))
        if tokens[at - 1] in cue.lightened().words:
            tried = [each for each in tried if not scanner.is_over(each.at)]
        elif not is_verb:
            is_adjective = not n and cue.links and _is_relation_noun(state, after)
            tried = [each for each in tried if is_adjective and each.cue.lightened().words]
        if end := tried and _any_reading(state, tried[::-1]):
            state.unread.append(tokens.typed(at, after))
            return end
    return None


def _is_relation_noun(state: ParseState, at: int) -> bool:
    word = state.tokens[at]
    is_gerund = word.endswith("ing") and word in state.evidence.lexicon.label_words
    is_noun = state.tokens.is_content(at) and (is_gerund or not english.is_participle(word))
    return is_noun and state.root.subject.matcher.has_word(word)


def _first_reading(
    state: ParseState, attempts: list[Attempt], readers: Sequence[_Reader]
) -> int | None:
    for attempt in attempts:
        for cue in dict.fromkeys([attempt.cue, attempt.cue.lightened()]):
            for read in readers:
                for phrase in _hosts(state, cue, read == read_measure):
                    tried = attempt._replace(cue=cue)
                    if end := read(state, phrase, tried, len(state.tokens)):
                        return end
    return None


def _with_role_last(state: ParseState, attempts: list[Attempt], *, is_marked: bool) -> int | None:
    """A clause that names its relation after its object.

    The grammar marks that order in "that Ida teaches" and "with tallow as an input". It does not
    in "with red flowers", which may be one name.
    """
    for start, cue, at in attempts:
        for stop in state.object_ends(at):
            role = state.scanner.role_after(stop, cue)
            if not role or role.is_marked != is_marked:
                continue
            for phrase in _hosts(state, role.cue, is_measure=False):
                if read_object(state, phrase, Attempt(start, role.cue, at), stop):
                    phrase.clauses[-1].span = Span(start, role.end)
                    del state.open[state.open.index(phrase) + 1 :]
                    return role.end
    return None


def _without_verb(state: ParseState, attempt: Attempt) -> int | None:
    """A clause whose verb names a relation, but not the one that has the value.

    So it is in "written in 2020" and "that carry 600 passengers".
    """
    tokens, (start, cue, at) = state.tokens, attempt
    verbs = [n for n in range(start, at) if tokens[n] in cue.words]
    is_finite = len(verbs) == 1 and tokens[verbs[0] - 1] not in _BEFORE_NOUNS
    measure = measure_at(tokens, at)
    has_noun = (
        measure
        and state.root.subject.matcher.has_word(tokens[measure.end])
        and tokens.is_content(measure.end)
    )
    if not (verbs and (is_finite or has_noun or all(map(english.is_participle, cue.words)))):
        return None
    if measure and measure.is_plain_number and not tokens.is_content(measure.first.end):
        return None
    verbless = attempt._replace(cue=Cue((), cue.links))
    end = _first_reading(state, [verbless], [read_constant, read_measure])
    is_dropped = measure and measure.kind is not Kind.DATE
    # A verb that is only a synonym of a route's name may mean something else here.
    if not (end or any(p.subject.matcher.starts_with(w) for p in state.open for w in cue.words)):
        guessed = attempt._replace(cue=Cue((), cue.links, has_verb=True))
        end, is_dropped = _first_reading(state, [guessed], [read_object]), True
    if end and is_dropped:
        state.unread += cue.lightened().words
    return end


def _attempts(state: ParseState, start: int) -> Iterator[Attempt]:
    """Ever longer cues. After "and", an object alone has the cue of the clause before."""
    tokens, at, cue = state.tokens, start, Cue()
    while tokens[at] in english.CONJUNCTIONS:
        at += 1
    if (
        state.last
        and tokens[at] == "not"
        and tokens.is_content(at + 1)
        and not measure_at(tokens, at)
    ):
        if state.last[1].cue.links and not state.last[1].cue.is_negated:  # "with ham but not eggs"
            yield Attempt(start, state.last[1].cue.adding("not"), at + 1)
    elif at > start and state.last and not {"but", ";"}.intersection(tokens.words[start:at]):
        earlier, alone = state.last[1].cue, at + (tokens[at] in ("a", "an", "the"))
        if measure := measure_at(tokens, at):
            yield Attempt(start, cue, at)
            label = measure.end + (tokens[measure.end] in ("to", "of"))
            is_labelled = tokens.is_content(label) and tokens[label + 1] not in english.PREPOSITIONS
            cue = Cue(earlier.words) if state.was_measure and not is_labelled else cue
        elif tokens.is_content(alone) and not state.scanner.starts_cue(alone):
            yield Attempt(start, earlier, alone)
            if state.scanner.names_relation(tokens[alone]):
                yield from (a for a in _lengthened(state, Attempt(start, cue, at)) if a.cue.words)
            return
    yield from _lengthened(state, Attempt(start, cue, at))


def _lengthened(state: ParseState, attempt: Attempt) -> Iterator[Attempt]:
    """The attempt, then those whose cue has each next word that can be part of one."""
    tokens, (start, cue, at), is_closed = state.tokens, attempt, False
    while at < len(tokens):
        yield Attempt(start, cue, at)
        word, measure = tokens[at], measure_at(tokens, at)
        if (measure and measure.is_marked) or (word in english.CONJUNCTIONS and at > attempt.at):
            return
        if tokens[at - 1] == "the" and superlative_at(tokens, at):
            return  # "the best rating" is no relation called "best rating"
        # After "taught by" comes the object, but "date of" may go on.
        is_closed = is_closed or word == "by" or bool(cue.lightened().words and word in _CLOSING)
        has_room = not is_closed and len(cue.words) < _LONGEST_CUE
        if not (
            word in english.FUNCTION_WORDS or (has_room and state.scanner.names_relation(word))
        ):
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
