"""From an expression to a function of a solution."""

import datetime as dt
import random
import re
import uuid
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from itertools import count

from kb.sparql.algebra import ExistsTest, Expression, FunctionCall, Solution
from kb.sparql.expressions import numbers
from kb.sparql.expressions.casts import CASTS
from kb.sparql.expressions.iris import NOT_IN_IRI, resolved
from kb.sparql.expressions.numbers import Numeric, NumericType, number_of, typed_number
from kb.sparql.expressions.operators import COMPARISONS, arithmetic, compare, truth
from kb.sparql.expressions.strings import Builtin, text_functions
from kb.sparql.expressions.times import time_of, zone_as_duration
from kb.sparql.terms import FALSE, NODE, TRUE, TRUTHS, RdfTerm, integer, iri, literal
from kb.sql.budget import Budget
from ontologies.literals import XSD
from ontologies.rdf.namespaces import RDF

Function = Callable[[Solution], RdfTerm | None]

ARITIES: dict[str, tuple[int, ...]] = {
    name: counts
    for counts, names in {
        (): "CONCAT COALESCE",
        (0,): "RAND NOW UUID STRUUID",
        (0, 1): "BNODE",
        (1,): """STR LANG DATATYPE IRI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR
            MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 ISIRI ISBLANK
            ISLITERAL ISNUMERIC""",
        (2,): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
        (2, 3): "SUBSTR REGEX",
        (3,): "IF",
        (3, 4): "REPLACE",
    }.items()
    for name in names.split()
}
"""How many arguments each built-in function takes. With no count, it takes any number."""

_SEED = "blank seed"
_TAG = re.compile(r"[a-zA-Z]+(?:-[a-zA-Z0-9]+)*")


class ExpressionCompiler:
    """Compiles the expressions of one run of a query."""

    def __init__(self, base: str, budget: Budget) -> None:
        self._budget = budget
        self._blanks = count(1)
        self._labelled: dict[tuple[RdfTerm, RdfTerm], RdfTerm] = {}
        now = RdfTerm(dt.datetime.now(dt.UTC).isoformat().replace("+00:00", "Z"), XSD + "dateTime")
        self._functions: dict[str, Builtin] = {
            **_FUNCTIONS,
            **text_functions(budget),
            "NOW": lambda: now,
            "IRI": partial(_as_iri, base),
        }

    def compile(self, expression: Expression) -> Function:
        """The function finds the outcome of each EXISTS in the solution, under `outcome_of`."""
        if isinstance(expression, RdfTerm):
            return lambda _: expression
        if not isinstance(expression, FunctionCall):
            name = expression if isinstance(expression, str) else self.outcome_of(expression)
            return lambda solution: solution.get(name)
        operands = list(map(self.compile, expression.args))
        match expression.name:
            case "&&" | "||":
                return partial(_junction, expression.name == "||", operands)
            case "BOUND":
                return lambda solution: TRUTHS[operands[0](solution) is not None]
            case "IF":
                return partial(_choice, operands[0], operands[1], operands[2])
            case "COALESCE":
                return lambda solution: next(filter(None, (f(solution) for f in operands)), None)
            case "IN":
                tests = [self._strict(_FUNCTIONS["="], [operands[0], f]) for f in operands[1:]]
                return partial(_junction, True, tests)
            case "BNODE":
                return partial(self._blank, operands)
        return self._strict(self._functions[expression.name], operands)

    @staticmethod
    def outcome_of(test: ExistsTest) -> str:
        return f"exists {id(test)}"

    def _strict(self, function: Builtin, operands: Sequence[Function]) -> Function:
        """A call that fails if any of its arguments does."""

        def apply(solution: Solution) -> RdfTerm | None:
            terms = [operand(solution) for operand in operands]
            try:
                return None if None in terms else function(*terms)
            except TimeoutError:
                raise self._budget.out_of_time() from None
            except MemoryError:
                raise self._budget.out_of_memory() from None

        return apply

    def _blank(self, operands: Sequence[Function], solution: Solution) -> RdfTerm | None:
        """A new blank node. Within one solution, a label always gives the same one."""
        node = RdfTerm(f"_:new{next(self._blanks)}", NODE)
        if not operands:
            return node
        if not (label := operands[0](solution)) or label.datatype or label.language:
            return None
        self._budget.hold(len(self._labelled))
        return self._labelled.setdefault((solution.setdefault(_SEED, node), label), node)


def _junction(deciding: bool, operands: Sequence[Function], solution: Solution) -> RdfTerm | None:
    """Evaluate && or ||. One operand with the deciding value outweighs any errors."""
    verdict: bool | None = not deciding
    for operand in operands:
        if (found := truth(operand(solution))) is deciding:
            return TRUTHS[deciding]
        if found is None:
            verdict = None
    return TRUTHS[verdict]


def _choice(test: Function, yes: Function, no: Function, solution: Solution) -> RdfTerm | None:
    verdict = truth(test(solution))
    return None if verdict is None else (yes if verdict else no)(solution)


def _compared(sign: str, left: RdfTerm, right: RdfTerm) -> RdfTerm | None:
    return TRUTHS[compare(sign, left, right)]


def _is_simple(term: RdfTerm) -> bool:
    return not (term.datatype or term.language)


def _as_iri(base: str, term: RdfTerm) -> RdfTerm | None:
    if _is_simple(term) and not (NOT_IN_IRI.search(term.text) or term.text.startswith("_:")):
        return iri(resolved(term.text, base))
    return term if term.is_iri else None


def _datatype(term: RdfTerm) -> RdfTerm | None:
    if term.datatype == NODE:
        return None
    return iri(term.datatype or (RDF + "langString" if term.language else XSD + "string"))


def _with_language(term: RdfTerm, tag: RdfTerm) -> RdfTerm | None:
    is_valid = _is_simple(term) and _is_simple(tag) and _TAG.fullmatch(tag.text)
    return literal(term.text, language=tag.text) if is_valid else None


def _with_datatype(term: RdfTerm, datatype: RdfTerm) -> RdfTerm | None:
    return literal(term.text, datatype.text) if _is_simple(term) and datatype.is_iri else None


def _of_number(function: Callable[[Decimal], Decimal], term: RdfTerm) -> RdfTerm | None:
    number = number_of(term)
    return numbers.written(number and Numeric(number.type, function(number.amount)))


def _time_field(name: str, term: RdfTerm) -> RdfTerm | None:
    if not (fields := time_of(term)):
        return None
    match getattr(fields, name):
        case int(whole):
            return integer(whole)
        case str(zone):
            return RdfTerm(zone)
        case Decimal() as seconds:
            return numbers.written(Numeric(NumericType.DECIMAL, seconds))
    return None


_FUNCTIONS: dict[str, Builtin] = {
    **CASTS,
    **{sign: partial(_compared, sign) for sign in COMPARISONS},
    **{sign: partial(arithmetic, sign) for sign in "+-*/"},
    "!": lambda term: {True: FALSE, False: TRUE, None: None}[truth(term)],
    "SAMETERM": lambda one, other: TRUTHS[one == other],
    "ISIRI": lambda term: TRUTHS[term.is_iri],
    "ISBLANK": lambda term: TRUTHS[term.is_blank],
    "ISLITERAL": lambda term: TRUTHS[term.datatype != NODE],
    "ISNUMERIC": lambda term: TRUTHS[bool(typed_number(term.text, term.datatype))],
    "STR": lambda term: None if term.is_blank else RdfTerm(term.text),
    "LANG": lambda term: None if term.datatype == NODE else RdfTerm(term.language),
    "DATATYPE": _datatype,
    "STRLANG": _with_language,
    "STRDT": _with_datatype,
    "ABS": partial(_of_number, Decimal.copy_abs),
    "CEIL": partial(_of_number, partial(numbers.rounded, rounding="ROUND_CEILING")),
    "FLOOR": partial(_of_number, partial(numbers.rounded, rounding="ROUND_FLOOR")),
    "ROUND": partial(_of_number, numbers.nearest),
    "RAND": lambda: RdfTerm(repr(random.random()), NumericType.DOUBLE.iri),
    "UUID": lambda: iri(uuid.uuid4().urn),
    "STRUUID": lambda: RdfTerm(str(uuid.uuid4())),
    "TZ": partial(_time_field, "zone"),
    "TIMEZONE": lambda term: (fields := time_of(term)) and zone_as_duration(fields),
    **{
        name.upper(): partial(_time_field, name)
        for name in ("year", "month", "day", "hours", "minutes", "seconds")
    },
}
