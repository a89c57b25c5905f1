"""The path analyzer's form: the request's choices, and the options for each."""

from collections.abc import Mapping
from dataclasses import dataclass

from flask import request

from kb.paths import PathQuery, PathQueryText, PathRole, choices
from kb.paths.query import INPUT, OUTPUT, Choice, StepRelation, spelling_of
from kb.perspective import Perspective
from kb.search.overview import offers
from ontologies.model import Ontology, Term, Value
from search_ui.paths.picture import name_of
from search_ui.search.sentences import noun
from search_ui.shell import snapshot

PARAMETERS = {PathRole.SOURCE: "from", PathRole.VIA: "via", PathRole.PRODUCT: "to"}
TYPED = ".text"
"""Ends the name of the parameter that holds part of an individual's name."""

_INDENT = "\u2003"

Option = tuple[str, str]
"""An option of a select element: its value and its text."""


@dataclass(frozen=True, slots=True)
class Picker:
    parameter: str
    chosen: str
    label: str
    """What was chosen, for a sentence. Empty if nothing was."""
    options: list[Option]
    typed: str
    candidates: list[Option]
    """The individuals that `typed` could mean."""

    @property
    def meant(self) -> str:
        """The one individual that `typed` must mean, or "" if there is not exactly one."""
        exact = [each for each in self.candidates if each[1].casefold() == self.typed.casefold()]
        likely = exact or self.candidates
        return likely[0][0] if len(likely) == 1 else ""


def wording() -> PathQueryText:
    given = request.args
    source, via, product = (given.get(parameter, "") for parameter in PARAMETERS.values())
    return PathQueryText(
        source, via, product, given.get("input") or INPUT, given.get("output") or OUTPUT
    )


def pickers_for(query: PathQuery, names: Mapping[Value, str]) -> list[Picker]:
    return [
        _picker(query, r, choice, names) for r, choice in zip(PathRole, query.choices, strict=True)
    ]


def title_of(pickers: list[Picker]) -> str:
    source, via, product = (picker.label for picker in pickers)
    through = f" through {via}" if via else ""
    if source and product:
        return f"From {source}{through} to {product}"
    if source:
        return f"Where does {source} end up{through}?"
    if product:
        return f"What went into {product}{through}?"
    return f"What passes{through}?" if via else "How everything is made"


def link_options(under: Perspective, *chosen: StepRelation) -> list[Option]:
    def text(link: StepRelation) -> str:
        ends = "material, process" if link.material_first else "process, material"
        return f"{noun(link.relation, under)} ({ends})"

    offered = dict.fromkeys([*choices.links(under), *chosen])
    return [(link.spelt(under.vocabulary), text(link)) for link in offered]


def ontologies_knowing(asked: PathQueryText) -> list[Ontology]:
    """The newest version of each ontology that has both relations."""
    catalog_snapshot = snapshot().catalog_snapshot
    newest = (offer.versions[0] for offer in offers(catalog_snapshot))
    relations = [spelt.removeprefix("^") for spelt in (asked.input, asked.output)]
    return [o for o in newest if all(map(catalog_snapshot.vocabulary(o).meanings, relations))]


def _picker(query: PathQuery, role: PathRole, choice: Choice, names: Mapping[Value, str]) -> Picker:
    under, vocabulary = query.perspective, query.perspective.vocabulary
    options = {
        vocabulary.name_of(category): _INDENT * depth + noun(category, under)
        for category, depth in choices.taxonomy(query, role)
    }
    chosen, label = spelling_of(choice, vocabulary), ""
    if choice:
        label = noun(choice, under) if isinstance(choice, Term) else name_of(choice, names)
    if choice and chosen not in options:
        options = {chosen: label if isinstance(choice, Term) else f"Just “{label}”", **options}
    typed = request.args.get(PARAMETERS[role] + TYPED, "").strip()[:200]
    found = choices.individuals(snapshot(), query, role, typed) if typed else []
    candidates = [(spelling_of(value, vocabulary), name) for value, name in found]
    if not candidates and "://" in typed:
        candidates = [(typed, typed)]
    return Picker(PARAMETERS[role], chosen, label, list(options.items()), typed, candidates)
