"""The direct answer to a question such as "how many recipes" or "average price by brand"."""

from typing import NamedTuple

from kb.questions import QuestionReading
from kb.search.summaries import summarise
from search_ui.search.cards import briefly
from search_ui.search.sentences import noun
from search_ui.shell import names, snapshot
from search_ui.shell.wording import plural
from search_ui.summaries import Bar, bars, rounded, title_of

_GROUPS = 8


class GroupFigure(NamedTuple):
    group: str
    figure: str
    bar: Bar | None


class DirectAnswer(NamedTuple):
    title: str
    figure: str = ""
    """The answer, if it is one value."""
    groups: tuple[GroupFigure, ...] = ()
    more: int = 0
    """How many further groups there are."""
    notes: tuple[str, ...] = ()


def direct_answer(reading: QuestionReading, total: int) -> DirectAnswer | None:
    under, asked = reading.perspective, reading.summary
    if not asked:
        kind = noun(reading.category, under).lower()
        counted = DirectAnswer(kind if total == 1 else plural(kind), f"{total:,}")
        return counted if reading.counts else None
    title = title_of(asked, under)
    if reading.words:
        return DirectAnswer(title, notes=(f"a summary cannot be limited to “{reading.words}”",))
    table = summarise(snapshot(), under, reading.form, asked, _GROUPS)
    notes = tuple(table.notes)
    if not asked.by:
        return DirectAnswer(title, "".join(rounded(g.result) for g in table.groups), notes=notes)
    called = names(group.key for group in table.groups)
    groups = tuple(
        GroupFigure(briefly(group.key, called), rounded(group.result), bar)
        for group, bar in zip(table.groups, bars([g.result for g in table.groups]), strict=True)
        if group.key
    )
    return DirectAnswer(title, "", groups, table.total - len(groups), notes)
