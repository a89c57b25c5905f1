"""A reading as a row of chips, each of which can be changed in the form or removed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from kb.search.form import ANYTHING, Condition, Pattern, groups_of
from ontologies.model.wording import words
from search_ui.keywords.narrowing import Narrowing
from search_ui.search.sentences import clauses, values_in
from search_ui.search.sidebar import order_in_words
from search_ui.shell import names


class Chip(NamedTuple):
    text: str
    remove: str = ""
    """The URL of the search without it, if it can go."""
    said: str = ""
    """The user's words for it."""


def chips_of(narrowing: Narrowing, described: dict[str, Any]) -> Iterator[Chip]:
    """The chips of a search that has a reading. `described` is that reading's JSON."""
    reading, added, asked = (
        narrowing.interpretation.reading,
        narrowing.added,
        narrowing.meant.reading,
    )
    assert reading
    under, called = reading.perspective, names(values_in(reading.form))

    def in_words(conditions: Sequence[Condition]) -> str:
        pattern = Pattern(conditions=tuple(conditions))
        sought = [value.text.casefold().strip() for value in values_in(pattern)]
        is_one_value = len(groups_of(conditions)) == 1 == len(set(sought)) < len(sought)
        shown = replace(pattern, conditions=pattern.conditions[:1]) if is_one_value else pattern
        return clauses(shown, under, called).removeprefix("has ")

    wider = replace(added, category=None) if asked else ANYTHING
    yield Chip(words(reading.category), narrowing.url(wider) if added.category else "")
    typed = asked.constraints if asked else ()
    for each, listed in zip(typed, described["conditions"], strict=False):
        remove = narrowing.url(added, each.rest) if each.rest else listed["remove"]
        yield Chip(in_words(each.meanings[0]), remove, each.said)
    groups = groups_of(added.conditions)
    for n, group in enumerate(groups):
        rest = tuple(condition for other in (*groups[:n], *groups[n + 1 :]) for condition in other)
        yield Chip(in_words(group), narrowing.url(replace(added, conditions=rest)))
    if reading.words:
        yield Chip(f"with “{reading.words}”", _without_words(narrowing) if asked else "")
    if asked and asked.order and not narrowing.order:
        first = f", the first {asked.limit}" if asked.limit else ""
        yield Chip(order_in_words(asked.order, under) + first, described["order"]["remove"])


def _without_words(narrowing: Narrowing) -> str:
    assert narrowing.meant.reading
    left_over = set(narrowing.meant.reading.words.casefold().split())
    typed = narrowing.text.split()
    kept = [word for word in typed if word.casefold().strip("?,.") not in left_over]
    return narrowing.url(narrowing.added, " ".join(kept)) if 0 < len(kept) < len(typed) else ""
