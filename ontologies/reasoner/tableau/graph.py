"""The completion graph, and the rules that change it without a choice.

Every fact carries its `reasons`: a bit set of the choices that it rests on. A clash then names
the choices to blame, and the search jumps back over all later ones.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ontologies.reasoner.tableau.absorption import Terminology
from ontologies.reasoner.tableau.concepts import TOP, ConceptEntry, ConceptForm

_ACTIVE = int(ConceptForm.OR)


class Clash(Exception):
    """A contradiction in the graph. `reasons` are the choices that it depends on."""

    def __init__(self, reasons: int) -> None:
        self.reasons = reasons


@dataclass(eq=False, slots=True)
class TableauNode:
    """One element of the model under construction."""

    index: int
    label: dict[int, int]
    """Each concept that holds of it, with the reasons."""
    parent: "TableauNode | None" = None
    origin: int = TOP
    """The concept that it was made to satisfy."""
    unique: bool = False
    """It stands for exactly one element, as an individual does, so it is never blocked."""
    data: bool = False
    edges: dict[int, dict["TableauNode", int]] = field(default_factory=dict)
    """By role, with super-roles and inverses spelt out."""
    groups: dict[object, int] = field(default_factory=dict)
    """Two nodes that are in one group are different."""
    met: dict[int, None] = field(default_factory=dict)
    """The demands for successors that have been seen to."""
    gone: bool = False
    merged: "tuple[TableauNode, int] | None" = None

    def neighbours(self, role: int, concept: int = TOP) -> Iterator["TableauNode"]:
        return (n for n in self.edges.get(role, ()) if concept in n.label and not n.gone)

    def apart(self, other: "TableauNode") -> int | None:
        """The reasons why the two are different, or None if they may be the same."""
        shared = (r | other.groups[g] for g, r in self.groups.items() if g in other.groups)
        return min(shared, default=None)

    def current(self) -> tuple["TableauNode", int]:
        """The node that it has been merged into, or itself, and the reasons."""
        node, reasons = self, 0
        while node.merged:
            node, why = node.merged
            reasons |= why
        return node, reasons


class Seed(NamedTuple):
    """A cached label: the concepts that a concept entails, with which its nodes can start."""

    concepts: tuple[int, ...]
    pending: tuple[int, ...]
    """The concepts whose rules must still be applied."""


@dataclass(slots=True)
class Agenda:
    """Concepts that wait for a step of the search."""

    items: list[tuple[TableauNode, int]] = field(default_factory=list)
    done: int = 0


class Mark(NamedTuple):
    """A state of the graph to which the search can backtrack."""

    changes: int
    agendas: tuple[tuple[int, int], ...]


class CompletionGraph:
    """The nodes and edges of a partial model, with a trail for undoing every change."""

    def __init__(self, terminology: Terminology) -> None:
        self.terminology = terminology
        self.nodes: list[TableauNode] = []
        self.individuals: dict[int, TableauNode] = {}
        self.functional, self.unions, self.counting = self._agendas = Agenda(), Agenda(), Agenda()
        self.settled = 0
        """Nodes before this index are complete. Any change to one of them lowers it to 0."""
        self._undo: list[Callable[[], object]] = []
        self._todo: list[tuple[TableauNode, int]] = []

    def mark(self) -> Mark:
        return Mark(len(self._undo), tuple((len(a.items), a.done) for a in self._agendas))

    def restore(self, mark: Mark) -> None:
        for undo in reversed(self._undo[mark.changes :]):
            undo()
        del self._undo[mark.changes :]
        self._todo.clear()
        for agenda, (length, done) in zip(self._agendas, mark.agendas, strict=True):
            del agenda.items[length:]
            agenda.done = done

    def create(
        self,
        concept: int,
        reasons: int,
        seed: Seed | None = None,
        parent: TableauNode | None = None,
        data: bool = False,
    ) -> TableauNode:
        label = dict.fromkeys(seed.concepts if seed else (TOP,), reasons)
        node = TableauNode(len(self.nodes), label, parent, concept, data=data)
        self.nodes.append(node)
        self._undo.append(self.nodes.pop)
        if seed:
            self._todo += ((node, pending) for pending in seed.pending)
        elif not data:
            for universal in self.terminology.universal:
                self.add(node, universal, reasons)
        self.add(node, concept, reasons)
        return node

    def individual(self, nominal: int) -> TableauNode:
        """The node that it was given, which may since have been merged into another."""
        if nominal not in self.individuals:
            self.individuals[nominal] = node = self.create(nominal, 0)
            self._undo.append(self.individuals.popitem)
            node.unique = True
        return self.individuals[nominal]

    def add(self, node: TableauNode, concept: int, reasons: int) -> None:
        label = node.label
        if concept not in label:
            if concept ^ 1 in label:
                raise Clash(reasons | label[concept ^ 1])
            label[concept] = reasons
            self._undo.append(label.popitem)
            self._todo.append((node, concept))

    def connect(self, start: TableauNode, role: int, end: TableauNode, reasons: int) -> None:
        for above in self.terminology.roles.above[role]:
            self._draw(start, above, end, reasons)
            self._draw(end, above ^ 1, start, reasons)

    def separate(self, nodes: tuple[TableauNode, ...], reasons: int) -> None:
        group = object()
        for node in nodes:
            self._join(node, group, reasons)

    def meet(self, node: TableauNode, demand: int) -> None:
        node.met[demand] = None
        self._undo.append(node.met.popitem)

    def promote(self, node: TableauNode) -> None:
        """Keep a node from being copied when blocked parts of the model are filled in.

        This does the work of SHOIQ's NN-rule. Its parent may yet be blocked, so no longer serves
        as one of its successors.
        """
        self._set(node, "unique", True)
        self._set(node, "met", {})
        entries = self.terminology.entries
        self.counting.items += (
            (node, c) for c in node.label if entries[c].form is ConceptForm.AT_MOST
        )
        self.settled = 0

    def merge(self, one: TableauNode, other: TableauNode, reasons: int) -> None:
        kept, lost = sorted((one, other), key=lambda node: (not node.unique, node.index))
        if lost.index < self.settled:
            self.settled = 0
        self._set(lost, "merged", (kept, reasons))
        self._prune(lost)
        for group, why in lost.groups.items():
            self._join(kept, group, reasons | why)
        for concept, why in lost.label.items():
            self.add(kept, concept, reasons | why)
        for role, ends in lost.edges.items():
            for end, why in tuple(ends.items()):
                if end is lost or not end.gone:
                    self.connect(kept, role, kept if end is lost else end, reasons | why)

    def propagate(self) -> None:
        """Apply the rules that need no choice, until none applies."""
        entries, todo, add = self.terminology.entries, self._todo, self.add
        while todo:
            node, concept = todo.pop()
            if node.gone:
                continue
            if node.index < self.settled:
                self.settled = 0
            label, entry = node.label, entries[concept]
            reasons = label[concept]
            if not entry.prepared:
                self.terminology.prepare(concept)
            for implied in entry.implied:
                if implied not in label:
                    add(node, implied, reasons)
            if entry.joint or entry.threatens:
                self._combine(node, entry, reasons)
            if entry.form >= _ACTIVE:
                self._apply(node, concept, entry, reasons)

    def open_operands(self, node: TableauNode, union: int) -> list[int]:
        """What is left to choose from, if there is a choice. A last operand is added at once."""
        label, left = node.label, []
        reasons = label[union]
        for operand in self.terminology.entries[union].operands:
            if operand in label:
                return []
            if operand ^ 1 in label:
                reasons |= label[operand ^ 1]
            else:
                left.append(operand)
        if not left:
            raise Clash(reasons)
        if len(left) == 1:
            self.add(node, left.pop(), reasons)
        return left

    def _combine(self, node: TableauNode, entry: ConceptEntry, reasons: int) -> None:
        label = node.label
        for other in entry.joint.keys() & label.keys():
            for implied in entry.joint[other]:
                self.add(node, implied, reasons | label[other])
        if entry.threatens:
            for union in label.keys() & entry.threatens:
                self.open_operands(node, union)

    def _apply(self, node: TableauNode, concept: int, entry: ConceptEntry, reasons: int) -> None:
        form = entry.form
        if form is ConceptForm.OR:
            if self.open_operands(node, concept):
                self.unions.items.append((node, concept))
        elif form is ConceptForm.NOMINAL:
            holder, why = self.individual(concept).current()
            if holder is not node:
                self.merge(holder, node, reasons | why)
        elif form is ConceptForm.SELF:
            self.connect(node, entry.role, node, reasons)
        elif ends := node.edges.get(entry.role):
            for end, why in ends.items():
                if not end.gone:
                    self._obey(node, concept, end, why)
                    if form is ConceptForm.AT_MOST:
                        break

    def _obey(self, node: TableauNode, limit: int, end: TableauNode, reasons: int) -> None:
        entry = self.terminology.entries[limit]
        if entry.form is ConceptForm.ALL:
            self.add(end, entry.filler, reasons | node.label[limit])
        elif entry.form is ConceptForm.AT_MOST:
            plain = entry.count == 1 and entry.filler == TOP
            (self.functional if plain else self.counting).items.append((node, limit))
        elif end is node:
            raise Clash(reasons | node.label[limit])

    def _draw(self, start: TableauNode, role: int, end: TableauNode, reasons: int) -> None:
        ends, terminology = start.edges.setdefault(role, {}), self.terminology
        if end in ends:
            return
        ends[end] = reasons
        self._undo.append(ends.popitem)
        for concept in terminology.domains.get(role, ()):
            self.add(start, concept, reasons)
        if limits := terminology.limits.get(role):
            for limit in start.label.keys() & limits:
                self._obey(start, limit, end, reasons)
        for rival in terminology.roles.disjoint.get(role, ()):
            if end in start.edges.get(rival, ()):
                raise Clash(reasons | start.edges[rival][end])

    def _join(self, node: TableauNode, group: object, reasons: int) -> None:
        if group in node.groups:
            raise Clash(reasons | node.groups[group])
        node.groups[group] = reasons
        self._undo.append(node.groups.popitem)

    def _prune(self, top: TableauNode) -> None:
        """The node that takes its place will grow the descendants again, if it needs them."""
        stack = [top]
        while stack:
            node = stack.pop()
            self._set(node, "gone", True)
            ends = dict.fromkeys(end for ends in node.edges.values() for end in ends)
            stack += (n for n in ends if n.parent is node and not (n.unique or n.gone))

    def _set(self, node: TableauNode, name: str, value: object) -> None:
        self._undo.append(partial(setattr, node, name, getattr(node, name)))
        setattr(node, name, value)
