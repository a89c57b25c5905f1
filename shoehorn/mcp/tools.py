"""The tools. A class holds one tool's arguments, and its docstring is what the agent reads."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from kb import finding, proofs
from kb.engine import PreparedQuery, Snapshot
from kb.paths import PathQueryText, analyze, graph_of, nodes_along, read_path_query
from kb.paths.graph import steps_along
from kb.perspective import Scope, scope_of
from kb.questions import QuestionReading
from kb.search import entity
from kb.search.names import names_of, sketches_of
from kb.search.overview import offers, perspectives_on
from kb.search.query_builder import text_of
from kb.search.summaries import summary_query
from kb.sql.budget import OverBudget
from kb.things import describe
from ontologies.common.problems import ShoehornError
from ontologies.model import Kind, Value, values
from search_ui.editor.views import Row, answer
from search_ui.keywords.readings import found_json
from shoehorn.mcp.results import Json, paged
from shoehorn.mcp.vocabulary import relations_of, terms_with_data

Text = Annotated[str, Meta(min_length=1)]
Hosts = Annotated[tuple[str, ...], Meta(description="Hosts, or the starts of URLs.")]
Limit = Annotated[int, Meta(ge=1, le=200)]
IdentityName = Annotated[
    Literal["keys", "merged"],
    Meta(description="`merged` treats keys that name one thing, as by a GTIN or DOI, as one."),
]

_PAGES_SHOWN = 5
_PERSPECTIVES_SHOWN = 8
_PROVING_SECONDS = 10
_MOST_PATHS = 10_000


class ToolCall(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The arguments that every tool takes: the scope, and which part of the result to give."""

    limit: Limit = 20
    offset: Annotated[int, Meta(ge=0, le=10**9, description="A result's `next_offset`.")] = 0
    text_length: Annotated[
        int, Meta(ge=50, le=100_000, description="Longer texts are cut, and marked so.")
    ] = 400
    perspective: Annotated[
        str, Meta(description="Ontologies, as ID or ID@VERSION. Default: the one that fits best.")
    ] = ""
    sites: Hosts = ()
    exclude_sites: Hosts = ()
    identity: IdentityName = "keys"
    inference: Literal["none", "taxonomy", "full"] = "full"
    versions: Literal["exact", "compatible", "all"] = "compatible"
    with_extensions: bool = False

    def run(self, snapshot: Snapshot) -> Json:
        raise NotImplementedError

    @property
    def scope(self) -> Scope:
        chosen = self.perspective.split(), self.versions, self.inference, self.with_extensions
        return scope_of(*chosen, self.sites, self.exclude_sites, identity=self.identity)

    @property
    def window(self) -> slice:
        return slice(self.offset, self.offset + self.limit)

    def result(self, name: str, items: Iterable[Json], total: int, /, **facts: Any) -> Json:
        return paged(
            name, items, facts, offset=self.offset, total=total, text_length=self.text_length
        )

    def names(self, snapshot: Snapshot, met: Iterable[Value | None]) -> dict[Value, str]:
        """The names of the keys. A node with no name and no URL is known by its first values."""
        keys = {value for value in met if value and value.kind is Kind.KEY}
        found = names_of(snapshot, keys, self.scope.trust)
        blank = [key for key in keys - found.keys() if key.text.startswith("_:")]
        for key, claims in sketches_of(snapshot, blank, self.scope.trust).items():
            found[key] = ", ".join(f"{term} {value}" for term, value in claims)
        return found


class SearchTool(ToolCall, frozen=True, kw_only=True):
    """Find things by words or by a plain English question, the best first.

    Examples: `lentil soup`, `"olive oil" -garlic`, `Italian recipes under 30 minutes`.
    `read_as` says how a question was understood, or is null for plain words. `with_all_words`
    counts the exact matches, which come first. `total` adds those with only some of the words.
    Give a hit's `key` to `entity` for its details.
    """

    text: Text
    as_words: Annotated[bool, Meta(description="Do not read the text as a question.")] = False
    limit: Limit = 10
    identity: IdentityName = "merged"

    def run(self, snapshot: Snapshot) -> Json:
        found = finding.find(
            snapshot, self.scope, self.text, self.limit, self.offset, as_words=self.as_words
        )
        said = found_json(found)
        hits = (
            {
                "key": hit.thing.text,
                "name": hit.name,
                "categories": [category.name for category in hit.categories],
                "excerpt": "".join(hit.excerpt),
                **({"by_meaning": True} if hit.by_meaning else {}),
                **_sources(hit.pages),
            }
            for hit in found.hits
        )
        return self.result(
            "hits",
            hits,
            said["total"],
            read_as=said["reading"] and said["reading"]["text"],
            **{name: said[name] for name in ("with_all_words", "truncated", "spelling")},
            notes=[*found.notes, *_summarising(found.interpretation.reading)],
        )


class QueryTool(ToolCall, frozen=True, kw_only=True):
    """Answer an exact query in Datalog, with inference. Each row has the `pages` that prove it.

    Take names from `vocabulary`. All conditions must hold, and each ?variable is a column:
      Recipe(?r), totalTime(?r, ?t), ?t <= PT30M, not video(?r, _) order by ?t desc limit 5
    `_` and ?_hidden give no column. Values: <key>, "text", 3.5, 2024-05-01, PT1H30M, "20 g", true,
    !InStock. Tests: = != < <= > >=, ?s contains "pie", ?s matches "baked apples" (by word),
    ?date overlaps "2001/2004". Arithmetic: ?minutes = ?t / PT1M.
    Pages give an author or a brand as text or as a thing. This finds both:
      author(?x, ?a), called(?a, ?name)
    Rules come first, each ending in a full stop, and may recur. Two with one head mean "or".
    count, sum, avg, min and max stand in a rule's head, and group by its other arguments:
      per(?c, count(?r)) :- recipeCuisine(?r, ?c). ?- per(?c, ?n) order by ?n desc
    `total` counts all rows. To count things, set `identity` to merged. SPARQL 1.1 is accepted too.
    """

    query: Text

    def run(self, snapshot: Snapshot) -> Json:
        found = answer(snapshot, self.query, self.scope, "", self.offset, self.limit)
        notes, named = list(found.notes), self.names(snapshot, (v for r in found.rows for v in r))
        if question := found.question:
            notes = snapshot.notes(question)
            notes += [] if found.total else _why_empty(snapshot, question)
            sources = _proving(snapshot, question, found.rows)
            if unproved := len(found.rows) - len(sources):
                notes.append("rows whose proof took too long have null for `pages`: try `explain`")
                sources += [{"pages": None}] * unproved
        else:
            notes.append("under SPARQL, `pages` are those that describe the keys in the row")
            sources = [_describing(snapshot, self.scope, row) for row in found.rows]
        rows = (
            _with_names({"values": [value and value.to_json() for value in row]}, row, named)
            | pages
            for row, pages in zip(found.rows, sources, strict=True)
        )
        facts: Json = {"perspective": str(found.perspective), "columns": found.columns}
        facts |= {} if found.columns else {"holds": bool(found.total)}
        return self.result("rows", rows, found.total, **facts, notes=_news(notes))


class ExplainTool(ToolCall, frozen=True, kw_only=True):
    """Show why a query holds, down to the pages that make each claim, or else what it lacks.

    Write it as for `query`, with the values of a row filled in: CreativeWork(<https://a.example/x>)
    A variable means "some value". `proofs` and each step's `premises` are numbers of `steps`.
    Use it on a query with no rows too: `lacking` starts with the condition that fails.
    """

    query: Text
    limit: Limit = 50

    def run(self, snapshot: Snapshot) -> Json:
        question = snapshot.read(self.query, self.scope)
        report = proofs.as_json(proofs.explain(snapshot, question.query, question.perspective))
        steps = [{"step": number, **step} for number, step in enumerate(report.pop("steps"))]
        facts = {"perspective": str(question.perspective), **report}
        notes = _news(snapshot.notes(question))
        return self.result("steps", steps[self.window], len(steps), **facts, notes=notes)


class VocabularyTool(ToolCall, frozen=True, kw_only=True):
    """List the categories and relations that have data, as a query spells them, most used first.

    Give a `category` to get the relations that its members have: the `share` of a sample that
    has each, and abridged `examples` of the values. Do that before you write a query.
    """

    category: Annotated[str, Meta(description="Such as Recipe.")] = ""
    containing: Annotated[str, Meta(description="List only names with this text in them.")] = ""
    limit: Limit = 40

    def run(self, snapshot: Snapshot) -> Json:
        if self.category:
            under, total, terms = relations_of(
                snapshot, self.scope, self.category, self.containing, self.window
            )
            return self.result("terms", terms, total, perspective=str(under), notes=[])
        under = perspectives_on(snapshot.catalog_snapshot, self.scope)[0]
        found = terms_with_data(snapshot, under, self.containing)
        used = [str(each.versions[0]) for each in offers(snapshot.catalog_snapshot) if each.claims]
        more = len(used[_PERSPECTIVES_SHOWN:])
        return self.result(
            "terms",
            found[self.window],
            len(found),
            perspective=str(under),
            perspectives=used[:_PERSPECTIVES_SHOWN],
            notes=[f"`perspectives` leaves out the {more} least used"] if more else [],
        )


class EntityTool(ToolCall, frozen=True, kw_only=True):
    """List what pages claim about one thing, and what follows from that.

    A claim that has no `pages` is inferred: `explain` shows how. Claims about the thing come
    first, with lists in their page's order. Those that point to it come last.
    """

    key: Annotated[str, Meta(min_length=1, description="A key from another tool's result.")]
    relation: Annotated[str, Meta(description="List only this relation, such as author.")] = ""
    limit: Limit = 60
    identity: IdentityName = "merged"

    def run(self, snapshot: Snapshot) -> Json:
        key = values.key(values.storable(self.key).strip().removeprefix("<").removesuffix(">"))
        under, keys, mentions = entity.gather(snapshot, self.scope, key)
        groups = entity.describe(snapshot, under, key, mentions)
        if not groups and not mentions:
            raise ShoehornError(f"no page says anything of {key}. Find a key with `search`.")
        name_of = under.vocabulary.name_of
        if self.relation:
            had = sorted({name_of(group.role.term) for group in groups if group.role.arity > 1})
            if self.relation not in had:
                raise ShoehornError(f"it has no {self.relation[:80]}, only: {', '.join(had)}")
        groups.sort(key=lambda group: group.role.position > 0)
        related = [
            group
            for group in groups
            if group.role.arity > 1 and self.relation in ("", name_of(group.role.term))
        ]
        claims = [(group, *claim) for group in related for claim in group.listing()]
        shown = claims[self.window]
        named = self.names(snapshot, [keys[0], *(v for _, args, _ in shown for v in args)])
        notes = [
            f"{name_of(group.role.term)} has more values than are listed: `query` gives them all"
            for group in related
            if group.is_cut
        ]
        if unseen := len(mentions) - entity.seen_by(under, mentions):
            notes.append(f"another `perspective` is needed to see {unseen} of the claims about it")
        return self.result(
            "claims",
            (_claim(name_of(g.role.term), g, args, origins, named) for g, args, origins in shown),
            len(claims),
            perspective=str(under),
            name=named.get(keys[0]),
            keys=[each.text for each in keys],
            categories=[name_of(group.role.term) for group in groups if group.role.arity == 1],
            **_sources(mention.origin.url for mention in mentions),
            notes=notes,
        )


class PathsTool(ToolCall, frozen=True, kw_only=True):
    """Trace how source materials end up in products through processes, shortest path first.

    `source`, `via` and `product` are each a category or a <key>; leave one out for any. A path is
    a material, a process, a material and so on. `input` and `output` are the relations from a
    process to what it uses and to what it yields. Write ^name to read one backwards.
    """

    source: str = ""
    via: str = ""
    product: str = ""
    input: str = PathQueryText().input
    output: str = PathQueryText().output
    limit: Limit = 10

    def run(self, snapshot: Snapshot) -> Json:
        wording = PathQueryText(self.source, self.via, self.product, self.input, self.output)
        query = read_path_query(snapshot.catalog_snapshot, wording, self.scope)
        # Every page is cut from the same list, as paths of one length are sorted once it is made.
        found = analyze(snapshot, query, _MOST_PATHS)
        shown = found.paths[self.window]
        named = self.names(snapshot, (value for path in shown for value in path))

        def paths() -> Iterator[Json]:
            for number, path in enumerate(shown, self.offset):
                facts = graph_of(snapshot, found, number, most_steps=len(path) - 1).steps
                evidence = (facts[step].evidence for step in steps_along(nodes_along(path)))
                item = _with_names({"path": [value.to_json() for value in path]}, path, named)
                yield item | _sources(page.url for each in evidence for page in each.sources)

        notes = [*found.notes, *map(str, found.left_out), *filter(None, [found.cut])]
        facts = {"perspective": str(query.perspective), "truncated": found.truncated}
        return self.result("paths", paths(), len(found.paths), **facts, notes=_news(notes))


TOOLS: dict[str, type[ToolCall]] = {
    "search": SearchTool,
    "vocabulary": VocabularyTool,
    "query": QueryTool,
    "explain": ExplainTool,
    "entity": EntityTool,
    "paths": PathsTool,
}


def _summarising(reading: QuestionReading | None) -> list[str]:
    """A note with the query for a question that asks for a summary. Hits cannot answer that."""
    if not (reading and reading.summary):
        return []
    under = reading.perspective
    text = text_of(summary_query(reading.form, reading.summary, under), under)
    return [f"the hits are not summarised. For that, call `query` with `identity` merged: {text}"]


def _proving(snapshot: Snapshot, question: PreparedQuery, rows: Sequence[Row]) -> list[Json]:
    """The pages in a shortest proof of each row, for as many rows as there is time for."""
    found, query = [], question.query
    with suppress(OverBudget), snapshot.briefly(_PROVING_SECONDS) as hurried:
        for row in rows:
            given = {c: value for c, value in zip(query.columns, row, strict=True) if value}
            report = proofs.explain(hurried, query, question.perspective, given)
            steps = [step for proof in report.proofs for _, step, _ in proof.walk()]
            # The proof of an aggregate, which has a remark, shows only the first few members.
            is_part = any(step.pages > len(step.evidence) or step.remark for step in steps)
            found.append(_sources((e.page for step in steps for e in step.evidence), is_part))
    return found


def _why_empty(snapshot: Snapshot, question: PreparedQuery) -> list[str]:
    """A note that names the first condition that fails, if there is time to find it."""
    with suppress(OverBudget), snapshot.briefly(_PROVING_SECONDS) as hurried:
        report = proofs.explain(hurried, question.query, question.perspective)
        if report.lacking and question.query.columns:
            return [
                f"no rows: this condition fails first, shown with a sample: {report.lacking[0]}. "
                "Text must match exactly: see `vocabulary` for examples, or try `contains`"
            ]
    return []


def _describing(snapshot: Snapshot, scope: Scope, row: Row) -> Json:
    keys = [value for value in row if value and value.kind is Kind.KEY]
    return _sources(page for hit in describe(snapshot, scope, keys) for page in hit.pages)


def _claim(
    relation: str,
    group: entity.Group,
    args: Sequence[Value],
    origins: Sequence[entity.ClaimSource],
    named: dict[Value, str],
) -> Json:
    """A claim as a query spells it, with `it` for the thing."""
    position = group.role.position
    spelt = ("it" if n == position else str(value) for n, value in enumerate(args))
    others = (*args[:position], *args[position + 1 :])
    claim = _with_names({"claim": f"{relation}({', '.join(spelt)})"}, others, named)
    disputed = {"disputed": True} if group.is_disputed else {}
    return claim | disputed | _sources(origin.url for origin in origins)


def _with_names(item: Json, met: Row, named: dict[Value, str]) -> Json:
    """The item with the names of the keys that it has met, unless they are among its values."""
    names = {v.text: named[v] for v in met if v in named and v and values.text(named[v]) not in met}
    return item | {"names": names} if names else item


def _sources(urls: Iterable[str], is_part: bool = False) -> Json:
    pages = list(dict.fromkeys(urls))
    more = {"may_have_more_pages": True} if is_part or pages[_PAGES_SHOWN:] else {}
    return {"pages": pages[:_PAGES_SHOWN], **more}


def _news(notes: Iterable[str]) -> list[str]:
    """The notes, less the one that repeats the result's `perspective`."""
    return [note for note in notes if not note.startswith("perspective: ")]
