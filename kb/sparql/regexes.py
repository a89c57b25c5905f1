"""REGEX and REPLACE within the budget. Python's own `re` cannot be interrupted."""

from functools import partial
from typing import Any

import regex
from rdflib import Literal
from rdflib.plugins.sparql.operators import string
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.sparql import SPARQLError

from kb.sql.budget import Budget

_FLAGS = {"i": regex.IGNORECASE, "s": regex.DOTALL, "m": regex.MULTILINE, "x": regex.VERBOSE}
_MOST_REPEATS = 100_000  # `regex` writes each one out as it compiles


def bound_regexes(part: CompValue, budget: Budget) -> None:
    if part.name in ("Builtin_REGEX", "Builtin_REPLACE"):
        part._evalfn = partial(_evaluate, part, budget)


def _evaluate(call: CompValue, budget: Budget, _: Any) -> Literal:
    pattern, repeats = str(string(call.pattern)), 1
    for times in regex.findall(r"\{\s*(\d{1,9})", pattern):
        repeats *= max(int(times), 1)
    if repeats > _MOST_REPEATS:
        raise budget.out_of_memory()
    try:
        compiled = regex.compile(pattern, sum(_FLAGS.get(f, 0) for f in set(call.flags or "")))
        if call.name == "Builtin_REGEX":
            return Literal(bool(compiled.search(string(call.text), timeout=budget.seconds_left)))
        text, replacement = string(call.arg), string(call.replacement)
        budget.hold_text(len(text) * len(replacement))
        template = regex.sub(r"\\\$|\$(\d)", lambda m: rf"\g<{m[1]}>" if m[1] else "$", replacement)
        replaced = compiled.sub(template, text, timeout=budget.seconds_left)
        return Literal(replaced, text.language, text.datatype)
    except TimeoutError:
        raise budget.out_of_time() from None
    except (regex.error, IndexError) as error:
        raise SPARQLError(str(error)) from None
