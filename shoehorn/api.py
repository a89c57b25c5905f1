"""The Python API."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from operator import attrgetter
from pathlib import Path
from typing import Any, Self, TypedDict, Unpack

from expose.config import read_config
from kb import proofs
from kb.database import Database
from kb.engine import Engine
from kb.paths import DEFAULT_LIMIT, PathQueryText, analyze, read_path_query
from kb.paths.analysis import path_columns
from kb.perspective import scope_of
from ontologies.common.gc import relaxed_gc
from ontologies.common.problems import SEVERITIES, Diagnostic, ShoehornError
from ontologies.model.values import PythonValue
from shoehorn.notebook import html_lines, html_table

PathLike = str | os.PathLike[str]
Row = tuple[PythonValue | None, ...]


class ScopeOptions(TypedDict, total=False):
    """The command's flags of the same names. Those that may be repeated take a list too."""

    perspective: str | Iterable[str] | None
    versions: str
    inference: str
    with_extensions: bool
    sites: str | Iterable[str] | None
    exclude_sites: str | Iterable[str] | None
    claimants: str | Iterable[str] | None
    exclude_claimants: str | Iterable[str] | None
    identity: str


@dataclass(frozen=True, slots=True)
class Answer:
    columns: list[str]
    rows: Sequence[Row]
    """Keys and text are `str`; then `int`, `float`, `bool`, `date`, `datetime` and `timedelta`."""
    perspective: list[str]
    notes: list[str]
    truncated: bool = False
    """Whether `limit=` left rows out."""

    def _repr_html_(self) -> str:
        if not self.columns:
            return html_lines(["Yes" if self.rows else "No", *self.notes])
        cut = "`limit` left out further rows." * self.truncated
        return html_table(self.columns, self.rows, [cut, *self.notes])


@dataclass(frozen=True, slots=True)
class Explanation:
    holds: bool
    text: str
    data: dict[str, Any]
    """What `shoehorn explain --format json` prints."""

    def __str__(self) -> str:
        return self.text

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(self.text)


@dataclass(frozen=True, slots=True)
class Paths:
    paths: list[list[PythonValue]]
    """Each is the keys of a material, a process, a material and so on, typed as in a row."""
    truncated: bool
    notes: list[str]

    def _repr_html_(self) -> str:
        columns = path_columns(max(map(len, self.paths), default=3))
        cut = "There may be further paths." * self.truncated
        return html_table(columns, self.paths, [cut, *self.notes])


@dataclass(frozen=True, slots=True)
class SearchHit:
    thing: str
    """The thing's key."""
    name: str
    categories: list[str]
    """The IRIs of the categories that pages state."""
    excerpt: str
    pages: list[str]
    by_meaning: bool
    """Whether it was found by its meaning, and not by the words."""


@dataclass(frozen=True, slots=True)
class SearchAnswer:
    hits: list[SearchHit]
    total: int
    truncated: bool
    """Whether there may be more than `total`."""
    reading: str | None
    """How the text was understood, if it was read as a question and not as words."""
    spelling: str | None
    """The text with a likelier spelling, if it has a word that nothing has."""
    notes: list[str]
    data: dict[str, Any]
    """What `shoehorn search --format json` prints."""

    def _repr_html_(self) -> str:
        rows = [(hit.name or hit.thing, hit.excerpt, " ".join(hit.pages)) for hit in self.hits]
        remarks = [
            f"Things found: {'at least ' * self.truncated}{self.total:,}",
            f"Read as: {self.reading}" if self.reading else "",
            f"Did you mean: {self.spelling}" if self.spelling else "",
        ]
        return html_table(["name", "excerpt", "pages"], rows, [*remarks, *self.notes])


@dataclass(frozen=True, slots=True)
class MarkupFinding:
    """One fault in one page's markup. A member that does not apply is empty."""

    check: str
    severity: str
    page: str
    thing: str
    term: str
    message: str
    suggestion: str


@dataclass(frozen=True, slots=True)
class AuditAnswer:
    findings: list[MarkupFinding]
    """The gravest first."""
    pages: int
    """How many pages were audited."""
    notes: list[str]
    """What could not be checked."""

    def _repr_html_(self) -> str:
        columns = [field.name for field in fields(MarkupFinding)]
        rows = list(map(attrgetter(*columns), self.findings))
        return html_table(columns, rows, [f"Pages audited: {self.pages:,}", *self.notes])


@dataclass(frozen=True, slots=True)
class Harvest:
    """What a load or a crawl stored."""

    pages: int
    claims: int
    problems: list[Diagnostic]


class KnowledgeBase:
    """An open database, safe to share between threads. Get one from `shoehorn.open`."""

    def __init__(self, db: PathLike, config: PathLike | None = None) -> None:
        self._config = read_config(None if config is None else Path(config))
        self._database = Database(db)
        self._engine = Engine(self._database, self._config.limits)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def load(self, paths: PathLike | Iterable[PathLike], *, base: str | None = None) -> Harvest:
        """Load files and folders, as `shoehorn load` does."""
        from expose.loading import load_paths

        problems: list[Diagnostic] = []
        summary = load_paths(
            self._database,
            _paths(paths),
            base=base,
            limits=self._config.limits,
            report=problems.append,
        )
        self._embed_new_things()
        return Harvest(summary.pages, summary.claims, problems)

    def crawl(
        self, *urls: str, delay: float | None = None, max_pages: int | None = None
    ) -> Harvest:
        """Crawl these sites, or with none those of the settings file, as `shoehorn crawl` does."""
        from expose.crawler import Observer, crawl

        problems: list[Diagnostic] = []
        config = self._config.overridden(urls, delay, max_pages)
        summary = crawl(self._database, config, Observer(report=problems.append))
        self._embed_new_things()
        return Harvest(summary.pages, summary.claims, problems)

    def _embed_new_things(self) -> None:
        from expose.embedding import catch_up
        from kb.semantic.model import MeaningUnavailable

        with suppress(MeaningUnavailable):  # each search says what is missing
            for _ in catch_up(self._database):
                pass

    def search(self, text: str, *, limit: int = 20, **scope: Unpack[ScopeOptions]) -> SearchAnswer:
        """The things that the search box finds for some words or a plain question."""
        from kb.finding import find
        from search_ui.keywords.readings import found_json

        scope.setdefault("identity", "merged")
        with self._engine.snapshot() as snapshot:
            found = find(snapshot, scope_of(**scope), text, limit)
        hits = [
            SearchHit(
                hit.thing.text,
                hit.name,
                [category.iri for category in hit.categories],
                "".join(hit.excerpt),
                list(hit.pages),
                hit.by_meaning,
            )
            for hit in found.hits
        ]
        data = found_json(found)
        reading = data["reading"] and data["reading"]["text"]
        return SearchAnswer(
            hits, data["total"], data["truncated"], reading, data["spelling"], data["notes"], data
        )

    def audit(
        self,
        *,
        shapes: PathLike | Iterable[PathLike] | None = None,
        sites: str | Iterable[str] | None = None,
        perspective: str | Iterable[str] | None = None,
    ) -> AuditAnswer:
        """What is wrong with the pages' markup. `shapes` replaces those of the settings file."""
        from kb.audit import audit, unhurried

        scope = scope_of(perspective, sites=sites)
        files = self._config.audit.shapes if shapes is None else _paths(shapes)
        with self._engine.snapshot(unhurried(self._config.limits)) as snapshot:
            run = audit(snapshot, scope.ontologies, scope.trust.sites, files)
            findings = [MarkupFinding(**finding.as_json()) for finding in run.findings]
        findings.sort(key=lambda finding: SEVERITIES.index(finding.severity))
        return AuditAnswer(findings, run.pages, run.notes)

    def query(
        self, text: str, *, limit: int | None = None, **scope: Unpack[ScopeOptions]
    ) -> Answer:
        if limit is not None and limit < 0:
            raise ShoehornError(f"limit is a number of rows, not {limit}")
        with self._engine.snapshot() as snapshot:
            question = snapshot.read(text, scope_of(**scope))
            query, perspective = question.query, question.perspective
            if limit is not None and (query.limit is None or limit < query.limit):
                query = replace(query, limit=limit + 1)
            rows = snapshot.fetch_python(query, perspective)
            notes = snapshot.notes(question)
        truncated = limit is not None and len(rows) > limit
        return Answer(
            [column.name for column in query.columns],
            rows[:limit] if truncated else rows,
            list(map(str, perspective.vocabulary.chosen)),
            notes,
            truncated,
        )

    def sparql(self, text: str, **scope: Unpack[ScopeOptions]) -> Answer:
        """An unbound variable is None. ASK gives one truth value, and CONSTRUCT triples."""
        from kb import sparql

        with self._engine.snapshot() as snapshot:
            result = sparql.run(snapshot, text, scope_of(**scope))
        with relaxed_gc:
            rows = result.python_rows()
        chosen = list(map(str, result.perspective.vocabulary.chosen))
        return Answer(result.columns, rows, chosen, list(result.notes))

    def explain(self, atom: str, **scope: Unpack[ScopeOptions]) -> Explanation:
        """A shortest proof of a ground atom, or what it lacks."""
        with self._engine.snapshot() as snapshot:
            question = snapshot.read(atom, scope_of(**scope))
            found = proofs.explain(snapshot, question.query, question.perspective)
        return Explanation(
            found.holds,
            "\n".join(proofs.as_text(found, question.perspective.vocabulary.ontologies)),
            proofs.as_json(found),
        )

    def paths(
        self,
        source: str = "",
        via: str = "",
        product: str = "",
        *,
        input: str = PathQueryText().input,
        output: str = PathQueryText().output,
        limit: int = DEFAULT_LIMIT,
        **scope: Unpack[ScopeOptions],
    ) -> Paths:
        """As `shoehorn paths` with --from, --via and --to: each a category or a key, or any."""
        wording = PathQueryText(source, via, product, input, output)
        with self._engine.snapshot() as snapshot:
            query = read_path_query(snapshot.catalog_snapshot, wording, scope_of(**scope))
            found = analyze(snapshot, query, limit=limit)
        keys = [[node.to_python() for node in path] for path in found.paths]
        return Paths(keys, found.truncated, [*found.notes, *map(str, found.left_out)])

    def stream(self, text: str, **scope: Unpack[ScopeOptions]) -> Iterator[Row]:
        """The rows of `query` as they arrive, in constant memory. Stopping early cancels it."""
        with self._engine.snapshot() as snapshot:
            question = snapshot.read(text, scope_of(**scope))
            for chunk in snapshot.python_chunks(question.query, question.perspective):
                yield from chunk


def _paths(given: PathLike | Iterable[PathLike]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | os.PathLike) else list(map(Path, given))
