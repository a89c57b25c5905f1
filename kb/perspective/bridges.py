"""Bridge rules as Datalog: what a source's answers give to a target.

Only into and equivalent rules with one term at the target's end give instances. Those between
individuals make up the domain relation, by which keys change as they cross. Other keys cross as
they are.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from kb.perspective.as_used import is_stand_in
from ontologies.common.problems import Diagnostic
from ontologies.horn.clauses import Clause, Clausifier
from ontologies.mappings import BridgeRule, Mapping
from ontologies.mappings.locate import Located
from ontologies.model import (
    Atom,
    Kind,
    Negation,
    Ontology,
    Origin,
    Premise,
    Rule,
    RuleKind,
    Term,
    Variable,
    values,
)
from ontologies.model.axioms import Named
from ontologies.model.vocabulary import Signature, Vocabulary
from ontologies.rdf.reporting import Warnings

_MOST_KEYS = 8  # each doubles the rules
_CATEGORY: list[Signature] = [(None,)]


class Crossing(NamedTuple):
    """A bridge rule from one term to another. Between individuals it has no signature."""

    source: Term
    target: Term
    signature: Signature | None
    origin: Origin


def crossings(mapping: Mapping, source: Vocabulary, target: Vocabulary) -> Iterator[Crossing]:
    for rule in mapping.rules:
        if rule.is_into and len(rule.target) == 1:
            origin = Origin(RuleKind.MAPPING, str(mapping), description=str(rule))
            for term in rule.source:
                start, end = source.canonical(term), target.canonical(rule.target[0])
                if _is_between_individuals(rule, source, target):
                    yield Crossing(start, end, None, origin)
                starts = _CATEGORY if rule.expressions[0] else source.signatures(start)
                ends = _CATEGORY if rule.expressions[1] else target.signatures(end)
                for signature in _shared_signatures(starts, ends):
                    yield Crossing(start, end, signature, origin)


def expression_rules(mapping: Mapping, side: int, vocabulary: Vocabulary) -> Iterator[Rule]:
    """The rules that tie the class expressions at one end of a mapping to the terms for them."""
    for rule in mapping.rules:
        origin = Origin(RuleKind.MAPPING, str(mapping), description=str(rule))
        for head, body in _expression_clauses(rule, side, Clausifier(())):
            yield vocabulary.renamed(Rule(head, body, origin))


def _expression_clauses(rule: BridgeRule, side: int, horn: Clausifier) -> list[Clause]:
    if not (rule.is_into and (expression := rule.expressions[side])):
        return []
    name = Named((rule.source, rule.target)[side][0].iri)
    return horn.inclusion(name, expression) if side else horn.inclusion(expression, name)


def mapping_problems(
    found: Located, vocabulary_of: Callable[[Ontology], Vocabulary]
) -> list[Diagnostic]:
    """The problems that keep the mapping, or some of its rules, from having any effect."""
    mapping = found.mapping
    source, target = (o if o and not is_stand_in(o) else None for o in (found.source, found.target))
    if source is None or target is None:
        ends = ((mapping.source, source), (mapping.target, target))
        unknown = " and ".join(name for name, ontology in ends if ontology is None)
        message = (
            f"{mapping} waits for {unknown or 'the names of its ontologies'} to take full effect"
        )
        advice = "add the ontology, or name a known one with --source or --target"
        return [Diagnostic("note", "unknown-ontology", message, mapping.url, None, advice)]
    problems: list[Diagnostic] = []
    warnings = Warnings(mapping.url, problems)
    for rule in mapping.rules:
        if any(rule.expressions):
            horn = Clausifier(())
            for side in (0, 1):
                _expression_clauses(rule, side, horn)
            if horn.lost:
                message = (
                    f"search uses `{rule}` only as far as it is Horn, which excludes: {horn.lost}"
                )
                warnings.add("unused-bridge-rule", message)
        elif cause := _misfit(rule, vocabulary_of(source), vocabulary_of(target)):
            warnings.add("unused-bridge-rule", f"`{rule}` has no effect: {cause}")
    return problems


def _misfit(rule: BridgeRule, source: Vocabulary, target: Vocabulary) -> str:
    """Why the rule does not fit these vocabularies, or "" if it does."""
    if _is_between_individuals(rule, source, target):
        return ""
    for terms, vocabulary in ((rule.source, source), (rule.target, target)):
        if unknown := [term for term in terms if term not in vocabulary]:
            return f"{vocabulary.ontologies[0]} has no category or relation <{unknown[0].iri}>"
    pairs = product(map(source.signatures, rule.source), map(target.signatures, rule.target))
    if all(list(_shared_signatures(*pair)) for pair in pairs):
        return ""
    return "its ends differ in their number of arguments or in their basic types"


def bridging_rules(found: Sequence[Crossing], source: str, target: str) -> Iterator[Rule]:
    """The Datalog rules for these bridge rules. `source` and `target` name the two contexts."""
    image, has_image = (Term(f"-> {target}", name, source) for name in ("becomes", "isMapped"))
    individuals = [crossing for crossing in found if crossing.signature is None]
    for start, end, _, origin in individuals:
        yield Rule(Atom(image, (values.key(start.iri), values.key(end.iri))), (), origin)
        yield Rule(Atom(has_image, (values.key(start.iri),)), (), origin)
    for start, end, signature, origin in found:
        if signature is None:
            continue
        args = tuple(Variable(f"x{n + 1}") for n in range(len(signature)))
        ways = [
            _ways_across(x, image, has_image)
            if individuals and kind in (Kind.KEY, None)
            else [(x, ())]
            for x, kind in zip(args, signature, strict=True)
        ]
        premise = Atom(start._replace(context=source), args)
        for way in product(*ways):
            head = Atom(end._replace(context=target), tuple(arrived for arrived, _ in way))
            yield Rule(head, (premise, *(p for _, premises in way for p in premises)), origin)


def _ways_across(
    x: Variable, image: Term, has_image: Term
) -> list[tuple[Variable, tuple[Premise, ...]]]:
    y = Variable(x.name.replace("x", "y"))
    return [(x, (Negation(Atom(has_image, (x,))),)), (y, (Atom(image, (x, y)),))]


def _is_between_individuals(rule: BridgeRule, source: Vocabulary, target: Vocabulary) -> bool:
    known = any(term in source for term in rule.source) or any(
        term in target for term in rule.target
    )
    return rule.sort in ("individual", "") and not known


def _shared_signatures(starts: list[Signature], ends: list[Signature]) -> Iterator[Signature]:
    for start, end in product(starts, ends):
        if len(start) == len(end):
            pairs = list(zip(start, end, strict=True))
            shared = tuple(a or b for a, b in pairs)
            keys = sum(kind in (Kind.KEY, None) for kind in shared)
            if keys <= _MOST_KEYS and all(a == b or None in (a, b) for a, b in pairs):
                yield shared
