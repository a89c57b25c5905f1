"""The summary of a form's results: a table with a bar chart, as JSON and as CSV."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Context, Decimal
from functools import partial
from typing import Any, NamedTuple

from flask import Response, abort, render_template, request
from flask.typing import ResponseReturnValue

from kb.engine import PreparedQuery, Snapshot
from kb.perspective import Perspective
from kb.query.formats import as_csv
from kb.search.form import Path
from kb.search.names import names_of
from kb.search.query_builder import text_of
from kb.search.summaries import (
    SummaryChoice,
    SummaryRow,
    paths_to_summarise,
    summarise,
    summary_query,
)
from ontologies.model import Kind, Value, values
from ontologies.model.formulas import AggregateFunction
from ontologies.model.units import BASE
from search_ui.search.parameters import ITSELF
from search_ui.search.request import SearchRequest, read_search
from search_ui.search.sentences import heading, sentence, values_in
from search_ui.shell import blueprint_for, download, names, route_with_json, snapshot, wants_json
from search_ui.shell.answers import remarks_on, why_url
from search_ui.shell.context import whole_number
from search_ui.shell.responses import one_of
from search_ui.shell.values import value_json
from search_ui.shell.wording import spoken

blueprint = blueprint_for("summaries", __name__)

_GROUPS = 40
_MOST_GROUPS = 1000
_WORDS = {
    AggregateFunction.COUNT: "Number of",
    AggregateFunction.SUM: "Total",
    AggregateFunction.AVG: "Average",
    AggregateFunction.MIN: "Least",
    AggregateFunction.MAX: "Greatest",
}


class Bar(NamedTuple):
    """Where a bar starts and how long it is, in percent of the chart's width."""

    start: float
    length: float


@route_with_json(blueprint, "/summary")
def summary() -> ResponseReturnValue:
    search = read_search().strictly() if wants_json() else read_search()
    asked, under = _read_summary(search), search.perspective
    size = whole_number("size", _GROUPS, most=_MOST_GROUPS)
    table = summarise(snapshot(), under, search.form, asked, size)
    query = summary_query(search.form, asked, under)
    text = text_of(query, under)
    remarks = remarks_on(PreparedQuery(query, under, (*under.notes(), *table.notes)), text)
    keys = [group.key for group in table.groups if group.key]
    called = names([*keys, *values_in(search.form)])
    if wants_json():
        return {
            "perspective": str(under),
            "query": text,
            "title": title_of(asked, under),
            "total": table.total,
            "groups": [_group_json(group, called) for group in table.groups],
            **remarks.as_json(),
        }

    def why(group: SummaryRow) -> str:
        row = [*filter(None, [group.key]), group.result, values.number(group.things)]
        return why_url(text, query, row, under)

    return render_template(
        "summaries/summary.html",
        search=search,
        asked=asked,
        table=table,
        bars=bars([group.result for group in table.groups]),
        choices=_choices(search, asked),
        title=title_of(asked, under),
        measure=_measure(asked, under),
        sentence=sentence(search.form, under, called),
        heading=partial(heading, under=under),
        names=called,
        remarks=remarks,
        text=text,
        why=why,
        rounded=rounded,
    )


@blueprint.get("/api/summary.csv")
def everything() -> Response:
    search = read_search().strictly()
    return download(partial(_csv, search, _read_summary(search)), "summary.csv")


def bars(results: Sequence[Value]) -> list[Bar | None]:
    """A bar from zero for each result of the commonest kind. Dates have no zero, so get none.

    >>> bars([values.number(3), values.number(-1), values.duration("PT1H")])
    [Bar(start=25.0, length=75.0), Bar(start=0.0, length=25.0), None]
    """
    kinds = Counter(each.kind for each in results if each.kind is not Kind.DATE)
    drawn = [kind for kind, _ in kinds.most_common(1)]
    sizes = [float(each.magnitude or 0) if each.kind in drawn else None for each in results]
    ends = [0.0, *filter(None, sizes)]
    least, scale = min(ends), 100 / (max(ends) - min(ends) or 1)
    return [
        None if size is None else Bar((min(size, 0) - least) * scale, abs(size) * scale)
        for size in sizes
    ]


def rounded(value: Value) -> str:
    """A result in words, without the long fraction that a mean may have.

    >>> rounded(values.number("1234.5678")), rounded(values.duration("PT10M0.4S"))
    ('1,234.57', '10 min')
    """
    magnitude = value.magnitude or Decimal()
    short = Context(prec=max(magnitude.adjusted() + 3, 3)).plus(magnitude)
    if value.kind is Kind.NUMBER:
        return f"{Decimal(values.number(short).text):,f}"
    if value.kind in values.QUANTITIES:
        return spoken(values.quantity(short, BASE[value.kind]))
    if value.kind is Kind.DURATION and magnitude > 1:
        minutes, seconds = divmod(round(magnitude), 60)
        return spoken(values.duration(f"P{minutes // 1440}DT{minutes % 1440}M{seconds}S"))
    return spoken(value)


def _read_summary(search: SearchRequest) -> SummaryChoice:
    if search.form.category is None:
        abort(400, "; ".join(search.problems) or "name a category")
    if search.words:
        abort(400, "a summary takes a form's conditions, but not its words: leave out `q`")
    function = AggregateFunction(one_of("function", tuple(AggregateFunction), "count"))
    of, by = (search.notation.path(request.args.get(name) or ITSELF) for name in ("of", "by"))
    if not of and function is not AggregateFunction.COUNT:
        if request.path.startswith("/api/"):
            abort(400, f"{function} needs values: name a path to them in the parameter `of`")
        search.problems.append(f"“{_WORDS[function]}” needs values, so the results are counted")
        function = AggregateFunction.COUNT
    return SummaryChoice(function, of, by)


def _choices(search: SearchRequest, asked: SummaryChoice) -> dict[str, list[tuple[str, str]]]:
    """The options of each of the page's lists."""
    assert search.form.category
    under, statistics = search.perspective, search.notation.statistics
    paths = paths_to_summarise(snapshot(), under, search.form.category)

    def is_measure(path: Path) -> bool:
        kinds = statistics.kinds(path[-1].relation, path[-1].end)
        return any(kind in values.ORDERED for kind in kinds)

    def options(chosen: Path, offered: Sequence[Path]) -> list[tuple[str, str]]:
        listed = filter(None, dict.fromkeys([*offered, chosen]))
        found = ((search.notation.spell_path(path), heading(path, under)) for path in listed)
        return sorted(found, key=lambda option: option[1].casefold())

    return {
        "function": list(_WORDS.items()),
        "of": [(ITSELF, "results"), *options(asked.of, list(filter(is_measure, paths)))],
        "by": [(ITSELF, "nothing"), *options(asked.by, paths)],
    }


def _measure(asked: SummaryChoice, under: Perspective) -> str:
    what = heading(asked.of[-1:], under) or "results"
    is_of_values = asked.of and asked.function is AggregateFunction.COUNT
    return f"{_WORDS[asked.function]} {'different values of ' * bool(is_of_values)}{what}"


def title_of(asked: SummaryChoice, under: Perspective) -> str:
    by = f" by {heading(asked.by, under)}" * bool(asked.by)
    return _measure(asked, under) + by


def _group_json(group: SummaryRow, called: Mapping[Value, str]) -> dict[str, Any]:
    return {
        "group": group.key and value_json(group.key, called),
        "result": value_json(group.result, called),
        "things": group.things,
    }


def _csv(search: SearchRequest, asked: SummaryChoice, snapshot: Snapshot) -> Iterator[str]:
    under = search.perspective
    rows = snapshot.fetch(summary_query(search.form, asked, under), under)
    called = names_of(snapshot, [row[0] for row in rows], under.scope.trust)
    header = [*filter(None, [heading(asked.by, under)]), _measure(asked, under), "results"]
    named = ([values.text(called[v]) if v in called else v for v in row] for row in rows)
    yield from as_csv(header, named)
