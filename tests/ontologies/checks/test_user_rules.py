import re
from pathlib import Path

import pytest

from ontologies.checks import OutOfBudget, check
from ontologies.checks.facts import GIVEN
from ontologies.checks.user_rules import DERIVED
from ontologies.common.problems import ShoehornError
from ontologies.model import Source
from tests.support.checks import declared, found

MANUAL = Path(__file__).parents[3] / "docs/checks.md"
ZOO = declared("A B C D", ":B rdfs:subClassOf :A . :C rdfs:subClassOf :B . :x a :C .")
DEEP = """% Classes that lie deep, by Zoë @ home.
finding(deep, warning, "{0} lies under {above}", C) :- subClassOf(C, D), not isa(C, D).
listed(deep, C, above, D) :- subClassOf(C, D).
because(deep, C, subClassOf(C, D)) :- subClassOf(C, D).
measure(answer, 42).
#show isa/2.
"""


def run(*texts, **options):
    encoded = (text if isinstance(text, bytes) else text.encode() for text in texts)
    files = [Source(f"rules{n}.lp", content) for n, content in enumerate(encoded, 1)]
    return check(ZOO, rules=files, **options)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_rule_gives_a_finding_with_its_terms_and_axioms(encoding):
    report = run(DEEP.replace("\n", "\r\n").encode(encoding))
    finding = report.findings[0]
    assert (finding.code, finding.message) == ("deep", "C lies under A and B")
    assert set(finding.axioms) == {"C SubClassOf B", "B SubClassOf A"}
    assert (found(report, "deep"), report.measures["answer"]) == (["C A B"], 42)


def test_only_what_holds_in_all_stable_models_is_found():
    rules = """p | q. r :- p. r :- q.
        finding("sure", note, "r", ()) :- r. finding("unsure", note, "p", ()) :- p."""
    assert set(found(run(rules))) == {"sure"}


def test_a_users_predicates_do_not_disturb_the_built_in_checks():
    rules = 'circle(C) :- class(C). finding("mine", note, "{0}", C) :- holds(_, C), isa(C, _).'
    assert found(run(rules, closed=[])) == {"mine": ["B", "C"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p :- q\n\nr.", "rules2.lp:3: syntax error"),
        ("\np(X) :- not class(X).", "rules2.lp:2: nothing gives a value to X"),
        ("p :- subclassOf(_, _).", "rules2.lp:1: nothing defines subclassOf (did you mean subC"),
        ("p :- isa(_).", "rules2.lp:1: isa takes 2 arguments"),
        ('finding("a", note, "b").', "finding takes 4 arguments, not 3"),
        ('finding("a", fatal, "b", ()).', "the severity fatal: use error, warning, note"),
        (":- class(_).", "the rules have no stable model"),
        ("p(“a”).", "rules2.lp:1: '“' may stand only in a comment"),
        ('\n#include "other.lp".', "rules2.lp:2: #include is not followed"),
        ("p(@f()).", "rules2.lp:1: functions from scripts are not called"),
        ("#program later.", "rules2.lp:1: #program parts are not grounded"),
        ("%* never closed", "rules2.lp:"),
    ],
)
def test_a_broken_file_is_told_by_name_line_and_cause(text, message):
    with pytest.raises(ShoehornError, match=re.escape(message)):
        run(DEEP, text)


def test_rules_that_can_find_nothing_are_refused():
    with pytest.raises(ShoehornError, match="no rule derives a finding"):
        run("violation(C) :- class(C).")


def test_a_script_is_not_run(tmp_path):
    mark = tmp_path / "ran"
    with pytest.raises(ShoehornError, match=r"rules1\.lp:1: scripts in rule files are not run"):
        run(f"#script (python)\nopen({str(mark)!r}, 'w')\n#end.\n{DEEP}")
    assert not mark.exists()


def test_rules_that_never_end_are_stopped():
    with pytest.raises(OutOfBudget, match=r"rules1\.lp make new terms without end"):
        run("n(0). n(N + 1) :- n(N)." + DEEP, seconds=0.5)


def test_the_manual_lists_every_fact_and_its_example_runs():
    manual = MANUAL.read_text()
    listed = re.findall(r"`(\w+)(?:\(([^()`]*)\))?`", manual)
    arities = {(name, len(args.split(",")) if args else 0) for name, args in listed}
    assert (GIVEN | DERIVED).items() <= arities
    [example] = re.findall(r"```prolog\n(.*?)```", manual, re.DOTALL)
    assert found(run(example)) == {"only-child": ["B A", "C B"]}
