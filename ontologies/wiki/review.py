"""Finding the problems of a package, and those that an edit would add.

`check_package` runs the reasoner, the checks and the comparison with the last published version.
`review` does so before and after an edit, for the edited package and those that import it.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from ontologies.checks import check
from ontologies.common.cache import LruCache
from ontologies.common.problems import ShoehornError
from ontologies.model.axioms import Named, SubClass, short
from ontologies.model.wording import listed, rule_in_words
from ontologies.reasoner.budget import TimeBudget
from ontologies.wiki.formats.exporting import PackageExporter
from ontologies.wiki.model import HEADER, PageId, WikiDiagnostic, parent_of
from ontologies.wiki.modules import PackageModule
from ontologies.wiki.packages import Wiki
from ontologies.wiki.publishing import PublicationsOf, as_searched, compare
from ontologies.wiki.ranking.conflicts import (
    ConflictAnalysis,
    ResolvedConflict,
    UnresolvedConflict,
    analyse_conflicts,
)
from ontologies.wiki.ranking.order import rank_problems

_REPORTED_BY_THE_WIKI = ("undefined-term", "missing-import")
_REPORTED_BY_THE_REASONER = ("class-partition", "instance-partition")

_warning = partial(WikiDiagnostic, "warning")

T = TypeVar("T")
Subsumption = tuple[str, str]


@dataclass(frozen=True, slots=True)
class PackageReport:
    analysis: ConflictAnalysis
    breaks: tuple[WikiDiagnostic, ...]
    """Conflicts, errors of the checks, and breaks with the last published version."""
    remarks: tuple[WikiDiagnostic, ...]
    """The checks' warnings and notes."""
    gaps: tuple[str, ...]
    """The reasons why there may be more problems than were found."""
    pages: dict[str, PageId]
    """By IRI, the terms of the package and of its imports."""
    exceeded_seconds: float | None
    """The seconds that the check was allowed, if they were not enough."""

    def timed_out_within(self, seconds: float = math.inf) -> bool:
        return self.exceeded_seconds is not None and self.exceeded_seconds < seconds

    def name(self, iri: str) -> str:
        return self.pages[iri].name if iri in self.pages else short(iri)

    def unstated(self, module: PackageModule) -> Iterator[tuple[str, str]]:
        """Each of a package's categories, with a direct parent that no page gives it."""
        classification = self.analysis.classification
        stated = {each.axiom for each in module.axioms}
        for sub in (entity.iri for entity in module.entities.values()):
            if sub in classification.subsumers:
                above = sorted(classification.parents(sub) | classification.equivalents(sub))
                yield from ((sub, s) for s in above if SubClass(Named(sub), Named(s)) not in stated)


# The state after one save is the state before the next, so half of every review is cached.
_reports = LruCache[PackageReport](32)


def statement_problems(wiki: Wiki, package: str) -> list[WikiDiagnostic]:
    """What is wrong with the package's statements. This needs no reasoning."""
    problems = wiki.module(package).problems
    if any(wiki.module(each).ranks for each in wiki.names.closure(package)):
        return [*problems, *rank_problems(wiki.ranked_theory(package))]
    return problems


def check_package(
    wiki: Wiki, package: str, published: PublicationsOf, budget: TimeBudget
) -> PackageReport:
    last = [(each.version, each.digest) for each in published(package)[-1:]]
    key = (package, wiki.digest(package), wiki.catalog, *last)
    return _reports.get_or_compute(
        key,
        lambda: _check_package(wiki, package, published, budget),
        is_fresh=lambda report: not report.timed_out_within(budget.left / 2),
    )


def _check_package(
    wiki: Wiki, package: str, published: PublicationsOf, budget: TimeBudget
) -> PackageReport:
    seconds, exporter = budget.left, PackageExporter(wiki)
    modules = [wiki.module(each) for each in reversed(wiki.names.closure(package))]
    pages = {entity.iri: id for module in modules for id, entity in module.entities.items()}
    analysis = analyse_conflicts(wiki.ranked_theory(package), budget.share(0.6))
    found = PackageReport(
        analysis, (), (), analysis.gaps, pages, seconds if analysis.timed_out else None
    )
    breaks = [_conflict(found, package, conflict) for conflict in analysis.conflicts]
    breaks += (p for outcome in analysis.outcomes for p in _open_choice(found, package, outcome))
    findings: list[WikiDiagnostic] = []
    try:
        breaks += _incompatibilities(found, exporter, package, published)
        findings += _findings(found, exporter, package, budget)
    except ShoehornError as why:
        gaps = (*found.gaps, str(why))
        found = replace(found, gaps=gaps, exceeded_seconds=seconds)
    breaks += (replace(p, severity="warning") for p in findings if p.severity == "error")
    remarks = tuple(p for p in findings if p.severity != "error")
    return replace(found, breaks=tuple(breaks), remarks=remarks)


def _conflict(found: PackageReport, package: str, conflict: UnresolvedConflict) -> WikiDiagnostic:
    about = conflict.category or next(iter(conflict.individuals), "")
    if conflict.category:
        message = f"{found.name(conflict.category)} can have no member"
    elif about:
        message = f"what is said of {listed(map(found.name, conflict.individuals), 4)} cannot be so"
    else:
        message = f"{package} contradicts itself"
    page = found.pages.get(about, PageId(package))
    hint = "change one of these, or rank one over another" * bool(conflict.because)
    return _warning("conflict", message, page=page, suggestion=hint, because=conflict.because)


def _open_choice(
    found: PackageReport, package: str, outcome: ResolvedConflict
) -> Iterator[WikiDiagnostic]:
    if doubtful := tuple(defeat.weaker for defeat in outcome.defeats if not defeat.always):
        whom = "a member of " * outcome.is_category + found.name(outcome.subject)
        yield _warning(
            "open-choice",
            f"there is a conflict about {whom}, and the ranking does not say which axiom gives way",
            page=found.pages.get(outcome.subject, PageId(package)),
            suggestion="rank a statement over the one of these that has the exception",
            because=tuple(dict.fromkeys(doubtful)),
        )


def _incompatibilities(
    found: PackageReport, exporter: PackageExporter, package: str, published: PublicationsOf
) -> Iterator[WikiDiagnostic]:
    if not (last := as_searched(published(package)[-1:])):
        return
    for difference in compare(exporter, package, last, published):
        version, gone = f"{package} {difference.old.version}", difference.lost_terms
        for term in sorted(gone):
            message = f"pages written for {version} can no longer use {term} as they do"
            yield _warning("incompatible", message, page=found.pages.get(term.iri))
        for rule in difference.lost_rules:
            if gone.isdisjoint(getattr(each, "term", None) for each in (rule.head, *rule.body)):
                message = f"{version} has this, which no longer follows: {rule_in_words(rule)}"
                yield _warning("incompatible", message.rstrip("."))


def _findings(
    found: PackageReport, exporter: PackageExporter, package: str, budget: TimeBudget
) -> Iterator[WikiDiagnostic]:
    if not budget.left:
        raise ShoehornError("there was no time for the checks")
    ontology = exporter.ontology(package, exporter.language(package))
    if ontology is None:
        return
    # The checks know nothing of ranks, and the reasoner has explained what it found.
    explained = found.analysis.conflicts or found.analysis.outcomes
    known = (*_REPORTED_BY_THE_WIKI, *(_REPORTED_BY_THE_REASONER if explained else ()))
    seconds = math.ceil(budget.left * 10) / 10
    for finding in check(ontology, exporter.catalog(package), seconds=seconds).findings:
        if finding.code not in known:
            page = next(filter(None, map(found.pages.get, finding.terms)), None)
            yield WikiDiagnostic(finding.severity, finding.code, finding.message, page=page)


@dataclass(frozen=True, slots=True)
class Review:
    """What an edit would change. Problems that were there before it are left out."""

    errors: list[WikiDiagnostic] = field(default_factory=list)
    """The problems that forbid the edit."""
    breaks: list[WikiDiagnostic] = field(default_factory=list)
    """The problems that the editor must accept before the edit is saved."""
    remarks: list[WikiDiagnostic] = field(default_factory=list)
    mended: list[WikiDiagnostic] = field(default_factory=list)
    outcomes: list[ResolvedConflict] = field(default_factory=list)
    gained: list[Subsumption] = field(default_factory=list)
    lost: list[Subsumption] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    timed_out: list[str] = field(default_factory=list)
    """The packages for which the time ran out."""
    pages: dict[str, PageId] = field(default_factory=dict)
    """The page of each term that the review mentions, by IRI."""


def review_statements(before: Wiki, after: Wiki, edits: Mapping[PageId, str]) -> Review:
    """The part of a review that needs no reasoning, and is all that can forbid an edit."""
    found = Review()
    for package in _affected(before, after, edits):
        new = statement_problems(after, package)
        elsewhere = any(problem.page not in edits for problem in new)
        known = set(statement_problems(before, package)) if elsewhere else set()
        for problem in new:
            if problem.page in edits:
                (found.errors if problem.severity == "error" else found.remarks).append(problem)
            elif problem not in known:
                (found.errors if problem.severity == "error" else found.breaks).append(problem)
    for problems in (found.errors, found.breaks, found.remarks):
        problems[:] = {(p, p.line): p for p in problems}.values()
    return found


def review(
    before: Wiki, edits: Mapping[PageId, str], published: PublicationsOf, budget: TimeBudget
) -> Review:
    after = before.edited(edits)
    found = review_statements(before, after, edits)
    if found.errors:
        return found
    packages = [p for p in _affected(before, after, edits) if after.loader.page(PageId(p))]
    for number, package in enumerate(packages):
        if not budget.left:
            found.gaps.append(f"there was no time to reason about {package}")
            found.timed_out.append(package)
            continue
        # The edited package comes first, and has the most time.
        share = budget.share(1 if number == len(packages) - 1 else 0.6)
        new = check_package(after, package, published, share.share(0.7))
        found.timed_out.extend([package] * new.timed_out_within())
        existed = before.loader.page(PageId(package))
        _add_changes(
            found, check_package(before, package, published, share) if existed else None, new
        )
    return found


def _affected(before: Wiki, after: Wiki, edits: Mapping[PageId, str]) -> list[str]:
    edited = list(dict.fromkeys(id.package for id in edits))
    removed = {id.package for id, script in edits.items() if id.name == HEADER and not script}
    nested = (other for other in after.loader.packages() if parent_of(other) in removed)
    importing = (other for package in edited for other in before.dependents(package))
    return list(dict.fromkeys((*edited, *importing, *nested)))


def _add_changes(found: Review, old: PackageReport | None, new: PackageReport) -> None:
    found.pages.update(new.pages)
    _extend(found.gaps, new.gaps, ())
    _extend(found.breaks, new.breaks, old.breaks if old else ())
    warnings = (remark for remark in new.remarks if remark.severity == "warning")
    _extend(found.remarks, warnings, old.remarks if old else ())
    _extend(found.outcomes, new.analysis.outcomes, old.analysis.outcomes if old else ())
    if old:
        # What the reasoner did not get to is neither gained, nor mended, nor lost.
        if not old.timed_out_within():
            _extend(found.gained, _only_in(new, old), ())
        if not new.timed_out_within():
            _extend(found.mended, old.breaks, new.breaks)
            _extend(found.lost, _only_in(old, new), ())


def _only_in(one: PackageReport, other: PackageReport) -> Iterator[Subsumption]:
    """Direct subsumptions of `one` that `other` lacks, among the categories that both have."""
    ours, theirs = one.analysis.classification, other.analysis.classification.subsumers
    for sub in sorted(ours.subsumers.keys() & theirs.keys()):
        if fresh := (ours.subsumers[sub] - theirs[sub]) & theirs.keys():
            direct = ours.parents(sub) | ours.equivalents(sub)
            yield from ((sub, sup) for sup in sorted(fresh & direct))


def _extend(items: list[T], more: Iterable[T], but: Iterable[T]) -> None:
    known = {*items, *but}
    items.extend(item for item in dict.fromkeys(more) if item not in known)
