"""What each pass makes of a program. Random programs show that the passes are right; these cases
show that they do their job."""

import re
from pathlib import Path

import pytest

from kb import compiler
from kb.compiler.program import Clause, Feed, Predicate, Program, SignedAtom, stored_clause
from kb.store.predicates import StoredPredicate
from ontologies.model import Comparison, Kind, Operator, Term, Variable, values

CASES = Path(__file__).with_name("rewrites.txt").read_text(encoding="utf-8").split("\n== ")[1:]
SUBGOAL = re.compile(r"(not )?(\w+)\(([^)]*)\)|(\S+) (!?=) ([^\s,.]+)")


def operand(text):
    return Variable(text[1:]) if text[0] == "?" else values.key(text[1:-1])


def subgoal(negated, name, args, left, sign, right):
    if sign:
        return Comparison(operand(left), Operator(sign), operand(right))
    operands = tuple(map(operand, args.split(", ")))
    return SignedAtom(Predicate(Term("", name), len(operands)), operands, bool(negated))


def program_of(stored, lines):
    clauses = []
    for line in lines:
        head, *body = (subgoal(*found) for found in SUBGOAL.findall(line))
        clauses.append(Clause(head.predicate, head.args, tuple(body)))
    for number, (name, arity) in enumerate(each.split("/") for each in stored):
        predicate, columns = Predicate(Term("", name), int(arity)), tuple(range(int(arity)))
        source = StoredPredicate(number, predicate.term, (Kind.KEY,) * int(arity), (), 10**6, 2, 2)
        clauses.append(stored_clause(predicate, [Feed(source, columns)]))
    return Program(tuple(clauses), clauses[0].predicate)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.partition("\n")[0])
def test_rewrite(case):
    before, after = (part.strip().splitlines() for part in case.split("\n--\n"))
    _, passes, stored, *rules = before
    chosen = tuple(getattr(compiler, name) for name in passes.split()[1:])
    rewritten = compiler.rewrite(program_of(stored.split()[1:], rules), chosen)
    unlabelled = re.sub(r"_\d+\(", "(", str(rewritten))
    assert sorted(unlabelled.splitlines()) == sorted(after)
