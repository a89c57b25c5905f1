"""Forms, conditions and paths in words."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

from kb.perspective import Perspective
from kb.search.form import Condition, Path, Pattern, Step
from kb.search.statistics import statistics_of
from ontologies.model import Kind, Term, Value
from ontologies.model.values import TIMES
from ontologies.model.wording import is_opaque, with_article, words
from search_ui.shell.wording import backward_phrase, phrase, spoken

_BOUNDS = (("from", "from"), ("up to", "up to"), ("over", "after"), ("under", "before"))


def labelled(term: Term, under: Perspective) -> Term:
    """The term to word: itself or, if its name is opaque, one that is named by its label."""
    definition = under.vocabulary.relations.get(term) or under.vocabulary.categories.get(term)
    label = definition.label if definition and is_opaque(term.name) else ""
    return Term("", label) if label else term


def noun(term: Term, under: Perspective) -> str:
    """A category or a relation in words."""
    return words(labelled(term, under))


def sentence(form: Pattern, under: Perspective, names: Mapping[Value, str]) -> str:
    """A form in words, such as "Every Paper that is about ontologies"."""
    assert form.category
    return " ".join(
        ["Every", noun(form.category, under), *_qualifiers(form, under, names, "named")]
    )


def clauses(pattern: Pattern, under: Perspective, names: Mapping[Value, str]) -> str:
    """A pattern's conditions in words, joined by "and" and "or"."""
    said = " ".join(_qualifiers(pattern, under, names, "named"))
    return said.partition(" ")[2]


def clause(condition: Condition, under: Perspective, names: Mapping[Value, str]) -> str:
    """A condition in words, such as "has author a Professor that is member of Physics"."""
    said = relating(condition.relation, condition.position, under, holds=not condition.absent)
    others = [_described(step, pattern, under, names) for step, pattern in condition.others()]
    if len(others) > 1:
        names_of_ends = (argument_name(s.relation, s.end, under) for s, _ in condition.others())
        others = [
            said and f"({end}) {said}" for end, said in zip(names_of_ends, others, strict=True)
        ]
    if times := " ".join(_qualifiers(condition.times, under, names, "")):
        others.append(f"({times} of them)")
    described = ", ".join(filter(None, others)).replace(", (", " (")
    if said.endswith(" it"):
        subject = f"{'nothing that is ' * condition.absent}{described}" if described else ""
        return f"{subject} {said.partition(' ')[2]}" if subject else said
    return f"{said} {described}".strip()


def relating(relation: Term, position: int, under: Perspective, *, holds: bool = True) -> str:
    """What a condition says of its thing, before any other argument is described."""
    statistics = statistics_of(under)
    if relation in under.vocabulary.categories:
        return f"is {'' if holds else 'not '}{with_article(noun(relation, under))}"
    if statistics.arity(relation) == 2 and position == 1:
        return backward_phrase(labelled(relation, under), holds=holds)
    if position > 0:
        role = argument_name(relation, position, under)
        return f"is {'' if holds else 'not '}the {role} in {with_article(noun(relation, under))}"
    is_link = statistics.arity(relation) > 1 and Kind.KEY in statistics.kinds(relation, 1)
    return phrase(labelled(relation, under), holds=holds, is_link=is_link)


def argument_name(relation: Term, position: int, under: Perspective) -> str:
    argument = under.vocabulary.relations[relation].args[position]
    typed = (noun(category, under).lower() for category in argument.categories)
    return argument.label or next(typed, f"argument {position + 1}")


@lru_cache(maxsize=4096)
def heading(path: Path, under: Perspective) -> str:
    """The heading of a column or a facet."""
    parts = []
    for relation, start, end in path:
        if statistics_of(under).arity(relation) > 2:
            parts.append(f"{noun(relation, under)}: {argument_name(relation, end, under)}")
        elif start:
            parts.append(
                backward_phrase(labelled(relation, under))
                .removeprefix("something ")
                .removeprefix("is ")
            )
        else:
            parts.append(noun(relation, under).removeprefix("has "))
    return " › ".join(parts)


def values_in(pattern: Pattern) -> Iterator[Value]:
    """The values in a pattern, whose names its sentence needs."""
    if pattern.value:
        yield pattern.value
    for condition in pattern.conditions:
        for inner in condition.args:
            yield from values_in(inner)


def _described(step: Step, pattern: Pattern, under: Perspective, names: Mapping[Value, str]) -> str:
    is_named = Kind.TEXT not in statistics_of(under).kinds(step.relation, step.end)
    head = [with_article(noun(pattern.category, under))] if pattern.category else []
    if not head and not pattern.value and pattern.conditions:
        head = ["something"]
    return " ".join([*head, *_qualifiers(pattern, under, names, "named" if is_named else "with")])


def _qualifiers(
    pattern: Pattern, under: Perspective, names: Mapping[Value, str], mentioning: str
) -> Iterator[str]:
    if value := pattern.value:
        yield f"“{value.text}”" if value.kind is Kind.TEXT else names.get(value) or spoken(value)
    if pattern.text:
        yield f"{mentioning} “{pattern.text}”"
    for bound, (word, of_dates) in zip(pattern.bounds, _BOUNDS, strict=True):
        if bound:
            yield f"{of_dates if bound.kind in TIMES else word} {spoken(bound)}"
    for number, condition in enumerate(pattern.conditions):
        said = clause(condition, under, names)
        opening = "where" if said.endswith(" it") else "that"
        yield f"{opening if not number else 'or' if condition.alternative else 'and'} {said}"
