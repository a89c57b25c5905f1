"""Justifications: minimal sets of axioms and bridge rules from which a conclusion follows.

A locality module narrows the candidates down, and QuickXplain asks the reasoner about parts of it.
There may be several justifications. The one that is found keeps close to the classes asked about.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from ontologies.common.closure import closure
from ontologies.display import TermNames
from ontologies.model import Ontology
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.diagnosis import minimal_conflict
from ontologies.reasoner.distributed.links import ClassBridge
from ontologies.reasoner.distributed.questions import IS_CONSISTENT, ContextQuestion, Satisfiability
from ontologies.reasoner.distributed.space import Space, source_name
from ontologies.reasoner.locality import ModuleExtractor

_ASKED = dl.Named("_:asked")


@dataclass(frozen=True, slots=True)
class Reason:
    """An axiom of an ontology, or a bridge rule into it."""

    context: str
    statement: dl.Axiom | ClassBridge

    def axioms(self) -> tuple[dl.Axiom, ...]:
        """What it would say if all contexts were one."""
        stated = self.statement
        return tuple(stated.merged_axioms()) if isinstance(stated, ClassBridge) else (stated,)


@dataclass(frozen=True, slots=True)
class Justification:
    """Why `sub` is below `sup` in the ontology that `context` names.

    A class below owl:Nothing is unsatisfiable. If owl:Thing is, the ontology is inconsistent.
    """

    context: str
    sub: str
    sup: str
    reasons: tuple[Reason, ...]
    root: "Justification | None" = None
    """That of another unsatisfiable class, if this one needs all its reasons. Mend it first."""

    def conclusion(self, names: TermNames) -> str:
        if self.sup != dl.BOTTOM.iri:
            return f"{names.show(self.sub)} is below {names.show(self.sup)}"
        if self.sub == dl.TOP.iri:
            return "the ontology is inconsistent"
        return f"{names.show(self.sub)} is unsatisfiable"

    def lines(self, names: TermNames, *, beyond_root: bool = False) -> list[str]:
        """The reasons as text. One from a mapping or another ontology says where it is stated."""

        def line(reason: Reason) -> str:
            if isinstance(stated := reason.statement, ClassBridge):
                return f"{stated.text(names.axiom)}  (in the mapping {stated.url})"
            place = "" if reason.context == self.context else f"  (in {reason.context})"
            return names.axiom(stated) + place

        known = self.root.reasons if beyond_root and self.root else ()
        return [line(reason) for reason in self.reasons if reason not in known]

    def to_json(self, names: TermNames) -> dict[str, object]:
        root = self.root and self.root.sub
        return {"sub": self.sub, "super": self.sup, "axioms": self.lines(names), "root": root}


@dataclass(frozen=True, slots=True)
class WhyAnswer:
    """The answer to a user who asks why one class is below another."""

    sub: str
    sup: str
    justification: Justification | None
    gaps: tuple[str, ...] = ()
    """Why it may be so, although no justification was found."""
    notes: tuple[str, ...] = ()

    def to_json(self, names: TermNames) -> dict[str, object]:
        found = self.justification
        return {
            "sub": self.sub,
            "super": self.sup,
            "follows": True if found else None if self.gaps else False,
            "axioms": found.lines(names) if found else [],
            "reasons": self.gaps,
            "notes": self.notes,
        }


class Justifier:
    """Justifies conclusions about one ontology, with the mappings that bear on it.

    `extra` are axioms to add to the ontology's own. A peer's axioms cannot be seen, so a
    justification that rests on them has only the rules that lead from the peer.
    """

    def __init__(
        self, space: Space, ontology: Ontology, budget: TimeBudget, extra: Iterable[dl.Axiom] = ()
    ) -> None:
        self._space, self._budget, self._extra = space, budget, tuple(extra)
        self._home = str(ontology)
        upstream = space.upstream(ontology)
        self._contexts = {self._home: ontology} | {
            str(m.source): m.source
            for m in upstream
            if m.source and source_name(m) not in space.peers
        }
        self._doubts: list[str] = []
        """Why the last test may have been wrong to find a model."""

    @cached_property
    def names(self) -> TermNames:
        extended = self._space.catalog.extended
        return TermNames(part for each in self._contexts.values() for part in extended(each))

    def ask(self, sub: str, sup: str) -> WhyAnswer:
        """Like `why`, for classes as a user names them. Raises ShoehornError for unknown ones."""
        classes = {
            *self._space.theory(self._contexts[self._home]).classes,
            dl.TOP.iri,
            dl.BOTTOM.iri,
        }
        sub, sup = (self.names.find(text, classes) for text in (sub, sup))
        try:
            if not (found := self.why(sub, sup)):
                unread = (g for o in self._contexts.values() for g in self._space.theory(o).gaps)
                gaps = dict.fromkeys((*unread, *self._doubts, *self._space.doubts))
                return WhyAnswer(sub, sup, None, tuple(gaps), tuple(self._space.notes))
            notes = list(self._space.notes)
            for name in dict.fromkeys((dl.TOP.iri, sub)) if sup != dl.BOTTOM.iri else ():
                if not self._can_have_members(dl.Named(name), found.reasons):
                    fault = Justification(self._home, name, dl.BOTTOM.iri, ())
                    notes.append(f"these axioms show more: {fault.conclusion(self.names)}")
                    break
        except Undecided as why:
            return WhyAnswer(sub, sup, None, (str(why),))
        return WhyAnswer(sub, sup, found, notes=tuple(notes))

    def why(self, sub: str, sup: str) -> Justification | None:
        """None if `sub` is not below `sup`. Raises Undecided if the budget runs out."""
        concept = dl.And((dl.Named(sub), dl.Not(dl.Named(sup))))
        holds = partial(self._can_have_members, concept)
        seeds = sorted(self._individuals) if sub == dl.TOP.iri else [sub]
        # A module lacks the individuals that the class does not lead to, and all that a peer says.
        for candidates in (self._modules.module([*seeds, sup]), self._reasons):
            if not holds(candidates):
                needed = minimal_conflict(self._nearest_first(candidates, seeds), holds)
                ordered = self._nearest_first(needed, seeds)
                return Justification(self._home, sub, sup, tuple(ordered))
        return None

    def faults(
        self, unsatisfiable: Iterable[str], consistent: bool | None
    ) -> tuple[list[Justification], list[str]]:
        """Why the ontology is inconsistent, or else why each class is unsatisfiable, roots first.

        Also returns a note if time ran out before all were explained.
        """
        classes = [dl.TOP.iri] if consistent is False else sorted(unsatisfiable)
        found, notes = [], []
        try:
            if len(classes) > 1:
                # The class with the smallest module is the likeliest cause of the others.
                classes.sort(
                    key=lambda name: self._budget.left and len(self._modules.module([name]))
                )
            for name in classes:
                if justification := self.why(name, dl.BOTTOM.iri):
                    found.append(justification)
        except Undecided as why:
            notes.append(f"{len(classes) - len(found):,} of the faults are not explained: {why}")
        return _with_roots(found), notes

    @cached_property
    def _reasons(self) -> list[Reason]:
        """All that the contexts state, without the holes.

        A hole's rules count again once some of its axioms are left out, and QuickXplain needs
        conclusions that only grow with the axioms.
        """
        space = self._space

        def is_hole(name: str) -> bool:
            answer = space.answer(self._contexts[name], IS_CONSISTENT, self._budget)
            self._budget.check()
            return answer.verdict is Satisfiability.INCONSISTENT

        holes = set(filter(is_hole, self._contexts.keys() - {self._home}))
        reasons = [Reason(self._home, axiom) for axiom in self._extra]
        for name, ontology in self._contexts.items():
            if name not in holes:
                links = (k for k in space.links_into(ontology) if k.context not in holes)
                reasons += (Reason(name, s) for s in (*space.theory(ontology).axioms, *links))
        return list(dict.fromkeys(reasons))

    @cached_property
    def _symbols(self) -> dict[Reason, set[str]]:
        trivial = {dl.TOP.iri, dl.BOTTOM.iri}
        return {reason: dl.symbols_of(reason.axioms()) - trivial for reason in self._reasons}

    @cached_property
    def _individuals(self) -> set[str]:
        return dl.individuals_of(tuple(reason.axioms() for reason in self._symbols))

    @cached_property
    def _modules(self) -> ModuleExtractor[Reason]:
        return ModuleExtractor({reason: reason.axioms() for reason in self._symbols})

    def _nearest_first(self, reasons: Sequence[Reason], seeds: Sequence[str]) -> list[Reason]:
        """In the order in which a reader meets them, going from term to term."""
        mentions = defaultdict(list)
        for reason in reasons:
            for symbol in self._symbols[reason]:
                mentions[symbol].append(reason)

        def onward(reason: Reason) -> list[Reason]:
            return [r for symbol in sorted(self._symbols[reason]) for r in mentions.pop(symbol, ())]

        first = [reason for seed in seeds for reason in mentions.pop(seed, ())]
        return list(dict.fromkeys([*closure(first, onward), *reasons]))

    def _can_have_members(self, concept: dl.Concept, reasons: Sequence[Reason]) -> bool:
        self._budget.check()
        axioms: dict[str, list[dl.Axiom]] = defaultdict(list)
        links: dict[str, list[ClassBridge]] = defaultdict(list)
        axioms[self._home].append(dl.SubClass(_ASKED, concept))
        for reason in reasons:
            if isinstance(stated := reason.statement, ClassBridge):
                links[reason.context].append(stated)
                axioms[stated.context] += stated.definition(0)
            else:
                axioms[reason.context].append(stated)
        space = Space(self._space.catalog, (), self._space.peers)
        for name in self._contexts:
            space.add_context(name, dl.Theory(name, tuple(axioms[name])), links[name])
        question = ContextQuestion(frozenset({_ASKED.iri}))
        answer = space.settled(lambda: space.ask(self._home, question, self._budget), self._budget)
        self._budget.check()
        self._doubts = list(space.doubts)
        return answer.verdict is Satisfiability.SATISFIABLE


def _with_roots(justifications: Iterable[Justification]) -> list[Justification]:
    """Each root, followed by the justifications that contain it."""
    families: dict[Justification, list[Justification]] = {}
    for each in sorted(justifications, key=lambda each: (len(each.reasons), each.sub)):
        reasons = set(each.reasons)
        if root := next((root for root in families if reasons.issuperset(root.reasons)), None):
            families[root].append(replace(each, root=root))
        else:
            families[each] = []
    return [each for root, derived in families.items() for each in (root, *derived)]
