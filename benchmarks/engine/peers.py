"""The other systems, each given the same triples, rules and queries in its own language."""

import json
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import clingo
import pyoxigraph as ox

from benchmarks.engine.datalog import (
    TYPE,
    Atom,
    Report,
    Rule,
    Workload,
    as_sparql,
    bound_first,
    goal,
    predicates,
    timing,
    triple,
)
from benchmarks.engine.turns import Ask, Ready

_PROLOG_DRIVER = """
:- set_prolog_flag(stack_limit, 8_000_000_000), set_prolog_flag(table_space, 8_000_000_000).
facts(File) :- open(File, read, In), repeat, read(In, Fact),
    ( Fact == end_of_file -> ! ; assertz(Fact), fail ).
once_timed(Goal, Rows, Seconds) :- abolish_all_tables, Goal =.. [_ | Row],
    get_time(Start), findall(Row, Goal, All), sort(All, Rows), get_time(End),
    Seconds is End - Start.
ask(Goal) :- once_timed(Goal, Rows, Cold),
    ( Cold > 20 -> Seconds = Cold
    ; findall(S, (between(1, 3, _), once_timed(Goal, _, S)), Times),
      msort(Times, [_, Seconds, _]) ),
    format("# ~f~n", [Seconds]),
    forall(member(Row, Rows), (atomic_list_concat(Row, '\\t', Line), writeln(Line))).
"""


@contextmanager
def pyoxigraph(workload: Workload, folder: Path) -> Iterator[Ready]:
    """In memory, on the closure that `nemo` wrote. Its time to be ready is only the loading."""
    start, store = time.perf_counter(), ox.Store()
    for path in sorted((folder / "closure").iterdir()):
        store.bulk_load(path=path, format=ox.RdfFormat.N_TRIPLES)
    seconds = time.perf_counter() - start

    def ask(sparql: str) -> list[tuple[str, ...]]:
        solutions: Any = store.query(sparql)
        return [tuple([node.value for node in solution]) for solution in solutions]

    def in_both_orders(head: Atom, body: tuple[Atom, ...]) -> list[Ask]:
        orders = dict.fromkeys([bound_first(body), body])
        return [partial(ask, as_sparql(workload, Rule(head, order))) for order in orders]

    asks = {name: in_both_orders(*goal(name, query)) for name, query in workload.queries.items()}
    yield Ready(asks, seconds)


def nemo_load(workload: Workload) -> float:
    """The seconds for its load and closure."""
    program = _nemo_program(workload)
    start = time.perf_counter()
    engine = _reasoned(program)
    seconds = time.perf_counter() - start
    del engine  # freed outside the time
    return seconds


def nemo(workload: Workload, folder: Path) -> Report:
    """After the timed run, a second gives the answers and writes the closure."""
    report = Report(nemo_load(workload))
    goals = {name: goal(name, query) for name, query in workload.queries.items()}
    engine = _reasoned(
        [*_nemo_program(workload), *(_clause(g, _nemo_atom) for g in goals.values())]
    )
    for name, (head, _) in goals.items():
        rows = engine.result(f"p_{head.name}")
        report.queries[name] = timing(None, [[_plain(node) for node in row] for row in rows])
    (folder / "closure").mkdir()
    with (folder / "closure" / "all.nt").open("w") as closure:
        for each in _used(workload):
            line = " ".join(triple(workload, Atom(each.name, ("{}",) * len(each.args)))) + " .\n"
            rows = engine.result(f"p_{each.name}")
            closure.writelines(line.format(*map(_node, row)) for row in rows)
    return report


def clingo_(workload: Workload, folder: Path) -> Report:
    """Grounds the facts and rules, then each query as a further part: one run of each."""
    facts = _write_facts(workload, folder / "facts.lp", "p_", '"')
    atom = partial(_logic_atom, "p_", '"')
    start, control = time.perf_counter(), clingo.Control(["--warn=none"])
    control.load(str(facts))
    control.add("\n".join(_clause(each, atom) for each in workload.rules))
    control.ground()
    report = Report(time.perf_counter() - start)
    for name, query in workload.queries.items():
        head, body = goal(name, query)
        control.add(head.name, [], _clause(Rule(head, bound_first(body)), atom))
        start = time.perf_counter()
        control.ground([(head.name, [])])
        found = control.symbolic_atoms.by_signature(f"p_{head.name}", len(head.args))
        rows = [[arg.string for arg in each.symbol.arguments] for each in found]
        report.queries[name] = timing(time.perf_counter() - start, rows)
    return report


def swi_prolog(workload: Workload, folder: Path) -> Report:
    """Every derived predicate is tabled, and the tables are emptied before each run."""
    facts = _write_facts(workload, folder / "facts.pl", "e_", "'")
    derived = {each.head.name for each in workload.rules}

    def atom(each: Atom) -> str:
        is_derived = each.name in derived or each.name.startswith("answer_")
        return _logic_atom("p_" if is_derived else "e_", "'", each)

    lines = [_PROLOG_DRIVER, ":- style_check(-discontiguous), style_check(-singleton)."]
    for name, arity in sorted(predicates(workload)):
        lines.append(f":- dynamic e_{name}/{arity}.")
        if name in derived:
            each = Atom(name, ("?s", "?o")[:arity])
            lines += [f":- table p_{name}/{arity}.", f"{atom(each)} :- e{atom(each)[1:]}."]
    goals = [goal(*query) for query in workload.queries.items()]
    lines += (_clause(Rule(head, _tests_last(body)), atom) for head, body in workload.rules)
    lines += (_clause(Rule(head, bound_first(body)), atom) for head, body in goals)
    asks = ", ".join(f"\\+ \\+ ask({atom(each.head)})" for each in goals)
    lines.append(
        f"main :- get_time(A), facts('{facts}'), get_time(B), S is B - A, "
        f'format("# ~f~n", [S]), {asks}.'
    )
    (folder / "program.pl").write_text("\n".join(lines) + "\n")
    command = ["swipl", "-q", "-g", "main", "-t", "halt", str(folder / "program.pl")]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    ready, *answers = (part.splitlines() for part in f"\n{output}".split("\n# ")[1:])
    report = Report(float(ready[0]))
    for name, (seconds, *rows) in zip(workload.queries, answers, strict=True):
        report.queries[name] = timing(float(seconds), [row.split("\t") for row in rows])
    return report


def _nemo_program(workload: Workload) -> list[str]:
    lines = [f'@import triple :- ntriples {{ resource = "{path}" }} .' for path in workload.triples]
    for each in _used(workload):
        lines.append(f"{_nemo_atom(each)} :- triple({', '.join(triple(workload, each))}) .")
    return lines + [_clause(each, _nemo_atom) for each in workload.rules]


def _nemo_atom(atom: Atom) -> str:
    return f"p_{atom.name}({', '.join(atom.args)})"


def _reasoned(program: Iterable[str]) -> Any:
    import nmo_python  # type: ignore[import-untyped]

    engine = nmo_python.NemoEngine(nmo_python.load_string("\n".join(program)))
    engine.reason()
    return engine


def _used(workload: Workload) -> list[Atom]:
    return [Atom(name, ("?s", "?o")[:arity]) for name, arity in sorted(predicates(workload))]


def _tests_last(body: Iterable[Atom]) -> tuple[Atom, ...]:
    return tuple(sorted(body, key=lambda atom: len(atom.args) == 1))


def _clause(rule: Rule, atom: Callable[[Atom], str]) -> str:
    return f"{atom(rule.head)} :- {', '.join(map(atom, rule.body))} ."


def _logic_atom(prefix: str, quote: str, atom: Atom) -> str:
    args = (f"V{arg[1:]}" if arg[0] == "?" else f"{quote}{arg[1:-1]}{quote}" for arg in atom.args)
    return f"{prefix}{atom.name}({', '.join(args)})"


def _write_facts(workload: Workload, path: Path, prefix: str, quote: str) -> Path:
    def facts(lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            subject, verb, object = line[:-3].split(" ", 2)
            name, args = (object, (subject,)) if verb[1:-1] == TYPE else (verb, (subject, object))
            name = name[len(workload.namespace) + 1 : -1]
            yield f"{_logic_atom(prefix, quote, Atom(name, args))}.\n"

    with path.open("w") as output:
        for triples in workload.triples:
            with triples.open() as lines:
                output.writelines(facts(lines))
    return path


def _plain(node: Any) -> str:
    return node[1:-1] if isinstance(node, str) else str(node.value())


def _node(node: Any) -> str:
    return node if isinstance(node, str) else json.dumps(node.value())
