"""The tree that the parser builds, and the constraints that it amounts to."""

from dataclasses import dataclass, field, replace

from kb.questions import english
from kb.questions.cues import Cue
from kb.questions.measures import Superlative
from kb.questions.reading import Constraint, Meaning, pattern_of
from kb.questions.subjects import QuestionSubject
from kb.questions.tokens import Span, Tokens
from kb.search.form import ANYTHING, Condition, Path, any_of, groups_of
from ontologies.model import Term


@dataclass(slots=True, eq=False)
class Qualifier:
    """A modifier or a clause. It has meanings, or else paths to a further phrase."""

    span: Span
    cue: Cue
    meanings: list[Meaning] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)
    inner: "NounPhrase | None" = None
    """The phrase that the paths lead to. Later clauses may still add to it."""
    is_alternative: bool = False
    extreme: Superlative | None = None
    """For "with the most papers", which end of the numbers of matches is wanted."""


@dataclass(slots=True, eq=False)
class NounPhrase:
    subject: QuestionSubject
    clauses: list[Qualifier] = field(default_factory=list)

    @property
    def end(self) -> int:
        ends = (max(c.span.end, c.inner.end if c.inner else 0) for c in self.clauses)
        return max(ends, default=0)

    def constraints(self, tokens: Tokens) -> list[Constraint]:
        groups: list[tuple[Span, list[Meaning]]] = []
        for clause in self.clauses:
            span, meanings = clause.span, clause.meanings
            if inner := clause.inner:
                end = pattern_of(inner.subject.category, inner.constraints(tokens))
                is_negated = clause.cue.is_negated
                meanings = [self.subject.meaning(path, end, is_negated) for path in clause.paths]
                span = Span(span.start, max(span.end, inner.end))
            if clause.is_alternative:
                before, earlier = groups.pop()
                span, meanings = Span(before.start, span.end), [_either(earlier[0], meanings[0])]
            groups.append((span, meanings))
        return [
            Constraint(
                tokens.typed(start + (tokens[start] in english.CONJUNCTIONS), end),
                tuple(meanings),
                tokens.without(Span(start, end)),
            )
            for (start, end), meanings in groups
        ]


def is_a(category: Term, is_negated: bool = False) -> Meaning:
    """The meaning of "who are teaching assistants"."""
    return (Condition(category, 0, (ANYTHING,), is_negated),)


def _either(first: Meaning, second: Meaning) -> Meaning:
    """One meaning or the other. A form has "or" within "and", so "or" is distributed."""
    pairs = ((*one, *other) for one in groups_of(first) for other in groups_of(second))
    return tuple(each for pair in pairs for each in any_of(dict.fromkeys(map(_plain, pair))))


def _plain(condition: Condition) -> Condition:
    return replace(condition, alternative=False)
