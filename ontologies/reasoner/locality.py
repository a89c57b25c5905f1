"""The axioms that bear on some terms, by syntactic ⊥-locality (Cuenca Grau et al., 2008).

An axiom is local, and can be left out, if it holds once every class and role outside a signature
is taken to be empty. An assertion is left out until one of its individuals is in the signature.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from typing import Generic, TypeVar

from ontologies.model import axioms as dl
from ontologies.model.axioms import individuals_of, symbols_of
from ontologies.rdf.namespaces import OWL

T = TypeVar("T")
_ALWAYS = frozenset({dl.TOP.iri, OWL + "topObjectProperty", OWL + "topDataProperty"})


class ModuleExtractor(Generic[T]):
    """Extracts modules from any items, which `meanings` maps to the axioms that they stand for."""

    def __init__(self, meanings: Mapping[T, tuple[dl.Axiom, ...]]) -> None:
        self._stated, self._axioms = list(meanings), list(meanings.values())
        self._symbols = [symbols_of(axioms) for axioms in self._axioms]
        self._mentions = defaultdict(list)
        for number, symbols in enumerate(self._symbols):
            for symbol in symbols:
                self._mentions[symbol].append(number)
        self._global = [n for n in range(len(meanings)) if self._is_relevant(n, _ALWAYS)]

    def module(self, seeds: Iterable[str]) -> list[T]:
        """The items that can bear on the IRIs in `seeds`, in their first order."""
        signature = {*seeds, *_ALWAYS}
        taken: set[int] = set()
        waiting = [*self._global, *(n for seed in signature for n in self._mentions.get(seed, ()))]
        while waiting:
            if (number := waiting.pop()) not in taken and self._is_relevant(number, signature):
                taken.add(number)
                fresh = self._symbols[number] - signature
                signature |= fresh
                waiting += (n for symbol in fresh for n in self._mentions[symbol])
        return [self._stated[number] for number in sorted(taken)]

    def _is_relevant(self, number: int, signature: Set[str]) -> bool:
        return not all(_is_local(axiom, signature) for axiom in self._axioms[number])


def _is_local(axiom: dl.Axiom, signature: Set[str]) -> bool:
    match axiom:
        case dl.SubClass(sub, sup):
            return _is_empty(sub, signature) or _is_all(sup, signature)
        case dl.Equivalent(left, right):
            return _is_empty(dl.Or((left, right)), signature)
        case dl.Disjoint(concepts):
            return sum(not _is_empty(concept, signature) for concept in concepts) < 2
        case dl.SubRole(chain, _):
            return any(role.iri not in signature for role in chain)
        case dl.EquivalentRoles(left, right):
            return signature.isdisjoint((left.iri, right.iri))
        case dl.DisjointRoles(roles):
            return sum(role.iri in signature for role in roles) < 2
        case dl.Characteristic(_, dl.Trait.REFLEXIVE):
            return False
        case dl.Domain(role, _) | dl.Range(role, _) | dl.Characteristic(role, _):
            return role.iri not in signature
        case dl.HasKey(concept, _):
            return _is_empty(concept, signature)
    return signature.isdisjoint(individuals_of(axiom))


def _is_empty(concept: dl.Concept, signature: Set[str]) -> bool:
    match concept:
        case dl.Named(iri):
            return iri not in signature
        case dl.Not(operand):
            return _is_all(operand, signature)
        case dl.And(operands):
            return any(_is_empty(operand, signature) for operand in operands)
        case dl.Or(operands):
            return all(_is_empty(operand, signature) for operand in operands)
        case dl.AtLeast(count, role, filler):
            return count > 0 and (role.iri not in signature or _is_empty(filler, signature))
        case dl.HasSelf(role):
            return role.iri not in signature
    return False


def _is_all(concept: dl.Concept, signature: Set[str]) -> bool:
    match concept:
        case dl.Not(operand):
            return _is_empty(operand, signature)
        case dl.And(operands):
            return all(_is_all(operand, signature) for operand in operands)
        case dl.Or(operands):
            return any(_is_all(operand, signature) for operand in operands)
        case dl.All(role, filler):
            return role.iri not in signature or _is_all(filler, signature)
        case dl.AtMost(_, role, filler):
            return role.iri not in signature or _is_empty(filler, signature)
    return concept == dl.TOP
