"""Writing an ontology, whichever language it came in, as an ONTOLOGY element."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby

from ontologies.model import (
    Argument,
    Atom,
    Comparison,
    Kind,
    Ontology,
    Operand,
    Premise,
    Rule,
    RuleKind,
    Term,
    Variable,
    variables_of,
)
from ontologies.model.rules import atoms_of
from ontologies.shoe.basic_types import BASIC_TYPES
from ontologies.shoe.inferences import OPERATORS, check_variables
from ontologies.shoe.names import KnownOntologies
from ontologies.shoe.report import Flaw
from ontologies.shoe.writing.markup import Markup, Writer, unused, value_text
from ontologies.shoe.writing.naming import Naming, own_type, without_imported_terms

_OPERATOR_NAMES = {operator: name for name, operator in OPERATORS.items()}


def write_ontology(ontology: Ontology, catalog: KnownOntologies, *, xml: bool = False) -> Markup:
    """Write a linked ontology. What only a rule can say, such as a sub-property, becomes one."""
    writer = Writer(xml=xml)
    ontology = without_imported_terms(ontology, catalog)
    naming = Naming(ontology, catalog)
    with writer.element(
        "ontology",
        id=ontology.id,
        version=ontology.version,
        description=ontology.description or ontology.label or None,
        declarators=" ".join(ontology.declarators) or None,
        backward_compatible_with=" ".join(ontology.compatible_with) or None,
    ):
        for use in naming.uses.values():
            writer.use(use)
        _write_terms(writer, ontology, naming)
        for _, rules in groupby(_inferences(ontology), key=lambda rule: (rule.body, rule.origin)):
            _write_inference(writer, list(rules), naming)
    for term, name in naming.own.items():
        if name != term.name:
            writer.omit(f"the name of <{term.iri}>: it is written as {name}")
    for sort, number in ontology.unsupported.items():
        writer.omit(f"{number} {'axiom' if number == 1 else 'axioms'} beyond Horn logic: {sort}")
    return writer.markup()


def _write_terms(writer: Writer, ontology: Ontology, naming: Naming) -> None:
    def listed(terms: Iterable[Term]) -> str | None:
        return " ".join(map(naming, terms)) or None

    for alias, term in ontology.renames.items():
        writer.empty("def-rename", from_=naming(term), to=naming(alias))
    for term, description in ontology.types.items():
        writer.empty("def-type", name=naming(term), description=description or None)
    for term, category in ontology.categories.items():
        short, about = category.label or None, category.description or None
        isa = listed(category.parents)
        writer.empty("def-category", name=naming(term), isa=isa, short=short, description=about)
    keyed = _keyed_places(ontology)
    for term, relation in ontology.relations.items():
        short, about = relation.label or None, relation.description or None
        with writer.element("def-relation", name=naming(term), short=short, description=about):
            for position, argument in enumerate(relation.args, 1):
                type = _type(argument, naming, (term, position - 1) in keyed)
                if type is None:
                    type = ".STRING"
                    writer.omit(f"the type of argument {position} of {term}: it becomes STRING")
                writer.empty("def-arg", pos=str(position), type=type, short=argument.label or None)
    for term, constant in ontology.constants.items():
        writer.empty("def-constant", name=naming(term), category=listed(constant.categories))


def _type(argument: Argument, naming: Naming, keyed: bool) -> str | None:
    """None where SHOE has no such type: a duration, a choice of types, or anything at all."""
    if term := next(iter(argument.categories), None) or own_type(argument):
        return naming(term)
    hinted = {hint if isinstance(hint, Kind) else Kind.KEY for hint in argument.hints}
    kind = argument.kind or (hinted.pop() if len(hinted) == 1 else None)
    if kind is Kind.KEY or (kind is None and keyed):
        return ".Entity"
    return f".{BASIC_TYPES[kind]}" if kind in BASIC_TYPES else None


def _keyed_places(ontology: Ontology) -> set[tuple[Term, int]]:
    """The arguments that hold keys: subjects, and whatever shares a rule's variable with one.

    SHOE wants a type for every argument, where OWL often leaves an inverse's or a parent's out.
    """
    sharing: dict[tuple[Term, int], list[list[tuple[Term, int]]]] = {}
    for rule in ontology.rules():
        places: dict[Operand, list[tuple[Term, int]]] = {}
        for atom in atoms_of(rule):
            for position, arg in enumerate(atom.args):
                group = places.setdefault(arg, [])
                group.append((atom.term, position))
                sharing.setdefault(group[-1], []).append(group)
    frontier = [(term, 0) for term in ontology.relations] + [p for p in sharing if p[1] == 0]
    keyed = set(frontier)
    while frontier:
        fresh = set(chain(*sharing.get(frontier.pop(), ()))) - keyed
        keyed |= fresh
        frontier += fresh
    return keyed


def _inferences(ontology: Ontology) -> Iterator[Rule]:
    """The rules that the definitions do not say: a DEF-RELATION has no parents, one type an ARG."""
    relations = {
        term: replace(
            relation, args=tuple(Argument(argument.categories[1:]) for argument in relation.args)
        )
        for term, relation in ontology.relations.items()
    }
    return replace(ontology, categories={}, constants={}, relations=relations).rules()


def _write_inference(writer: Writer, rules: Sequence[Rule], naming: Naming) -> None:
    body, origin = rules[0].body, rules[0].origin
    heads = []
    for rule in rules:
        try:
            _check(rule)
            heads.append(rule.head)
        except Flaw as flaw:
            writer.omit(f"{str(rule).rstrip('.')}: {flaw.message}")
    if not heads:
        return
    variables: dict[Variable, str] = {}
    for variable in variables_of(body):  # SHOE does not tell ?x from ?X
        variables[variable] = unused(variable.name.lower(), set(variables.values()))
    about = origin.description if origin.kind is RuleKind.INFERENCE else ""
    with writer.element("def-inference", description=about or None):
        for part, premises in (("inf-if", body), ("inf-then", heads)):
            with writer.element(part):
                for premise in premises:
                    _write_clause(writer, premise, naming, variables)


def _check(rule: Rule) -> None:
    if not rule.body:
        raise Flaw("incomplete-rule", "a SHOE rule needs a condition")
    for premise in rule.body:
        compares = isinstance(premise, Comparison) and premise.operator in _OPERATOR_NAMES
        if not (compares or isinstance(premise, Atom)):
            raise Flaw("unknown-operator", f"SHOE has no condition like {premise}")
    check_variables([rule.head], rule.body)


def _write_clause(
    writer: Writer, premise: Premise, naming: Naming, variables: dict[Variable, str]
) -> None:
    def written(operand: Operand) -> tuple[str, str | None]:
        if isinstance(operand, Variable):
            return variables[operand], "VAR"
        constant = naming.constants.get(operand.text) if operand.kind is Kind.KEY else None
        return constant or value_text(operand), None

    args = list(map(written, premise.args))
    if isinstance(premise, Atom) and naming.is_category(premise):
        writer.empty("category", name=naming(premise.term), for_=args[0][0], usage=args[0][1])
        return
    if isinstance(premise, Comparison):
        clause = writer.element("comparison", op=_OPERATOR_NAMES[premise.operator])
    else:
        assert isinstance(premise, Atom)  # _check refused negation
        clause = writer.element("relation", name=naming(premise.term))
    with clause:
        for position, (text, usage) in enumerate(args, 1):
            writer.empty("arg", pos=str(position), value=text, usage=usage)
