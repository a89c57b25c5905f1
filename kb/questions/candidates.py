"""The candidate readings of a question: one for each category that it may be about."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise
from typing import NamedTuple

from kb.indexing.roles import NodeRole, role_of
from kb.questions import english, ranges
from kb.questions.cues import Cue
from kb.questions.english import AdjectiveScale
from kb.questions.guesses import asked_by_verb, guesses_for, has_constraint, is_asking, widened
from kb.questions.heads import Head, head_from, is_asked, noun_at
from kb.questions.lexicon import Lexicon, Sense
from kb.questions.measures import superlative_at
from kb.questions.mentions import is_in_a_name
from kb.questions.parser import parse
from kb.questions.reading import QuestionReading
from kb.questions.subjects import StoreEvidence
from kb.questions.tokens import Span, Tokens
from kb.search.form import ANYTHING, Condition, any_of
from kb.search.summaries import SummaryChoice
from ontologies.model.formulas import AggregateFunction

_SENSES = 3
_ASKING = ("which", "what", "how")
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


class Candidate(NamedTuple):
    reading: QuestionReading
    evidence: StoreEvidence
    distance: int
    """How loosely the question names the category."""
    is_certain: bool
    """Whether the question names it in the plural, as keywords seldom do."""
    tokens: Tokens
    clauses: int
    """Where the words after the head start."""

    @property
    def results(self) -> int:
        form, words = self.reading.form, self.reading.words
        return self.evidence.count_with_words(form, words) if words else self.evidence.count(form)

    @property
    def flaws(self) -> tuple[int, ...]:
        """How many words became no condition, and how many of those were not understood."""
        unread = sum(len(said.split()) for said in self.reading.unread)
        return unread + len(self.reading.words.split()), unread


def candidates_for(
    under: list[StoreEvidence], tokens: Tokens, is_personal: bool, has_compound: bool
) -> list[Candidate]:
    """The readings under each perspective. Plain keywords have none, and cost no query."""
    start, counts = _opening(tokens)
    function, measured, start = _aggregate(tokens, start)
    found = [each for evidence in under for each in _with_head(evidence, tokens, start)]
    is_asked_later = any(a == "," and b in _ASKING for a, b in pairwise(tokens.words))
    is_found = any(each.is_certain or not is_asked_later for each in found)
    if not is_found and (
        turned := _with_head_first(under, tokens, start, is_personal)
        or _with_owner_last(tokens, start)
    ):
        first, is_count = _opening(turned)
        if better := [each for evidence in under for each in _with_head(evidence, turned, first)]:
            found, counts = better, counts or is_count
    is_question = counts or has_compound or is_asking(tokens, start, is_personal)
    snapshot, scope = under[0].snapshot, under[0].scope
    if not found and is_question and not is_in_a_name(snapshot, scope, tokens.text):
        found = list(_without_head(under, tokens, start))
    if function:
        found = [_summarising(each, function, measured) for each in found]
    return [each._replace(reading=replace(each.reading, counts=counts)) for each in found]


def has_grammar(tokens: Tokens) -> bool:
    """Whether the text has more than a row of keywords has: a clause, an opening or an amount."""
    is_joined = not all(map(tokens.is_content, range(len(tokens) - 1)))
    is_opened = tokens[0] in ("how", *english.OPENERS) and len(tokens) > 1
    has_digits = any(map(str.isdigit, tokens.text))
    # As in "trials testing aspirin".
    pairs = pairwise(tokens.words[:-1])
    is_joined = is_joined or any(
        english.is_plural(a) and english.is_participle(b) for a, b in pairs
    )
    return (
        is_joined
        or is_opened
        or has_digits
        or bool(superlative_at(tokens, 0))
        or has_constraint(tokens, 0)
    )


def is_terse_question(lexicon: Lexicon, tokens: Tokens) -> bool:
    """Whether a text without grammar names a category as plainly as "oak furniture" does."""
    if not (head := head_from(tokens, lexicon, 0, is_root=True)):
        return False
    distance, category = head.senses[0]
    is_outer = head.span.start == 0 or head.span.end == len(tokens)
    if head.is_plural:
        return distance == 0 or (
            distance < 3 and is_outer and role_of(category) is not NodeRole.PAGE
        )
    return distance == 0 and is_outer


def _with_head_first(
    under: list[StoreEvidence], tokens: Tokens, start: int, is_personal: bool
) -> Tokens | None:
    """The question with its opening moved to the end, as for "in Ohio, which colleges"."""
    places = range(start + 1, len(tokens))
    breaks = [n for n in places if tokens[n - 1] in (",", ";") or tokens[n] in _ASKING]
    for at in dict.fromkeys([*breaks, *places]):
        is_clause = at in breaks
        if not (is_clause or (is_personal and not tokens.is_content(at - 1))):
            continue
        rest = Tokens(tokens.typed(at, len(tokens)))
        first, _ = _opening(rest)
        heads = filter(None, (head_from(rest, e.lexicon, first, is_root=True) for e in under))
        is_plain = is_asked(rest, first) or (is_personal and is_clause)
        if not (head := next((h for h in heads if h.is_plural or is_plain), None)):
            continue
        if tokens[start] in english.NEGATIONS and not is_clause:  # "I don't want pies with ham"
            end = head.span.end
            clauses, modifiers = rest.typed(end, len(rest)), rest.typed(first, head.span.start)
            kept = rest.typed(first if clauses else head.span.start, end)
            return Tokens(f"{kept} not {clauses or modifiers}")
        return Tokens(f"{rest.text} ; {tokens.typed(start, at).strip(' ,;')}")
    return None


def _with_owner_last(tokens: Tokens, start: int) -> Tokens | None:
    """The question with "the advisor of Ida" for "Ida's advisor"."""
    if "'s" not in tokens.words[start:-1] or tokens.words.index("'s") != len(tokens) - 2:
        return None
    first = start + 2 * (tokens[start] == "who" and tokens[start + 1] in english.COPULAS)
    owner = tokens.typed(first, len(tokens) - 2)
    return Tokens(f"{tokens.typed(0, start)} {tokens.words[-1]} of {owner}")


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


def _summarising(candidate: Candidate, function: AggregateFunction, cue: Cue) -> Candidate:
    reading = candidate.reading
    found = ranges.ordered(
        candidate.evidence.subject(reading.category), cue, AdjectiveScale("", False)
    )
    if not found:
        return candidate._replace(
            reading=replace(reading, unread=(*reading.unread, " ".join(cue.words)))
        )
    summary = (reading.summary or SummaryChoice())._replace(function=function, of=found[0].path)
    return candidate._replace(reading=replace(reading, summary=summary))


def _with_head(evidence: StoreEvidence, tokens: Tokens, start: int) -> Iterator[Candidate]:
    """The readings in which a word of the question names the category."""
    lexicon = evidence.lexicon
    if tokens[start] in ("who", "whom") and start + 1 < len(tokens):
        named = start + 1
        while tokens[named] in english.COPULAS or tokens[named] in ("the", "a", "an"):
            named += 1
        if named > start + 1 and (found := list(_with_head(evidence, tokens, named))):
            yield from found
            return
        senses = lexicon.senses(["person"]) or [Sense(2, c) for c in asked_by_verb(lexicon, tokens)]
        head: Head | None = Head(Span(start, start + 1), senses, False)
    else:
        head = head_from(tokens, lexicon, start, is_root=True)
    if head and (candidate := _as_category(evidence, tokens, start, head)):
        yield candidate
        if not (any(candidate.flaws) and head.senses[0].distance):
            return
    # A noun such as "authors" names a relation, and so starts the first clause too.
    role = next(at for at in count(start) if not tokens.is_content(at + 1))
    is_followed = tokens[role + 1] in english.FUNCTION_WORDS
    if tokens.is_content(role) and (
        tokens[role + 1] == "of" or (is_followed and tokens[role].endswith(("ers", "ors")))
    ):
        for category in lexicon.roles(tokens[role])[:1]:
            reading = parse(evidence, tokens, category, Span(start, role), role)
            if reading.constraints and not reading.words:
                yield Candidate(reading, evidence, 1, False, tokens, role)


def _as_category(
    evidence: StoreEvidence, tokens: Tokens, start: int, head: Head
) -> Candidate | None:
    senses = (sense for sense in head.senses[:_SENSES] if evidence.subject(sense.category).members)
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
    reading = parse(evidence, tokens, common, Span(start, head.span.start), end, kinds)
    is_certain = head.is_plural or is_asked(tokens, start)
    return Candidate(reading, evidence, sense.distance, is_certain, tokens, end)


def _without_head(under: list[StoreEvidence], tokens: Tokens, start: int) -> Iterator[Candidate]:
    """Each guess costs queries, so the first that reads well ends the search."""
    for evidence, category, said, end, distance in guesses_for(under, tokens, start):
        reading = parse(evidence, tokens, category, Span(start, end), end)
        reading = reading if said else widened(reading)
        yield (found := Candidate(reading, evidence, 4 + distance, False, tokens, end))
        if found.flaws[0] <= max(len(said.split()), 1) and reading.constraints and found.results:
            return
