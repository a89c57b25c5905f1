"""`shoehorn ontology check`."""

import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from ontologies.common.problems import SEVERITIES, InputError, ShoehornError, did_you_mean
from ontologies.model import Claim, Ontology, Source, Term
from ontologies.model.wording import counted, listed
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db, TableOrJson

if TYPE_CHECKING:
    from ontologies.catalog import Catalog
    from ontologies.checks import CheckReport
    from ontologies.checks.model import ClosedWorld

_MOST_FINDINGS = 25
_MOST_AXIOMS = 8
_IN_ONE_LINE = {"missing-label": "there is no label for", "unused-term": "no stored page uses"}
"""The checks whose findings differ only in their term."""
_SPECIAL_CASES = {"inconsistent": ["instance-partition"], "unsatisfiable": ["class-partition"]}
"""A fault is reported once, by the most specific check that finds it."""


class _Subject(NamedTuple):
    ontologies: list[Ontology]
    catalog: "Catalog"
    data: list[Claim]
    claims: dict[Term, int] | None


def check(
    name: Annotated[str, typer.Argument(metavar="FILE|ID", help="SHOE, RDFS or OWL.")],
    rules: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Your own checks, as clingo rules. May be repeated."),
    ] = None,
    fail_on: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LEVEL|CHECK",
            help="Exit with 1 on a finding of this check, or at least this grave: "
            "error, warning or note. May be repeated.",
        ),
    ] = None,
    imports: Annotated[
        list[str] | None,
        typer.Option(
            "--import", metavar="FILE", help="An ontology that it extends. May be repeated."
        ),
    ] = None,
    closed: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TERM",
            help="A class or property of which all is known. Implies --stable-models. "
            "May be repeated.",
        ),
    ] = None,
    stable_models: Annotated[
        bool, typer.Option("--stable-models", help="Report what holds in all stable models.")
    ] = False,
    program: Annotated[
        bool, typer.Option("--program", help="Only print the disjunctive logic program.")
    ] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="List every warning and note, however many.")
    ] = False,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", min=0.001, max=10**6, help="Fail after this long.")
    ] = 120,
    format: TableOrJson = "table",
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Find what is inconsistent, incomplete or redundant in an ontology. Files need no database."""
    from ontologies import checks

    files = list(map(_rule_file, rules or ()))
    levels = _known_levels(fail_on or (), files)
    ontologies, catalog, data, claims = _subject(name, imports or (), config, db)
    if program:
        for ontology in ontologies:
            terminal.show(checks.translation(ontology, catalog, closed or (), data))
        return
    terms = closed or ([] if stable_models else None)
    reports = [
        checks.check(
            each, catalog, data=data, rules=files, claims=claims, closed=terms, seconds=timeout
        )
        for each in ontologies
    ]
    if format == "json":
        print(json.dumps(checks.as_json(*reports)))
    else:
        terminal.show("\n\n".join("\n".join(_lines(report, everything)) for report in reports))
    findings = [finding for report in reports for finding in report.findings]
    if failing := sum(f.severity in levels or f.code in levels for f in findings):
        terminal.say(f"error: {counted(failing, 'finding')} under --fail-on")
        raise typer.Exit(1)


def _rule_file(path: Path) -> Source:
    try:
        return Source(str(path), path.read_bytes())
    except OSError as error:
        raise InputError("unreadable", error.strerror or str(error), str(path)) from None


def _known_levels(given: Sequence[str], files: Sequence[Source]) -> set[str]:
    """The severities and checks that fail. A misspelt one must not let everything pass."""
    from ontologies.checks import CHECKS
    from ontologies.common.decoding import decode

    own = {w for f in files for w in re.findall(r"[\w-]+", decode(f.content, f.url)[0])}
    levels: set[str] = set()
    for level in (part.strip() for each in given for part in each.split(",")):
        if level in SEVERITIES:
            levels.update(SEVERITIES[: SEVERITIES.index(level) + 1])
        elif level in CHECKS or level in own:
            levels.update((level, *_SPECIAL_CASES.get(level, ())))
        elif level != "never":
            hint = did_you_mean(level, (*SEVERITIES, *CHECKS)) or "try error, warning or note"
            message = terminal.harmless(f"{level!r} is no severity and no check ({hint})")
            raise typer.BadParameter(message, param_hint="--fail-on")
    return levels


def _subject(name: str, imports: Sequence[str], config: Path | None, db: str) -> _Subject:
    from expose.config import read_config
    from expose.fetching.documents import ontology_page
    from ontologies.catalog import Catalog
    from ontologies.reading import catalog_of, local_imports

    limits = read_config(config).limits
    given = [each for file in imports for each in ontology_page(file, limits).ontologies]
    if not _is_file(name, db):
        from kb.database import Database
        from kb.report import claims_by_term
        from kb.store import load_catalog

        with Database(db) as database, database.reading() as connection:
            stored, claims = load_catalog(connection), claims_by_term(connection)
        return _Subject([stored.find(name)], Catalog([*stored, *given]), [], claims)
    page = ontology_page(name, limits)
    found = page.ontologies
    # Of very large files, and of JSON-LD and RDFa with no header, a source keeps only definitions.
    is_abridged = found[0].source.media_type == "application/n-triples"
    catalog = catalog_of([*found, *given, *local_imports(found)])
    return _Subject(found, catalog, [*page.claims] * is_abridged, None)


def _is_file(name: str, db: str) -> bool:
    """A mistyped file name must not create a database to look for it in."""
    from kb.database.location import is_url

    if os.path.isfile(name):  # noqa: PTH113 - Path.is_file raises on a long IRI
        return True
    if not is_url(db) and not Path(db).exists():
        raise ShoehornError(f"{name}: No such file, and there is no database in {db} to look in")
    return False


def _lines(report: "CheckReport", everything: bool) -> Iterator[str]:
    from ontologies.checks.findings import MOST_NAMED

    names = report.names
    for (severity, check), group in groupby(report.findings, lambda f: (f.severity, f.code)):
        findings = list(group)
        if check in _IN_ONE_LINE and findings[1:] and not everything:
            terms = listed((names.show(finding.terms[0]) for finding in findings), _MOST_FINDINGS)
            yield from (f"{severity}: {_IN_ONE_LINE[check]} {terms} [{check}]", "")
            continue
        shown = findings if everything or severity == "error" else findings[:_MOST_FINDINGS]
        for finding in shown:
            yield " ".join(f"{severity}: {finding.message} [{check}]".split())
            is_minimal = check in _SPECIAL_CASES  # no axiom of it can be spared
            axioms = finding.axioms if everything or is_minimal else finding.axioms[:_MOST_AXIOMS]
            if everything and not axioms and len(finding.terms) > MOST_NAMED + 1:
                yield from (f"    {names.show(term)}" for term in finding.terms)
            yield from (f"    {axiom}" for axiom in axioms)
            if hidden := len(finding.axioms) - len(axioms):
                yield f"    and {counted(hidden, 'more axiom')}"
        if hidden := len(findings) - len(shown):
            yield f"{severity}: and {hidden:,} more, which --all lists [{check}]"
        yield ""
    if report.closed_world:
        yield from _stable_models(report.closed_world, names.show, everything)
    width = max(map(len, report.measures))
    for name, value in report.measures.items():
        shown_value = f"{value:,}" if isinstance(value, int) else value
        yield f"{name.replace('_', ' '):<{width}}  {shown_value:>8}"
    tally = Counter(finding.severity for finding in report.findings)
    summary = listed(counted(count, severity) for severity, count in tally.items())
    yield f"\n{report.ontology}: {summary or 'no findings'}"


def _stable_models(
    world: "ClosedWorld", show: Callable[[str], str], everything: bool
) -> Iterator[str]:
    classes = defaultdict(list)
    for held in world.holds:
        if held.member or held.needs_closure or everything:
            name = f"{'not ' * (not held.member)}{show(held.concept)}{'*' * held.needs_closure}"
            classes[show(held.individual)].append((not held.member, name))
    if world.consistent:
        yield f"In all stable models{' (* only in the closed world)' * bool(world.closed)}:"
        yield from (f"    {x}: {', '.join(n for _, n in sorted(c))}" for x, c in classes.items())
        yield from ["    nothing, as no individual is in a named class"] * (not classes)
    if world.left_out:
        yield "More may hold, as the program says these only in part:"
        shown = world.left_out if everything else world.left_out[:_MOST_AXIOMS]
        yield from (f"    {axiom}" for axiom in shown)
        if hidden := len(world.left_out) - len(shown):
            yield f"    and {hidden:,} more, which --all lists"
    yield ""
