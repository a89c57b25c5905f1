"""A form as URL parameters, and back. docs/http-api.md has the format."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, lru_cache

from kb.perspective import Perspective, UnknownName
from kb.query.constants import ValueDomain, as_expected
from kb.search.form import ANYTHING, Condition, Path, Pattern, Step
from kb.search.statistics import statistics_of
from ontologies.common.problems import ShoehornError
from ontologies.model import Kind, Term, Value
from ontologies.model.values import ORDERED, QUANTITIES, TIMES
from search_ui.shell.values import read_value, spelling

ITSELF = "."
MOST_CONDITIONS = 24

_FIELDS = ("category", "is", "text", "match", "min", "max", "above", "below")
_STEP = re.compile(r"(?:([1-9]\d{0,2})?(\^))?(<[^<>]*>|[\w.:@-]+)(?:\[([1-9]\d{0,2})\])?(?:/|\Z)")
_LONGEST_PATH = 8


@lru_cache(maxsize=32)
def _namer(perspective: Perspective) -> Callable[[Term], str]:
    return cache(perspective.vocabulary.name_of)


class UrlNotation:
    """How terms, paths and forms are spelt under one perspective."""

    def __init__(self, perspective: Perspective) -> None:
        self._vocabulary = perspective.vocabulary
        self.statistics = statistics_of(perspective)
        self.name = _namer(perspective)

    def category(self, spelt: str) -> Term:
        term = self._look_up(spelt)
        if term not in self._vocabulary.categories:
            raise ShoehornError(f"{spelt} is a relation, not a category")
        return term

    def path(self, spelt: str) -> Path:
        """Steps with / between: `name`, backwards as `^name`, and in general `2^name[3]`."""
        steps = self._steps(spelt)
        for relation, start, end in steps:
            if start == end or end >= self.statistics.arity(relation):
                raise ShoehornError(f"{self.name(relation)} has no other argument {end + 1}")
        return steps

    def link(self, spelt: str) -> tuple[Term, int]:
        """A condition's relation or category, and the position of the thing that it is about."""
        if (found := self._vocabulary.meanings(spelt)) and found[0] in self._vocabulary.categories:
            return self.category(spelt), 0
        steps = self._steps(spelt)
        if len(steps) != 1:
            raise ShoehornError(f"a condition names one relation, not {spelt!r}")
        return steps[0][:2]

    def spell_link(self, relation: Term, position: int) -> str:
        return {0: "", 1: "^"}.get(position, f"{position + 1}^") + self.name(relation)

    def spell_path(self, path: Path) -> str:
        steps = (
            self.spell_link(relation, start)
            + f"[{end + 1}]" * (self.statistics.arity(relation) > 2)
            for relation, start, end in path
        )
        return "/".join(steps) or ITSELF

    def parameters(self, pattern: Pattern, prefix: str = "") -> dict[str, str]:
        fields = (
            self.name(pattern.category) if pattern.category else "",
            spelling(pattern.value) if pattern.value else "",
            pattern.text,
            "words" if pattern.by_words and pattern.text else "",
            *(bound.text if bound else "" for bound in pattern.bounds),
        )
        found = {prefix + name: text for name, text in zip(_FIELDS, fields, strict=True) if text}
        for number, condition in enumerate(pattern.conditions, 1):
            address = f"{prefix}c{number}"
            found[address] = self.spell_link(condition.relation, condition.position)
            if condition.absent:
                found[f"{address}.not"] = "1"
            if condition.alternative:
                found[f"{address}.or"] = "1"
            found |= self.parameters(condition.times, f"{address}.count.")
            for step, inner in condition.others():
                found |= self.parameters(inner, self.prefix(address, step))
        return found

    def prefix(self, address: str, step: Step) -> str:
        """The prefix of the parameters for one argument of the condition at `address`."""
        is_wide = self.statistics.arity(step.relation) > 2
        return f"{address}.{step.end + 1}." if is_wide else f"{address}."

    def _steps(self, spelt: str) -> Path:
        found = list(_STEP.finditer(spelt[:4000])) if spelt != ITSELF else []
        if spelt != ITSELF and "".join(step[0] for step in found) != spelt:
            raise ShoehornError(f"{spelt[:80]!r} is not a relation, or relations with / between")
        if len(found) > _LONGEST_PATH:
            raise ShoehornError(f"a path has at most {_LONGEST_PATH} relations")
        return tuple(self._step(*step.groups()) for step in found)

    def _step(self, number: str | None, caret: str | None, name: str, other: str | None) -> Step:
        relation, start = self._look_up(name), int(number or 2) - 1 if caret else 0
        if relation not in self._vocabulary.relations:
            raise ShoehornError(f"{name} is a category, not a relation")
        if start >= self.statistics.arity(relation):
            raise ShoehornError(f"{name} has no argument {start + 1}")
        return Step(relation, start, int(other) - 1 if other else int(start == 0))

    def _look_up(self, name: str) -> Term:
        """The term with this name. An IRI may come without its brackets."""
        try:
            return self._vocabulary.look_up(name)
        except UnknownName:
            if found := self._vocabulary.meanings(f"<{name}>"):
                return found[0]
            raise


class FormReader:
    """Reads a form from URL parameters.

    What it cannot read goes into `problems`, so that a form survives a change of version.
    """

    def __init__(self, notation: UrlNotation, given: Mapping[str, str]) -> None:
        self._notation = notation
        self._unread = {name: text.strip() for name, text in given.items() if text.strip()}
        self._conditions = 0
        self.problems: list[str] = []

    def form(self) -> Pattern:
        form = self._pattern("", ValueDomain([Kind.KEY]))
        strays = (name for name in self._unread if re.match(r"c\d", name))
        self.problems += (f"{name[:80]} belongs to no condition" for name in strays)
        return form

    def _pattern(self, prefix: str, domain: ValueDomain) -> Pattern:
        category, value, text, match, least, most, above, below = (
            self._unread.pop(prefix + name, "") for name in _FIELDS
        )
        return Pattern(
            self._category(category),
            _value(value, domain) if value else None,
            text,
            bool(text) and match == "words",
            self._bound(least, domain),
            self._bound(most, domain),
            tuple(self._conditions_under(prefix)),
            self._bound(above, domain),
            self._bound(below, domain),
        )

    def _category(self, spelt: str) -> Term | None:
        try:
            return self._notation.category(spelt) if spelt else None
        except ShoehornError as error:
            self.problems.append(str(error))
            return None

    def _bound(self, spelt: str, domain: ValueDomain) -> Value | None:
        if not spelt:
            return None
        expected = [kind for kind in domain.kinds if kind in ORDERED]
        value = _value(spelt, domain._replace(kinds=expected))
        if value.kind in (expected or ORDERED) or (value.kind in TIMES and TIMES & {*expected}):
            return value
        self.problems.append(f"{spelt[:80]!r} is not a {' or a '.join(expected or ORDERED)}")
        return None

    def _conditions_under(self, prefix: str) -> Iterator[Condition]:
        own = re.compile(rf"{re.escape(prefix)}c\d{{1,6}}")
        for address in sorted(filter(own.fullmatch, self._unread), key=lambda a: (len(a), a)):
            self._conditions += 1
            if self._conditions > MOST_CONDITIONS:
                raise ShoehornError(f"a form has at most {MOST_CONDITIONS} conditions")
            try:
                link = self._notation.link(self._unread.pop(address))
            except ShoehornError as error:
                self.problems.append(str(error))
                inside = f"{address}."
                self._unread = {n: t for n, t in self._unread.items() if not n.startswith(inside)}
            else:
                yield self._condition(address, *link)

    def _condition(self, address: str, relation: Term, position: int) -> Condition:
        statistics = self._notation.statistics
        absent, alternative = (
            self._unread.pop(f"{address}.{flag}", "0") not in ("0", "false")
            for flag in ("not", "or")
        )
        args = [ANYTHING] * statistics.arity(relation)
        for end in set(range(len(args))) - {position}:
            prefix = self._notation.prefix(address, Step(relation, position, end))
            args[end] = self._pattern(prefix, statistics.domain(relation, end))
        times = self._range(f"{address}.count.") if len(args) > 1 else ANYTHING
        return Condition(relation, position, tuple(args), absent, alternative, times)

    def _range(self, prefix: str) -> Pattern:
        """A range of numbers."""
        least, most, above, below = (
            self._bound(self._unread.pop(prefix + name, ""), ValueDomain([Kind.NUMBER]))
            for name in _FIELDS[-4:]
        )
        return Pattern(least=least, most=most, above=above, below=below)


def _value(spelt: str, domain: ValueDomain) -> Value:
    value = read_value(spelt, domain.kinds)
    is_plain_text = value.kind is Kind.TEXT and (
        spelt[0] == '"' or QUANTITIES.isdisjoint(domain.kinds)
    )
    return value if is_plain_text else as_expected(value, domain)
