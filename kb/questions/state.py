"""What the parser has made of a question so far."""

from functools import cached_property
from typing import NamedTuple

from kb.questions import english, texts
from kb.questions.cues import Cue
from kb.questions.measures import measure_at
from kb.questions.mentions import names_among
from kb.questions.phrases import NounPhrase, Qualifier
from kb.questions.reading import Meaning
from kb.questions.scanner import QuestionScanner
from kb.questions.subjects import StoreEvidence
from kb.questions.tokens import Span, Tokens
from kb.search.results import SortOrder
from kb.search.summaries import SummaryChoice
from ontologies.model import Term

LONGEST_NAME = 12
LONGEST_VALUE = 4


class Attempt(NamedTuple):
    """One way to part a clause into its cue and its object."""

    start: int
    cue: Cue
    at: int
    """Where the object starts."""


class ParseState:
    """One question, as it is being read as about one category."""

    def __init__(self, evidence: StoreEvidence, tokens: Tokens, category: Term) -> None:
        self.evidence = evidence
        self.tokens = tokens
        self.root = NounPhrase(evidence.subject(category))
        self.open = [self.root]
        self.scanner = QuestionScanner(
            tokens, lambda word: any(p.subject.matcher.knows(word) for p in self.open)
        )
        self.last: tuple[NounPhrase, Qualifier] | None = None
        self.was_measure = False
        self.words: list[tuple[int, str]] = []
        self.unread: list[str] = []
        self.notes: list[str] = []
        self.order: SortOrder | None = None
        self.limit: int | None = None
        self.summary: SummaryChoice | None = None

    @cached_property
    def names(self) -> set[Span]:
        """The runs of several words that are the whole name of something."""
        tokens = self.tokens
        spans = {
            Span(start, end): tokens.typed(start, end)
            for start in range(len(tokens))
            for end in range(start + 2, min(start + LONGEST_NAME, len(tokens)) + 1)
            if tokens.is_content(end - 1)
        }
        known = names_among(self.evidence.snapshot, self.evidence.perspective, spans.values())
        return {span for span, said in spans.items() if said in known}

    def object_ends(self, at: int) -> list[int]:
        """Where an object that starts here may end, furthest first."""
        tokens, ends = self.tokens, {span.end for span in self.names if span.start == at}
        is_other = self.scanner.is_verb(at) or measure_at(tokens, at)
        if tokens.is_content(at) and (tokens.is_capitalised(at) or not is_other):
            ends.update(range(at + 1, self.scanner.run_end(at) + 1))
        return sorted(ends, reverse=True)

    def accept(
        self, phrase: NounPhrase, span: Span, cue: Cue, meanings: list[Meaning]
    ) -> int | None:
        return self.add(phrase, Qualifier(span, cue, meanings)) if meanings else None

    def add(self, phrase: NounPhrase, clause: Qualifier) -> int:
        tokens, start = self.tokens, clause.span.start
        has_or = "or" in (
            tokens[start],
            tokens[start - 1],
            tokens[start + 1] * (tokens[start] == ","),
        )
        if has_or and not (clause.cue.is_negated and self.last and self.last[1].cue.is_negated):
            if phrase is self.root and self.words and self.words[-1][0] >= start - 2:
                self._promote_words()
            if self.last and self.last[0] is phrase and self.last[1].span.end >= start - 2:
                clause.is_alternative = True
                # In "a, b or c", the commas mean "or" too.
                for earlier in reversed(phrase.clauses[1:]):
                    if "," not in (tokens[earlier.span.start], tokens[earlier.span.start - 1]):
                        break
                    earlier.is_alternative = earlier.cue == clause.cue
            else:
                self.unread.append("or")
        phrase.clauses.append(clause)
        if phrase in self.open:
            del self.open[self.open.index(phrase) + 1 :]
        self.last, self.was_measure = (phrase, clause), False
        return clause.span.end

    def leave(self, start: int, cue: Cue, span: Span) -> int:
        """Leave words over, for the keyword search."""
        tokens, said = self.tokens, self.tokens.typed(*span)
        if not (tokens.is_content(span.start) or tokens.is_exclusion(span.start)):
            return span.end
        if said.lower() in english.EMPTY_NOUNS or (said in english.LIGHT_WORDS and not cue.links):
            return span.end
        if cue.is_negated:
            said = f'-"{said.strip(chr(34))}"' if span.end - span.start > 1 else f"-{said}"
        elif "or" in (tokens[start], tokens[start - 1]):
            if self.words and self.words[-1][0] >= start - 2:
                said = f"or {said}"
            elif (
                self.last
                and self.last[0] is self.root
                and (meaning := texts.saying(self.root.subject, said))
            ):
                return self.add(self.root, Qualifier(Span(start, span.end), cue, [meaning]))
            else:
                self.unread.append("or")
        self.words.append((span.end - 1, said))
        self.last = NounPhrase(self.root.subject), Qualifier(span, cue)
        return span.end

    def _promote_words(self) -> None:
        """Make a condition of the words just left over, as in "lentil or vegan recipes"."""
        said = self.words[-1][1]
        if (
            self.last
            and not said.startswith(("-", "or "))
            and (meaning := texts.saying(self.root.subject, said))
        ):
            _, clause = self.last
            clause.meanings = [meaning]
            self.words.pop()
            self.root.clauses.append(clause)
            self.last = self.root, clause
