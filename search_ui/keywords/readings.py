"""How a question was read, in words and as URLs. It needs no request, so the command shares it."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from kb.finding import FoundThings
from kb.questions import QuestionReading
from kb.search.form import Pattern
from kb.search.summaries import SummaryChoice
from search_ui.search.parameters import UrlNotation
from search_ui.search.sentences import clauses, heading, noun, sentence
from search_ui.shell.links import parameters_of


def found_json(found: FoundThings, root: str = "") -> dict[str, Any]:
    """The answer of /api/find. `root` is the path under which the server's pages are."""
    reading, alternatives, *_ = found.interpretation
    others = [{"text": _text(r, found), "url": _form_url(r, root)} for r in alternatives]
    if not reading:
        return found.as_json() | {"reading": None, "alternatives": others}
    under = reading.perspective
    asked = {"q": found.text, "as": "words", **parameters_of(found.scope, "keywords.find")}
    others.append(
        {"text": f"Anything with the words “{found.text}”", "url": _url(root, "find", asked)}
    )
    conditions = [
        {
            "text": clauses(Pattern(conditions=each.meanings[0]), under, {}),
            "said": each.said,
            "remove": _form_url(reading.without(each), root),
            "question": each.rest,
        }
        for each in reading.constraints
    ]
    described = {
        "text": _text(reading, found),
        "url": _form_url(reading, root),
        "perspective": str(under),
        "category": {"iri": reading.category.iri, "label": noun(reading.category, under)},
        "conditions": conditions,
        "words": reading.words,
        "order": reading.order
        and {"text": _order(reading), "remove": _form_url(replace(reading, order=None), root)},
        "limit": reading.limit,
        "counts": reading.counts,
        "summary": reading.summary and {"url": _form_url(reading, root, reading.summary)},
        "unread": list(reading.unread),
        "alternatives": others,
    }
    return found.as_json() | {"reading": described, "alternatives": others}


def _text(reading: QuestionReading, found: FoundThings) -> str:
    parts = [sentence(reading.form, reading.perspective, {})]
    parts += [f"with the words “{reading.words}”"] * bool(reading.words)
    parts += [_order(reading)] if reading.order else []
    parts += [_summary(reading)] if reading.summary else []
    chosen = found.interpretation.reading
    is_elsewhere = chosen and chosen.perspective is not reading.perspective
    return ", ".join(parts) + f" (in {reading.perspective})" * bool(is_elsewhere)


def _summary(reading: QuestionReading) -> str:
    assert reading.summary
    function, of, by = reading.summary
    paths = (("of", of), ("by", by))
    said = (f"{link} {heading(path, reading.perspective)}" for link, path in paths if path)
    return " ".join([f"to be summarised as the {function}", *said])


def _order(reading: QuestionReading) -> str:
    assert reading.order
    end = "highest" if reading.order.descending else "lowest"
    return f"{end} {heading(reading.order.path, reading.perspective)} first"


def _form_url(reading: QuestionReading, root: str, summary: SummaryChoice | None = None) -> str:
    notation = UrlNotation(reading.perspective)
    parameters = parameters_of(reading.perspective.scope, "search.form") | notation.parameters(
        reading.form
    )
    if summary:
        paths = {"of": notation.spell_path(summary.of), "by": notation.spell_path(summary.by)}
        return _url(root, "summary", parameters | {"function": summary.function} | paths)
    parameters["q"] = reading.words
    if order := reading.order:
        parameters["sort"] = "-" * order.descending + notation.spell_path(order.path)
        parameters["size"] = reading.limit
    return _url(root, "search", parameters)


def _url(root: str, page: str, parameters: dict[str, Any]) -> str:
    given = {name: value for name, value in parameters.items() if value}
    return f"{root}/{page}?{urlencode(given, doseq=True, safe='@:/,')}"
