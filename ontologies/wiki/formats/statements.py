"""Which page an axiom belongs on, and the statement that says it there."""

from collections.abc import Iterable

from ontologies.model import axioms as dl
from ontologies.wiki.formats.drafting import Draft
from ontologies.wiki.model import Sort
from ontologies.wiki.script import TRAITS

_TRAIT_VERBS = {trait: verb for verb, trait in TRAITS.items()}
_OF_THE_INVERSE = {
    dl.Trait.FUNCTIONAL: dl.Trait.INVERSE_FUNCTIONAL,
    dl.Trait.INVERSE_FUNCTIONAL: dl.Trait.FUNCTIONAL,
}


def normalised(axiom: dl.Axiom) -> dl.Axiom:
    """The same axiom with a name for its subject, if it can have one."""
    match axiom:
        case dl.Equivalent(left, dl.Named() as right) if not _is_name(left):
            return dl.Equivalent(right, left)
        case dl.Disjoint(concepts):
            return dl.Disjoint(tuple(sorted(concepts, key=lambda each: not _is_name(each))))
        case dl.SubRole(chain, sup) if (chain[0] if len(chain) == 1 else sup).inverted:
            return dl.SubRole(_inverses(reversed(chain)), sup.inverse)
        case dl.EquivalentRoles(left, right) if left.inverted:
            return dl.EquivalentRoles(left.inverse, right.inverse)
        case dl.DisjointRoles((first, *_) as roles) if first.inverted:
            return dl.DisjointRoles(_inverses(roles))
        case dl.Domain(role, concept) | dl.Range(role, concept) if role.inverted:
            return (dl.Range if isinstance(axiom, dl.Domain) else dl.Domain)(role.inverse, concept)
        case dl.Characteristic(role, trait) if role.inverted:
            return dl.Characteristic(role.inverse, _OF_THE_INVERSE.get(trait, trait))
    return axiom


def subject_of(axiom: dl.Axiom) -> tuple[str, Sort] | None:
    match axiom:
        case (
            dl.SubClass(dl.Named(iri), _)
            | dl.Equivalent(dl.Named(iri), _)
            | dl.Disjoint((dl.Named(iri), *_))
            | dl.HasKey(dl.Named(iri), _)
        ):
            return iri, Sort.CATEGORY
        case (
            dl.SubRole((role,), _)
            | dl.SubRole(_, role)
            | dl.EquivalentRoles(role, _)
            | dl.DisjointRoles((role, *_))
            | dl.Domain(role, _)
            | dl.Range(role, _)
            | dl.Characteristic(role, _)
        ):
            return role.iri, Sort.RELATION
        case (
            dl.Instance(iri, _) | dl.Related(iri, _, _) | dl.Same(iri, _) | dl.Different((iri, *_))
        ):
            return iri, Sort.INDIVIDUAL
    return None


def statement_of(draft: Draft, axiom: dl.Axiom, *, general: bool) -> str:
    """With `general`, for a page other than its subject's. Empty if there is none."""
    match axiom:
        case dl.SubClass(subject, other) | dl.Equivalent(subject, other):
            verb = "is" if isinstance(axiom, dl.SubClass) else "equals"
            said = f"{verb} {draft.concept(other)}"
        case dl.Disjoint((subject, *others)) if others:
            said = _pairwise("disjoint", [draft.concept(other) for other in others])
        case dl.HasKey(subject, roles):
            said = f"key {', '.join(map(draft.role, roles))}"
        case _:
            return "" if general else _of_a_role(draft, axiom) or _of_an_individual(draft, axiom)
    return f"axiom {draft.concept(subject)} {said}" if general else said


def _of_a_role(draft: Draft, axiom: dl.Axiom) -> str:
    match axiom:
        case dl.SubRole((_,), sup):
            return f"is {draft.role(sup)}"
        case dl.SubRole(chain, _):
            return f"chain {', '.join(map(draft.role, chain))}"
        case dl.EquivalentRoles(_, other):
            return draft.role(other) if other.inverted else f"equals {draft.role(other)}"
        case dl.DisjointRoles((_, *others)) if others:
            return _pairwise("disjoint", [draft.role(other) for other in others])
        case dl.Domain(_, concept):
            return f"domain {draft.concept(concept)}"
        case dl.Range(role, concept):
            return f"range {draft.concept(concept, role.data)}"
        case dl.Characteristic(_, trait):
            return _TRAIT_VERBS[trait]
    return ""


def _of_an_individual(draft: Draft, axiom: dl.Axiom) -> str:
    match axiom:
        case dl.Instance(_, dl.AtLeast(1, role, dl.Values((literal,)))):
            return f"has {draft.role(role)} {draft.value(literal)}"
        case dl.Instance(_, concept):
            return f"is {draft.concept(concept)}"
        case dl.Related(_, role, other):
            return f"has {draft.role(role)} {draft.value(other)}"
        case dl.Same(_, other):
            return f"same {draft.value(other)}"
        case dl.Different((_, *others)) if others:
            return _pairwise("different", [draft.value(other) for other in others])
    return ""


def _pairwise(verb: str, others: list[str]) -> str:
    return f"{'all ' * (len(others) > 1)}{verb} {', '.join(others)}"


def _inverses(roles: Iterable[dl.Role]) -> tuple[dl.Role, ...]:
    return tuple(role.inverse for role in roles)


def _is_name(concept: dl.Concept) -> bool:
    return isinstance(concept, dl.Named) and concept not in (dl.TOP, dl.BOTTOM)
