"""Absorption: axioms become rules that fire only where they can matter.

Taken as it stands, `C ⊑ D` would put the choice `¬C ⊔ D` on every node. Instead, as much of C as
possible becomes a trigger, which the tableau can see in a label without guessing:

    A ⊓ ∃r.B ⊑ D      B → ∀r⁻.T,  A and T → D
    A ⊓ ∀r.B ⊑ D      A → ∃r.¬B ⊔ D

That is right because a primitive atom holds in the model exactly where a label has it. A defined
atom, which is unfolded in both polarities, may hold elsewhere too, and is never a trigger.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

from ontologies.model.axioms import Theory
from ontologies.reasoner.tableau.concepts import BOTTOM, TOP, ConceptEntry, ConceptForm
from ontologies.reasoner.tableau.normal_form import NormalForm


class Terminology:
    """A theory, compiled. Questions add concepts to it, but never change what it means."""

    def __init__(self, theory: Theory) -> None:
        normal = NormalForm(theory)
        self.classes, self.gaps, self.facts = theory.classes, normal.gaps, normal.facts
        self.roles, self.concepts = normal.roles, normal.concepts
        self.entries = normal.concepts.entries
        self.has_nominals = normal.has_nominals
        self.universal: list[int] = []
        """What every node's label gets."""
        self.domains: dict[int, list[int]] = defaultdict(list)
        """What a node's label gets with an edge of each role."""
        self.defined: dict[int, int] = {}
        """Each defined atom, with a trigger that is in the label of any node where it holds."""
        self.limits: dict[int, set[int]] = defaultdict(set)
        """By role, the prepared concepts that a new edge must obey."""
        self.demands: set[int] = set()
        """The prepared concepts that ask for successors."""
        self._relaxed: dict[int, int] = {}
        self._triggers: dict[int, int] = {}
        for sub, sup in self._define(normal.equivalences, normal.inclusions):
            self._absorb(sub, sup)

    def prepare(self, concept: int) -> None:
        """Complete a concept's rules. This waits for its first use: most are never used."""
        entry = self.entries[concept]
        entry.prepared = True
        match entry.form:
            case ConceptForm.AND:
                entry.implied += entry.operands
            case ConceptForm.OR:
                for operand in entry.operands:
                    self.entries[operand ^ 1].threatens.add(concept)
            case ConceptForm.AT_LEAST:
                self.demands.add(concept)
                entry.implied += (c for r in self.roles.above[entry.role] for c in self.domains[r])
            case ConceptForm.ALL:
                self.limits[entry.role].add(concept)
                entry.implied += self._along_chains(concept, entry)
            case ConceptForm.AT_MOST if entry.filler != TOP:
                self.limits[entry.role].add(concept)
                entry.implied.append(self._step(entry.role, self.concepts.either_way(entry.filler)))
            case ConceptForm.AT_MOST | ConceptForm.NOT_SELF:
                self.limits[entry.role].add(concept)

    def _define(
        self, equivalences: list[tuple[int, int]], inclusions: list[tuple[int, int]]
    ) -> list[tuple[int, int]]:
        """Unfold the definitions that would otherwise cost a choice. Returns the other axioms."""
        pairs = [(a, b) if self._is_atom(a) else (b, a) for a, b in equivalences]
        mentions = Counter(sub for sub, _ in (*pairs, *inclusions))
        mentions.update(sup ^ 1 for _, sup in inclusions)
        definitions = {a: b for a, b in pairs if self._is_atom(a) and mentions[a] == 1}
        settled: set[int] = set()
        for atom in postorder(definitions, lambda a: self._atoms(definitions.get(a, TOP))):
            definition = definitions.get(atom, TOP)
            if (
                settled.issuperset(self._atoms(definition))
                and self._relax(definition) != definition
            ):
                self.entries[atom].implied.append(definition)
                self.entries[atom ^ 1].implied.append(definition ^ 1)
                self._relaxed[atom] = self.defined[atom] = self._trigger(self._relax(definition))
            settled.add(atom)
        rest = [(a, b) for a, b in pairs if a not in self.defined or definitions[a] != b]
        return [*inclusions, *rest, *((b, a) for a, b in rest)]

    def _absorb(self, sub: int, sup: int) -> None:
        concepts = self.concepts
        for alternative in concepts.conjuncts(sub ^ 1):
            for conjunct in concepts.conjuncts(sup):
                self._absorb_clause(alternative ^ 1, conjunct)

    def _absorb_clause(self, sub: int, sup: int) -> None:
        concepts, entry = self.concepts, self.entries[sup]
        if sub == TOP and entry.form is ConceptForm.ALL:
            self._imply(concepts.at_least(1, entry.role ^ 1), entry.filler)
        elif (
            sub != TOP
            and self._relax(sub) == sub
            and entry.form not in (ConceptForm.OR, ConceptForm.NEGATED)
        ):
            self._imply(sub, sup)
        elif (counterexample := concepts.all_of((sub, sup ^ 1))) != BOTTOM:
            parts = concepts.conjuncts(counterexample)
            unseen = [part for part in parts if self._relax(part) != part]
            self._imply(self._relax(counterexample), concepts.all_of(unseen) ^ 1)

    def _relax(self, concept: int) -> int:
        """The nearest more general concept that a trigger can stand for."""
        if concept not in self._relaxed:
            entry, concepts = self.entries[concept], self.concepts
            match entry.form:
                case ConceptForm.ATOM | ConceptForm.NOMINAL:
                    return concept
                case ConceptForm.AND:
                    relaxed = concepts.all_of(map(self._relax, entry.operands))
                case ConceptForm.OR:
                    relaxed = concepts.any_of(map(self._relax, entry.operands))
                case ConceptForm.AT_LEAST:
                    relaxed = concepts.at_least(1, entry.role, self._relax(entry.filler))
                case _:
                    relaxed = TOP
            self._relaxed[concept] = relaxed
        return self._relaxed[concept]

    def _imply(self, condition: int, consequence: int) -> None:
        """Have `consequence` added wherever `condition`, a relaxed concept, holds."""
        entry = self.entries[condition]
        if condition == TOP:
            self.universal.append(consequence)
        elif entry.form is ConceptForm.OR:
            for operand in entry.operands:
                self._imply(operand, consequence)
        elif entry.form is ConceptForm.AND:
            first, *others, last = map(self._trigger, entry.operands)
            for other in others:
                first = self._trigger(self.concepts.all_of((first, other)))
            self.entries[first].joint.setdefault(last, []).append(consequence)
            self.entries[last].joint.setdefault(first, []).append(consequence)
        elif entry.form is not ConceptForm.AT_LEAST:
            entry.implied.append(consequence)
        elif entry.filler == TOP and not self.roles.needs_walking(entry.role):
            self.domains[entry.role].append(consequence)
        else:
            self._imply(
                self._trigger(entry.filler), self.concepts.only(entry.role ^ 1, consequence)
            )

    def _trigger(self, condition: int) -> int:
        if condition == TOP or self.entries[condition].form in (
            ConceptForm.ATOM,
            ConceptForm.NOMINAL,
        ):
            return condition
        if condition not in self._triggers:
            self._triggers[condition] = self.concepts.fresh()
            self._imply(condition, self._triggers[condition])
        return self._triggers[condition]

    def _along_chains(self, start: int, entry: ConceptEntry) -> Iterator[int]:
        """What carries `∀r.C` along the paths that imply r, since the graph has no edge for them.

        `start` is the concept itself, and `end` marks the nodes that are r-successors.
        """
        roles, role, end = self.roles, entry.role, entry.filler
        own = [chain for chain, whole in roles.chains_below(role) if roles.same(whole, role)]
        if any(roles.same(chain[0], role) for chain in own):
            end = self.concepts.fresh()
            self.entries[end].implied.append(entry.filler)
            yield self._step(role, end)
        for chain, whole in roles.chains_below(role):
            inner = roles.inner(chain, whole)
            if not roles.same(whole, role):
                yield self.concepts.only(whole, end)
            elif roles.same(chain[0], role):
                self.entries[end].implied.append(self._walk(inner, end) if inner else start)
            else:
                yield self._walk(inner, end if inner == chain else start)

    def _walk(self, chain: tuple[int, ...], end: int) -> int:
        for role in reversed(chain):
            end = self.concepts.only(role, end)
        return end

    def _step(self, role: int, filler: int) -> int:
        """Like `∀role.filler`, but over single edges only."""
        step = ConceptEntry(ConceptForm.ALL, role=role, filler=filler, prepared=True)
        number = self.concepts.add(step, ConceptEntry(ConceptForm.NEGATED))
        self.limits[role].add(number)
        return number

    def _is_atom(self, concept: int) -> bool:
        return self.entries[concept].form is ConceptForm.ATOM

    def _atoms(self, concept: int) -> list[int]:
        def parts(whole: int) -> tuple[int, ...]:
            return (*self.entries[whole].operands, self.entries[whole].filler)

        return [part & ~1 for part in postorder([concept], parts) if self._is_atom(part & ~1)]


def postorder(starts: Iterable[int], onward: Callable[[int], Iterable[int]]) -> Iterator[int]:
    """The reachable nodes of a graph, in depth-first postorder."""
    seen: set[int] = set()
    stack = [(-1, iter(starts))]
    while stack:
        here, ways = stack[-1]
        if (there := next((way for way in ways if way not in seen), None)) is not None:
            seen.add(there)
            stack.append((there, iter(onward(there))))
        elif stack.pop() and stack:
            yield here
