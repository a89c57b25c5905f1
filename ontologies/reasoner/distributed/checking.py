"""Verification of mappings (C-OWL 7.4.1): what they break, and which rules are to blame."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ontologies.common.problems import Diagnostic, did_you_mean
from ontologies.mappings import Bridge
from ontologies.model import Ontology
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.diagnosis import minimal_conflict
from ontologies.reasoner.distributed.context import LocalReasoner, compile_with
from ontologies.reasoner.distributed.links import ClassBridge, image
from ontologies.reasoner.distributed.space import Space


@dataclass(frozen=True, slots=True, kw_only=True)
class MappingDiagnostic(Diagnostic):
    """A diagnostic of the mapping check, with its evidence."""

    terms: tuple[str, ...] = ()
    rules: tuple[ClassBridge, ...] = ()
    """A minimal set of bridge rules that cause it."""

    def to_json(self) -> dict[str, object]:
        rules = [{**rule.to_json(), "mapping": rule.url} for rule in self.rules]
        facts = {"check": self.code, "severity": self.severity, "terms": self.terms}
        return {**facts, "message": self.message, "rules": rules}


@dataclass(frozen=True, slots=True)
class MappingReport:
    """The result of checking all the mappings into one ontology."""

    findings: tuple[MappingDiagnostic, ...]
    gaps: tuple[str, ...] = ()
    """Why there may be more to find."""
    notes: tuple[str, ...] = ()


def check_mappings(space: Space, target: Ontology, budget: TimeBudget) -> MappingReport:
    """Checks all the mappings into `target` together, since their rules can conspire."""
    if not space.incoming(target):
        return MappingReport(())
    checker = _Checker(space, target, budget)
    found, gaps = space.settled(checker.run, budget)
    findings = (*found, *_unknown_terms(space, target))
    all_gaps = (*checker.terminology.gaps, *gaps, *space.doubts)
    return MappingReport(findings, tuple(dict.fromkeys(all_gaps)), tuple(space.notes))


class _Checker:
    def __init__(self, space: Space, target: Ontology, budget: TimeBudget) -> None:
        self._ask, self._target, self._budget = space.ask, target, budget
        self._links = space.links_into(target)
        # With `A onto image(A)`, that class is unsatisfiable just if A can have no counterparts.
        self._probes = {
            ClassBridge(
                link.context, Bridge.ONTO, (name,), (image(f"{link.context} {name}"),)
            ): None
            for link in self._links
            if link.bridge in (Bridge.INTO, Bridge.EQUIVALENT)
            for name in link.source
        }
        self.terminology = compile_with(space.theory(target), [*self._links, *self._probes])
        self._alone = self._context(())

    def run(self) -> tuple[list[MappingDiagnostic], list[str]]:
        findings: list[MappingDiagnostic] = []
        try:
            for finding in self._findings():
                findings.append(finding)
        except Undecided as why:
            return findings, [f"not everything was checked: {why}"]
        return findings, []

    def _findings(self) -> Iterator[MappingDiagnostic]:
        whole, target = self._context(self._links), self._target
        if not self._alone.inhabits(dl.TOP.iri, self._budget):
            message = f"{target} is inconsistent even without mappings"
            yield MappingDiagnostic("error", "inconsistent", message)
        elif rules := self._culprits(dl.TOP.iri, whole):
            message = f"{target} becomes inconsistent"
            yield MappingDiagnostic("error", "inconsistent", message, rules=rules)
        else:
            yield from self._empty_classes(whole)
            yield from self._empty_images(whole)

    def _empty_classes(self, whole: LocalReasoner) -> Iterator[MappingDiagnostic]:
        for name in sorted(self.terminology.classes):
            if rules := self._culprits(name, whole):
                message = f"{dl.short(name)} becomes unsatisfiable"
                yield MappingDiagnostic(
                    "error", "unsatisfiable", message, terms=(name,), rules=rules
                )
        for link in self._links:
            if link.bridge is Bridge.COMPATIBLE and not whole.inhabits(link.marker, self._budget):
                rules = self._culprits(link.marker, whole) or (link,)
                message = f"the rule {link} cannot hold: its ends cannot overlap"
                terms = (*link.source, *link.target)
                yield MappingDiagnostic("error", "no-overlap", message, terms=terms, rules=rules)

    def _empty_images(self, whole: LocalReasoner) -> Iterator[MappingDiagnostic]:
        for probe in self._probes:
            if rules := self._culprits(probe.target[0], whole):
                terms = probe.source
                message = f"no {dl.union(terms)} can correspond to anything in {self._target}"
                yield MappingDiagnostic("warning", "empty-image", message, terms=terms, rules=rules)

    def _culprits(self, name: str, whole: LocalReasoner) -> tuple[ClassBridge, ...]:
        """A minimal set of rules that empty a class. None if it is satisfiable, or empty anyway."""

        def is_emptied_by(links: Sequence[ClassBridge]) -> bool:
            return not self._context(links).inhabits(name, self._budget)

        self._budget.check()
        if whole.inhabits(name, self._budget) or not self._alone.inhabits(name, self._budget):
            return ()
        suspects = [link for link in whole.bridges.used if link not in self._probes]
        needed = minimal_conflict(suspects, lambda some: not is_emptied_by(some))
        return tuple(sorted(needed, key=self._links.index))

    def _context(self, links: Sequence[ClassBridge]) -> LocalReasoner:
        return LocalReasoner(self.terminology, [*links, *self._probes], self._ask)


def _unknown_terms(space: Space, target: Ontology) -> Iterator[MappingDiagnostic]:
    for mapping in space.incoming(target):
        links = space.links(mapping)
        for side, ontology in enumerate((mapping.source, target)):
            if ontology is None:
                continue
            known = space.theory(ontology).classes | {dl.TOP.iri, dl.BOTTOM.iri}
            for link in links:
                names = [p.iri for p in dl.parts(link.ends[side]) if isinstance(p, dl.Named)]
                for name in (name for name in reversed(names) if name not in known):
                    hint = did_you_mean(dl.short(name), map(dl.short, known))
                    message = f"{ontology} has no class {name}" + (f" ({hint})" if hint else "")
                    yield MappingDiagnostic(
                        "warning", "unknown-term", message, terms=(name,), rules=(link,)
                    )
