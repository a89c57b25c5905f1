"""Turning the atoms that clingo derives into diagnostics, with messages and the axioms to blame."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import cast

from ontologies.checks.facts import Facts
from ontologies.checks.model import OntologyDiagnostic
from ontologies.checks.solver import Fact, Symbol, written
from ontologies.common.problems import SEVERITIES, Severity, ShoehornError
from ontologies.model.axioms import Axiom
from ontologies.model.wording import listed

OUTPUT = {"finding": 4, "listed": 4, "because": 3, "measure": 2}
"""What rules derive, with the arities."""

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_STEPS = ("isa", "conjunct", "equivalent", "disjunct")
_PATHS = ("below", "atOrBelow", "subClassOf", "subPropertyOf")
MOST_NAMED = 6
_LONGEST_AXIOM = 400


class Explainer:
    """Words the findings that rules derive, and traces each back to its axioms."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._steps: dict[str, dict[str, Fact]] = defaultdict(dict)
        self._groups: dict[str, set[int]] = defaultdict(set)
        for fact in facts.causes:
            if fact[0] in _STEPS:
                self._steps[fact[1]].setdefault(fact[2], fact)
            elif fact[0] == "disjointGroup":
                self._groups[fact[2]].add(fact[1])

    def findings(self, atoms: Iterable[Fact]) -> Iterator[OntologyDiagnostic]:
        """The findings, except warnings and notes that imported axioms alone cause."""
        heads, reasons = [], defaultdict(list)
        lists: dict[Fact, dict[str, list[Symbol]]] = defaultdict(lambda: defaultdict(list))
        for name, *args in atoms:
            if name == "finding":
                heads.append(args)
            elif name == "because":
                reasons[args[0], args[1]].append(args[2])
            elif name == "listed":
                lists[args[0], args[1]][_text(args[2])].append(args[3])
        for check, level, message, about in heads:
            severity = _severity(level, check)
            causes = [f for r in sorted(reasons[check, about], key=str) for f in self._behind(r)]
            if severity == "error" or not causes or not self._facts.own.isdisjoint(causes):
                terms, text = self._worded(_text(message), _items(about), lists[check, about])
                axioms = self._axioms(causes)
                yield OntologyDiagnostic(severity, _text(check), text, terms=terms, axioms=axioms)

    def name(self, symbol: Symbol) -> str:
        """A term by its name, with its label if the name is only a number."""
        if isinstance(symbol, tuple) and not symbol[0]:
            return "/".join(map(self.name, symbol[1:]))
        if not isinstance(symbol, str) or symbol not in self._facts.terms:
            return _text(symbol)
        return self._facts.names.show(symbol)

    def is_below(self, lower: str, upper: str) -> bool:
        """Whether stated links lead from one term up to another."""
        return bool(self._path(lower, upper))

    def _worded(
        self, message: str, about: tuple[Symbol, ...], lists: Mapping[str, list[Symbol]]
    ) -> tuple[tuple[str, ...], str]:
        fillers = {str(position): self.name(item) for position, item in enumerate(about)}
        named = list(about)
        for key in sorted(lists):
            items = sorted((self.name(item), str(item), item) for item in lists[key])
            fillers[key] = listed((name for name, _, _ in items), MOST_NAMED)
            named += (part for _, _, item in items for part in _items(item))
        terms = dict.fromkeys(t for t in named if isinstance(t, str) and t in self._facts.terms)
        return tuple(terms), _PLACEHOLDER.sub(lambda m: fillers.get(m[1], m[0]), message)

    def _behind(self, reason: Symbol) -> Iterator[Fact]:
        """The given facts that a reason stands for."""
        match reason:
            case ("", *reasons):
                for each in reasons:
                    yield from self._behind(each)
            case ("step" | "parent", str(lower), str(upper)) if upper in self._steps[lower]:
                yield self._steps[lower][upper]
            case (name, str(lower), str(upper)) if name in _PATHS:
                yield from self._path(lower, upper)
            case ("disjointWith", str(one), str(other)):
                pair = ("disjointWith", min(one, other), max(one, other))
                groups = sorted(self._groups[one] & self._groups[other])
                yield from [pair] if pair in self._facts.causes else []
                yield from (("disjointGroup", group, one) for group in groups)
            case tuple() if reason in self._facts.causes:
                yield reason

    def _path(self, lower: str, upper: str) -> list[Fact]:
        """The steps of a shortest way up."""
        reached: dict[str, str] = {lower: lower}
        queue = [lower]
        for here in queue:
            if upper in reached:
                break
            onward = [above for above in self._steps[here] if above not in reached]
            reached |= dict.fromkeys(onward, here)
            queue += onward
        steps = []
        while upper in reached and upper != lower:
            steps.append(self._steps[reached[upper]][upper])
            upper = reached[upper]
        return steps[::-1]

    def _axioms(self, causes: Iterable[Fact]) -> tuple[str, ...]:
        # By identity first: one long axiom may cause thousands of facts.
        axioms = {id(axiom): axiom for fact in causes for axiom in self._facts.causes[fact]}
        show = self._facts.names.axiom
        texts = dict.fromkeys(show(a) if isinstance(a, Axiom) else str(a) for a in axioms.values())
        return tuple(t if len(t) <= _LONGEST_AXIOM else f"{t[:_LONGEST_AXIOM]}…" for t in texts)


def measures(atoms: Iterable[Fact]) -> dict[str, int | str]:
    return {
        _text(atom[1]): atom[2] if isinstance(atom[2], int) else _text(atom[2])
        for atom in atoms
        if atom[0] == "measure"
    }


def _severity(level: Symbol, check: Symbol) -> Severity:
    if _text(level) not in SEVERITIES:
        known = ", ".join(SEVERITIES)
        raise ShoehornError(
            f"the check {_text(check)} has the severity {_text(level)}: use {known}"
        )
    return cast(Severity, _text(level))


def _items(symbol: Symbol) -> tuple[Symbol, ...]:
    return symbol[1:] if isinstance(symbol, tuple) and not symbol[0] else (symbol,)


def _text(symbol: Symbol) -> str:
    return symbol if isinstance(symbol, str) else written(symbol)
