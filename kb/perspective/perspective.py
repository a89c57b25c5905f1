"""A perspective: the theory that the compiler reasons in."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from kb.perspective.admission import Admission
from kb.perspective.as_used import is_stand_in
from kb.perspective.scope import Inference, Scope
from kb.perspective.vocabulary import Vocabulary
from kb.store.predicates import StoredPredicate
from ontologies.model import Atom, Kind, Premise, Rule, RuleKind, Term, Value, values

_FIRING = {
    Inference.NONE: {RuleKind.CONSTANT},
    Inference.TAXONOMY: {RuleKind.CONSTANT, RuleKind.IS_A},
    Inference.FULL: set(RuleKind),
}


class Perspective:
    """Immutable, and good for as long as the store's generation lasts."""

    def __init__(
        self, vocabulary: Vocabulary, scope: Scope, stored: Sequence[StoredPredicate]
    ) -> None:
        self.vocabulary = vocabulary
        self.scope = scope
        self._claims: dict[Term, list[StoredPredicate]] = defaultdict(list)
        admission = Admission(vocabulary, scope.versions)
        for predicate in stored:
            verdict = admission.judge(predicate)
            if verdict.refusal is None:
                self._claims[verdict.term].append(predicate)

    def __str__(self) -> str:
        return str(self.vocabulary)

    def claims_of(self, term: Term) -> Sequence[StoredPredicate]:
        return self._claims.get(term, ())

    def rules_for(self, term: Term) -> Sequence[Rule]:
        return self.rules.get(term, ())

    @cached_property
    def rules(self) -> Mapping[Term, list[Rule]]:
        """Those that fire, by the term in their head."""
        by_head: dict[Term, list[Rule]] = defaultdict(list)
        for ontology in self.vocabulary.ontologies:
            for rule in ontology.rules():
                if rule.origin.kind in _FIRING[self.scope.inference]:
                    renamed = self._renamed(rule)
                    by_head[renamed.head.term].append(renamed)
        return dict(by_head)

    def constant(self, name: str) -> Value:
        return values.key(self.vocabulary.look_up_constant(name).iri)

    def kinds_at(self, term: Term, position: int) -> set[Kind]:
        """The kinds of value that a relation declares there, or else that its claims have."""
        relation = self.vocabulary.relations.get(term)
        if relation and position < len(relation.args) and (kind := relation.args[position].kind):
            return {kind}
        return {p.kinds[position] for p in self.claims_of(term) if position < len(p.kinds)}

    def notes(self) -> list[str]:
        """What the user should know of the perspective itself."""
        catalog, chosen = self.vocabulary.catalog, self.vocabulary.chosen
        missing = {
            f"{use.id}@{use.version}" if use.version else use.id
            for ontology in chosen
            for use in catalog.missing(ontology)
        }
        advice = "`shoehorn ontology add FILE|URL`"
        return [
            f"{name} is not known, so its rules are missing: {advice}" for name in sorted(missing)
        ] + [
            f"{ontology} is known only as pages use it, so nothing is inferred: {advice}"
            for ontology in self.vocabulary.ontologies
            if is_stand_in(ontology)
        ]

    def _renamed(self, rule: Rule) -> Rule:
        """An ontology is linked on its own, but a later version beside it may rename its terms."""
        canonical = self.vocabulary.canonical

        def premise(written: Premise) -> Premise:
            return (
                Atom(canonical(written.term), written.args)
                if isinstance(written, Atom)
                else written
            )

        head = Atom(canonical(rule.head.term), rule.head.args)
        return replace(rule, head=head, body=tuple(map(premise, rule.body)))
