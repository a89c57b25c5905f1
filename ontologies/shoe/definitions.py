"""Reading an ONTOLOGY.

Other terms are named as the author wrote them: in `university-ont`, ISA="g.Person" is
`Term("university-ont", "g.Person")` until the ontology is linked.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Argument, Category, Constant, Ontology, Relation, Rule, Source, Term
from ontologies.shoe.elements import Element
from ontologies.shoe.inferences import read_inference
from ontologies.shoe.parts import by_position, position_of, read_uses, without_gaps
from ontologies.shoe.report import Flaw, WarningLog, quoted


@dataclass(frozen=True, eq=False, repr=False)
class ShoeOntology(Ontology):
    lines: Mapping[Term, int] = field(default_factory=dict)
    """Where each term is defined, for what linking has to report."""


def read_ontology(element: Element, source: Source, report: WarningLog, limits: Limits) -> Ontology:
    id, version = element.require("id"), element.require("version", may_be_empty=True)
    terms = _Terms(id)
    inferences: list[Rule] = []
    for child in element.children:
        if child.name == "def-inference":
            with report.leaving_out("the rule", child.line):
                inferences += read_inference(child, id, version)
        elif child.name.startswith("def-"):
            with report.leaving_out("the definition", child.line):
                terms.define(child)
        if len(inferences) + terms.axioms > limits.rules_per_ontology:
            message = f"the ontology {quoted(id)} has more than {limits.rules_per_ontology} rules"
            hint = "see rules_per_ontology under [limits]"
            raise InputError("too-large", message, report.url, child.line, hint)
    return ShoeOntology(
        id,
        version,
        "shoe",
        source,
        description=_prose(element, "description"),
        uses=tuple(read_uses(element, report).values()),
        compatible_with=tuple(element.get("backward-compatible-with").replace(",", " ").split()),
        declarators=tuple(element.get("declarators").split()),
        categories=terms.categories,
        relations=terms.relations,
        constants=terms.constants,
        types=terms.types,
        renames=terms.renames,
        inferences=tuple(inferences),
        lines=terms.lines,
    )


class _Terms:
    """The definitions of one ontology, which share one set of names."""

    def __init__(self, id: str) -> None:
        self._id = id
        self.categories: dict[Term, Category] = {}
        self.relations: dict[Term, Relation] = {}
        self.constants: dict[Term, Constant] = {}
        self.types: dict[Term, str] = {}
        self.renames: dict[Term, Term] = {}
        self.lines: dict[Term, int] = {}
        self.axioms = 0

    def define(self, element: Element) -> None:
        term = self._new_term(element.require("to" if element.name == "def-rename" else "name"))
        label, description = _prose(element, "short"), _prose(element, "description")
        match element.name:
            case "def-category":
                parents = self._mentioned(element.get("isa"))
                self.categories[term] = Category(term, parents, label, description, element.line)
            case "def-relation":
                placed = [(position_of(arg), self._argument(arg)) for arg in element.children]
                args = tuple(without_gaps(by_position(placed)))
                self.relations[term] = Relation(term, args, (), label, description, element.line)
            case "def-constant":
                self.constants[term] = Constant(term, self._mentioned(element.get("category")))
            case "def-type":
                self.types[term] = description
            case "def-rename":
                self.renames[term] = Term(self._id, element.require("from"))
        self.lines[term] = element.line

    def _new_term(self, name: str) -> Term:
        term = Term(self._id, name)
        if "." in name or len(name.split()) > 1:
            message = f"{quoted(name)} cannot be a name"
            raise Flaw("bad-name", message, "a name has no spaces or full stops")
        if term in self.lines:
            message = f"{quoted(name)} is already defined on line {self.lines[term]}"
            raise Flaw("duplicate-definition", message, "choose another name")
        return term

    def _argument(self, element: Element) -> Argument:
        self.axioms += 1
        return Argument((Term(self._id, element.require("type")),), label=_prose(element, "short"))

    def _mentioned(self, names: str) -> tuple[Term, ...]:
        terms = tuple(dict.fromkeys(Term(self._id, n) for n in names.replace(",", " ").split()))
        self.axioms += len(terms)
        return terms


def _prose(element: Element, attribute: str) -> str:
    return " ".join(element.get(attribute).split())
