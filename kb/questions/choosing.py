"""Choosing what a text is about, under which perspective, and whether it is a question at all."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Scope
from kb.questions import english
from kb.questions.cues import Cue
from kb.questions.english import AdjectiveScale
from kb.questions.heads import Head, head_from, is_asked, noun_at
from kb.questions.measures import measure_at, superlative_at
from kb.questions.mentions import is_in_a_name
from kb.questions.parser import QuestionParser
from kb.questions.reading import QuestionReading
from kb.questions.subjects import StoreEvidence
from kb.questions.tokens import Span, Tokens
from kb.search.form import ANYTHING, Condition, any_of
from kb.search.overview import main_categories, perspectives_on
from kb.search.summaries import SummaryChoice
from kb.things import describe, rank
from ontologies.model.formulas import AggregateFunction

_MOST_WORDS = 40
_MOST_ALTERNATIVES = 4
_GUESSES = 3
_NO_SUMMARY = "nothing was summarised, as some words are no condition of the form"
_AUXILIARIES = ("do", "does", "did", "can", "has", "have")
_FUNCTIONS = {
    **dict.fromkeys(("average", "mean"), AggregateFunction.AVG),
    **dict.fromkeys(("total", "sum"), AggregateFunction.SUM),
    **dict.fromkeys(("minimum", "lowest"), AggregateFunction.MIN),
    **dict.fromkeys(("maximum", "highest"), AggregateFunction.MAX),
}
_COUNTING = [
    ("how", "many"),
    ("total", "number", "of"),
    ("number", "of"),
    ("count", "of"),
    ("count",),
]


class Interpretation(NamedTuple):
    reading: QuestionReading | None = None
    """None if the text is best taken as keywords."""
    alternatives: tuple[QuestionReading, ...] = ()
    notes: tuple[str, ...] = ()


class _Candidate(NamedTuple):
    reading: QuestionReading
    evidence: StoreEvidence
    distance: int
    """How loosely the question names the category."""
    is_certain: bool
    """Whether the question names it in the plural, as keywords seldom do."""

    @property
    def results(self) -> int:
        form, words = self.reading.form, self.reading.words
        return self.evidence.count_with_words(form, words) if words else self.evidence.count(form)

    @property
    def flaws(self) -> tuple[int, ...]:
        return len(self.reading.unread), len(self.reading.words.split())


def interpret(snapshot: Snapshot, scope: Scope, text: str) -> Interpretation:
    """Read a text as a question, if it is one. Plain keywords cost no query."""
    tokens = Tokens(text)
    if not 0 < len(tokens) <= _MOST_WORDS:
        return Interpretation()
    start, counts = _opening(tokens)
    function, measured, start = _aggregate(tokens, start)
    under = [StoreEvidence(snapshot, p) for p in perspectives_on(snapshot.catalog_snapshot, scope)]
    found = [each for evidence in under for each in _with_head(evidence, tokens, start)]
    if not found and (counts or tokens[0] == "what" or _has_constraint(tokens, start)):
        if is_in_a_name(snapshot, scope, text):
            return Interpretation()
        found = list(_without_head(snapshot, scope, under, tokens, start))
    if function:
        found = [_summarising(each, function, measured) for each in found]
    if not found:
        return Interpretation()
    best, *others = _ranked(found)
    reading = replace(best.reading, counts=counts)
    if reading.summary and reading.words:  # a summary is of a form, which has no words
        reading = replace(reading, summary=None, notes=(*reading.notes, _NO_SUMMARY))
    if _is_keywords(snapshot, scope, best, text):
        is_useful = not reading.unread and best.results
        missed = _unread_notes(reading) if reading.unread and not best.is_certain else ()
        return Interpretation(None, (reading,) * bool(is_useful), missed)
    rivals = (c.reading for c in others if c.flaws <= best.flaws and c.results)
    is_stuck = reading.words and reading.constraints and not best.results
    wordless = [replace(reading, words="")] * bool(is_stuck)
    alternatives = (*wordless, *rivals, *reading.variations())[:_MOST_ALTERNATIVES]
    return Interpretation(reading, alternatives, (*_unread_notes(reading), *reading.notes))


def _opening(tokens: Tokens) -> tuple[int, bool]:
    """The end of words such as "please show me all", and whether they ask how many."""
    at, counts = 0, False
    while True:
        if (after := tokens.after(at, _COUNTING)) and after < len(tokens):
            at, counts = after, True
        elif tokens[at] in english.OPENERS and at + 1 < len(tokens):
            at += 1
        else:
            return at, counts


def _aggregate(tokens: Tokens, start: int) -> tuple[AggregateFunction | None, Cue, int]:
    """An opening such as "average price of": its function, what it is of, and its end."""
    first = start + 1 + (tokens[start + 1] == "of")
    for end in range(first + 1, first + 4):
        if tokens[start] in _FUNCTIONS and tokens[end] in ("of", "for"):
            cue = Cue(tuple(word for word in tokens.words[first:end] if word != "the"))
            if cue.words != ("number",):
                return (
                    _FUNCTIONS[tokens[start]],
                    cue,
                    end + 1 + (tokens[end + 1] in ("the", "all", "a")),
                )
    return None, Cue(), start


def _summarising(candidate: _Candidate, function: AggregateFunction, cue: Cue) -> _Candidate:
    reading = candidate.reading
    found = candidate.evidence.subject(reading.category).ordered(cue, AdjectiveScale("", False))
    if not found:
        return candidate._replace(
            reading=replace(reading, unread=(*reading.unread, " ".join(cue.words)))
        )
    summary = (reading.summary or SummaryChoice())._replace(function=function, of=found[0].path)
    return candidate._replace(reading=replace(reading, summary=summary))


def _with_head(evidence: StoreEvidence, tokens: Tokens, start: int) -> Iterator[_Candidate]:
    """The readings in which a word of the question names the category."""
    lexicon = evidence.lexicon
    if tokens[start] == "who" and start + 1 < len(tokens):
        named = start + 1
        while tokens[named] in english.COPULAS or tokens[named] in ("the", "a", "an"):
            named += 1
        if named > start + 1 and (found := list(_with_head(evidence, tokens, named))):
            yield from found
            return
        head: Head | None = Head(Span(start, start + 1), lexicon.senses(["person"]), False)
    else:
        head = head_from(tokens, lexicon, start, is_root=True)
    if head and (candidate := _as_category(evidence, tokens, start, head)):
        yield candidate
        return
    # A noun such as "authors" names a relation, and so starts the first clause too.
    if tokens[start + 1] == "of" and tokens.is_content(start):
        for category, _ in lexicon.roles(tokens[start])[:1]:
            reading = QuestionParser(evidence, tokens, category).read(Span(start, start), start)
            if reading.constraints and not reading.words:
                yield _Candidate(reading, evidence, 1, is_certain=False)


def _as_category(
    evidence: StoreEvidence, tokens: Tokens, start: int, head: Head
) -> _Candidate | None:
    senses = (sense for sense in head.senses[:_GUESSES] if evidence.subject(sense.category).members)
    if not (sense := next(senses, None)):
        return None
    categories, end = [sense.category], head.span.end
    while tokens[end] in ("or", "and", ",") and (
        other := noun_at(tokens, evidence.lexicon, end + 1)
    ):
        categories.append(other.senses[0].category)
        end = other.span.end
    above = [evidence.statistics.above([category]) for category in categories]
    common = next((c for c in above[0] if all(c in others for others in above)), None)
    if common is None:
        common, categories, end = sense.category, [], head.span.end
    kinds = any_of(Condition(c, 0, (ANYTHING,)) for c in categories if common not in categories)
    reading = QuestionParser(evidence, tokens, common).read(
        Span(start, head.span.start), end, kinds
    )
    return _Candidate(reading, evidence, sense.distance, head.is_plural or is_asked(tokens, start))


def _has_constraint(tokens: Tokens, start: int) -> bool:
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


def _without_head(
    snapshot: Snapshot, scope: Scope, under: list[StoreEvidence], tokens: Tokens, start: int
) -> Iterator[_Candidate]:
    """The readings of "lasagna under an hour". The first words' hits give the category."""
    superlative = superlative_at(tokens, start)
    first = end = superlative.end if superlative else start
    is_open = tokens[0] == "what" and tokens[1] in _AUXILIARIES  # as in "what does Ida teach"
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
    said = " ".join(word for word in tokens.words[first:end] if word not in english.EMPTY_NOUNS)
    hits = describe(snapshot, scope, rank(snapshot, scope, said, limit=10).scores) if said else []
    stated = Counter(category for hit in hits for category in hit.categories)
    for evidence in under:
        if said:
            known = [c for c, _ in stated.most_common() if c in evidence.statistics.parents][
                :_GUESSES
            ]
        else:
            known = main_categories(snapshot, evidence.perspective)
        for place, category in enumerate(known):
            reading = QuestionParser(evidence, tokens, category).read(Span(start, end), end)
            yield _Candidate(reading, evidence, 4 + place * bool(said), is_certain=False)


def _ranked(found: list[_Candidate]) -> list[_Candidate]:
    """The best first, and once each: perspectives that extend one another read much alike."""
    fewest = min(each.flaws[0] for each in found)
    found = [each for each in found if each.flaws[0] == fewest]
    if len(found) > 1:
        found.sort(key=lambda c: (not c.results, c.flaws, c.distance, -c.results))
    firsts: dict[object, _Candidate] = {}
    for each in found:
        firsts.setdefault(each.reading.form, each)
    return list(firsts.values())


def _is_keywords(snapshot: Snapshot, scope: Scope, best: _Candidate, text: str) -> bool:
    reading = best.reading
    asks = reading.constraints or reading.order or reading.summary
    if not best.results and (reading.words or not best.is_certain):
        has_all = rank(snapshot, scope, text, need="all", limit=0).total > 0
        if has_all or not (asks or best.is_certain):
            return True
    if not best.is_certain and not asks and (reading.unread or best.distance > 1):
        return True
    if best.is_certain and not (reading.words or reading.unread) and best.results:
        return False
    is_title = (asks or reading.unread or reading.words) and is_in_a_name(snapshot, scope, text)
    return bool(is_title) and (not best.is_certain or len(text.split()) > 3 or not best.results)


def _unread_notes(reading: QuestionReading) -> tuple[str, ...]:
    return tuple(
        f"“{said}” was not understood, so the results may not meet it" for said in reading.unread
    )
