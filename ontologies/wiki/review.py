"""What an edit would break: in its own package, and in those that build on it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from ontologies.reasoner.budget import Budget
from ontologies.wiki.examination import Examination, examine, reading_problems
from ontologies.wiki.model import HEADER, PageId, Problem, parent_of
from ontologies.wiki.packages import Wiki
from ontologies.wiki.publishing import Published
from ontologies.wiki.ranking import Outcome

T = TypeVar("T")
Subsumption = tuple[str, str]


@dataclass(frozen=True, slots=True)
class Review:
    """Only what is new: a package's old troubles are not held against an edit."""

    errors: list[Problem] = field(default_factory=list)
    """These forbid the edit."""
    breaks: list[Problem] = field(default_factory=list)
    """The editor must have seen these."""
    remarks: list[Problem] = field(default_factory=list)
    mended: list[Problem] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
    gained: list[Subsumption] = field(default_factory=list)
    lost: list[Subsumption] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    hurried: list[str] = field(default_factory=list)
    """The packages for which the time ran out."""
    pages: dict[str, PageId] = field(default_factory=dict)
    """By IRI, for the terms in the above."""


def read_through(before: Wiki, after: Wiki, edits: Mapping[PageId, str]) -> Review:
    """The part of a review that needs no reasoning, and is all that can forbid an edit."""
    found = Review()
    for package in _affected(before, after, edits):
        new = reading_problems(after, package)
        elsewhere = any(problem.page not in edits for problem in new)
        known = set(reading_problems(before, package)) if elsewhere else set()
        for problem in new:
            if problem.page in edits:
                (found.errors if problem.severity == "error" else found.remarks).append(problem)
            elif problem not in known:
                (found.errors if problem.severity == "error" else found.breaks).append(problem)
    for problems in (found.errors, found.breaks, found.remarks):
        problems[:] = {(p, p.line): p for p in problems}.values()
    return found


def review(
    before: Wiki, edits: Mapping[PageId, str], published: Published, budget: Budget
) -> Review:
    after = before.edited(edits)
    found = read_through(before, after, edits)
    if found.errors:
        return found
    packages = [p for p in _affected(before, after, edits) if after.shelf.page(PageId(p))]
    for number, package in enumerate(packages):
        if not budget.left:
            found.gaps.append(f"there was no time to reason about {package}")
            found.hurried.append(package)
            continue
        # The edited package comes first, and has the most time.
        share = budget.share(1 if number == len(packages) - 1 else 0.6)
        new = examine(after, package, published, share.share(0.7))
        found.hurried.extend([package] * new.hurried_within())
        existed = before.shelf.page(PageId(package))
        _add_changes(found, examine(before, package, published, share) if existed else None, new)
    return found


def _affected(before: Wiki, after: Wiki, edits: Mapping[PageId, str]) -> list[str]:
    edited = list(dict.fromkeys(id.package for id in edits))
    removed = {id.package for id, script in edits.items() if id.name == HEADER and not script}
    nested = (other for other in after.shelf.packages() if parent_of(other) in removed)
    importing = (other for package in edited for other in before.dependents(package))
    return list(dict.fromkeys((*edited, *importing, *nested)))


def _add_changes(found: Review, old: Examination | None, new: Examination) -> None:
    found.pages.update(new.pages)
    _extend(found.gaps, new.gaps, ())
    _extend(found.breaks, new.breaks, old.breaks if old else ())
    warnings = (remark for remark in new.remarks if remark.severity == "warning")
    _extend(found.remarks, warnings, old.remarks if old else ())
    _extend(found.outcomes, new.verdict.outcomes, old.verdict.outcomes if old else ())
    if old:
        # What the reasoner did not get to is neither gained, nor mended, nor lost.
        if not old.hurried_within():
            _extend(found.gained, _only_in(new, old), ())
        if not new.hurried_within():
            _extend(found.mended, old.breaks, new.breaks)
            _extend(found.lost, _only_in(old, new), ())


def _only_in(one: Examination, other: Examination) -> Iterator[Subsumption]:
    """Direct subsumptions of `one` that `other` lacks, among the categories that both have."""
    ours, theirs = one.verdict.classification, other.verdict.classification.subsumers
    for sub in sorted(ours.subsumers.keys() & theirs.keys()):
        if fresh := (ours.subsumers[sub] - theirs[sub]) & theirs.keys():
            direct = ours.parents(sub) | ours.equivalents(sub)
            yield from ((sub, sup) for sup in sorted(fresh & direct))


def _extend(items: list[T], more: Iterable[T], but: Iterable[T]) -> None:
    known = {*items, *but}
    items.extend(item for item in dict.fromkeys(more) if item not in known)
