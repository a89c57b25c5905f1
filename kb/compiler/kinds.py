"""Analysis: which kinds of value can stand in each column of the answer."""

from collections import defaultdict

from kb.compiler.checkpoints import checkpoint
from kb.compiler.program import Clause, Predicate, SignedAtom, Stored
from kb.compiler.strata import Strata
from ontologies.model import Kind, Operand, Value


def answer_kinds(strata: Strata) -> list[frozenset[Kind]]:
    kinds: dict[tuple[Predicate, int], frozenset[Kind]] = defaultdict(frozenset)

    def at(literal: SignedAtom, position: int) -> frozenset[Kind]:
        if isinstance(literal.predicate, Stored):
            fed = ((source, columns[position]) for source, columns in literal.predicate.feeds)
            return frozenset(c.kind if isinstance(c, Value) else s.kinds[c] for s, c in fed)
        return kinds[literal.predicate, position]

    def of(arg: Operand, clause: Clause) -> frozenset[Kind]:
        if isinstance(arg, Value):
            return frozenset([arg.kind])
        return frozenset(Kind).intersection(
            *(
                at(literal, literal.args.index(arg))
                for literal in clause.literals
                if arg in literal.args and not literal.negated
            )
        )

    for stratum in strata.in_order:
        growing = True
        while growing:
            checkpoint()
            growing = False
            for clause in stratum.clauses:
                for position, arg in enumerate(clause.args):
                    if new := of(arg, clause) - kinds[clause.predicate, position]:
                        kinds[clause.predicate, position] |= new
                        growing = stratum.is_recursive
    goal = strata.program.goal
    return [kinds[goal, position] for position in range(goal.arity)]
