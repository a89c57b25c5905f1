"""The clauses that compare, count, order or group: "under 30 minutes", "sorted by price"."""

from kb.questions import english, ranges
from kb.questions.cues import Cue
from kb.questions.english import AdjectiveScale
from kb.questions.heads import noun_at
from kb.questions.measures import Measure, measure_at, superlative_at
from kb.questions.phrases import NounPhrase, Qualifier
from kb.questions.state import Attempt, ParseState
from kb.questions.tokens import Span
from kb.search.summaries import SummaryChoice
from ontologies.model import Term

_RATES = english.phrase_set("a day, a night, a week, a month, a year, a serving, a portion")


def read_measure(state: ParseState, phrase: NounPhrase, attempt: Attempt, end: int) -> int | None:
    tokens, (start, cue, at) = state.tokens, attempt
    if not (measure := measure_at(tokens, at)):
        return None
    if cue.is_negated and (opposite := measure.denied()):
        # What "does not take over an hour" has a time, and no absence is meant.
        measure, cue = opposite, cue._replace(links=cue.links - english.NEGATIONS)
        attempt = attempt._replace(cue=cue)
    is_any = measure.bound == "least" and measure.first.typed == "1"
    if is_any and (counted := _count(state, phrase, attempt, measure, end)):
        return counted
    ways = _nouns_after(state, measure, end)
    if cue.words and (
        counter := english.COUNTERS.intersection([tokens[measure.end], *measure.nouns])
    ):
        ways.insert(0, (("count",), measure.end + (tokens[measure.end] in counter)))
    for nouns, stop in ways:
        said = cue.adding(*nouns)
        if tokens[at - 1] == "for" and not (said.words or measure.is_marked):
            said = said.adding("serving")  # as in "for six"
        if measure.is_plain_number and not measure.scale:
            is_counting = tokens.is_content(stop) and stop < end and not state.scanner.is_verb(stop)
            if (is_counting and not nouns) or not (said.words or measure.bound):
                continue
        meanings, notes = ranges.measured(phrase.subject, said, measure)
        if meanings:
            state.notes += notes
            added = state.add(phrase, Qualifier(Span(start, stop), said, meanings))
            state.was_measure = True
            return added
    return _count(state, phrase, attempt, measure, end) if measure.is_plain_number else None


def _count(
    state: ParseState, phrase: NounPhrase, attempt: Attempt, measure: Measure, end: int
) -> int | None:
    """A number of things that no relation states, as in "fewer than 5 ingredients"."""
    tokens, (start, cue, _) = state.tokens, attempt
    (nouns, stop), *_ = _nouns_after(state, measure, end)
    head = noun_at(tokens, state.evidence.lexicon, measure.first.end)
    ways: list[tuple[Cue, Term | None, int]] = [(cue.adding(*nouns), None, stop)] * bool(nouns)
    ways += [(cue, None, measure.end + 1)] * (tokens[measure.end] == "times")
    if head and (head.is_plural or measure.bound) and head.span.end <= end:
        ways.append((cue, head.senses[0].category, max(head.span.end, measure.end)))
    for said, category, stop in ways:
        if meanings := ranges.counted(phrase.subject, said, measure, category):
            return state.add(phrase, Qualifier(Span(start, stop), said, meanings))
    # An unknown noun after the number of a known relation is its unit: "heat to 100 degrees".
    is_known = head or phrase.subject.matcher.has_word(tokens[measure.end])
    if cue.words and not is_known and state.scanner.run_end(measure.end) == measure.end + 1 <= end:
        meanings, _ = ranges.measured(phrase.subject, cue, measure)
        if meanings:
            state.notes.append(f"“{tokens[measure.end]}” was taken as the pages' own unit")
            return state.add(phrase, Qualifier(Span(start, measure.end + 1), cue, meanings))
    return None


def _nouns_after(
    state: ParseState, measure: Measure, end: int
) -> list[tuple[tuple[str, ...], int]]:
    """What an amount may be of, as in "20 g of protein", and its end. Longest first."""
    tokens, at = state.tokens, measure.end
    found = [(measure.nouns, at)]
    unit_end = state.scanner.run_end(at)  # as in "200 square metres of floor"
    has_unit = unit_end - at <= 2 and not any(
        map(state.scanner.names_relation, tokens.words[at:unit_end])
    )
    at = unit_end if has_unit and tokens[unit_end] == "of" else at
    at += tokens[at] in ("of", "to", "in")
    while at < end and tokens.is_content(at) and state.scanner.names_relation(tokens[at]):
        if tokens[at] == "per":
            break
        if english.is_participle(tokens[at]) and tokens[at + 1] in english.PREPOSITIONS:
            break
        found.append(((*found[-1][0], tokens[at]), at := at + 1))
    if tokens[found[-1][1]] == "per" or tokens.after(found[-1][1], _RATES):
        found.append((found[-1][0], min(found[-1][1] + 2, end)))
    return found[::-1]


def read_superlative(
    state: ParseState, phrase: NounPhrase, attempt: Attempt, end: int
) -> int | None:
    found = superlative_at(state.tokens, attempt.at)
    if not found or phrase is not state.root or attempt.cue.is_negated or state.order:
        return None
    is_counter = attempt.cue.words and state.tokens[found.end] in english.COUNTERS
    if is_counter and sort_by(state, attempt.cue.adding("count"), found.scale):
        return found.end + 1
    stop = found.end
    while stop < end and (
        state.scanner.names_relation(state.tokens[stop]) or state.tokens[stop] in ("of", "to")
    ):
        stop += 1
    noun_end = state.scanner.run_end(found.end)
    after = measure_at(state.tokens, noun_end + (state.tokens[noun_end] in ("is", "of")))
    if after and state.tokens[attempt.at - 1] in ("whose", "a", "with"):
        return None  # as in "whose top speed is over 20"
    if state.tokens[found.end - 1] == "highest" and not (stop > found.end or attempt.cue.words):
        found = found._replace(scale=english.ADJECTIVES["tall"])
    for last in range(stop, found.end - 1, -1):
        cue = attempt.cue.adding(*state.tokens.words[found.end : last])
        if (last == found.end or state.tokens.is_content(last - 1)) and sort_by(
            state, cue, found.scale
        ):
            state.limit = found.limit
            return last + (state.tokens[last] == "first")
    return None


def read_sorting(state: ParseState, start: int, at: int) -> int:
    """Such as "sorted by price"."""
    end = state.scanner.run_end(at)
    said = state.tokens.words[at:end]
    is_high = not {"descending", "desc"}.isdisjoint(said[-1:])
    cue = Cue().adding(*(w for w in said if w not in ("descending", "desc", "ascending", "asc")))
    if not sort_by(state, cue, AdjectiveScale("", is_high)):
        state.unread.append(state.tokens.typed(start, end))
    return end


def read_grouping(state: ParseState, at: int) -> bool:
    """A relation that ends the question: "per cuisine" groups, and "by price" sorts."""
    tokens, subject = state.tokens, state.root.subject
    cue = Cue(tuple(tokens.words[at:]))
    is_common_noun = not (tokens.is_capitalised(at) or english.is_plural(tokens.words[-1]))
    if not (is_common_noun and all(map(subject.matcher.has_word, cue.words))):
        return False
    if tokens[at - 1] == "by" and sort_by(state, cue, AdjectiveScale("", is_high=False)):
        return True
    if route := subject.route_named(cue):
        state.summary = SummaryChoice(by=route.path)
    return route is not None


def sort_by(state: ParseState, cue: Cue, scale: AdjectiveScale) -> bool:
    for each in dict.fromkeys([cue, cue.lightened()]):
        if found := ranges.ordered(state.root.subject, each, scale):
            state.order, notes = found
            state.notes += notes
            return True
    return False
