"""Closed-world checks: what holds in all stable models, with some roles and concepts closed."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from ontologies.checks.closed_world.translation import DisjunctiveProgram, translate
from ontologies.checks.model import ClosedWorld, Membership, OntologyDiagnostic
from ontologies.checks.reading import CheckInput
from ontologies.checks.solver import Solver
from ontologies.common.problems import ShoehornError, did_you_mean
from ontologies.model import axioms as dl
from ontologies.model.wording import listed

_Literal = tuple[str, str, bool]
"""An individual, a class, and whether it is a member."""


def evaluate(
    examined: CheckInput, names: Sequence[str], solver: Solver
) -> tuple[ClosedWorld, list[dl.Axiom]]:
    """What holds in all stable models and, if there is none, a minimal set of axioms to blame.

    What follows in the open world is found first and kept as facts, so that closing a term adds
    conclusions and never takes one away.
    """
    closed = _resolved(names, examined)
    program = translate(examined.axioms, frozenset())
    holding = in_any_world = _holding(program, solver)
    if closed and in_any_world is not None:
        entailed = (dl.Instance(x, dl.Named(c)) for x, c, member in sorted(in_any_world) if member)
        program = translate([*dict.fromkeys((*entailed, *examined.axioms))], closed)
        holding = _holding(program, solver)
    culprits = []
    if holding is None:
        blamed = solver.consequences(program.text(optional=True), suspects="axiom") or []
        culprits = [program.axioms[number] for _, number in sorted(blamed)]
    holds = (
        Membership(*literal, needs_closure=literal not in (in_any_world or ()))
        for literal in sorted(holding or ())
    )
    left_out = (*examined.gaps, *map(str, program.weakened))
    return ClosedWorld(tuple(sorted(closed)), holding is not None, (*holds,), left_out), culprits


def program_for(examined: CheckInput, names: Sequence[str]) -> str:
    return translate(examined.axioms, _resolved(names, examined)).text()


def findings_of(
    world: ClosedWorld, culprits: Sequence[dl.Axiom], name: Callable[[str], str]
) -> Iterator[OntologyDiagnostic]:
    closed = listed(map(name, world.closed))
    if not world.consistent:
        parts = list(dl.parts(tuple(culprits)))[::-1]
        individuals = [p.individual for p in parts if isinstance(p, dl.Instance)]
        individuals += (p.subject for p in parts if isinstance(p, dl.Related))
        terms = dict.fromkeys([*individuals, *(p.iri for p in parts if isinstance(p, dl.Named))])
        message = f"there is no stable model{f' with {closed} closed' * bool(closed)}"
        axioms = tuple(map(str, culprits))
        yield OntologyDiagnostic("error", "closed-world", message, terms=(*terms,), axioms=axioms)
    gained = (m for m in world.holds if m.member and m.needs_closure)
    for individual, memberships in groupby(gained, lambda membership: membership.individual):
        classes = [membership.concept for membership in memberships]
        message = f"with {closed} closed, {name(individual)} is in {listed(map(name, classes))}"
        yield OntologyDiagnostic("note", "closed-world", message, terms=(individual, *classes))


def _holding(program: DisjunctiveProgram, solver: Solver) -> set[_Literal] | None:
    atoms = solver.consequences(program.text())
    if atoms is None:
        return None
    return {
        (alias, concept, sign == "member")
        for sign, individual, concept in atoms
        for alias in program.aliases.get(individual, [individual])
    }


def _resolved(names: Sequence[str], examined: CheckInput) -> frozenset[str]:
    """The IRIs of terms that are given by name or IRI. Nearer ontologies are looked in first."""
    tables = [
        {term: term for term in (*each.categories, *each.relations)} | dict(each.renames)
        for each in examined.extended
    ]
    iris = set()
    for name in names:
        wanted = name.strip().removeprefix("<").removesuffix(">")
        matches = (
            sorted({final.iri for term, final in table.items() if wanted in (term.name, term.iri)})
            for table in tables
        )
        found = next(filter(None, matches), [])
        if len(found) > 1:
            raise ShoehornError(f"{name!r} could be any of: {', '.join(found)}")
        if not found:
            hint = did_you_mean(wanted, (term.name for table in tables for term in table))
            raise ShoehornError(
                f"{examined.ontology} has no class or property {name!r} to close"
                + f" ({hint})" * bool(hint)
            )
        iris.add(found[0])
    return frozenset(iris)
