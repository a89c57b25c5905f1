"""A perspective: the theory that the compiler reasons in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from kb.perspective.admission import Admission, Ruling
from kb.perspective.as_used import is_stand_in
from kb.perspective.cowl import CowlContext
from kb.perspective.scope import Inference, Scope
from kb.store.predicates import StoredPredicate
from ontologies.common.closure import closure
from ontologies.model import Atom, Kind, Rule, RuleKind, Term, Value, values
from ontologies.rdf.namespaces import BUILT_IN

_FIRING = {
    Inference.NONE: {RuleKind.CONSTANT},
    Inference.TAXONOMY: {RuleKind.CONSTANT, RuleKind.IS_A},
    Inference.FULL: set(RuleKind),
}


class Perspective:
    """The claims and rules that count under one scope. It is immutable, and lasts a generation."""

    def __init__(
        self, contexts: Sequence[CowlContext], scope: Scope, stored: Sequence[StoredPredicate]
    ) -> None:
        self.contexts = contexts
        self.vocabulary = contexts[0].vocabulary
        self.scope = scope
        self.refused: list[tuple[StoredPredicate, Ruling]] = []
        """The predicates that each context refuses. Another context may admit the same one."""
        self._claims: dict[Term, list[StoredPredicate]] = defaultdict(list)
        for context in contexts:
            admission = Admission(context.vocabulary, scope.versions)
            for predicate in stored:
                verdict = admission.judge(predicate)
                term = context.local(verdict.term)
                if verdict.refusal is None:
                    self._claims[term].append(predicate)
                else:
                    self.refused.append((predicate, verdict._replace(term=term)))

    def __str__(self) -> str:
        return str(self.vocabulary)

    def claims_of(self, term: Term) -> Sequence[StoredPredicate]:
        return self._claims.get(term, ())

    def admitted(self) -> Iterator[tuple[Term, StoredPredicate]]:
        """Each stored predicate that counts, after the term that it counts as."""
        return ((term, each) for term, predicates in self._claims.items() for each in predicates)

    def rules_for(self, term: Term) -> Sequence[Rule]:
        return self.rules.get(term, ())

    @cached_property
    def rules(self) -> Mapping[Term, list[Rule]]:
        """The rules that fire at the scope's level of inference, by the term in their head."""
        by_head: dict[Term, list[Rule]] = defaultdict(list)
        firing = _FIRING[self.scope.inference]
        for context in self.contexts:
            for rule in context.rules():
                if rule.origin.kind in firing:
                    by_head[rule.head.term].append(rule)
        return dict(by_head)

    def reached_from(self, terms: Iterable[Term]) -> set[Term]:
        """These terms, and all that the rules derive them from."""
        starts = map(self.vocabulary.canonical, terms)
        return set(closure(starts, lambda term: premise_terms(self.rules_for(term))))

    def claims_behind(self, terms: Iterable[Term]) -> list[StoredPredicate]:
        """The stored claims that can bear on these terms."""
        found = (p for term in self.reached_from(terms) for p in self.claims_of(term))
        return list(dict.fromkeys(found))

    def constant(self, name: str) -> Value:
        return values.key(self.vocabulary.look_up_constant(name).iri)

    def kinds_at(self, term: Term, position: int) -> set[Kind]:
        """The kinds of value that a relation declares there, or else that its claims have."""
        relation = self.vocabulary.relations.get(term)
        if relation and position < len(relation.args) and (kind := relation.args[position].kind):
            return {kind}
        return {
            predicate.kinds[position]
            for feeding in self._feeding(term)
            for predicate in self.claims_of(feeding)
            if position < len(predicate.kinds)
        }

    def notes(self) -> list[str]:
        """Notes for the user on the perspective itself, such as a missing ontology."""
        catalog, chosen = self.vocabulary.catalog, self.vocabulary.chosen
        missing = {str(use) for ontology in chosen for use in catalog.missing(ontology)}
        stand_ins = [
            ontology
            for ontology in self.vocabulary.ontologies
            if is_stand_in(ontology) and ontology.source.url not in BUILT_IN
        ]
        advice = "`shoehorn ontology add FILE|URL`"
        return [
            *(
                f"{name} is not known, so its rules are missing: {advice}"
                for name in sorted(missing)
            ),
            *(
                f"{o} is known only as pages use it, so nothing is inferred: {advice}"
                for o in stand_ins
            ),
            *(
                f"the perspective holds {' and '.join(map(str, versions))}: the terms and rules of "
                f"each count, and {versions[-1]} decides where they disagree"
                for versions in self.vocabulary.diamonds()
            ),
            *(note for context in self.contexts for note in context.notes()),
        ]

    def _feeding(self, term: Term) -> list[Term]:
        """The term, and those whose claims become its own by is-a or by a mapping."""

        def below(head: Term) -> Iterator[Term]:
            for rule in self.rules_for(head):
                if rule.origin.kind in (RuleKind.IS_A, RuleKind.MAPPING):
                    yield from premise_terms([rule])[:1]

        return closure([term], below)


def premise_terms(rules: Iterable[Rule]) -> list[Term]:
    return [atom.term for rule in rules for atom in rule.body if isinstance(atom, Atom)]
