"""The Datalog compiler: pure rewrites, each a function in a module of its name."""

from collections.abc import Callable

from kb.compiler.fold import fold
from kb.compiler.linearise import linearise
from kb.compiler.magic import magic
from kb.compiler.program import Program
from kb.compiler.prune import prune
from kb.compiler.strata import Strata
from kb.compiler.unfold import unfold
from kb.compiler.unify import unify

Pass = Callable[[Program], Program]

PASSES: tuple[Pass, ...] = (unify, prune, fold, linearise, magic, prune, unfold)


def rewrite(program: Program, passes: tuple[Pass, ...] = PASSES) -> Program:
    """An equivalent program that is cheaper to evaluate. `program` must be safe and stratified."""
    if Strata(program).unstratified_calls():
        raise ValueError("the program is not stratified")
    for rewriting in passes:
        program = rewriting(program)
    return program
