"""Seeded random Datalog, and clingo as the oracle of what it derives."""

import itertools
import random

import clingo

from kb import store
from ontologies.model import (
    Atom,
    Claim,
    Comparison,
    Negation,
    Operator,
    Origin,
    Page,
    Rule,
    RuleKind,
    Term,
    Value,
    Variable,
    values,
    variables_of,
)
from ontologies.model.formulas import (
    Aggregate,
    AggregateFunction,
    Arithmetic,
    aggregate,
    arithmetic,
)

NAMESPACE = "http://example.org/random#"
ARITIES = {"a": 1, "b": 1, "e": 2, "f": 2, "t": 3, "none": 2}
ARITIES |= {"p": 2, "q": 2, "r": 1, "s": 2, "u": 3, "v": 1, "w": 0}
PLAIN = list(ARITIES)
COMPUTED = {"g": 2, "h": 1, "i": 3, "j": 2}
ARITIES |= COMPUTED | {"above": 2}
STORED = ["a", "b", "e", "f", "t", "p", "r"]
DERIVED = ["p", "q", "r", "s", "u", "v", "w"]
DOMAIN = [values.number(n) for n in range(7)]
VARIABLES = [Variable(name) for name in "XYZW"]
ORDERINGS = [Operator(sign) for sign in ("=", "!=", "<", "<=", ">", ">=")]
X, Y, Z, W = VARIABLES
V = Variable("V")
_NUMBERS = itertools.count()


def atom(name, *args):
    return Atom(Term(NAMESPACE, name), args)


def rule(head, *body):
    return Rule(head, body, Origin(RuleKind.QUERY))


def random_facts(rng):
    return {
        atom(name, *rng.choices(DOMAIN, k=ARITIES[name]))
        for name in STORED
        for _ in range(rng.randint(3, 6) * ARITIES[name])
    }


def store_facts(database, facts, rng):
    """Over two pages, with some claims on both."""
    claims = [Claim(fact.term, fact.args) for fact in sorted(facts, key=str)]
    pages = [
        Page("http://a.example/", claims=claims),
        Page("http://b.example/", claims=claims[::3]),
    ]
    with database.writing() as connection:
        store.save_pages(connection, pages)
        # Any statistics must give the same answers, and these lead to all sorts of plans.
        for (p,) in connection.execute("SELECT id FROM predicate ORDER BY id").fetchall():
            connection.execute(
                "UPDATE predicate SET claims = claims + %s, per_a = %s, per_b = %s WHERE id = %s",
                [10 ** rng.randint(0, 6), 10 ** rng.randint(0, 2), 10 ** rng.randint(0, 2), p],
            )
        connection.execute("UPDATE state SET generation = DEFAULT")


def random_program(seed, negation=False):
    """Rules and a goal. With negation, a predicate negates only those of a lower level."""
    rng = random.Random(seed)
    levels = {name: rng.randint(1, 3) if negation else 1 for name in DERIVED}
    rules = []
    for head in rng.sample(DERIVED, 5):
        start = _atom(rng, rng.choice("eft"), VARIABLES, 0)
        args = (_bound([start]) * 3)[: ARITIES[head]]
        rules.append(rule(atom(head, *args), start))
    for _ in range(rng.randint(2, 10)):
        head = rng.choice(DERIVED)
        usable = [name for name in PLAIN if levels.get(name, 0) <= levels[head]]
        lower = [name for name in usable if levels.get(name, 0) < levels[head]] * negation
        if ARITIES[head] == 2 and rng.random() < 0.55:
            rules.append(_familiar_rule(rng, head, [n for n in usable if ARITIES[n] == 2]))
        else:
            body = _body(rng, usable, lower)
            rules.append(rule(_atom(rng, head, _bound(body), constants=0.1), *body))
    for _ in range(rng.choice([0, 0, 2, 5])):
        head = rng.choice(DERIVED)
        name = rng.choice([name for name in PLAIN if levels.get(name, 0) <= levels[head]])
        passed = VARIABLES[: ARITIES[name]]  # on, among constants
        rules.append(rule(_atom(rng, head, passed, constants=0.5), atom(name, *passed)))
    heads = [each.head.term.name for each in rules]
    return tuple(rules), _body(rng, heads * 3 + STORED, heads * negation, constants=0.3)


def random_computing_program(seed):
    """A program with negation, and with aggregates and arithmetic above, below and inside it."""
    rng = random.Random(seed)
    rules, _ = random_program(seed, negation=True)
    rules = [_with_arithmetic(rng, each) if rng.random() < 0.2 else each for each in rules]
    usable = [each.head.term.name for each in rules] + STORED * 2
    for head in COMPUTED:
        for _ in range(rng.choice([1, 1, 2])):
            made = _aggregating_rule(rng, head, _body(rng, usable, usable * (rng.random() < 0.4)))
            rules.append(made)
        if ARITIES[head] == 2 and rng.random() < 0.5:  # recursion that calls an aggregate
            rules.append(rule(atom("above", X, Y), atom("e", X, Y)))
            step = rng.choice([atom(head, Y, Z), Negation(atom(head, Y, Z))])
            rules.append(rule(atom("above", X, Z), atom("above", X, Y), atom("f", W, Z), step))
        usable += [head] * 6
    usable += ["above"] * 8 * any(each.head.term.name == "above" for each in rules)
    goal = _body(rng, [name for name in usable if name not in STORED], usable, constants=0.2)
    if rng.random() < 0.4:
        goal += (Comparison(V, Operator.EQUAL, _expression(rng, _bound(goal))),)
    return tuple(rules), goal


def _aggregating_rule(rng, head, body):
    bound = list(_bound(body))
    if rng.random() < 0.3 or not bound:
        body += (Comparison(V, Operator.EQUAL, _expression(rng, bound)),)
        bound.append(V)
    args = [_operand(rng, bound, 0.1) for _ in range(ARITIES[head])]
    functions = [f for f in AggregateFunction if f is not AggregateFunction.AVG]  # clingo has none
    for position in rng.sample(range(len(args)), rng.choice([1, 1, min(len(args), 2)])):
        args[position] = aggregate(rng.choice(functions), rng.choice(bound))
    return rule(atom(head, *args), *body)


def _with_arithmetic(rng, plain):
    """The rule with a test, or with a computed argument that is bounded, as recursion needs."""
    bound = _bound(plain.body)
    if not plain.head.args or rng.random() < 0.4:
        test = Comparison(_expression(rng, bound), rng.choice(ORDERINGS), _operand(rng, bound, 0.3))
        return rule(plain.head, *plain.body, test)
    within = [
        Comparison(V, Operator.GREATER, values.number(-3)),
        Comparison(V, Operator.LESS, values.number(10)),
    ]
    body = [*plain.body, Comparison(V, Operator.EQUAL, _expression(rng, bound))]
    body += rng.choice([within, within, [atom("e", V, Variable("U"))]])
    rng.shuffle(body)
    return rule(Atom(plain.head.term, (*plain.head.args[:-1], V)), *body)


def _expression(rng, variables):
    left = _expression(rng, variables) if rng.random() < 0.2 else _operand(rng, variables, 0.1)
    return arithmetic(left, rng.choice("++--*"), _operand(rng, variables, 0.5))


def _familiar_rule(rng, p, binary):
    """The shapes that the compiler treats specially, which chance alone would seldom give."""
    q, r = rng.choices(binary, k=2)
    return rng.choice(
        [
            rule(atom(p, X, Z), atom(p, X, Y), atom(p, Y, Z)),
            rule(atom(p, Z, X), atom(p, X, Y), atom(p, Y, Z)),
            rule(atom(p, X, Z), atom(p, X, Y), atom(p, Y, Z), Comparison(X, Operator.NOT_EQUAL, Z)),
            rule(atom(p, X, Z), atom(q, X, Y), atom(p, Y, Z)),
            rule(atom(p, X, Z), atom(p, X, Y), atom(q, Y, Z)),
            rule(atom(p, X, Z), atom(q, X, Y), atom(r, Y, Z)),
            rule(atom(p, X, Y), atom(q, X, Z), atom(p, Z, W), atom(r, Y, W)),
            rule(atom(p, X, Y), atom(q, X, Y)),
            rule(atom(p, X, Y), atom(q, Y, X)),
            rule(atom(p, X, Y), atom(p, Y, X)),
        ]
    )


def _body(rng, usable, negatable, constants=0.15):
    names = rng.choices(usable, k=rng.choice([1, 1, 2, 2, 3]))
    body = [_atom(rng, name, VARIABLES, constants) for name in names]
    bound = _bound(body)
    if rng.random() < 0.3:
        left, right = (_operand(rng, bound, 0.3) for _ in range(2))
        body.append(Comparison(left, rng.choice(ORDERINGS), right))
    if negatable and rng.random() < 0.6:
        negated = _atom(rng, rng.choice(negatable), bound, constants)
        args = [Variable(f"_{n}") if rng.random() < 0.15 else a for n, a in enumerate(negated.args)]
        body.append(Negation(Atom(negated.term, tuple(args))))
    rng.shuffle(body)
    return tuple(body)


def _bound(body):
    return variables_of(premise for premise in body if isinstance(premise, Atom))


def _atom(rng, name, variables, constants):
    return atom(name, *(_operand(rng, variables, constants) for _ in range(ARITIES[name])))


def _operand(rng, variables, constants):
    if variables and rng.random() > constants:
        return rng.choice(variables)
    return values.number(rng.randint(-1, len(DOMAIN)))  # now and then, one that is in no claim


def clingo_answers(facts, rules, goal, columns):
    program = [*map(rule, facts), *rules, rule(atom("answer", *columns), *goal)]
    control = clingo.Control(["--warn=none"])
    control.add("\n".join(map(_in_clingo, program)))
    control.ground()
    with control.solve(yield_=True) as models:
        symbols = next(iter(models)).symbols(atoms=True)
    return {
        tuple(values.number(arg.number) for arg in symbol.arguments)
        for symbol in symbols
        if symbol.name == "answer"
    }


def _aggregating_in_clingo(head, body):
    """An aggregating rule, as a rule for its bindings and a rule with clingo's own aggregates."""
    variables = [v for v in variables_of(body) if not v.anonymous]
    name = f"bindings{next(_NUMBERS)}"
    bindings = _in_clingo(atom(name, *variables))
    group = [arg for arg in head.args if type(arg) is Variable]
    some = _in_clingo(atom(name, *(v if v in group else Variable("_") for v in variables)))
    aggregates = {a: Variable(f"R{n}") for n, a in enumerate(head.args) if isinstance(a, Aggregate)}
    needs_some = group or any(each.function in ("min", "max") for each in aggregates)
    conditions = [some] * bool(needs_some)
    for each, result in aggregates.items():
        counted = [each.over, *variables * (each.function == "sum")]
        terms = ", ".join(map(_in_clingo, counted))
        conditions.append(f"{result.name} = #{each.function} {{ {terms} : {bindings} }}")
    conclusion = Atom(head.term, tuple(aggregates.get(arg, arg) for arg in head.args))
    return (
        f"{bindings} :- {', '.join(map(_in_clingo, body))}.\n"
        f"{_in_clingo(conclusion)} :- {', '.join(conditions)}."
    )


def _in_clingo(item):
    match item:
        case Rule(head, body) if any(isinstance(arg, Aggregate) for arg in head.args):
            return _aggregating_in_clingo(head, body)
        case Arithmetic(left=left, sign=sign, right=right):
            return f"(({_in_clingo(left)}) {sign} ({_in_clingo(right)}))"
        case Rule(head, body):
            return f"{_in_clingo(head)} :- {', '.join(map(_in_clingo, body)) or '#true'}."
        case Atom(term, args):
            return f"{term.name}({', '.join(map(_in_clingo, args))})"
        case Negation(negated):
            return f"not {_in_clingo(negated)}"
        case Comparison(left, operator, right):
            return f"{_in_clingo(left)} {operator} {_in_clingo(right)}"
        case Value(_, text):
            return text
    return "_" if item.anonymous else item.name
