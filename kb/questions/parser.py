"""The grammar of questions.

    question = ["how many"] phrase
    phrase   = modifier* head clause*           "quick vegan recipes without nuts"
    clause   = cue (measure | superlative | constant | phrase | name | nothing)

A clause belongs to the open phrase whose routes fit its cue best, and else to the innermost.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from kb.questions import english
from kb.questions.cues import WITHOUT, Cue
from kb.questions.english import AdjectiveScale
from kb.questions.heads import Head, head_from, noun_at
from kb.questions.measures import Measure, count_in, measure_at, superlative_at
from kb.questions.mentions import names_among
from kb.questions.phrases import NounPhrase, Qualifier, is_a
from kb.questions.reading import Meaning, QuestionReading, pattern_of
from kb.questions.scanner import SORTING, QuestionScanner
from kb.questions.subjects import QuestionSubject, StoreEvidence
from kb.questions.tokens import Span, Tokens
from kb.search.form import Path, Pattern
from kb.search.results import SortOrder
from kb.search.summaries import SummaryChoice
from ontologies.literals.typed import read_amount
from ontologies.model import Kind, Term

_LONGEST_CUE = 4
_LONGEST_NAME = 12
_LONGEST_VALUE = 4
_DEEPEST = 4
_CLOSING = ("by", "from", "for", "at", "about", "to")
_GROUPING = [
    ("per",),
    ("by",),
    ("grouped", "by"),
    *((w, "each") for w in ("for", "in", "of", "by")),
]


class _Attempt(NamedTuple):
    """One way to part a clause into its cue and its object."""

    start: int
    cue: Cue
    at: int
    """Where the object starts."""


class QuestionParser:
    """Reads one question as being about one category."""

    def __init__(self, evidence: StoreEvidence, tokens: Tokens, category: Term) -> None:
        self._evidence = evidence
        self._tokens = tokens
        self._root = NounPhrase(evidence.subject(category))
        self._open = [self._root]
        self._scanner = QuestionScanner(
            tokens, lambda word: any(p.subject.matcher.knows(word) for p in self._open)
        )
        self._last: tuple[NounPhrase, Qualifier] | None = None
        self._was_measure = False
        self._words: list[tuple[int, str]] = []
        self._unread: list[str] = []
        self._notes: list[str] = []
        self._order: SortOrder | None = None
        self._limit: int | None = None
        self._summary: SummaryChoice | None = None

    def read(self, modifiers: Span, clauses: int, kinds: Meaning = ()) -> QuestionReading:
        """`clauses` is where those start. `kinds` has the categories of "chairs or stools"."""
        if kinds:
            self._add(self._root, Qualifier(Span(modifiers.end, clauses), Cue(), [kinds]))
        self._modifiers(self._root, modifiers)
        self._last, at = None, clauses
        while at < len(self._tokens):
            at = self._clause(at)
        # In "the 3 recipes with the most protein", the number is no word to seek.
        first = (modifiers.start, self._tokens.typed(modifiers.start, modifiers.start + 1))
        if self._order and first in self._words and (count := count_in(first[1])):
            self._words.remove(first)
            self._limit = count
        return QuestionReading(
            self._evidence.perspective,
            self._root.subject.category,
            tuple(self._root.constraints(self._tokens)),
            " ".join(said for _, said in sorted(self._words)),
            self._order,
            self._limit,
            summary=self._summary,
            unread=tuple(self._unread),
            notes=tuple(dict.fromkeys(self._notes)),
        )

    # Before the head

    def _modifiers(self, phrase: NounPhrase, span: Span) -> bool:
        """Whether they could all be read. Only the outermost phrase can leave words over."""
        tokens, (at, end) = self._tokens, span
        while at < end:
            cue = Cue().adding(*tokens.words[at : at + (tokens[at] in ("non", "no"))])
            start, at = at, at + len(cue.links)
            if after := self._modifier(phrase, _Attempt(start, cue, at), end):
                at = after
            elif phrase is not self._root and tokens.is_content(at):
                return False
            else:
                at = self._leave(start, cue, Span(at, at + 1))
        return True

    def _modifier(self, phrase: NounPhrase, attempt: _Attempt, end: int) -> int | None:
        tokens, subject, (start, cue, at) = self._tokens, phrase.subject, attempt
        is_root = phrase is self._root
        stops = range(min(end, at + _LONGEST_NAME), at, -1)

        def first_of(read: Callable[[int], list[Meaning]]) -> int | None:
            found = ((stop, meanings) for stop in stops if (meanings := read(stop)))
            return next(
                (self._add(phrase, Qualifier(Span(start, s), cue, m)) for s, m in found), None
            )

        def name(stop: int) -> list[Meaning]:
            is_value = stop - at <= _LONGEST_VALUE and all(map(tokens.is_content, range(at, stop)))
            if not (is_value or Span(at, stop) in self._names):
                return []
            said = self._scanner.phrase(at, stop)
            if tokens[stop - 1] == "free" and stop - at == 2:
                return self._without(subject, tokens[at])
            own = [] if is_root else subject.called(said)
            owner = cue.adding("of") if tokens[stop] == "'s" else cue
            return own or subject.named(owner, said, may_be_words=is_root and not cue.is_negated)

        return (
            first_of(lambda stop: subject.flagged(cue, " ".join(tokens.words[at:stop])))
            or (self._superlative(phrase, attempt, end) if is_root else None)
            or self._measure(phrase, attempt, end)
            or first_of(name)
            or self._kind_before(phrase, attempt, end)
            or (self._vague(at, end) if is_root else None)
        )

    def _kind_before(self, phrase: NounPhrase, attempt: _Attempt, end: int) -> int | None:
        """A category as a modifier: "student authors", "department chairs"."""
        head = noun_at(self._tokens, self._evidence.lexicon, attempt.at)
        if not head or head.span.end > end or head.senses[0].distance == 2:
            return None
        category, span = head.senses[0].category, Span(attempt.start, head.span.end)
        is_also = is_a(category, attempt.cue.is_negated)
        if self._evidence.count(Pattern(phrase.subject.category, conditions=is_a(category))):
            return self._add(phrase, Qualifier(span, attempt.cue, [is_also]))
        paths: list[Path] = [
            p for p in phrase.subject.paths_to(Cue(), Pattern(category)) if len(p) == 1
        ]
        inner = NounPhrase(self._evidence.subject(category))
        return self._add(phrase, Qualifier(span, attempt.cue, [], paths, inner)) if paths else None

    def _vague(self, at: int, end: int) -> int | None:
        """An adjective with no bound, such as "cheap" or "low sodium", only orders the results."""
        word, cue = self._tokens[at], Cue()
        scale = english.ADJECTIVES.get(word) if word in english.VAGUE else None
        if word in ("high", "low", "highly") and at + 1 < end:
            scale, cue = AdjectiveScale("", word != "low"), cue.adding(self._tokens[at + 1])
        is_sorted = scale and not self._order and self._sort(cue, scale)
        return at + 1 + len(cue.words) if is_sorted else None

    # After the head

    def _clause(self, start: int) -> int:
        """Reads the clause that starts here, and returns its end."""
        tokens = self._tokens
        if tokens.is_exclusion(start):
            return self._leave(start, Cue(), Span(start, start + 1))
        if after := tokens.after(start, SORTING):
            return self._sorting(start, after)
        if (after := tokens.after(start, _GROUPING)) and self._grouping(after):
            return len(tokens)
        attempts = list(self._attempts(start))[::-1]
        # In "written in 2020", the verb names a relation, but not the one that has the date.
        verbless = [
            a._replace(cue=Cue((), a.cue.links)) for a in attempts[:1] if self._has_only_verbs(a)
        ]
        passes = (
            (attempts, [self._constant]),
            (attempts, [self._superlative, self._measure, self._bare, self._object]),
            (verbless, [self._constant, self._dated]),
            (attempts, [self._relation_alone, self._unknown_name]),
        )
        for tried, readers in passes:
            for attempt in tried:
                for cue in dict.fromkeys([attempt.cue, attempt.cue.lightened()]):
                    for read in readers:
                        for phrase in self._hosts(cue, read == self._measure):
                            if end := read(phrase, attempt._replace(cue=cue), len(tokens)):
                                return end
        return self._give_up(start, attempts)

    def _attempts(self, start: int) -> Iterator[_Attempt]:
        """Ever longer cues. After "and", an object alone has the cue of the clause before."""
        tokens, at, cue = self._tokens, start, Cue()
        while tokens[at] in english.CONJUNCTIONS:
            at += 1
        first, is_closed = at, False
        if at > start and self._last and "but" not in tokens.words[start:at]:
            earlier, alone = self._last[1].cue, at + (tokens[at] in ("a", "an", "the"))
            if measure_at(tokens, at):
                yield _Attempt(start, cue, at)
                cue = Cue(earlier.words) if self._was_measure else cue
            elif tokens.is_content(alone) and not self._scanner.is_verb(alone):
                yield _Attempt(start, earlier, alone)
                return
        while at < len(tokens):
            yield _Attempt(start, cue, at)
            word, measure = tokens[at], measure_at(tokens, at)
            if (measure and measure.is_marked) or (word in english.CONJUNCTIONS and at > first):
                return
            # After "taught by" comes the object, but "date of" may go on.
            is_closed = is_closed or bool(cue.lightened().words and word in _CLOSING)
            fits = (
                not is_closed
                and len(cue.words) < _LONGEST_CUE
                and self._scanner.names_relation(word)
            )
            if not (fits or word in english.FUNCTION_WORDS):
                return
            cue, at = cue.adding(word), at + 1
        yield _Attempt(start, cue, at)

    def _hosts(self, cue: Cue, is_measure: bool) -> list[NounPhrase]:
        """The open phrases, in the order in which they may take a clause."""
        if not cue.words:
            return self._open[:] if is_measure else self._open[::-1]
        fits = ((p, p.subject.matcher.fits(cue)) for p in reversed(self._open))
        steps = [(len(found[0].route.path), phrase) for phrase, found in fits if found]
        return [phrase for _, phrase in sorted(steps, key=lambda pair: pair[0])]

    def _measure(self, phrase: NounPhrase, attempt: _Attempt, end: int) -> int | None:
        tokens, (start, cue, at) = self._tokens, attempt
        if not (measure := measure_at(tokens, at)):
            return None
        for nouns, stop in self._nouns_after(measure, end):
            said = cue.adding(*nouns)
            if tokens[at - 1] == "for" and not (said.words or measure.is_marked):
                said = said.adding("serving")  # as in "for six"
            if measure.is_plain_number and not measure.scale:
                is_counting = (
                    tokens.is_content(stop) and stop < end and not self._scanner.is_verb(stop)
                )
                if (is_counting and not nouns) or not (said.words or measure.bound):
                    continue
            meanings, notes = phrase.subject.measured(said, measure)
            if meanings:
                self._notes += notes
                added = self._add(phrase, Qualifier(Span(start, stop), said, meanings))
                self._was_measure = True
                return added
        return self._count(phrase, attempt, measure, end) if measure.is_plain_number else None

    def _count(
        self, phrase: NounPhrase, attempt: _Attempt, measure: Measure, end: int
    ) -> int | None:
        """A number of things that no relation states, as in "fewer than 5 ingredients"."""
        tokens, (start, cue, _) = self._tokens, attempt
        (nouns, stop), *_ = self._nouns_after(measure, end)
        head = noun_at(tokens, self._evidence.lexicon, measure.first.end)
        ways: list[tuple[Cue, Term | None, int]] = [(cue.adding(*nouns), None, stop)] * bool(nouns)
        if head and (head.is_plural or measure.bound) and head.span.end <= end:
            ways.append((cue, head.senses[0].category, max(head.span.end, measure.end)))
        for said, category, stop in ways:
            if meanings := phrase.subject.counted(said, measure, category):
                return self._add(phrase, Qualifier(Span(start, stop), said, meanings))
        # An unknown noun after the number of a known relation is its unit: "heat to 100 degrees".
        if cue.words and not head and self._scanner.run_end(measure.end) == measure.end + 1 <= end:
            meanings, _ = phrase.subject.measured(cue, measure)
            if meanings:
                self._notes.append(f"“{tokens[measure.end]}” was taken as the pages' own unit")
                return self._add(phrase, Qualifier(Span(start, measure.end + 1), cue, meanings))
        return None

    def _dated(self, phrase: NounPhrase, attempt: _Attempt, end: int) -> int | None:
        measure = measure_at(self._tokens, attempt.at)
        is_time = measure and measure.kind in (Kind.DATE, Kind.DURATION)
        return self._measure(phrase, attempt, end) if is_time else None

    def _nouns_after(self, measure: Measure, end: int) -> list[tuple[tuple[str, ...], int]]:
        """What an amount may be of, as in "20 g of protein", and its end. Longest first."""
        tokens, at = self._tokens, measure.end
        found = [(measure.nouns, at)]
        at += tokens[at] in ("of", "to", "in")
        while at < end and tokens.is_content(at) and self._scanner.names_relation(tokens[at]):
            if english.is_participle(tokens[at]) and tokens[at + 1] in english.PREPOSITIONS:
                break
            found.append(((*found[-1][0], tokens[at]), at := at + 1))
        if tokens[found[-1][1]] == "per":
            found.append((found[-1][0], min(found[-1][1] + 2, end)))
        return found[::-1]

    def _superlative(self, phrase: NounPhrase, attempt: _Attempt, end: int) -> int | None:
        found = superlative_at(self._tokens, attempt.at)
        if not found or phrase is not self._root or attempt.cue.is_negated or self._order:
            return None
        stop = found.end
        while stop < end and (
            self._scanner.names_relation(self._tokens[stop]) or self._tokens[stop] == "of"
        ):
            stop += 1
        for last in range(stop, found.end - 1, -1):
            cue = attempt.cue.adding(*self._tokens.words[found.end : last])
            if self._sort(cue, found.scale):
                self._limit = found.limit
                return last + (self._tokens[last] == "first")
        return None

    def _sorting(self, start: int, at: int) -> int:
        """Such as "sorted by price"."""
        end = self._scanner.run_end(at)
        said = self._tokens.words[at:end]
        is_high = not {"descending", "desc"}.isdisjoint(said[-1:])
        cue = Cue().adding(
            *(w for w in said if w not in ("descending", "desc", "ascending", "asc"))
        )
        if not self._sort(cue, AdjectiveScale("", is_high)):
            self._unread.append(self._tokens.typed(start, end))
        return end

    def _grouping(self, at: int) -> bool:
        """A relation that ends the question: "per cuisine" groups, and "by price" sorts."""
        tokens, subject = self._tokens, self._root.subject
        cue = Cue(tuple(tokens.words[at:]))
        is_common_noun = not (tokens.is_capitalised(at) or english.is_plural(tokens.words[-1]))
        if not (is_common_noun and all(map(subject.matcher.has_word, cue.words))):
            return False
        if tokens[at - 1] == "by" and self._sort(cue, AdjectiveScale("", is_high=False)):
            return True
        if route := subject.route_named(cue):
            self._summary = SummaryChoice(by=route.path)
        return route is not None

    def _constant(self, phrase: NounPhrase, attempt: _Attempt, end: int) -> int | None:
        start, cue, at = attempt
        for stop in range(min(end, at + _LONGEST_VALUE), at, -1):
            said = self._tokens.words[at:stop]
            is_whole = self._tokens.is_content(stop - 1) and self._scanner.run_end(stop - 1) == stop
            is_plain = english.NEGATIONS.isdisjoint(said)
            if is_whole and is_plain and (meanings := phrase.subject.flagged(cue, " ".join(said))):
                return self._add(phrase, Qualifier(Span(start, stop), cue, meanings))
        return None

    def _bare(self, phrase: NounPhrase, attempt: _Attempt, _: int) -> int | None:
        """A relation that plainly has no object, as in "without an image"."""
        word = self._tokens[attempt.at]
        is_over = not word or word in english.CONJUNCTIONS
        if not (
            is_over
            or (attempt.cue.links & english.HAVING and self._scanner.starts_other(attempt.at))
        ):
            return None
        return self._relation_alone(phrase, attempt, 0)

    def _relation_alone(self, phrase: NounPhrase, attempt: _Attempt, _: int) -> int | None:
        start, cue, at = attempt
        word = self._tokens[at]
        is_said = cue.links or english.is_participle(self._tokens[at - 1]) or not self._last
        if not (is_said and cue.lightened().words and self._tokens.is_content(at - 1)):
            return None
        if word and word not in english.CONJUNCTIONS and not self._scanner.starts_other(at):
            return None
        if self._is_content_word(phrase, cue) or phrase.subject.matcher.takes(cue, word):
            return None
        meanings = phrase.subject.having(cue)
        return self._accept(phrase, Span(start, at), cue, meanings)

    def _object(self, phrase: NounPhrase, attempt: _Attempt, _: int) -> int | None:
        """A stored name, a further phrase, or a stored text."""
        tokens, (start, cue, at) = self._tokens, attempt
        whole = max((span.end for span in self._names if span.start == at), default=0)
        if not (whole or tokens.is_content(at)) or tokens[at] in english.NAMING_WORDS:
            return None
        if tokens[at].startswith(("http://", "https://")):
            meanings = phrase.subject.keyed(cue, tokens.typed(at, at + 1))
            return self._accept(phrase, Span(start, at + 1), cue, meanings)
        head = head_from(tokens, self._evidence.lexicon, at, is_root=False)
        is_name_first = whole > at + 1 and (not head or head.span.end <= whole)
        return (
            (self._name(phrase, attempt, whole) if is_name_first else None)
            or (self._inner_phrase(phrase, attempt, head) if head else None)
            or (
                self._name(phrase, attempt, self._scanner.run_end(at))
                if tokens.is_content(at)
                else None
            )
            or self._before_verb(phrase, attempt)
        )

    def _name(self, phrase: NounPhrase, attempt: _Attempt, end: int) -> int | None:
        tokens, subject, (start, cue, at) = self._tokens, phrase.subject, attempt
        said, is_root = self._scanner.phrase(at, end), phrase is self._root
        is_apposed = not (is_root or cue.words or cue.links) and not phrase.clauses
        if is_apposed or tokens[at - 1] in english.NAMING_WORDS:
            meanings = subject.called(said, cue.is_negated)
        elif tokens[end - 1] == "free" and end - at == 2:
            meanings = self._without(subject, tokens[at])
        elif "in" in cue.links and (amount := read_amount(f"1 {said}")) and amount.currency:
            meanings = subject.in_currency(cue, amount.currency)
        elif not cue.words and self._scanner.is_verb(end) and self._scanner.is_over(end + 1):
            meanings = subject.named(cue.adding(tokens[end], "by"), said, may_be_words=False)
            end += 1
        else:
            meanings = subject.named(cue, said, may_be_words=is_root and not cue.is_negated)
        return self._accept(phrase, Span(start, end), cue, meanings)

    def _before_verb(self, phrase: NounPhrase, attempt: _Attempt) -> int | None:
        """A name and then the verb that relates it: "courses that Ida teaches"."""
        start, cue, at = attempt
        verb = self._scanner.run_end(at) - 1
        verb += verb == at or self._scanner.is_verb(verb + 1)
        if cue.words or not self._tokens.is_content(verb) or verb == at:
            return None
        if not self._scanner.names_relation(self._tokens[verb]) or not self._tokens.is_content(at):
            return None
        end = (
            verb
            + 1
            + (self._tokens[verb + 1] in english.PREPOSITIONS and self._scanner.is_over(verb + 2))
        )
        cue = cue.adding(self._tokens[verb], "by")
        subject, said = phrase.subject, self._scanner.phrase(at, verb)
        meanings = subject.named(cue, said, may_be_words=False)
        if not meanings and Span(at, verb) in self._names:
            meanings = subject.unknown(cue, said)
        return self._accept(phrase, Span(start, end), cue, meanings)

    def _inner_phrase(self, phrase: NounPhrase, attempt: _Attempt, head: Head) -> int | None:
        start, cue, at = attempt
        senses = (self._evidence.subject(sense.category) for sense in head.senses[:3])
        subject = next((each for each in senses if each.members), None)
        if not subject or len(self._open) >= _DEEPEST:
            return None
        span, is_related = Span(start, head.span.end), cue.links & english.PREPOSITIONS
        if cue.links & english.COPULAS and not (cue.words or is_related):
            if self._modifiers(own := NounPhrase(subject), Span(at, head.span.start)):
                phrase.clauses += own.clauses
                is_also = is_a(subject.category, cue.is_negated)
                return self._add(phrase, Qualifier(span, cue, [is_also]))
            return None
        inner, last = NounPhrase(subject), self._last
        if self._modifiers(inner, Span(at, head.span.start)):
            end = pattern_of(subject.category, inner.constraints(self._tokens))
            paths = phrase.subject.paths_to(cue, end) if inner.clauses else []
            paths = paths or phrase.subject.paths_to(cue, Pattern(subject.category))
            if cue.links & english.HAVING and not cue.words:
                paths = [path for path in paths if len(path) == 1]
            if paths:
                self._last = last
                self._add(phrase, Qualifier(span, cue, [], paths, inner))
                self._open.append(inner)
                return span.end
        self._last = last
        return None

    def _unknown_name(self, phrase: NounPhrase, attempt: _Attempt, _: int) -> int | None:
        start, cue, at = attempt
        if not self._tokens.is_content(at) or measure_at(self._tokens, at):
            return None
        end = self._scanner.run_end(at)
        if superlative_at(self._tokens, at) or self._is_content_word(phrase, cue):
            return None
        if (after := measure_at(self._tokens, end)) and after.bound and not cue.is_negated:
            return None
        meanings = phrase.subject.unknown(cue, self._scanner.phrase(at, end))
        return self._accept(phrase, Span(start, end), cue, meanings)

    def _give_up(self, start: int, attempts: list[_Attempt]) -> int:
        """Report a comparison that fits nothing, or else leave the next words over."""
        tokens, (_, cue, at) = self._tokens, attempts[0]
        if self._scanner.is_unknown_verb(at) and not cue.is_negated:
            self._unread.append(tokens.typed(at, at + 1))
            return at + 1
        end = self._scanner.run_end(at) if tokens.is_content(at) else at
        for place in dict.fromkeys([at, end + (tokens[end] in ("of", "is", "in"))]):
            measure, superlative = measure_at(tokens, place), superlative_at(tokens, place)
            if measure and measure.is_marked:
                if place == at or cue.links & english.HAVING or self._scanner.is_verb(end - 1):
                    stop = (
                        self._scanner.run_end(measure.end)
                        if measure.is_plain_number
                        else measure.end
                    )
                    stop = self._scanner.run_end(stop + 1) if tokens[stop] == "of" else stop
                    self._unread.append(tokens.typed(start, stop))
                    return stop
            elif superlative and place == at and tokens[at - 1] == "the":
                self._unread.append(
                    tokens.typed(start, stop := self._scanner.run_end(superlative.end))
                )
                return stop
        for _, cue, at in reversed(attempts):
            if tokens.is_content(at) and tokens[at] not in english.LIGHT_WORDS:
                return self._leave(start, cue, Span(at, self._scanner.run_end(at)))
        if cue.is_negated:
            self._unread.append(tokens.typed(start, attempts[0].at))
        return max(attempts[0].at, start + 1)

    # Results

    def _accept(
        self, phrase: NounPhrase, span: Span, cue: Cue, meanings: list[Meaning]
    ) -> int | None:
        return self._add(phrase, Qualifier(span, cue, meanings)) if meanings else None

    def _add(self, phrase: NounPhrase, clause: Qualifier) -> int:
        tokens, start = self._tokens, clause.span.start
        has_or = "or" in (
            tokens[start],
            tokens[start - 1],
            tokens[start + 1] * (tokens[start] == ","),
        )
        if has_or and not (clause.cue.is_negated and self._last and self._last[1].cue.is_negated):
            if self._last and self._last[0] is phrase and self._last[1].span.end >= start - 2:
                clause.is_alternative = True
                # In "a, b or c", the commas mean "or" too.
                for earlier in reversed(phrase.clauses[1:]):
                    if "," not in (tokens[earlier.span.start], tokens[earlier.span.start - 1]):
                        break
                    earlier.is_alternative = earlier.cue == clause.cue
            else:
                self._unread.append("or")
        phrase.clauses.append(clause)
        if phrase in self._open:
            del self._open[self._open.index(phrase) + 1 :]
        self._last, self._was_measure = (phrase, clause), False
        return clause.span.end

    def _leave(self, start: int, cue: Cue, span: Span) -> int:
        """Leave words over, for the keyword search."""
        tokens, said = self._tokens, self._tokens.typed(*span)
        if not (tokens.is_content(span.start) or tokens.is_exclusion(span.start)):
            return span.end
        if said.lower() in english.EMPTY_NOUNS:
            return span.end
        if cue.is_negated:
            said = f'-"{said.strip(chr(34))}"' if span.end - span.start > 1 else f"-{said}"
        elif "or" in (tokens[start], tokens[start - 1]):
            if self._words and self._words[-1][0] >= start - 2:
                said = f"or {said}"
            else:
                self._unread.append("or")
        self._words.append((span.end - 1, said))
        self._last = NounPhrase(self._root.subject), Qualifier(span, cue)
        return span.end

    def _sort(self, cue: Cue, scale: AdjectiveScale) -> bool:
        for each in dict.fromkeys([cue, cue.lightened()]):
            if found := self._root.subject.ordered(each, scale):
                self._order, notes = found
                self._notes += notes
                return True
        return False

    # Words

    @cached_property
    def _names(self) -> set[Span]:
        """The runs of several words that are the whole name of something."""
        tokens = self._tokens
        spans = {
            Span(start, end): tokens.typed(start, end)
            for start in range(len(tokens))
            for end in range(start + 2, min(start + _LONGEST_NAME, len(tokens)) + 1)
            if tokens.is_content(end - 1)
        }
        known = names_among(self._evidence.snapshot, self._evidence.perspective, spans.values())
        return {span for span, said in spans.items() if said in known}

    def _is_content_word(self, phrase: NounPhrase, cue: Cue) -> bool:
        is_had = len(cue.words) == 1 and not cue.links.isdisjoint(english.HAVING)
        return is_had and phrase.subject.may_contain(cue.words[0])

    def _without(self, subject: QuestionSubject, said: str) -> list[Meaning]:
        return subject.named(WITHOUT, said, may_be_words=False) or subject.unknown(WITHOUT, said)

    def _has_only_verbs(self, attempt: _Attempt) -> bool:
        return bool(attempt.cue.words) and all(map(english.is_participle, attempt.cue.words))
