"""What the form shows for each pattern and condition."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.search.form import Condition, Path, Pattern, Place
from kb.search.properties import Property, properties_of
from kb.search.statistics import statistics_of
from ontologies.model import Kind, Term
from ontologies.model.values import ORDERED
from ontologies.model.wording import words
from search_ui.search.parameters import UrlNotation
from search_ui.search.sentences import argument_name, relating

_RARE = 0.1  # a kind of value with less than this share of the claims gets no input


class ConditionOption(NamedTuple):
    """A condition that can be added."""

    link: str
    label: str
    hint: str
    description: str
    property: Property


@dataclass(frozen=True, slots=True)
class Inputs:
    """The form's inputs for one pattern."""

    pattern: Pattern
    prefix: str
    path: str
    label: str
    """Which argument it is, where there are several."""
    kinds: list[Kind]
    takes_text: bool
    range_kind: Kind | None
    unit: str
    """The unit of a bare number in a bound, if there is one."""
    expected: str
    """The categories that the ontology expects here, shown if none is chosen."""
    categories: list[Term]
    rows: list["ConditionRow"]
    offers: list[ConditionOption]


@dataclass(frozen=True, slots=True)
class ConditionRow:
    """The form's row for one condition."""

    condition: Condition
    address: str
    place: Place
    link: str
    holding: str
    lacking: str
    args: list[Inputs]


class Controls:
    def __init__(self, snapshot: Snapshot, perspective: Perspective, notation: UrlNotation) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self._notation = notation
        self._statistics = notation.statistics

    def inputs(self, pattern: Pattern, prefix: str = "", path: Path = (), at: Place = ()) -> Inputs:
        statistics, step = self._statistics, path[-1] if path else None
        kinds, expected, label = [Kind.KEY], set(), ""
        if step:
            counts = statistics.kinds(step.relation, step.end)
            kinds = [kind for kind, n in counts.most_common() if n >= _RARE * counts.total()]
            expected = statistics.expected(step.relation, step.end)
            if statistics.arity(step.relation) > 2:
                label = argument_name(step.relation, step.end, self._perspective)
        bounds = (bound.kind for bound in pattern.bounds if bound)
        subject = pattern.category or step
        is_open = Kind.KEY in kinds and not pattern.value
        properties = (
            properties_of(self._snapshot, self._perspective, subject) if subject and is_open else []
        )
        has_names = any(
            each.usage.share and each.relation in statistics.naming for each in properties
        )
        return Inputs(
            pattern,
            prefix,
            self._notation.spell_path(path),
            label,
            kinds,
            not pattern.value
            and (Kind.TEXT in kinds or has_names or (is_open and not pattern.conditions)),
            next((kind for kind in (*bounds, *kinds) if kind in ORDERED), None),
            statistics.domain(step.relation, step.end).unit if step else "",
            " or ".join(sorted(map(words, expected))) if len(expected) < 3 else "",
            self._categories(pattern, expected, is_nested=bool(step), is_open=is_open),
            list(self._rows(pattern, prefix, path, at)),
            [_offer(each, self._perspective) for each in properties],
        )

    def _categories(
        self, pattern: Pattern, expected: set[Term], *, is_nested: bool, is_open: bool
    ) -> list[Term]:
        statistics, chosen = self._statistics, [pattern.category] if pattern.category else []
        if not is_nested:
            near = [*statistics.above(chosen), *statistics.below(chosen)]
        elif is_open:
            near = statistics.below(expected) if expected else statistics.categories
        else:
            near = []
        return sorted(
            {*chosen, *statistics.inhabited.intersection(near)}, key=lambda c: (c.name, c)
        )

    def _rows(self, pattern: Pattern, prefix: str, path: Path, at: Place) -> Iterator[ConditionRow]:
        for index, condition in enumerate(pattern.conditions):
            address, link = f"{prefix}c{index + 1}", (condition.relation, condition.position)
            args = [
                self.inputs(
                    inner,
                    self._notation.prefix(address, step),
                    (*path, step),
                    (*at, index, step.end),
                )
                for step, inner in condition.others()
            ]
            yield ConditionRow(
                condition,
                address,
                (*at, index),
                self._notation.spell_link(*link),
                relating(*link, self._perspective),
                relating(*link, self._perspective, holds=False),
                args,
            )


@lru_cache(maxsize=4096)
def _offer(found: Property, under: Perspective) -> ConditionOption:
    relation, position = found.relation, found.position
    statistics, hints = statistics_of(under), []
    for step in found.steps[:3]:
        [(kind, _)] = statistics.kinds(relation, step.end).most_common(1)
        expected = sorted(map(words, statistics.expected(relation, step.end)))
        if kind is Kind.KEY:
            hints.append(" or ".join(expected[:2]) or "thing")
        else:
            hints.append("yes or no" if kind is Kind.TRUTH else kind)
    return ConditionOption(
        UrlNotation(under).spell_link(relation, position),
        relating(relation, position, under),
        ", ".join(hints),
        Markup(under.vocabulary.relations[relation].description[:200]).striptags(),
        found,
    )
