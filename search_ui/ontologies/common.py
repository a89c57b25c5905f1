"""What the ontology pages share: the ontology asked for, and describing and matching terms."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from flask import Blueprint, Response, abort, request

from kb.perspective.as_used import is_stand_in
from kb.report import claims_by_term
from ontologies.catalog.naming import customary_name
from ontologies.common.problems import ShoehornError
from ontologies.model import Argument, Category, Ontology, Relation, Rule, Term
from ontologies.model.rules import atoms_of
from ontologies.model.vocabulary import Vocabulary
from ontologies.model.wording import is_opaque, rule_in_words
from ontologies.rdf import home_namespace
from search_ui.shell import snapshot
from search_ui.shell.responses import respond

blueprint = Blueprint(
    "ontologies",
    __name__,
    template_folder="templates",
    static_folder="static",
    static_url_path="/static/ontologies",
)

_SEPARATORS = re.compile(r"[\s_-]+")
_BREAK = re.compile(r"\\n|<br ?/?>")
_MARKUP = re.compile(
    r"\[\[(\w+)]]|\[([^][]+)]\([^()\s]+\)|</?(?:a|b|i|p|code|em|ul|li)(?: [^<>]*)?>"
)


@dataclass(frozen=True, slots=True)
class Ref:
    """A term, as the API names it."""

    iri: str
    name: str
    label: str

    @property
    def shown(self) -> str:
        return self.label if self.label and is_opaque(self.name) else self.name or self.iri


@blueprint.app_template_filter()
def plain_prose(description: str) -> str:
    r"""A description without schema.org's Markdown and HTML. The template still escapes it.

    >>> plain_prose(r"A [[Recipe]] in [ISO 8601](http://a.test/).\n\n<b>Note</b>: 1 < 2")
    'A Recipe in ISO 8601. Note: 1 < 2'
    """
    return " ".join(_MARKUP.sub(r"\1\2", _BREAK.sub(" ", description)).split())


def asked(parameter: str = "id") -> Ontology:
    reference = request.args.get(parameter, "").strip()
    if not reference:
        abort(400, f"{parameter} must name an ontology, as ID or ID@VERSION")
    try:
        return snapshot().catalog_snapshot.catalog.find(reference)
    except ShoehornError as error:
        abort(404, str(error))


def asked_with_text(parameter: str = "id") -> Ontology:
    if is_stand_in(ontology := asked(parameter)):
        abort(404, f"pages use {ontology}, but it has not been added, so there is no text to read")
    return ontology


@lru_cache(maxsize=256)
def own_terms(ontology: Ontology) -> frozenset[Term]:
    """The terms that an ontology defines, without the foreign ones that it only mentions."""
    home = home_namespace(ontology)
    defined: list[Category | Relation] = [
        *ontology.categories.values(),
        *ontology.relations.values(),
    ]
    return frozenset(
        (
            *(d.term for d in defined if d.term.ontology == home or d.label or d.parents),
            *ontology.constants,
            *ontology.renames,
        )
    )


def title_of(ontology: Ontology) -> str:
    if ontology.language == "shoe" or is_stand_in(ontology):
        return ontology.id.split("://")[-1]
    return customary_name(ontology) or ontology.id


def reference_to(ontology: Ontology) -> str:
    """A bare id means the newest version, so "ID@" names the one without a version among others."""
    is_alone = len(snapshot().catalog_snapshot.catalog.versions(ontology.id)) == 1
    return str(ontology) if is_alone else f"{ontology.id}@{ontology.version}"


def summary_of(ontology: Ontology) -> dict[str, Any]:
    own = own_terms(ontology)
    return {
        "reference": reference_to(ontology),
        "id": ontology.id,
        "version": ontology.version,
        "name": title_of(ontology),
        "language": ontology.language,
        "label": ontology.label,
        "description": ontology.description,
        "url": ontology.source.url,
        "added": not is_stand_in(ontology),
        "categories": len(own.intersection(ontology.categories)),
        "relations": len(own.intersection(ontology.relations)),
        "rules": len(ontology.inferences),
    }


class Subject:
    """One version with all that it extends, for the length of a request."""

    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology
        self.catalog = snapshot().catalog_snapshot.catalog
        self.vocabulary: Vocabulary = snapshot().catalog_snapshot.vocabulary(ontology)

    @cached_property
    def claims(self) -> Counter[Term]:
        """The stored claims that name each term or an alias of it, whatever their version."""
        counts: Counter[Term] = Counter()
        for term, count in claims_by_term(snapshot().connection).items():
            counts[self.vocabulary.canonical(term)] += count
        return counts

    def respond(self, template: str, facts: dict[str, Any], **for_page: Any) -> Response:
        versions = [each.version for each in self.catalog.versions(self.ontology.id)]
        about = {"ontology": summary_of(self.ontology) | {"versions": versions}}
        return respond(f"ontologies/{template}.html", about | facts, **for_page)

    def knows(self, term: Term) -> bool:
        vocabulary = self.vocabulary
        return term in vocabulary or term in vocabulary.renames or term in vocabulary.constants

    def ref(self, term: Term) -> Ref:
        words = self.vocabulary
        found = words.categories.get(term) or words.relations.get(term) or words.constants.get(term)
        return Ref(term.iri, term.name, found.label if found else "")

    def refs(self, terms: Iterable[Term]) -> list[Ref]:
        return sorted(map(self.ref, terms), key=lambda ref: (ref.shown.casefold(), ref.iri))

    def relation(self, relation: Relation) -> dict[str, Any]:
        return {
            "term": self.ref(relation.term),
            "description": relation.description,
            "parents": self.refs(relation.parents),
            "arguments": list(map(self._argument, relation.args)),
            "claims": self.claims[relation.term],
        }

    def rule(self, rule: Rule) -> dict[str, Any]:
        origin = rule.origin
        terms = dict.fromkeys(atom.term for atom in atoms_of(rule))
        return {
            "words": rule_in_words(rule, lambda term: self.ref(term).shown),
            "text": str(rule),
            "description": origin.description,
            "ontology": f"{origin.ontology}@{origin.version}".removesuffix("@"),
            "terms": list(map(self.ref, terms)),
        }

    def _argument(self, argument: Argument) -> dict[str, Any]:
        kinds = [argument.kind, *(hint for hint in argument.hints if not isinstance(hint, Term))]
        return {
            "label": argument.label,
            "categories": self.refs(argument.categories),
            "expects": self.refs(hint for hint in argument.hints if isinstance(hint, Term)),
            "kinds": [] if argument.categories else list(filter(None, kinds)),
        }


def closeness(wanted: str, name: str, label: str = "", description: str = "") -> int | None:
    """How well a term matches a search: lower is better, None is no match. Case and gaps aside.

    >>> [closeness("head of", name) for name in ("headOf", "head_office", "deputyHeadOf", "chair")]
    [0, 1, 2, None]
    >>> closeness("department head", "Chair", description="The head of a department.")
    3
    """
    part, names = _squeezed(wanted), (_squeezed(name), _squeezed(label))
    if part in names:
        return 0
    if any(each.startswith(part) for each in names):
        return 1
    if any(part in each for each in names):
        return 2
    prose = f"{name} {label} {description}".casefold()
    return 3 if all(word in prose for word in wanted.casefold().split()) else None


def _squeezed(text: str) -> str:
    return _SEPARATORS.sub("", text).casefold()
