"""Linking an RDF ontology. Its terms are IRIs already, so only renames remain to follow."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ontologies.common.problems import Diagnostic
from ontologies.model import Argument, Ontology, Term


def follow_renames(
    ontology: Ontology, extended: Sequence[Ontology]
) -> tuple[Ontology, list[Diagnostic]]:
    """`ontology`, mentioning final terms wherever it or one that it extends has an alias."""
    steps = {a: t for o in (*reversed(extended), ontology) for a, t in o.renames.items()}
    if not steps:
        return ontology, []
    final = _final_terms(steps)

    def terms(mentioned: Iterable[Term]) -> tuple[Term, ...]:
        return tuple(dict.fromkeys(final.get(term, term) for term in mentioned))

    def argument(old: Argument) -> Argument:
        hints = (final.get(hint, hint) if isinstance(hint, Term) else hint for hint in old.hints)
        return replace(old, categories=terms(old.categories), hints=tuple(dict.fromkeys(hints)))

    linked = replace(
        ontology,
        categories={
            term: replace(category, parents=terms(category.parents))
            for term, category in ontology.categories.items()
        },
        relations={
            term: replace(old, parents=terms(old.parents), args=tuple(map(argument, old.args)))
            for term, old in ontology.relations.items()
        },
        constants={
            term: replace(constant, categories=terms(constant.categories))
            for term, constant in ontology.constants.items()
        },
        renames={alias: final[alias] for alias in ontology.renames if alias in final},
        inferences=tuple(r.renamed(lambda t: final.get(t, t)) for r in ontology.inferences),
    )
    problems = [
        Diagnostic(
            "warning", "rename-cycle", f"{alias} is renamed in a circle", ontology.source.url
        )
        for alias in ontology.renames
        if alias not in final
    ]
    return linked, problems


def _final_terms(steps: Mapping[Term, Term]) -> dict[Term, Term]:
    """Where each chain of renames ends. Of a circle, one alias is left to be a term of its own."""
    final: dict[Term, Term] = {}
    for term in steps:
        chain: dict[Term, None] = {}
        while term in steps and term not in final and term not in chain:
            chain[term] = None
            term = steps[term]
        final.update(dict.fromkeys(chain, final.get(term, term)))
    return {alias: term for alias, term in final.items() if alias != term}
