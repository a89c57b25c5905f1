"""All that can be found wrong with one package: by reading, by the checks and by the reasoner."""

import math
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from threading import Lock

from ontologies.checks import check
from ontologies.common.problems import ShoehornError
from ontologies.common.wording import listed, rule_in_words
from ontologies.model.axioms import Named, SubClass, short
from ontologies.reasoner.budget import Budget
from ontologies.wiki.formats import Editions
from ontologies.wiki.model import PageId, Problem
from ontologies.wiki.modules import Module
from ontologies.wiki.packages import Wiki
from ontologies.wiki.publishing import Published, as_searched, compare
from ontologies.wiki.ranking import Conflict, Outcome, Verdict, judge, rank_problems

_REMEMBERED = 32
_TOLD_BY_THE_WIKI = ("undefined-term", "missing-import")
_TOLD_BY_THE_REASONER = ("class-partition", "instance-partition")


@dataclass(frozen=True, slots=True)
class Examination:
    verdict: Verdict
    breaks: tuple[Problem, ...]
    """Conflicts, errors of the checks, and breaks with the last published version."""
    remarks: tuple[Problem, ...]
    """The checks' warnings and notes."""
    gaps: tuple[str, ...]
    """Why there may be more."""
    pages: dict[str, PageId]
    """By IRI, the terms of the package and of its imports."""
    too_few_seconds: float | None
    """The time that it was allowed, if that was not enough."""

    def hurried_within(self, seconds: float = math.inf) -> bool:
        return self.too_few_seconds is not None and self.too_few_seconds < seconds

    def name(self, iri: str) -> str:
        return self.pages[iri].name if iri in self.pages else short(iri)

    def unstated(self, module: Module) -> Iterator[tuple[str, str]]:
        """Each of a package's categories, with a direct parent that no page gives it."""
        classification = self.verdict.classification
        stated = {each.axiom for each in module.axioms}
        for sub in (entity.iri for entity in module.entities.values()):
            if sub in classification.subsumers:
                above = sorted(classification.parents(sub) | classification.equivalents(sub))
                yield from ((sub, s) for s in above if SubClass(Named(sub), Named(s)) not in stated)


# The state after one save is the state before the next, so half of every review is known.
_examined: OrderedDict[object, Examination] = OrderedDict()
_guard = Lock()


def reading_problems(wiki: Wiki, package: str) -> list[Problem]:
    """What is wrong with the package's statements. This needs no reasoning."""
    problems = wiki.module(package).problems
    if any(wiki.module(each).ranks for each in wiki.names.closure(package)):
        return [*problems, *rank_problems(wiki.knowledge_base(package))]
    return problems


def examine(wiki: Wiki, package: str, published: Published, budget: Budget) -> Examination:
    last = [(each.version, each.digest) for each in published(package)[-1:]]
    key = (package, wiki.digest(package), wiki.catalog, *last)
    with _guard:
        known = _examined.get(key)
    if known is None or known.hurried_within(budget.left / 2):
        known = _examine(wiki, package, published, budget)
    with _guard:
        _examined[key] = known
        _examined.move_to_end(key)
        if len(_examined) > _REMEMBERED:
            _examined.popitem(last=False)
    return known


def _examine(wiki: Wiki, package: str, published: Published, budget: Budget) -> Examination:
    seconds, drafts = budget.left, Editions(wiki)
    modules = [wiki.module(each) for each in reversed(wiki.names.closure(package))]
    pages = {entity.iri: id for module in modules for id, entity in module.entities.items()}
    verdict = judge(wiki.knowledge_base(package), budget.share(0.6))
    found = Examination(verdict, (), (), verdict.gaps, pages, seconds if verdict.hurried else None)
    breaks = [_conflict(found, package, conflict) for conflict in verdict.conflicts]
    breaks += (p for outcome in verdict.outcomes for p in _open_choice(found, package, outcome))
    findings: list[Problem] = []
    try:
        breaks += _incompatibilities(found, drafts, package, published)
        findings += _findings(found, drafts, package, budget)
    except ShoehornError as why:
        gaps = (*found.gaps, str(why))
        found = replace(found, gaps=gaps, too_few_seconds=seconds)
    breaks += (replace(p, severity="warning") for p in findings if p.severity == "error")
    remarks = tuple(p for p in findings if p.severity != "error")
    return replace(found, breaks=tuple(breaks), remarks=remarks)


def _conflict(found: Examination, package: str, conflict: Conflict) -> Problem:
    about = conflict.category or next(iter(conflict.individuals), "")
    if conflict.category:
        message = f"{found.name(conflict.category)} can have no member"
    elif about:
        message = f"what is said of {listed(map(found.name, conflict.individuals), 4)} cannot be so"
    else:
        message = f"{package} contradicts itself"
    page = found.pages.get(about, PageId(package))
    hint = "change one of these, or rank one over another" * bool(conflict.because)
    return Problem("warning", "conflict", message, page, suggestion=hint, because=conflict.because)


def _open_choice(found: Examination, package: str, outcome: Outcome) -> Iterator[Problem]:
    if doubtful := tuple(defeat.weaker for defeat in outcome.defeats if not defeat.always):
        whom = "a member of " * outcome.is_category + found.name(outcome.subject)
        yield Problem(
            "warning",
            "open-choice",
            f"there is a conflict about {whom}, and the ranking does not say which axiom gives way",
            found.pages.get(outcome.subject, PageId(package)),
            suggestion="rank a statement over the one of these that has the exception",
            because=tuple(dict.fromkeys(doubtful)),
        )


def _incompatibilities(
    found: Examination, drafts: Editions, package: str, published: Published
) -> Iterator[Problem]:
    if not (last := as_searched(published(package)[-1:])):
        return
    for difference in compare(drafts, package, last, published):
        version, gone = f"{package} {difference.old.version}", difference.lost_terms
        for term in sorted(gone):
            message = f"pages written for {version} can no longer use {term} as they do"
            yield Problem("warning", "incompatible", message, found.pages.get(term.iri))
        for rule in difference.lost_rules:
            if gone.isdisjoint(getattr(each, "term", None) for each in (rule.head, *rule.body)):
                message = f"{version} has this, which no longer follows: {rule_in_words(rule)}"
                yield Problem("warning", "incompatible", message.rstrip("."))


def _findings(
    found: Examination, drafts: Editions, package: str, budget: Budget
) -> Iterator[Problem]:
    if not budget.left:
        raise ShoehornError("there was no time for the checks")
    ontology = drafts.ontology(package, drafts.language(package))
    if ontology is None:
        return
    # The checks know nothing of ranks, and the reasoner has explained what it found.
    heard = found.verdict.conflicts or found.verdict.outcomes
    known = (*_TOLD_BY_THE_WIKI, *(_TOLD_BY_THE_REASONER if heard else ()))
    seconds = math.ceil(budget.left * 10) / 10
    for finding in check(ontology, drafts.catalog(package), seconds=seconds).findings:
        if finding.check not in known:
            page = next(filter(None, map(found.pages.get, finding.terms)), None)
            yield Problem(finding.severity, finding.check, finding.message, page)
