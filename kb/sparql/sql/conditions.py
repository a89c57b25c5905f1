"""Filters in SQL, where NULL stands for an error.

SQL decides the common tests. For any other test of one variable, Python judges each distinct term
once, and SQL gets the verdicts. So a rare function does not move a whole query out of PostgreSQL.
"""

from dataclasses import dataclass

from kb.sparql.algebra import Expression, FunctionCall, is_pure, mentioned
from kb.sparql.expressions import ExpressionCompiler, truth
from kb.sparql.expressions.numbers import NumericType, typed_number
from kb.sparql.expressions.operators import COMPARISONS
from kb.sparql.sql.statements import NO_SPELLING, SolutionTable, SqlSession, TermColumn
from kb.sparql.terms import NODE, RdfTerm, reading_of
from kb.sql.text import quoted
from kb.sql.times import time_test
from ontologies.model import Kind, Operator, Value

_TEXT_TESTS = {
    "CONTAINS": "strpos({0}, {1}) > 0",
    "STRSTARTS": "starts_with({0}, {1})",
    "STRENDS": "right({0}, length({1})) = {1}",
}


class NeedsPython(Exception):
    """A part of a query has no translation to SQL."""


def same_term(session: SqlSession, one: TermColumn, other: TermColumn) -> str:
    """A test that two columns have the same term. PostgreSQL can hash it."""
    spellings = [column.spelling for column in (one, other) if column.spelling]
    if spellings and not (one.is_key or other.is_key):
        return f"{session.term(one)} = {session.term(other)}"
    return " AND ".join([f"{one.id} = {other.id}", *(f"{each} IS NULL" for each in spellings)])


@dataclass(frozen=True, slots=True)
class ConditionWriter:
    session: SqlSession
    compiler: ExpressionCompiler
    table: SolutionTable
    lazy: bool = False
    """Whether the caller may stop early, so that reading the table twice would be a waste."""

    def write(self, condition: Expression) -> str:
        if isinstance(condition, FunctionCall):
            if condition.name in ("&&", "||"):
                sign = " AND " if condition.name == "&&" else " OR "
                return f"({sign.join(map(self.write, condition.args))})"
            if condition.name == "!":
                return f"NOT ({self.write(condition.args[0])})"
            if sql := self._call(condition):
                return f"({sql})"
        return self._judged(condition)

    def _call(self, call: FunctionCall) -> str | None:
        first = self._column(call.args[0]) if call.args else None
        match call.name, call.args[1:]:
            case "BOUND", _:
                return f"{first.id} IS NOT NULL" if first else "false"
            case "ISIRI" | "ISBLANK" | "ISLITERAL", _ if first:
                term = self.session.term(first)
                if call.name == "ISLITERAL":
                    return f"{term}[2] <> '{NODE}'"
                return (
                    f"{term}[2] = '{NODE}' AND {'NOT ' * (call.name == 'ISIRI')}{term}[1] ^@ '_:'"
                )
            case "IN", members if first and members and all(map(_is_iri, members)):
                keys = [reading_of(member) for member in members if isinstance(member, RdfTerm)]
                return f"{first.id} = ANY {self.session.id_array(self.session.ids(keys))}"
            case "=" | "!=", (other,) if first and (second := self._column(other)):
                return (
                    f"{first.id} {call.name} {second.id}" if first.is_key or second.is_key else None
                )
            case "SAMETERM", (other,) if first and (second := self._column(other)):
                bound = f"{first.id} + {second.id} IS NOT NULL"
                return f"CASE WHEN {bound} THEN {same_term(self.session, first, second)} END"
            case sign, (RdfTerm() as constant,) if first and sign in COMPARISONS:
                return self._comparison(call, first, constant)
            case _, (RdfTerm(text, "", ""),):
                return self._text_test(call, text)
        return None

    def _comparison(self, call: FunctionCall, column: TermColumn, constant: RdfTerm) -> str | None:
        sign, value, session = call.name, reading_of(constant), self.session
        if constant.datatype == NODE:
            return f"{column.id} {sign} {session.id(constant)}" if sign in ("=", "!=") else None
        number = typed_number(constant.text, constant.datatype)
        if value.kind is Kind.NUMBER and number and number.type < NumericType.FLOAT:
            test = session.of_value(
                column, f"CASE kind WHEN 'number' THEN magnitude {sign} {value.text} END"
            )
        elif value.kind is Kind.DATE:
            test = session.of_value(column, f"CASE kind WHEN 'date' THEN {_dated(sign, value)} END")
        elif not (constant.datatype or constant.language):
            term = session.term(column)
            is_simple = f"{term}[2:] = ARRAY['', '']"
            test = f"CASE WHEN {is_simple} THEN {term}[1] {sign} {quoted(constant.text)} END"
        else:
            return None
        if column.spelling:
            return f"coalesce({test}, {self._judged(call, f'{test} IS NULL')})"
        if sign in ("=", "!="):  # its value is of another kind
            return f"coalesce({test}, CASE WHEN {column.id} IS NOT NULL THEN {sign == '!='} END)"
        return test

    def _text_test(self, call: FunctionCall, text: str) -> str | None:
        """A test of a variable, or of its STR or LANG, against text without a language."""
        operand, function = call.args[0], ""
        if isinstance(operand, FunctionCall) and operand.name in ("STR", "LANG"):
            function = operand.name
            operand = operand.args[0]
        if not (column := self._column(operand)):
            return None
        term = self.session.term(column)
        tested = {
            "": f"CASE {term}[2] WHEN '' THEN {term}[1] END",
            "STR": f"CASE WHEN NOT ({term}[2] = '{NODE}' AND {term}[1] ^@ '_:') THEN {term}[1] END",
            "LANG": f"CASE WHEN {term}[2] <> '{NODE}' THEN {term}[3] END",
        }[function]
        if call.name in _TEXT_TESTS:
            return _TEXT_TESTS[call.name].format(tested, quoted(text))
        if call.name == "LANGMATCHES" and function == "LANG":
            within = f"starts_with({tested} || '-', {quoted(f'{text.lower()}-')})"
            return f"{tested} <> ''" if text == "*" else within
        return f"{tested} {call.name} {quoted(text)}" if call.name in COMPARISONS else None

    def _judged(self, condition: Expression, where: str = "true") -> str:
        """Python's verdicts on a test of one variable, for the rows that meet `where`."""
        names = [name for name in mentioned(condition) if name in self.table.columns]
        if len(names) > 1 or not is_pure(condition) or (names and self.lazy):
            raise NeedsPython
        function, session = self.compiler.compile(condition), self.session
        if not names:
            return _sql(truth(function({})))
        terms = session.table(
            {names[0]: self.table.columns[names[0]]}, self.table.source, [where], distinct=True
        )
        solutions, labels = session.solutions_with(terms, [_label(terms.columns[names[0]])])
        judged: dict[bool | None, list[str]] = {True: [], False: [], None: []}
        for solution, (label,) in zip(solutions, labels, strict=True):
            judged[truth(function(solution))].append(label)
            session.budget.check_time()
        label = _label(self.table.columns[names[0]])
        *listed, commonest = sorted(judged, key=lambda verdict: len(judged[verdict]))
        arrays = {verdict: session.parameter(judged[verdict], "text[]") for verdict in listed}
        cases = (f"WHEN {label} = ANY ({array}) THEN {_sql(v)}" for v, array in arrays.items())
        return f"CASE {' '.join(cases)} ELSE {_sql(commonest)} END"

    def _column(self, expression: Expression) -> TermColumn | None:
        return self.table.columns.get(expression) if isinstance(expression, str) else None


def _dated(sign: str, date: Value) -> str:
    """A comparison of a row of `value` that is a date."""
    magnitude = f"({date.magnitude})"
    if sign in ("=", "!="):
        return f"(strpos(text, 'T') > 0, magnitude) {sign} ({date.is_moment}, {magnitude})"
    fields = quoted(date.kind), f'{quoted(date.text)} COLLATE "C"', magnitude
    return time_test(("kind", "text", "magnitude"), Operator(sign), fields, "NULL")


def _is_iri(expression: Expression) -> bool:
    return isinstance(expression, RdfTerm) and expression.is_iri


def _label(column: TermColumn) -> str:
    """SQL for a text that tells a column's terms apart."""
    return f"concat({column.id}, {column.spelling or NO_SPELLING})"


def _sql(verdict: bool | None) -> str:
    return "NULL::boolean" if verdict is None else str(verdict).lower()
