"""A path query: the source, process and product that are asked for, with names resolved."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from kb.perspective import CatalogSnapshot, Perspective, QueryVocabulary, Scope, UnknownName
from ontologies.common.problems import ShoehornError
from ontologies.model import Atom, Kind, Operand, Term, Value, values

INPUT, OUTPUT = "hasInput", "hasOutput"
_INVERSE = "^"  # as in SPARQL's property paths
_URL = re.compile(r"[A-Za-z][\w+.-]*:.+|_:.+", re.DOTALL)

Choice = Term | Value | None
"""A category, one individual, or anything."""


class StepRelation(NamedTuple):
    """A relation between a process and a material."""

    relation: Term
    material_first: bool = False

    def atom(self, process: Operand, material: Operand) -> Atom:
        args = (material, process) if self.material_first else (process, material)
        return Atom(self.relation, args)

    def spelt(self, vocabulary: QueryVocabulary) -> str:
        return _INVERSE * self.material_first + vocabulary.name_of(self.relation)


@dataclass(frozen=True, slots=True)
class PathQuery:
    perspective: Perspective
    input: StepRelation
    output: StepRelation
    source: Choice = None
    via: Choice = None
    product: Choice = None

    @property
    def choices(self) -> tuple[Choice, Choice, Choice]:
        return self.source, self.via, self.product


@dataclass(frozen=True, slots=True)
class PathQueryText:
    """A path query as the user spelt it. An empty choice matches anything."""

    source: str = ""
    via: str = ""
    product: str = ""
    input: str = INPUT
    output: str = OUTPUT


def read_path_query(
    catalog_snapshot: CatalogSnapshot, wording: PathQueryText, scope: Scope
) -> PathQuery:
    """Resolve a path query's names, under the most specific ontology if the scope names none."""
    choices = [spelt.strip() for spelt in (wording.source, wording.via, wording.product)]
    links = [wording.input.strip(), wording.output.strip()]
    needed = [_name(spelt.removeprefix(_INVERSE)) for spelt in links]
    if not scope.ontologies:
        needed += (
            _name(spelt) for spelt in choices if _is_category_anywhere(catalog_snapshot, spelt)
        )
    under = catalog_snapshot.perspective(scope, needed)
    input, output = (_link(under.vocabulary, spelt) for spelt in links)
    return PathQuery(under, input, output, *(_choice(under, spelt) for spelt in choices))


def spelling_of(choice: Choice, vocabulary: QueryVocabulary) -> str:
    """The choice as text that `read_path_query` reads back."""
    if isinstance(choice, Term):
        return vocabulary.name_of(choice)
    if choice and choice.kind is Kind.KEY:
        return f"<{choice.text}>"
    return str(choice or "")


def _name(spelt: str) -> str:
    """The name, with angle brackets added to a bare IRI. A shell would need them quoted."""
    return f"<{spelt}>" if re.match(r"[\w+.-]+://|urn:", spelt) else spelt


def _is_category(vocabulary: QueryVocabulary, spelt: str) -> bool:
    return any(1 in vocabulary.arities(term) for term in vocabulary.meanings(_name(spelt)))


def _is_category_anywhere(catalog_snapshot: CatalogSnapshot, spelt: str) -> bool:
    return bool(spelt) and any(
        _is_category(catalog_snapshot.vocabulary(ontology), spelt)
        for ontology in catalog_snapshot.catalog
    )


def _link(vocabulary: QueryVocabulary, spelt: str) -> StepRelation:
    name = spelt.removeprefix(_INVERSE)
    relation = vocabulary.look_up(_name(name))
    if 2 not in vocabulary.arities(relation):
        raise ShoehornError(
            f"{name} cannot be a step: that takes a relation of two arguments, "
            "a process and a material"
        )
    return StepRelation(relation, material_first=name != spelt)


def _choice(under: Perspective, spelt: str) -> Choice:
    if not spelt:
        return None
    if _is_category(under.vocabulary, spelt):
        return under.vocabulary.look_up(_name(spelt))
    if individual := _individual(under, spelt):
        return individual
    hint = "write one individual as its URL or as <key>"
    try:
        under.vocabulary.look_up(spelt)
    except UnknownName as error:
        message = f"{under} has no category {spelt}"
        raise UnknownName(spelt, error.code, message, error.suggestion or hint) from None
    raise ShoehornError(f"{spelt} is a relation, not a category ({hint})")


def _individual(under: Perspective, spelt: str) -> Value | None:
    if spelt.startswith("<") and spelt.endswith(">"):
        return values.key(spelt[1:-1].strip())
    with suppress(UnknownName):
        return under.constant(spelt.removeprefix("!"))
    with suppress(ValueError):
        if spelt.startswith('"'):  # some vocabularies give a material as plain text
            return values.text(json.loads(spelt))
    return values.key(spelt) if _URL.fullmatch(spelt) else None
