"""A reading as a row of chips, each of which can be changed in the form or removed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple

from kb.perspective import Perspective
from kb.questions import Interpretation
from kb.search.form import ANYTHING, Condition, Pattern, groups_of
from ontologies.model import Kind
from search_ui.keywords.narrowing import Narrowing
from search_ui.search.cards import briefly
from search_ui.search.sentences import clauses, noun, values_in
from search_ui.search.sidebar import order_in_words
from search_ui.shell import names

_LONGEST = 60
_SHORTER = {
    "something that has name ": "",
    "something that has ": "with ",
    " and has ": " and ",
    "(?<= in| of| by| at) named": "",
}


class Chip(NamedTuple):
    text: str
    remove: str = ""
    """The URL of the search without it, if it can go."""
    detail: str = ""
    """The conditions in full, if `text` is only the user's words for them."""


def chips_of(narrowing: Narrowing, described: dict[str, Any]) -> Iterator[Chip]:
    """The chips of a search that has a reading. `described` is that reading's JSON."""
    reading, asked = narrowing.interpretation.reading, narrowing.meant.reading
    assert reading
    under, added = reading.perspective, narrowing.added
    wider = replace(added, category=None) if asked else ANYTHING
    yield Chip(noun(reading.category, under), narrowing.url(wider) if added.category else "")
    typed = asked.constraints if asked else ()
    for each, listed in zip(typed, described["conditions"], strict=False):
        remove = narrowing.url(added, each.rest) if each.rest else listed["remove"]
        text = _in_words(each.meanings[0], under)
        is_long = len(text) > _LONGEST and len(each.meanings[0]) > 1
        yield Chip(each.said, remove, text) if is_long else Chip(text, remove)
    groups = groups_of(added.conditions)
    for n, group in enumerate(groups):
        rest = tuple(condition for other in (*groups[:n], *groups[n + 1 :]) for condition in other)
        yield Chip(_in_words(group, under), narrowing.url(replace(added, conditions=rest)))
    if reading.words:
        yield Chip(f"with “{reading.words}”", _without_words(narrowing) if asked else "")
    if asked and asked.order and not narrowing.order:
        first = f", the first {asked.limit}" if asked.limit else ""
        yield Chip(order_in_words(asked.order, under) + first, described["order"]["remove"])


def other_readings(meant: Interpretation, listed: list[dict[str, str]]) -> Iterator[dict[str, str]]:
    """The alternatives as their JSON has them. One that differs in a phrase says only that."""
    chosen = meant.reading
    for other, described in zip_longest(meant.alternatives, listed):
        changed = []
        if chosen and other and other.category == chosen.category:
            meanings = [each.meanings[0] for each in chosen.constraints]
            changed = [each for each in other.constraints if each.meanings[0] not in meanings]
        if len(changed) == 1:
            meaning = _in_words(changed[0].meanings[0], other.perspective)
            yield described | {"text": f"read “{changed[0].said}” as: {meaning}"}
        else:
            yield described if other else described | {"text": "search for just these words"}


def _in_words(conditions: Sequence[Condition], under: Perspective) -> str:
    """Conditions, briefly. Of a facet's value and its variants, only the first is named."""
    pattern = Pattern(conditions=tuple(conditions))
    sought = list(values_in(pattern))
    spellings = {value.text.casefold().strip() for value in sought}
    if len(groups_of(conditions)) == len(spellings) == 1 and len(sought) == len(conditions):
        pattern = Pattern(conditions=pattern.conditions[:1])
    called = names(sought)
    called |= {value: briefly(value, called) for value in sought if value.kind is Kind.KEY}
    said = clauses(pattern, under, called)
    for long, short in _SHORTER.items():
        said = re.sub(f"{long}(?![^“]*”)", short, said)  # but not inside what the user typed
    return said if " that " in said else said.removeprefix("has ")


def _without_words(narrowing: Narrowing) -> str:
    assert narrowing.meant.reading
    left_over = set(narrowing.meant.reading.words.casefold().split())
    typed = narrowing.text.split()
    kept = [word for word in typed if word.casefold().strip("?,.") not in left_over]
    return narrowing.url(narrowing.added, " ".join(kept)) if 0 < len(kept) < len(typed) else ""
