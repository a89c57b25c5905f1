"""The steps of a proof that rest on identity.

The search runs on representatives alone. These steps lead from the keys that pages wrote to the
representatives, and from those to the keys that the question named.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

from kb.identity import Partition
from kb.identity.criteria import SAME_AS
from kb.identity.partition import Ground, Merge
from kb.indexing.identifiers import TWIN
from kb.proofs.claims import Claims
from kb.proofs.model import Proof
from ontologies.model import (
    Atom,
    Comparison,
    Negation,
    Operand,
    Operator,
    Origin,
    Premise,
    Rule,
    RuleKind,
    Term,
    Value,
    Variable,
    values,
)

P = TypeVar("P", bound=Premise)

_IDENTIFIER, _TWINS = Term("", "identifier"), Term("", "givenTwice")
_SUBSTITUTION = Origin(RuleKind.IDENTITY, description="What holds of one key holds of the other.")
_CHAIN = Origin(RuleKind.IDENTITY, description="These keys all name one thing.")


class IdentitySteps:
    def __init__(self, partition: Partition, claims: Claims) -> None:
        self._partition = partition
        self._claims = claims
        self._same = cache(self._prove_same)
        self._written: dict[Rule, Rule] = {}

    def renamed(self, premise: P) -> P:
        """The premise about representatives."""
        first = self._partition.representative_key
        return _with_args(premise, [first(a) if isinstance(a, Value) else a for a in premise.args])

    def renamed_rule(self, rule: Rule) -> Rule:
        if not self._partition.things:
            return rule
        renamed = replace(
            rule, head=self.renamed(rule.head), body=tuple(map(self.renamed, rule.body))
        )
        if renamed == rule:
            return rule
        self._written[renamed] = rule
        return renamed

    def claimed(self, atom: Atom) -> Proof:
        """The proof of a statement that some page claims, under any of the keys."""
        stated = self._claims.as_stated(atom)
        evidence, pages = self._claims.evidence(stated)
        return self.restated(Proof(stated, evidence=evidence, pages=pages), atom)

    def restated(self, proof: Proof, wanted: Premise) -> Proof:
        """A proof of the same statement about other keys of the same things."""
        if proof.rule and proof.rule.origin is _SUBSTITUTION:
            proof = proof.premises[0]
        if proof.conclusion == wanted:
            return proof
        steps = (proof, *self._equalities(zip(proof.conclusion.args, wanted.args, strict=True)))
        if isinstance(wanted, Comparison) and wanted.operator is Operator.EQUAL:
            return Proof(wanted, premises=tuple(self._equalities([(wanted.left, wanted.right)])))
        if isinstance(wanted, Atom):
            return _step(wanted, steps, _SUBSTITUTION)
        return Proof(wanted, premises=steps, remark=_SUBSTITUTION.description)

    def with_written_rule(self, step: Proof) -> Proof:
        """A step with its rule as written, and why that rule's keys are those in the step."""
        if not step.rule or not (written := self._written.get(step.rule)):
            return step
        args = (arg for premise in (written.head, *written.body) for arg in premise.args)
        first = self._partition.representative_key
        same = self._equalities((arg, first(arg)) for arg in args if isinstance(arg, Value))
        return replace(step, rule=written, premises=(*step.premises, *same))

    def _equalities(self, pairs: Iterable[tuple[Operand, Operand]]) -> list[Proof]:
        ids = self._partition.ids
        return [
            self._same(ids[one], ids[other])
            for one, other in dict.fromkeys(pairs)
            if one != other and isinstance(one, Value) and isinstance(other, Value)
        ]

    def _prove_same(self, one: int, other: int) -> Proof:
        first, *more = steps = list(map(self._merged, self._partition.chain(one, other)))
        return _step(self._atom(SAME_AS, one, other), steps, _CHAIN) if more else first

    def _merged(self, merge: Merge) -> Proof:
        same = self._atom(SAME_AS, merge.left, merge.right)
        if merge.identifier.startswith(TWIN):
            found = self._claims.identifying(merge.left, merge.identifier, _TWINS)
            steps = [Proof(Atom(_TWINS, same.args), evidence=found[0], pages=found[1])]
            reason = "One page gives the same thing twice."
        elif merge.identifier:
            steps = [self._identified(key, merge.identifier) for key in (merge.left, merge.right)]
            reason = f"Both have the {merge.identifier}."
        else:
            steps = list(map(self._grounded, merge.grounds))
            steps += (self._same(*pair) for pair in merge.through)
            if merge.axiom:
                ontology, reason = merge.axiom.ontology, f"{merge.axiom}."
                return _step(
                    same, steps, Origin(RuleKind.IDENTITY, ontology.id, ontology.version, reason)
                )
            if steps[0].conclusion == same:
                return steps[0]
            reason = "It says that the keys name one thing."
        return _step(same, steps, Origin(RuleKind.IDENTITY, description=reason))

    def _identified(self, key: int, identifier: str) -> Proof:
        evidence, pages = self._claims.identifying(key, identifier, _IDENTIFIER)
        atom = Atom(_IDENTIFIER, (self._partition.values[key], values.text(identifier)))
        return Proof(atom, evidence=evidence, pages=pages)

    def _grounded(self, ground: Ground) -> Proof:
        atom = self._atom(ground.term, ground.a, ground.b)
        if ground.predicate is None:
            return Proof(atom, remark="inferred by the rules: ask about it to see how")
        evidence, pages = self._claims.stating(ground.predicate, ground.a, ground.b)
        return Proof(atom, evidence=evidence, pages=pages)

    def _atom(self, term: Term, *ids: int) -> Atom:
        return Atom(term, tuple(self._partition.values[id] for id in ids))


def _step(conclusion: Atom, premises: Sequence[Proof], origin: Origin) -> Proof:
    """A step, with the rule that it is an instance of."""
    stated = [conclusion, *(premise.conclusion for premise in premises)]
    used = dict.fromkeys(arg for each in stated for arg in each.args)
    variables = {arg: Variable(f"x{n}") for n, arg in enumerate(used, 1)}
    head, *body = (_with_args(each, [variables[arg] for arg in each.args]) for each in stated)
    assert isinstance(head, Atom)
    return Proof(conclusion, Rule(head, tuple(body), origin), tuple(premises))


def _with_args(premise: P, args: Sequence[Operand]) -> P:
    if isinstance(premise, Comparison):
        return replace(premise, left=args[0], right=args[1])
    if isinstance(premise, Negation):
        return replace(premise, atom=replace(premise.atom, args=tuple(args)))
    return replace(premise, args=tuple(args))
