"""Contexts: the chosen ontologies, and each ontology that a chain of mappings leads from.

Every context reasons alone, by its own rules on its own copy of each term. Only bridge rules join
them, and only from source to target.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from kb.perspective.bridges import bridging_rules, crossings, expression_rules
from kb.perspective.propagated import PropagatedSubsumptions, propagated_into
from kb.perspective.vocabulary import QueryVocabulary
from ontologies.mappings import Mapping
from ontologies.mappings.locate import Located
from ontologies.model import Atom, Ontology, Rule, Term


@dataclass(eq=False, slots=True)
class CowlContext:
    name: str
    """The `Term.context` of its terms. Empty for the one that the query is asked in."""
    vocabulary: QueryVocabulary
    sources: dict["CowlContext", list[Mapping]] = field(default_factory=dict)
    """The mappings into this context, by the context that they lead from."""
    known_mappings: Sequence[Located] = ()

    def local(self, term: Term) -> Term:
        return term._replace(context=self.name) if self.name else term

    def rules(self) -> Iterator[Rule]:
        yield from (
            map(self._localised, self.vocabulary.rules) if self.name else self.vocabulary.rules
        )
        for source, mappings in self.sources.items():
            found = [c for m in mappings for c in crossings(m, source.vocabulary, self.vocabulary)]
            yield from bridging_rules(found, source.name, self.name)
            for side, end in enumerate((source, self)):
                defining = (r for m in mappings for r in expression_rules(m, side, end.vocabulary))
                yield from map(end._localised, defining)
        yield from (self._localised(rule) for found in self._propagated() for rule in found.rules)

    def notes(self) -> list[str]:
        return [note for found in self._propagated() for note in found.notes]

    def _propagated(self) -> list[PropagatedSubsumptions]:
        return propagated_into(self.vocabulary.chosen, self.vocabulary.catalog, self.known_mappings)

    def _localised(self, rule: Rule) -> Rule:
        def local(atom: Atom) -> Atom:
            return Atom(self.local(atom.term), atom.args)

        body = tuple(
            local(premise) if isinstance(premise, Atom) else premise for premise in rule.body
        )
        return Rule(local(rule.head), body, rule.origin)


def contexts_of(
    asked: QueryVocabulary,
    mappings: Sequence[Located],
    vocabulary_of: Callable[[Ontology], QueryVocabulary],
) -> list[CowlContext]:
    """The query's context, then its sources. An ontology has only one context, so cycles end."""
    agenda = [CowlContext("", asked, known_mappings=mappings)]
    known = {asked.chosen: agenda[0]}
    for context in agenda:
        for found in mappings:
            source = found.source
            if source and any(map(found.serves, context.vocabulary.ontologies)):
                if (source,) not in known:
                    agenda.append(CowlContext(str(source), vocabulary_of(source), {}, mappings))
                    known[source,] = agenda[-1]
                context.sources.setdefault(known[source,], []).append(found.mapping)
    return agenda
