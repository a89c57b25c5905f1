"""Pass: let a goal of one atom have that predicate's clauses.

    answer(?x) :- big(?x, ?y).
    big(?x, ?y) :- small(?x), reach(?x, ?y).     becomes     answer(?x) :- small(?x), reach(?x, ?y).

Otherwise SQL would compute a large predicate whole before it gave the first row.
"""

from dataclasses import replace

from kb.compiler.program import Clause, Predicate, Program, SignedAtom, variables_in
from kb.compiler.strata import Strata


def unfold(program: Program) -> Program:
    match program.defining(program.goal):
        case [Clause(_, head, [SignedAtom(Predicate() as callee, args, False)])]:
            is_plain = len(variables_in(args)) == len(args) and not callee.is_computed
            if is_plain and not Strata(program).of[callee].is_recursive:
                unfolded = []
                for clause in program.defining(callee):
                    given = dict(zip(args, clause.args, strict=True))
                    selected = tuple(given.get(arg, arg) for arg in head)
                    unfolded.append(replace(clause, predicate=program.goal, args=selected))
                others = (c for c in program.clauses if c.predicate not in (program.goal, callee))
                return program.having([*unfolded, *others])
    return program
