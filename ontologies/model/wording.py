"""Names, numbers, lists and rules in plain English."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import chain, count

from ontologies.model import (
    Atom,
    Comparison,
    Kind,
    Negation,
    Operand,
    Operator,
    Premise,
    Rule,
    Term,
    Variable,
    term_for,
    variables_of,
)

_WORD = re.compile(r"[A-Z]{2,}s?(?![a-z])|[A-Z]?[^\W_A-Z]+|[A-Z]")
_VERB = re.compile(r"(?:is|has|was|had|can|may|[a-z]+(?<![siu])s)(?: |$)")
_PREPOSITION = re.compile(r" (?:of|in|by|at|to|for|from|with|on|as|under|than|about)$")
_VOWEL_SOUND = re.compile(r"(?i:[aeio]|u(?!ni|s[aeu]|ti)|hon|hour)(?![A-Z])|[AEFHILMNORSX][A-Z]")
_COMPARISONS = {
    Operator.EQUAL: "is",
    Operator.NOT_EQUAL: "is not",
    Operator.LESS: "is less than",
    Operator.LESS_OR_EQUAL: "is at most",
    Operator.GREATER: "is more than",
    Operator.GREATER_OR_EQUAL: "is at least",
    Operator.OVERLAPS: "overlaps",
    Operator.OUTSIDE: "is outside",
    Operator.CONTAINS: "contains",
    Operator.MATCHES: "has the words",
}


def words(term: Term | str) -> str:
    """
    >>> words("hasGPA"), words("TeachingAssistant"), words("date_of_birth"), words("TVSeries")
    ('has GPA', 'Teaching assistant', 'date of birth', 'TV series')
    """
    return _spaced(str(term))


@lru_cache(maxsize=8192)
def _spaced(name: str) -> str:
    first, *rest = _WORD.findall(name) or [name]
    return " ".join([first, *(word if word[:2].isupper() else word.lower() for word in rest)])


def is_opaque(name: str) -> bool:
    """Whether a name is an accession number, so that only its label tells what it means.

    >>> [is_opaque(name) for name in ("MA_0000664", "X_02", "Q5", "3DModel", "MP3")]
    [True, True, True, False, False]
    """
    return re.search(r"\d{4}|^(?:[A-Z]+[_-]|[A-Z]?)\d+$", name) is not None


def counted(count: int, noun: str, plural: str = "") -> str:
    """
    >>> counted(1, "page"), counted(1200, "ontology", "ontologies")
    ('1 page', '1,200 ontologies')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int | None = None) -> str:
    """
    >>> listed("a"), listed("abc"), listed("abcde", most=2)
    ('a', 'a, b and c', 'a, b and 3 more')
    """
    names = list(map(str, items))
    if most and len(names) > most + 1:
        names[most:] = [f"{len(names) - most:,} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def rule_in_words(rule: Rule, label: Callable[[Term], str] = str) -> str:
    """A rule as one English sentence. `label` gives the words for a term.

    >>> from ontologies.model import Origin, RuleKind
    >>> p, d = Variable("p"), Variable("d")
    >>> head_of, chair = Atom(Term("u", "headOf"), (p, d)), Atom(Term("u", "Chair"), (p,))
    >>> body = (head_of, Atom(Term("u", "Department"), (d,)))
    >>> rule_in_words(Rule(chair, body, Origin(RuleKind.INFERENCE)))
    'If X is head of Y and Y is a department, then X is a chair.'
    """
    letters = chain("XYZUVW", (f"X{n}" for n in count(1)))
    speaker = _Speaker(
        dict(zip(variables_of((*rule.body, rule.head)), letters, strict=False)), label
    )
    match rule.body:
        case ():
            return f"{speaker.statement(rule.head)}."
        case (Atom(term, (Variable(),) as args),) if args == rule.head.args:
            parent = with_article(speaker.phrase(rule.head.term))
            return f"Every {speaker.phrase(term)} is {parent}."
    return f"If {listed(map(speaker.statement, rule.body))}, then {speaker.statement(rule.head)}."


class _Speaker:
    def __init__(self, letters: dict[Variable, str], label: Callable[[Term], str]) -> None:
        self._letters, self._label = letters, label

    def statement(self, premise: Premise) -> str:
        if isinstance(premise, Negation):
            return f"it is not known that {self.statement(premise.atom)}"
        args = list(map(self._operand, premise.args))
        if isinstance(premise, Comparison):
            return f"{args[0]} {_COMPARISONS[premise.operator]} {args[1]}"
        phrase = self.phrase(premise.term)
        match args:
            case [member]:
                return f"{member} is {with_article(phrase)}"
            case [subject, value]:
                return f"{subject} {_as_verb(phrase)} {value}"
        return f"“{phrase}” holds of ({', '.join(args)})" if args else f"“{phrase}” holds"

    def phrase(self, term: Term) -> str:
        phrase = words(self._label(term) or term)
        return phrase if phrase[:2].isupper() else phrase[:1].lower() + phrase[1:]

    def _operand(self, operand: Operand) -> str:
        if isinstance(operand, Variable):
            return self._letters[operand]
        is_named = operand.kind is Kind.KEY and "#" in operand.text
        return (is_named and term_for(operand.text).name) or str(operand)


def with_article(noun: str) -> str:
    """
    >>> list(map(with_article, ["university", "honors student", "umbrella", "HTML page", "TV"]))
    ['a university', 'an honors student', 'an umbrella', 'an HTML page', 'a TV']
    """
    return f"{'an' if _VOWEL_SOUND.match(noun) else 'a'} {noun}"


def _as_verb(phrase: str) -> str:
    """
    >>> [_as_verb(phrase) for phrase in ("works for", "taught in", "address", "has GPA")]
    ['works for', 'is taught in', 'has address', 'has GPA']
    """
    if _VERB.match(phrase):
        return phrase
    return f"{'is' if _PREPOSITION.search(phrase) else 'has'} {phrase}"
