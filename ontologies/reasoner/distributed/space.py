"""A context space: ontologies, the mappings between them, and peers that answer for others.

An inconsistent ontology is a hole. The rules that lead out of it are set aside, so that it
changes nothing in the others.

Where mappings form a cycle, a question that returns to a busy context gets a provisional answer
from that ontology alone. It is asked again afterwards with the mappings, and if the answer
differs, the task is repeated. This reaches the least fixpoint of DRAGO's operator.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeVar

from ontologies.catalog import Catalog
from ontologies.mappings.locate import Located
from ontologies.model import Ontology
from ontologies.model.axioms import Theory
from ontologies.model.vocabulary import Vocabulary
from ontologies.owl import theory_of
from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.classification import Classification, classify
from ontologies.reasoner.distributed.context import LocalReasoner, compile_with
from ontologies.reasoner.distributed.links import ClassBridge, links_of
from ontologies.reasoner.distributed.questions import (
    ContextAnswer,
    ContextQuestion,
    Peer,
    Satisfiability,
)

Result = TypeVar("Result")


@dataclass
class _CycleState:
    """The provisional answers to questions that returned to a busy context, and corrections."""

    assumed: dict[tuple[str, ContextQuestion], None] = field(default_factory=dict)
    refuted: dict[tuple[str, frozenset[str]], list[ContextAnswer]] = field(
        default_factory=lambda: defaultdict(list)
    )
    holes: set[str] = field(default_factory=set)
    alone: dict[str, LocalReasoner] = field(default_factory=dict)


class Space:
    """Contexts are named as `source_name` names them. A space serves one thread at a time."""

    def __init__(
        self, catalog: Catalog, mappings: Iterable[Located] = (), peers: Mapping[str, Peer] = {}
    ) -> None:
        self.catalog, self.mappings, self.peers = catalog, tuple(mappings), peers
        self.doubts: dict[str, None] = {}
        """Why something that was found satisfiable may not be."""
        self.notes: dict[str, None] = {}
        self._ontologies = {str(m.source): m.source for m in self.mappings if m.source}
        self._theories: dict[Ontology, Theory] = {}
        self._contexts: dict[str, LocalReasoner] = {}
        self._busy: set[str] = set()
        self._cycle = _CycleState()

    def theory(self, ontology: Ontology) -> Theory:
        if ontology not in self._theories:
            self._theories[ontology] = theory_of(ontology, self.catalog)
            self.notes.update(dict.fromkeys(self._theories[ontology].notes))
        return self._theories[ontology]

    def incoming(self, ontology: Ontology) -> list[Located]:
        """The mappings into an ontology, or into any that it extends."""
        extended = self.catalog.extended(ontology)
        return [mapping for mapping in self.mappings if any(map(mapping.serves, extended))]

    def upstream(self, ontology: Ontology) -> list[Located]:
        """The mappings that bear on an ontology, however indirectly, up to those from peers."""
        reached, found = [ontology], dict[int, Located]()
        for target in reached:
            for mapping in self.incoming(target):
                found[id(mapping)], source = mapping, mapping.source
                if source and source not in reached and source_name(mapping) not in self.peers:
                    reached.append(source)
        return list(found.values())

    def add_context(self, name: str, theory: Theory, links: Sequence[ClassBridge]) -> None:
        """Have these axioms and rules answer the questions to a context."""
        self._contexts[name] = LocalReasoner(compile_with(theory, links), links, self.ask)

    def links(self, mapping: Located) -> list[ClassBridge]:
        """A mapping's rules between classes. What they leave out is added to notes or doubts."""
        rules, url, links = mapping.mapping.rules, mapping.mapping.url, self._links(mapping)
        if others := len(rules) - len(links):
            note = f"rules between relations or individuals take no part ({others:,} in {url})"
            self.notes[note] = None
        self.doubts.update(dict.fromkeys(f"in {url}, {why}" for why in mapping.mapping.skipped))
        if source_name(mapping) in self.peers and any(link.expressions[0] for link in links):
            self.doubts[f"in {url}, a peer cannot be asked about a class expression"] = None
        return links

    def links_into(self, ontology: Ontology) -> list[ClassBridge]:
        return list(dict.fromkeys(k for m in self.incoming(ontology) for k in self.links(m)))

    def classify(self, ontology: Ontology, budget: TimeBudget) -> Classification:
        name = str(ontology)
        self._ontologies[name] = ontology

        def task() -> Classification:
            with self._entered(name) as context:
                found = classify(context.reasoner, budget)
                try:
                    if name in self._cycle.holes or not context.consistent(budget):
                        return Classification({}, self.theory(ontology).classes, False)
                except Undecided as why:
                    gap = f"consistency is undecided: {why}"
                    return replace(found, consistent=None, gaps=(*found.gaps, gap))
                return found

        found = self.settled(task, budget)
        found = replace(found, notes=tuple(self.notes))
        if found.consistent is False:
            return found
        gaps = tuple(dict.fromkeys((*found.gaps, *self.doubts)))
        return replace(found, consistent=None if self.doubts else found.consistent, gaps=gaps)

    def answer(
        self, ontology: Ontology, question: ContextQuestion, budget: TimeBudget
    ) -> ContextAnswer:
        """Answer a peer's question about an ontology that is held here."""
        self._ontologies[str(ontology)] = ontology
        try:
            answer = self.settled(lambda: self._ask_here(str(ontology), question, budget), budget)
        except Undecided as why:
            return ContextAnswer(Satisfiability.UNKNOWN, reason=f"{ontology}: {why}")
        if answer.verdict is Satisfiability.SATISFIABLE and self.doubts:
            return ContextAnswer(Satisfiability.UNKNOWN, reason=next(iter(self.doubts)))
        return answer

    def settled(self, task: Callable[[], Result], budget: TimeBudget) -> Result:
        """Run a task that asks questions, and repeat it until its provisional answers all hold."""
        result = task()
        try:
            while self._revise_assumptions(budget):
                self._contexts = {
                    name: LocalReasoner(context.reasoner.terminology, context.links, self.ask)
                    for name, context in self._contexts.items()
                }
                result = task()
        except Undecided as why:
            self.doubts[f"the mappings run in a circle, which was not followed out: {why}"] = None
        return result

    def ask(self, name: str, question: ContextQuestion, budget: TimeBudget) -> ContextAnswer:
        if name in self.peers:
            answer = self.peers[name].ask(question, budget)
        elif name in self._ontologies or name in self._contexts:
            answer = self._ask_here(name, question, budget)
        elif question.any_of <= question.none_of:
            answer = ContextAnswer(Satisfiability.UNSATISFIABLE, question.any_of)
        else:
            answer = ContextAnswer(
                Satisfiability.UNKNOWN, reason=f"the source ontology {name} is not known"
            )
        if answer.verdict is Satisfiability.UNKNOWN:
            self.doubts[answer.reason] = None
        if answer.verdict is Satisfiability.INCONSISTENT:
            self.notes[f"{name} is inconsistent, so the rules from it are set aside"] = None
        return answer

    def _links(self, mapping: Located) -> list[ClassBridge]:
        source, target = (
            Vocabulary(self.catalog.extended(end) if end else ())
            for end in (mapping.source, mapping.target)
        )
        rules, url = mapping.mapping.rules, mapping.mapping.url
        return list(links_of(rules, source_name(mapping), source, target, url))

    def _ask_here(self, name: str, question: ContextQuestion, budget: TimeBudget) -> ContextAnswer:
        if name in self._cycle.holes:
            return ContextAnswer(Satisfiability.INCONSISTENT)
        if name in self._busy:
            return self._assume(name, question, budget)
        with self._entered(name) as context:
            answer = context.answer(question, budget)
        if answer.verdict is Satisfiability.SATISFIABLE:
            gaps = context.reasoner.terminology.gaps
            self.doubts.update(dict.fromkeys(f"in {name}, {gap}" for gap in gaps))
        if context.relies_on_individuals:
            self.doubts[f"mapped classes of {name} depend on its individuals (nominals)"] = None
        return answer

    @contextmanager
    def _entered(self, name: str) -> Iterator[LocalReasoner]:
        if name not in self._contexts:
            theory, links = (
                self.theory(self._ontologies[name]),
                self.links_into(self._ontologies[name]),
            )
            defining = (m for m in self.mappings if source_name(m) == name and _has_expressions(m))
            asked = [axiom for m in defining for k in self._links(m) for axiom in k.definition(0)]
            self.add_context(name, replace(theory, axioms=(*theory.axioms, *asked)), links)
        self._busy.add(name)
        try:
            yield self._contexts[name]
        finally:
            self._busy.remove(name)

    def _assume(self, name: str, question: ContextQuestion, budget: TimeBudget) -> ContextAnswer:
        cycle = self._cycle
        for known in cycle.refuted[name, question.any_of]:
            if known.needed <= question.none_of:
                return known
        if name not in cycle.alone:
            cycle.alone[name] = LocalReasoner(
                self._contexts[name].reasoner.terminology, (), self.ask
            )
        answer = cycle.alone[name].answer(question, budget)
        if answer.verdict is not Satisfiability.INCONSISTENT:
            cycle.assumed[name, question] = None
        return answer

    def _revise_assumptions(self, budget: TimeBudget) -> bool:
        """Check the provisional answers, which may lead to more, and say whether any was wrong."""
        cycle, misled = self._cycle, False
        checked: set[tuple[str, ContextQuestion]] = set()
        while waiting := [asked for asked in cycle.assumed if asked not in checked]:
            for name, question in waiting:
                budget.check()
                checked.add((name, question))
                answer = self._ask_here(name, question, budget)
                if answer.verdict is Satisfiability.INCONSISTENT:
                    self._cycle = _CycleState(holes={*cycle.holes, name})
                    return True
                provisional = self._assume(name, question, budget)
                if answer.verdict is not provisional.verdict:
                    cycle.refuted[name, question.any_of].append(answer)
                    misled = True
        cycle.assumed.clear()
        return misled


def _has_expressions(mapping: Located) -> bool:
    return any(any(rule.expressions) for rule in mapping.mapping.rules)


def source_name(mapping: Located) -> str:
    """ID@VERSION if the mapping's source is known here, and otherwise as the mapping names it."""
    return str(mapping.source) if mapping.source else mapping.mapping.source
